"""The address rule and the URL check are pure: nothing here opens a socket or looks a name up."""

import subprocess
import sys
from ipaddress import ip_address, ip_network

import pytest

from chalicelib.domain.errors import Invalid
from chalicelib.outbound.addresses import check_url, may_connect
from tests.support.checkout import ROOT

OFFICE = [ip_network("10.1.0.0/16"), ip_network("fd00:1::/32")]
GLOBAL = """1.2.3.4 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255 2a00::1 2001:200::1
    ::ffff:1.2.3.4 64:ff9b::1.2.3.4"""
NOT_GLOBAL = """0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.0 100.127.255.255 127.0.0.1 127.255.0.1 169.254.1.1
    172.16.0.0 172.31.255.255 192.0.0.9 192.0.0.200 192.0.2.1 192.88.99.1 192.168.1.1 198.19.0.1
    198.51.100.1 203.0.113.1 224.0.0.1 239.1.1.1 240.0.0.1 255.255.255.255 :: ::1 ::1.2.3.4
    ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b::10.1.0.1
    64:ff9b:1::1.2.3.4 100::1 2001::1 2001:db8::1 2002:a00:1:: 2002:102:304:: 3fff::1 5f00::1 fc00::1
    fd00::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1 ff0e::1"""


def schemes(address, networks):
    return [each for each in ("https", "http", "ftp") if may_connect(ip_address(address), each, networks)]


@pytest.mark.parametrize("address", GLOBAL.split())
def test_a_global_address_takes_https_alone(address):
    assert schemes(address, []) == schemes(address, OFFICE) == ["https"]


@pytest.mark.parametrize("address", NOT_GLOBAL.split())
def test_any_other_address_takes_nothing(address):
    assert schemes(address, []) == schemes(address, OFFICE) == []


@pytest.mark.parametrize("address", ["10.1.2.3", "::ffff:10.1.2.3", "fd00:1::9"])
def test_an_allowed_network_takes_plain_http_too(address):
    assert schemes(address, OFFICE) == ["https", "http"]


@pytest.mark.parametrize(
    ("text", "networks", "sent"),
    [
        ("HTTPS://Hooks.Example:443", [], "https://hooks.example/"),
        (
            "https://bücher.example:8443/é?a=%20&b[]=1#c",
            [],
            "https://xn--bcher-kva.example:8443/%C3%A9?a=%20&b[]=1",
        ),
        ("https://[2a00:0::1]/", [], "https://[2a00::1]/"),
        ("http://10.1.0.1:80/x", OFFICE, "http://10.1.0.1/x"),
        ("http://intranet/x", OFFICE, "http://intranet/x"),
    ],
)
def test_a_good_url_is_normalised(text, networks, sent):
    assert check_url(text, networks).text == sent


@pytest.mark.parametrize(
    ("text", "networks", "advice"),
    [
        ("", [], "start with https"),
        ("a.example/s3cret", [], "start with https"),
        ("ftp://a.example/s3cret", OFFICE, "start with https"),
        ("https://me:s3cret@a.example/", [], "password"),
        ("https://me:s3cret/x@a.example/", [], "valid host"),
        ("http://a.example/s3cret", [], "Use https"),
        ("http://1.2.3.4/s3cret", OFFICE, "Use https"),
        ("https://10.2.0.1/s3cret", OFFICE, "not a public address"),
        ("https://[::ffff:7f00:1]/", [], "not a public address"),
        ("https://app.LOCALHOST./", [], "not a public address"),
        ("https://１２７.０.０.１/", [], "not a public address"),
        ("https://a.example/" + "s3cret" * 400, [], "longer than 2048"),
        *[(f"https://a.example/s3cret{bad}", [], "Percent-encode") for bad in " \n\0\\\ud800"],
        *[
            (f"https://{host}/s3cret", [], "valid host")
            for host in ["", "2130706433", "0x7f.1", "127.1", "0177.0.0.1", "[::1", "::1", "a:0", "a:65536"]
        ],
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_url_is_told_what_to_change_without_its_secrets(text, networks, advice):
    with pytest.raises(Invalid, match=advice) as raised:
        check_url(text, networks)
    assert "s3cret" not in raised.value.detail


def test_checking_a_url_does_not_load_urllib3():
    code = "from chalicelib.outbound import addresses, errors, responses; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert "urllib3" not in loaded.split()
