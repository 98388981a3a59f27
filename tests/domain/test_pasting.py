import pytest

from chalicelib.domain.pasting import read_paste


@pytest.mark.parametrize(
    ("text", "targets", "passed_over"),
    [
        (
            "1. Mal Content (@mal@bad.example)\n2) kit@bad.example,",
            "mal@bad.example kit@bad.example",
            "Mal Content",
        ),
        ("3.@mal@bad.example\nMal:@kit@bad.example🔥", "mal@bad.example kit@bad.example", ""),
        ("- [Mal](https://bad.example/@mal) **@kit@bad.example**", "mal@bad.example kit@bad.example", "Mal"),
        (
            "J.Doe\n@mal@bad.example on big.example, e.g. @kit",
            "mal@bad.example",
            "J.Doe on big.example e.g. @kit",
        ),
        ("mal@bad.example @Mal@bad.example\n* spam.example", "mal@bad.example spam.example", ""),
        ("1. bad.example spam\n*.worse.example; .cf", "bad.example worse.example .cf", "spam"),
        ("1. mr.robot (@mal@bad.example)", "mal@bad.example", "mr.robot"),
        ("Kit\n@kit@bad.example\nj.doe\n@mal@bad.example", "kit@bad.example mal@bad.example", "Kit j.doe"),
        ("mal@big.example,big.example", "mal@big.example", "big.example"),
        ("spam.example, mal@bad.example", "spam.example mal@bad.example", ""),
        ("mal @ big.example", "", "mal big.example"),
        ("1.mal@bad.example\n2.kit@bad.example", "mal@bad.example kit@bad.example", ""),
        ("_mal@bad.example_ kit@bad.example🚫", "mal@bad.example kit@bad.example", ""),
        (
            "mal@bad.example&kit@bad.example @a@b.example@c@d.example",
            "mal@bad.example kit@bad.example",
            "@a@b.example@c@d.example",
        ),
        ("*@bad.example m*l@bad.example", "", "*@bad.example m*l@bad.example"),
    ],
)
def test_a_paste_gives_its_targets_and_what_was_passed_over(text, targets, passed_over):
    pasted = read_paste(text)
    assert ([it.text for it in pasted.targets], pasted.passed_over) == (targets.split(), passed_over.split())
