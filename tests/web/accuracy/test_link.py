from urllib.parse import parse_qsl, urlsplit

import pytest

from mpfa.engine import TraceSettings
from mpfa.errors import InputError
from mpfa.web.views.accuracy import link
from mpfa.web.views.explore import link as explore


def test_a_version_1_link_opens():
    query = (
        "v=1&low3=1.5&high3=9&problem=own&f1=x1&f2=x2^3&space=sphere&variables=2&method=paper&high=4&n=9&picture=paper"
    )
    values, notes = link.LINK.read(dict(parse_qsl(query)))
    assert notes == []
    assert link.table_ranges(values)["problem3"] == (1.5, 9)
    assert link.studied_subject(values).formulas == ("x1", "x2^3", "sphere:2")
    assert link.studied_settings(values, (0.5, 7)) == TraceSettings(method="paper", mu_range=(0.5, 4))
    assert (values["n"], values["picture"]) == (9, "paper")


def test_a_range_that_runs_backward_names_its_problem():
    with pytest.raises(InputError, match="Problem 4: the lowest weight, 200, must be below the highest, 100"):
        link.table_ranges(link.LINK.check(low4=200))


def test_a_problem_survives_the_way_from_explore_and_back(monkeypatch):
    for module in (link, explore):
        monkeypatch.setattr(module, "get_relative_path", lambda path: path)
    sent = explore.LINK.check(problem="own", f1="x1 + x2", variables=4, method="paper", weights="own", high=3, n=12)
    values, _ = link.LINK.read(dict(parse_qsl(urlsplit(link.accuracy_address(sent)).query)))
    address = link.explore_link(values, link.studied_settings(values, (5, 6)))
    assert explore.LINK.read(dict(parse_qsl(urlsplit(address).query))) == (sent | {"compare": True}, [])
