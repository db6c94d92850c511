"""What the page tells an administrator, where no browser is needed to see it."""

import lef
from lef.explanations.reply import reply_to
from lef.report.inspection import Inspection
from lef.web.own_words import in_own_words
from lef.web.workspace import load_job


def test_the_owners_words_replace_ours_but_never_their_names(file):
    wishes = file("w.csv", "Pupil,1st,2nd\nAnn,Found objects,Art\nBo,Art,Found objects\n")
    offices = file("o.csv", "Office,Capacity\nFound objects,1\nArt,1\n")
    loaded = load_job({"file": str(wishes), "objects": str(offices)})
    page = '<p id="object">An agent gets an object: Found objects. 2 people.</p>'
    expected = '<p id="object">A pupil gets an office: Found objects. 2 pupils.</p>'
    assert in_own_words(page, loaded) == expected


def test_a_reply_tells_of_nobody_else():
    instance = lef.Instance({"Ann": ["1.1", "1.2"], "Bo": ["1.2", "1.1"]}, graph=[])
    handed_out = {"Ann": "1.1", "Bo": "1.2"}
    answer = lef.why_not(instance, "Ann", "1.2", handed_out, minimise=["total_rank"])
    assert reply_to(answer) == (
        "You got object 1.1, and asked about object 1.2. That has 1 place, and is full. "
        "We looked for the best way to give it to you. "
        "Even then, people would get lower choices on the whole, even counting your gain."
    )


def test_the_count_of_places_heeds_the_quotas():
    instance = lef.Instance(
        {"Ann": ["a", "b", "c"]},
        capacities={"a": 5, "b": 5, "c": 2},
        quotas=[{"objects": ["a", "b"], "max": 3}],
    )
    assert Inspection(instance, None).usable_places == 5


def test_rules_that_leave_someone_unplaced_are_named(cli, file):
    wishes = file("w.csv", "Name,1st,2nd\nAnn,a,b\nBo,a,b\n")
    rules = ["--fix", "Ann=a", "--forbid", "Bo=b", "--apart", "Ann,Bo"]
    told = cli("allocate", wishes, "--capacity", 2, *rules).stdout
    assert "these rules cannot all be kept" in told.lower()


def test_rows_of_seats_may_end_with_a_short_one():
    instance = lef.Instance(dict.fromkeys("abcde", ()), objects=list("vwxyz"), graph="rows:3")
    edges = {one + other for one, other in instance.arcs() if one < other}
    assert edges == {"ab", "bc", "de", "ad", "be"}
