import numpy as np

from mpfa.figures.components import MOST_ARROWS, biplot_figure


def parts(chart):
    notes = chart["layout"]["annotations"]
    return [note for note in notes if not note["text"]], [note for note in notes if note["text"]]


def test_arrows_are_the_loadings_times_one_factor():
    scores = np.random.default_rng(0).standard_normal((30, 2)) * [5, 1]
    chart = biplot_figure([{"a": 0.8, "<b>": -0.6}, {"c": 0.6, "a": 0.8}], (1, 3), scores, ["sample"] * 30)
    arrows, names = parts(chart)
    assert [name["text"] for name in names] == ["a", "c", "&lt;b&gt;"]
    tips = np.array([[arrow["x"], arrow["y"]] for arrow in arrows])
    np.testing.assert_allclose(tips / tips[0, 0], [[1, 1], [0, 0.75], [-0.75, 0]])
    assert chart["layout"]["yaxis"]["title"]["text"] == "Score on component 3"


def test_the_names_of_arrows_that_coincide_get_a_line_each():
    across = {f"variable {number}": 0.2 for number in range(25)}
    _, names = parts(biplot_figure([across, {"up": 0.2, "down": -0.2}], (1, 2)))
    assert len(names) == MOST_ARROWS
    levels = sorted(name["ay"] for name in names if name["text"] in across)
    assert min(np.diff(levels)) >= 15
