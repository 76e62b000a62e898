from dataclasses import fields
from urllib.parse import parse_qs

import pytest

from mpfa.errors import InputError
from mpfa.tables import ReadOptions, Remedy
from mpfa.web.serving.uploads import UploadGone, save_upload
from mpfa.web.views.spca.link import LINK, Stage, analysis_of, checked, remedied
from mpfa.web.views.spca.results import selected

VERSION_1 = (
    "v=1&file=KEY&kind=data&header=1&transpose=1&sheet=B&missing=drop&encoding=cp1252&delimiter=semicolon"
    "&decimal=comma&use=id&skip=a&skip=b&center=0&scale=0&largest=40&include=c&exclude=d&accepted=5"
    '&accepted=[3,["e"],["f","g"]]&k=7&pin=2&pin=4&tab=trust&label=site&trust=1&n=20&scheme=blended&alpha=30'
)


def read(query):
    return LINK.read({name: found if len(found) > 1 else found[0] for name, found in parse_qs(query).items()})


def test_a_version_1_link_opens():
    upload = save_upload("table.csv", [b"1,2"])
    values, notes = read(VERSION_1.replace("KEY", upload.key))
    analysis = analysis_of(values)
    assert not notes
    assert analysis.source.upload == upload
    assert analysis.source.options == ReadOptions(
        "data", True, True, "B", None, ("id",), ("a", "b"), "drop", "cp1252", ";", ","
    )
    assert (analysis.center, analysis.scale, analysis.largest) == (False, False, 40)
    assert (analysis.include, analysis.exclude) == (("c",), ("d",))
    assert analysis.accepted == (Stage(5), Stage(3, ("e",), ("f", "g")))
    view = {
        "k": 7,
        "pin": (2, 4),
        "tab": "trust",
        "label": "site",
        "trust": True,
        "n": 20,
        "scheme": "blended",
        "alpha": 30,
    }
    assert {name: values[name] for name in view} == view


@pytest.mark.parametrize(
    ("query", "size", "largest", "variance"),
    [
        ("", 14, "worst perimeter", 10.756403),
        ("v=1&example=wine&k=5&pin=3&tab=compare", 5, "flavanoids", 3.439778),
        ("v=1&example=digits&k=4&tab=curve&n=20&scheme=geodesic&alpha=30", 4, "pixel_2_4", 92.951754),
        ("v=1&example=wine&center=0&scale=0&k=2", 2, "proline", 669093.32844),
        ("v=1&example=wine&include=ash&exclude=flavanoids&k=3&tab=trust", 3, "proline", 1.767154),
        ('v=1&example=wine&accepted=5&accepted=[3,["ash"],["hue"]]&k=2', 2, "alcalinity_of_ash", 1.236313),
        ("v=1&example=spca-3x6&k=2&tab=samples", 2, "x1", 400.578294),
    ],
)
def test_a_link_of_the_first_release_selects_what_it_did_then(query, size, largest, variance):
    values, notes = read(query)
    choice = selected(values)[2]
    assert not notes
    assert (choice.goal, choice.size, choice.variables[0]) == ("variance", size, largest)
    assert choice.variance == pytest.approx(variance)


def test_a_link_holds_every_reading_option_and_preparation():
    key = save_upload("table.csv", [b"1,2"]).key
    reading = "&header_rows=2&sample_columns=LFQ&pivot=id&pivot=name&pivot=value&block=2&missing_codes=Q5%3D99"
    cells = "&below_limit=zero&ratings=No<Yes, often&transform=clr&scale=pareto&fill=low-rank"
    values, notes = read(VERSION_1.replace("KEY", key).replace("&scale=0", "") + reading + cells)
    analysis = analysis_of(values)
    options = analysis.source.options
    assert not notes
    assert [field.name for field in fields(options) if getattr(options, field.name) == field.default] == ["columns"]
    assert (options.pivot, options.ratings) == (("id", "name", "value"), ("No<Yes, often",))
    assert (analysis.transform, analysis.scale, analysis.fill) == ("clr", "pareto", "low-rank")


def test_a_remedy_adds_to_the_columns_left_out_and_not_to_those_ruled_out():
    values = checked({"file": "key", "skip": ["id"], "use": ["year", "age"], "exclude": ["cost"]})
    assert remedied(values, Remedy("Leave out", {"exclude": ["year"]})) == {"skip": ["id", "year"], "use": ["age"]}


def test_an_example_takes_a_remedy_for_its_preparation_but_not_for_its_reading():
    assert remedied(checked({}), Remedy("Take logarithms", {"transform": "log"})) == {"transform": "log"}
    assert remedied(checked({}), Remedy("Transpose", {"transpose": True})) is None


@pytest.mark.parametrize(
    "request_",
    [
        None,
        ["wine"],
        {"example": "../x"},
        {"n": 1e9},
        {"alpha": "nan"},
        {"largest": 10**9},
        {"k": 2.5},
        {"pin": [1, 2, 3, 4, 5]},
        {"include": [{"a": 1}]},
        {"accepted": ["1"] * 10},
        {"accepted": ["[" * 5000]},
        {"accepted": ["[1, 2, 3]"]},
        {"accepted": [5]},
        {"goal": "best"},
        {"r2": 95},
        {"scale": "range"},
        {"sizes": [3, 0]},
    ],
)
def test_a_bad_request_is_refused_in_words(request_):
    with pytest.raises(InputError, match="setting"):
        analysis_of(checked(request_))


def test_a_path_is_no_upload():
    with pytest.raises(UploadGone):
        analysis_of(checked({"file": "../x"}))


def test_an_example_brings_its_own_scaling_until_the_user_chooses():
    assert not analysis_of(checked({"example": "digits"})).scale
    assert analysis_of(checked({"example": "digits", "scale": True})).scale
