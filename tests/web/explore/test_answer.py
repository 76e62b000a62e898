import pytest

from mpfa.problems import PROBLEMS
from mpfa.web.views.explore import answer as explore
from mpfa.web.views.mathml import mathml


@pytest.fixture(autouse=True)
def without_an_app(monkeypatch):
    monkeypatch.setattr(explore, "accuracy_address", lambda values: "/accuracy")


def leaves(node):
    return [node] if isinstance(node, str) else [leaf for child in node["children"] for leaf in leaves(child)]


def test_each_part_is_sent_only_when_it_changes():
    first = explore.answer({"problem": "problem2"}, None)
    assert first.keys() == explore.OUTPUTS.keys()

    def sent(**changes):
        return explore.answer({"problem": "problem2", **changes}, first["shown"]).keys() - {"shown", "drawing"}

    assert sent(n=11) == set()
    assert sent(compare=True) == {"legend", "notes"}
    assert {"stage", "facts", "first_formula"} <= sent(problem="problem3")


def test_a_drawing_alone_tells_whether_other_parts_change_with_it():
    shown = explore.answer({"problem": "problem2"}, None)["shown"]
    assert explore.drawing_alone({"problem": "problem2", "n": 11})["parts"] == shown
    assert explore.drawing_alone({"problem": "problem2", "compare": True})["parts"] != shown


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_formula_is_set_without_leftover_latex(name):
    problem = explore.Subject(name).problem()
    for latex in (*problem.latex, *problem.where_latex):
        assert not [leaf for leaf in leaves(mathml(latex)["props"]["tree"]) if "\\" in leaf or "&" in leaf]
