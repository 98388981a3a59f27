"""The targets of a command: its arguments, what is piped in, and the handles that it has to ask for."""

import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ..batching import batched
from ..domain import limits
from ..domain.errors import Invalid, quoted
from ..domain.pasting import read_paste
from ..domain.targets import Kind, Target, is_recognised, parse_target
from .output import counted, note

if TYPE_CHECKING:
    from ..client import Client

STDIN = "-"


def named_targets(given: Sequence[str]) -> dict[str, Target]:
    """By spelling, which keeps what a normal form forgets. All are read before anything is changed."""
    spellings = [each for each in given if each != STDIN]
    return _distinct([*spellings, *_piped()] if STDIN in given else spellings)


def confirmed_targets(client: "Client", given: Sequence[str]) -> dict[str, Target]:
    """As ``named_targets``, with a handle in place of each link that is not known to be an account."""
    named = named_targets(given)
    # Whoever writes a scheme has said what they mean.
    links = [it for it in named if not (is_recognised(named[it]) or it.startswith(("actor:", "acct:")))]
    known = _known_accounts(client, [named[it].text for it in links])
    links = [it for it in links if named[it].text not in known]
    if STDIN not in given:
        return _distinct([_handle_for(each) if each in links else each for each in named])
    for link in links:
        note(f"Passed over {link}, which is not known to be an account. Give their handle instead.")
        del named[link]
    if not named:
        raise click.ClickException("Nothing was changed. Give handles, or add --as-id if those are ids.")
    return named


def account_named(text: str) -> Target:
    target = parse_target(text)
    if target.kind is Kind.DOMAIN or not is_recognised(target):
        raise Invalid(f"{quoted(text)} is not a handle. Write it like name@bad.example.")
    return target


def both_names(rule: Mapping[str, Any]) -> str:
    other = rule.get("address") or rule.get("id")
    return f"{rule['target']} ({other})" if other else str(rule["target"])


def _known_accounts(client: "Client", texts: Sequence[str]) -> set[str]:
    """Those that the person's server has said are accounts, whatever their shape."""
    at_once = limits.PASTE_CHARACTERS // (limits.URI_BYTES + 1)
    found = (it for some in batched(texts, at_once) for it in client.read_targets("\n".join(some))["targets"])
    return {it["target"] for it in found if not it.get("unconfirmed")}


def _distinct(spellings: Sequence[str]) -> dict[str, Target]:
    by_key = {(target := parse_target(each)).key: (each, target) for each in spellings}
    return dict(by_key.values())


def _piped() -> list[str]:
    from ..formats.files.decoding import decode

    targets, passed_over = read_paste(decode(sys.stdin.buffer.read()).text)
    if passed_over:
        note(f"Passed over {counted(len(passed_over), 'word')}: {' '.join(passed_over)}")
    if not targets:
        raise click.ClickException("There is no handle, link or domain on standard input.")
    return [target.uri if target.xmpp else target.ref for target in targets]


def _handle_for(link: str) -> str:
    note(f"{link} is not known to be an account, so a rule for it may stop nobody.")
    try:
        answer = str(click.prompt("Their handle, like name@bad.example", err=True)).strip()
    except click.Abort:
        click.echo(err=True)
        raise click.ClickException(
            "Nothing was changed. Give their handle, or add --as-id if that link is the account's id."
        ) from None
    account_named(answer)
    return answer
