import pytest

from chalicelib.domain.errors import Invalid
from chalicelib.formats.strict_json import parse_json


def test_brackets_in_strings_do_not_count_against_a_body():
    assert parse_json('["\\\\", "\\"' + "[{," * 200_000 + '"]')[1].endswith("[{,")
    with pytest.raises(Invalid, match="limit of lists and values"):
        parse_json('["\\\\",' + "[]," * 200_000 + '""]')
