"""Problems with their own names, goals and limits: in links, in the marker, and in the proof."""

from dataclasses import replace
from urllib.parse import parse_qsl

import pytest

from mpfa.engine import TraceSettings
from mpfa.problems import CATALOGUE, PROBLEMS
from mpfa.web.views.explore import results
from mpfa.web.views.explore.link import LINK, OWN, Subject, address_parts, subject_of
from mpfa.web.views.explore.marker import binding_words
from mpfa.web.views.explore.proof import verdict
from mpfa.web.views.explore.statement import typed_as
from tests.figures.test_figures import unpacked

FENCE = {"problem": OWN, "f1": "2a + 2b", "f2": "a*b", "where": "a in [1, 2]; b in [1, 5]", "space": "euclidean"}
FENCE |= {"variables": 0, "goal2": "max", "name1": "=length", "name2": "area, in m2"}


def test_a_link_carries_the_whole_statement_and_the_pick():
    values = LINK.check(**FENCE, pick="f1", target=8)
    assert LINK.read(dict(parse_qsl(address_parts(values | {"proved": "x"})["query"][1:]))) == (values, [])
    assert address_parts(values | {"problem": "zdt1", "pick": "knee"})["query"] == "?v=1&problem=zdt1&pick=knee"


@pytest.mark.parametrize("name", [name for name in PROBLEMS if name not in CATALOGUE])
def test_an_edited_copy_is_the_same_problem(name):
    typed = typed_as(PROBLEMS[name])
    copy = subject_of(LINK.check(**typed | {"problem": OWN, "variables": typed["variables"] or 0})).problem()
    original = Subject(name).problem()
    for part in ("latex", "where_latex", "variables", "maximize", "objective_names"):
        assert getattr(copy, part) == getattr(original, part)


def test_the_marker_says_where_each_limit_binds():
    marker = results.drawing(Subject("binh-korn"), TraceSettings(10), False).data["marker"]
    rows, words = zip(*marker["binding"], strict=True)
    assert words == (
        "At the limits x, y ≥ 0; (x − 5)² + y² ≤ 25",
        "No limit binds here",
        "At the limit y ≤ 3",
        "At the limits x ≤ 5; y ≤ 3",
    )
    x = unpacked(marker["x"][0])
    assert x[rows[2] - 1] < 3 <= x[rows[2]]
    zdt = Subject("zdt1").problem()
    assert binding_words(zdt, zdt.constraints.binding([0.5] + [0] * 29)) == "At the limits x₂ to x₃₀ ≥ 0"


def test_facts_picks_and_the_table_are_in_the_user_s_terms():
    subject, settings = subject_of(LINK.check(**FENCE)), TraceSettings(10, method="paper")
    facts = dict(results.stage(subject, "none").facts)
    assert "=length rises by 10 while area, in m2 rises by 9" in facts["The trade-off"]
    # The area is L^2 / 16 up to a length L of 8, and L - 4 from there to 14. Less 1, that integrates to 124 / 3.
    assert "Hypervolume 41.333" in facts
    assert "whole-front method is used" in results.drawing(subject, settings, False).notes[0]
    assert results.pick(subject, settings, "f1", 8)["row"]["x"] == pytest.approx([2, 4])
    assert "Its best is 10" in results.pick(subject, settings, "f1", 11)["sentence"]
    assert results.as_csv(subject, settings).startswith('segment,\'=length,"area, in m2",mu,a,b\n1,4,1,')


def test_a_proof_that_finds_a_piece_asks_for_a_redraw():
    well = ("x^2 + y^2 - 3exp(-4e5((x - 1.3)^2 + (y + 0.7)^2))", "(x - 2)^2 + y^2", "euclidean")
    subject = Subject(OWN, well, "x, y in [-3, 3]")
    assert (verdict(subject)["proven"], verdict(subject)["redraw"]) == (True, True)
    lowest = [
        results.stage(each, "none").front["layout"]["xaxis"]["range"][0]
        for each in (subject, replace(subject, is_certified=True))
    ]
    assert lowest[1] < 1.3**2 + 0.7**2 - 3 < lowest[0]
    assert not verdict(Subject("problem2"))["redraw"]
    assert "x has no lower bound" in verdict(replace(subject, where=""))["sentence"]


def test_a_curve_that_misses_part_of_the_front_says_so_beside_the_proof():
    def remark(method):
        return results.drawing(Subject("problem3"), TraceSettings(10, method=method), False).texts["short"]

    assert (remark("arclength"), "misses some" in remark("paper")) == ("", True)
