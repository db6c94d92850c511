"""A table that is described is read as described, whatever stands around it."""

import csv
import io
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lef

EXPORTS = Path(__file__).parent / "exports"
# Each of these would mislead recognition.
NAMES = [
    "Total",
    "Average",
    "# 7",
    "Capacity",
    "Name",
    "Kiln",
    "1st",
    "12",
    "Orla Quill",
    "Max size",
]
OBJECTS = ["Kiln", "Max", "Choice 2", "ID", "101", "7", "Age", "Name", "B", "Comments"]
JUNK = ["", "", "1", "2", "Kiln", "Name", "First choice", "x", "a;b", "2026-01-05", "Total", "#"]


def junk(rng, width):
    return [rng.choice(JUNK) for _ in range(width)]


def answers_in(layout, ranking, objects, rng):
    """One person's rows of answers, and the ranking that they mean."""
    if layout == "choices":
        cells = [*ranking, *[""] * (len(objects) - len(ranking))]
        cells.insert(rng.randrange(len(cells)), cells.pop() if not cells[-1] else cells.pop(0))
        return [cells], [[cell] for cell in cells if cell]
    if layout == "long":
        return [[item, str(at + 1)] for at, item in enumerate(ranking)], [[o] for o in ranking]
    if layout == "ticks":
        return [["x" if item in ranking else "" for item in objects]], [sorted(ranking)]
    number = {"ranks": lambda at: at + 1, "scores": lambda at: 20 - 3 * at}[layout]
    cells = [str(number(ranking.index(item))) if item in ranking else "" for item in objects]
    return [cells], [[item] for item in ranking]


def described_table(rng):
    """Rows of cells, the options that describe them, and the preferences that they hold."""
    layout = rng.choice(["choices", "ranks", "scores", "ticks", "long"])
    objects, people = rng.sample(OBJECTS, rng.randint(2, 5)), rng.sample(NAMES, rng.randint(1, 7))
    is_a_grid = layout not in ("choices", "long")
    width = 2 if layout == "long" else len(objects)
    rows, preferences = [], {}
    has_header = is_a_grid or rng.random() < 0.7
    if has_header:
        rows.append(
            ["who", *(objects if is_a_grid else [f"q{rng.random()}x" for _ in range(width)])]
        )
    for person in people:
        ranking = rng.sample(objects, rng.randint(1, len(objects)))
        answers, preferences[person] = answers_in(layout, ranking, objects, rng)
        rows += [[person, *cells] for cells in answers]
    order = rng.sample(range(width + 4), width + 4)  # three columns of junk go anywhere
    rows = [[[*row, *junk(rng, 3)][at] for at in order] for row in rows]
    is_turned, above, below = rng.random() < 0.25, rng.randint(0, 3), rng.randint(0, 3)
    if is_turned:
        rows = [list(column) for column in zip(*rows, strict=True)]
    places = [order.index(at) for at in range(width + 1)]
    name, *columns = [f"{at + above + 1}" if is_turned else chr(ord("A") + at) for at in places]
    options = {
        "layout": layout,
        "values": "ranks" if layout == "long" else None,
        "name_column": f"{name}:{name}",
        "choice_columns": [f"{column}:{column}" for column in columns],
        "header_rows": int(has_header),
        "transpose": is_turned,
        "skip_rows": above,
        "last_row": above + len(rows) if below else None,
        "separator": rng.choice(",;\t|~"),
    }
    size = len(rows[0])
    framed = [
        *(junk(rng, size) for _ in range(above)),
        *rows,
        *(junk(rng, size) for _ in range(below)),
    ]
    return framed, options, preferences


@settings(max_examples=600)
@given(rng=st.randoms(use_true_random=True))
def test_any_table_is_read_exactly_when_it_is_described(tmp_path_factory, rng):
    rows, options, preferences = described_table(rng)
    text, path = io.StringIO(), tmp_path_factory.getbasetemp() / "described.csv"
    csv.writer(text, delimiter=options["separator"]).writerows(rows)
    path.write_text(text.getvalue(), newline="")
    with warnings.catch_warnings(action="ignore"):
        found = lef.read(path, **options).preferences
    tiers = {a: [[t] if isinstance(t, str) else sorted(t) for t in r] for a, r in found.items()}
    assert tiers == preferences


def test_a_described_table_keeps_its_last_row_and_says_that_it_looks_like_figures(file):
    path = file("s.csv", "Name,a,b\nAnn,1,2\nBo,2,1\nCy,1,2\nDi,1,2\nTotal,5,7\n")
    told = {"layout": "ranks", "name_column": "A:A", "choice_columns": "B:C", "header_rows": 1}
    with pytest.warns(lef.LefWarning, match=r"row 6 looks like figures.*--last-row 5"):
        assert lef.read(path, **told).agents[-1] == "Total"
    assert lef.read(path, **told, last_row=5).agents[-1] == "Di"
    assert lef.read(path, last_row=4).agents[-1] == "Cy"


def test_only_the_branches_of_a_form_share_an_object(file):
    header = "Name,Mon [Gate],Mon [Till],Tue [Gate],Tue [Till]\n"
    told = {"layout": "ranks", "choice_columns": "B:E"}
    assert lef.read(file("s.csv", f"{header}Ann,1,2,,\nBo,,,2,1"), **told).objects == (
        "Gate",
        "Till",
    )
    both = lef.read(file("s.csv", f"{header}Ann,1,2,3,\nBo,,,2,1"), **told)
    assert both.preferences["Ann"] == ("Mon [Gate]", "Mon [Till]", "Tue [Gate]")
    with pytest.raises(lef.InputError, match='"Till" also heads column B'):
        lef.read(file("s.csv", "Name,Gate,Till\nAnn,1,2\nBo,2,1"), rename="Gate=Till")


DOODLE = """Poll "Duty",,,
https://example.org/poll/1,,,
,,,
,March 2026,,April 2026
,Tue 3,,Fri 3
,9:00,14:00,9:00
Ann,OK,(OK),
Bo,?,,OK
Count,1:0:1,0:1:1,1:0:1
"""


def test_a_doodle_is_read_by_its_shape(file):
    expected = {"Ann": ("Tue 3 9:00", "Tue 3 14:00"), "Bo": ("Fri 3 9:00",)}
    assert dict(lef.read(file("poll.csv", DOODLE)).preferences) == expected
    ticks = lef.read(file("poll.csv", DOODLE), layout="ticks")
    assert set(ticks.preferences["Ann"][0]) == {"Tue 3 9:00", "Tue 3 14:00"}
    one_weekday = lef.read(file("poll.csv", DOODLE.replace("Fri", "Tue")))
    assert one_weekday.preferences["Bo"] == ("April 2026 Tue 3 9:00",)


def test_a_nameless_row_is_a_note_below_unless_it_answers_like_a_person(file):
    survey = "Name,Choice 1,Choice 2\nAnn,a,b\nBo,b,c\nCy,c,a\n"
    with pytest.warns(lef.LefWarning, match="left out row 5, as notes"):
        assert lef.read(file("s.csv", f"{survey},see the key,\n")).objects == ("a", "b", "c")
    with pytest.raises(lef.InputError, match=r"row 5, column A: the name is blank.*--last-row 4"):
        lef.read(file("s.csv", f"{survey},a,c\n"))


def test_the_columns_of_quotas_can_be_named(file):
    survey, topics = EXPORTS / "thesis_choices.csv", EXPORTS / "thesis_topics.csv"
    limits = file("q.csv", "Wer,Von,Bis,Max\nDr Ames,1,3,9\nDr Birk,0,2,9\n")
    roles = {"group": "Wer", "min": "Von", "max": "C"}
    with pytest.warns(lef.LefWarning, match='"Max" holds numbers, but is not applied'):
        quotas = lef.read(survey, objects=topics, quotas=limits, quota_column=roles).quotas
    assert [(q.name, q.min, q.max) for q in quotas] == [("Dr Ames", 1, 3), ("Dr Birk", 0, 2)]
    with pytest.raises(lef.InputError, match='unknown role of a column "most"'):
        lef.read(survey, objects=topics, quotas=limits, quota_column="most=C")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"separator": ";;"}, "expected one character"),
        ({"last_row": 0}, "--last-row leaves no rows"),
        ({"layout": "none"}, "list the objects in an --objects table"),
    ],
)
def test_descriptions_that_cannot_be_followed(file, options, message):
    with pytest.raises(lef.InputError, match=message):
        lef.read(file("s.csv", "Name,Choice 1,Choice 2\nAnn,a,b\n"), **options)


def test_a_doodle_may_be_moved_and_have_remarks_beside_it(file):
    expected = lef.read(file("poll.csv", DOODLE)).preferences
    moved = "".join(f",{line}\n" for line in DOODLE.splitlines())
    remarked = DOODLE.replace("14:00,9:00", "14:00,9:00,Remarks").replace(",,OK", ",,OK,is away")
    for text in (moved, remarked):
        assert lef.read(file("poll.csv", text)).preferences == expected


def test_blank_cells_do_not_name_someone_whose_name_is_blank(file):
    ticks = "Name,Art,Bio\nAnn,x,\nBo,,x\n,x,\nCy,,\nDi,x,\nEd,,x\nFay,,\n"
    with pytest.raises(lef.InputError, match="describe the table with --layout"):
        lef.read(file("ticks.csv", ticks))
