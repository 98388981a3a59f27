"""Requests generated from the OpenAPI document, valid and not. ``EXAMPLES=300`` searches further."""

import os
from urllib.parse import urlsplit

import pytest
import schemathesis
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.support.contract import document
from tests.support.routes import ROUTES, SPECIMENS

pytestmark = pytest.mark.slow

SCHEMA = schemathesis.openapi.from_dict(document())
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]


@pytest.mark.parametrize("name", ROUTES)
def test_no_500_and_no_undocumented_answer(embedded, name):
    route, specimen = ROUTES[name], SPECIMENS[name](embedded)
    operation = SCHEMA[route.path][route.method]
    _, real_ids = embedded.gateway.match(urlsplit(specimen.url).path)
    token = {"Authorization": f"Bearer {specimen.owner.token}"} if route.scopes else {}

    @settings(max_examples=int(os.environ.get("EXAMPLES", 10)))
    @given(
        st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode), st.integers(0, 4)
    )
    def holds(case, die):
        if die < 4:  # or nearly every answer would be a 404
            case.path_parameters = real_ids
        case.call_and_validate(app=embedded.gateway, headers=token, checks=CHECKS)

    holds()
