from urllib.parse import parse_qs

import pytest

from mpfa.errors import InputError
from mpfa.web.views.links import Choice, Flag, Integer, Link, Number, Several, Text

LINK = Link(
    1,
    n=Integer(50, 2, 200),
    alpha=Number(None, 0.1, 1e3),
    scheme=Choice("hermite", ("hermite", "geodesic")),
    arrows=Flag(True),
    f1=Text("x1", 20),
    pins=Several(Integer(None, 1, 99), 4),
)


def as_dash_gives_it(query):
    parsed = parse_qs(query.removeprefix("?"), keep_blank_values=True)
    return {name: values[0] if len(values) == 1 else values for name, values in parsed.items()}


@pytest.mark.parametrize(
    "values",
    [{}, {"n": 7, "alpha": 1 / 3, "arrows": False}, {"f1": "x1 + 2&µ=#%"}, {"pins": (3,)}, {"pins": (30, 1)}],
)
def test_settings_survive_the_address(values):
    assert LINK.read(as_dash_gives_it(LINK.query(**values))) == ({**LINK.check(), **values}, [])


def test_defaults_are_left_out_of_the_address():
    assert LINK.query(n=50, scheme="hermite", pins=[]) == ""
    assert LINK.query(n=20.0, arrows=False) == "?v=1&n=20&arrows=0"


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", value) for value in (1e9, "1e9", 10**400, 2.5, "nan", True, [3, 4], {}, "many")]
    + [("alpha", "inf"), ("scheme", "../x"), ("scheme", ["hermite"]), ("arrows", "maybe"), ("arrows", [])]
    + [("f1", "x" * 21), ("f1", 3), ("pins", [1] * 5), ("pins", [[1]])],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_value_is_refused_in_a_request_and_replaced_in_a_link(name, value):
    with pytest.raises(InputError, match=f"'{name}' must be"):
        LINK.check(**{name: value})
    values, (note,) = LINK.read({"alpha": "2", "n": "9", name: value})
    assert values == {**LINK.check(alpha=2, n=9), name: LINK.check()[name]}
    assert name in note


def test_long_settings_travel_in_the_fragment():
    link, names = Link(1, names=Several(Text(), 200), n=Integer(3, 1, 9)), [f"gène #{i} & co=" for i in range(200)]
    ending = link.query(names=names, n=5)
    assert ending.startswith("#v=1&")
    for fragment in (ending, f"{ending}#a-place-on-the-page"):
        assert link.read({"fragment": fragment}) == ({"names": tuple(names), "n": 5}, [])
    assert link.read({"n": "5", "fragment": "#a-place-on-the-page"}) == ({"names": (), "n": 5}, [])


def test_a_link_from_another_version_is_not_misread():
    values, (note,) = LINK.read({"v": "2", "n": "9"})
    assert values["n"] == 50
    assert "another version" in note
