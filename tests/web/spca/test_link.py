from urllib.parse import parse_qs

import pytest

from mpfa.errors import InputError
from mpfa.tables import ReadOptions
from mpfa.web.serving.uploads import UploadGone, save_upload
from mpfa.web.views.spca.link import LINK, Stage, analysis_of, checked

VERSION_1 = (
    "v=1&file=KEY&kind=data&header=1&transpose=1&sheet=B&missing=drop&encoding=cp1252&delimiter=semicolon"
    "&decimal=comma&use=id&skip=a&skip=b&center=0&scale=0&largest=40&include=c&exclude=d&accepted=5"
    '&accepted=[3,["e"],["f","g"]]&k=7&pin=2&pin=4&tab=trust&label=site&trust=1&n=20&scheme=blended&alpha=30'
)


def test_a_version_1_link_opens():
    upload = save_upload("table.csv", [b"1,2"])
    query = parse_qs(VERSION_1.replace("KEY", upload.key))
    values, notes = LINK.read({name: found if len(found) > 1 else found[0] for name, found in query.items()})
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
