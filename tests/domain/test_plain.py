from hypothesis import example, given, settings
from hypothesis import strategies as st

from chalicelib.domain.plain import plain_account, plain_host_keys
from chalicelib.domain.subjects import parse_subject

hosts = st.lists(st.sampled_from(["a", "B", "7", "0x1", "xn--a", "-", "_", "ü", ""]), max_size=4).map(
    ".".join
)
names = st.text("aZ9_.-*@/:?ß #\n", max_size=4)
shapes = ["https://{1}/users/{0}", "https://{1}/u/{0}", "https://{1}/@{0}", "https://{1}/{0}", "{0}@{1}"]


@settings(max_examples=600)
@given(st.builds(str.format, st.sampled_from(shapes), names, hosts))
@example("https://bad.example/users/Mal")
@example("https://bad.example/users/mal/")
@example("https://bad.example./users/mal")
@example("https://bad.example/users/" + "M" * 201)
@example("https://bad.example/@mal@far.example")
@example("Mal@192.0.2.7")
@example("mal@192.0.2.07")
@example("mal@localhost")
def test_the_shortcut_reads_a_subject_as_the_normaliser_does(text):
    plain = plain_account(text)
    if plain and (domains := plain_host_keys(plain[1])):
        assert [plain[0], *domains] == parse_subject(text).keys
