"""Step 7: sparse PCA is two goals on a sphere."""

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import TraceSettings
from mpfa.figures.marks import Trace, line
from mpfa.figures.teaching import globe, label, marker, plane, spots
from mpfa.figures.theme import BLUE, FAINT, INK, SELECTED
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.link import Subject
from mpfa.web.views.explore.results import traced
from mpfa.web.views.learn.example import even_dots, in_explore
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

_SUBJECT = Subject("spca-3x3")
_NAMES = ("A", "B", "C")
_STRIDE = 4


def _bars(loadings: Array) -> Trace:
    return {
        "type": "bar",
        "orientation": "h",
        "x": loadings.round(4).tolist(),
        "y": [0, 1, 2],
        "cliponaxis": False,
        "text": [f"{round(value, 2) + 0:.2f}".replace("-", "−") for value in loadings.tolist()],
        "textposition": "outside",
        "textfont": {"color": INK},
        "constraintext": "none",
        "marker": {"color": SELECTED},
    }


@cached()
def film() -> Film:
    path = traced(_SUBJECT, TraceSettings()).sample(121)
    # x and -x are the same mixture. Show the one whose largest loading is positive.
    points = path.points * np.sign(path.points[-1].sum())
    as_shares = np.array([100 / path.objectives[0, 0], 1])
    scores, cloud = path.objectives * as_shares, _SUBJECT.problem().values(even_dots(3000)) * as_shares
    poles = np.diag(np.sign(points[0]))

    sphere = globe(points[0] + 0.1 * points[-1])
    turns = np.linspace(0, np.pi / 2, 31)[:, None]
    sphere["data"] += [
        line(np.cos(turns) * poles[i] + np.sin(turns) * poles[i - 1], None, INK, 1, "dot") for i in range(3)
    ]
    sphere["data"] += [spots(poles, INK, 13), line(points, None, BLUE, 5), spots(points[0], BLUE, 13)]
    names = [
        label(pole, f"{name} alone", *((-60, -12) if pole[2] else (-12, -36)))
        for pole, name in zip(poles, _NAMES, strict=True)
    ]
    names.append(label(points[0], "ordinary PCA", 20, 45, BLUE))

    across, up = (104, scores[-1, 0] - 8), (scores[-1, 1] - 0.06, scores[0, 1] + 0.08)
    dots = spots(cloud[cloud[:, 0] > across[1]], FAINT, 5, outline=None)
    front = plane(
        [dots, line(scores, None, BLUE, 5)],
        ("Variance kept, % (more is left)", "Spread (less is sparser)"),
        across,
        up,
    )
    bars = plane([], ("", ""), (-0.85, 1.3), (2.6, -0.6))
    bars["layout"]["xaxis"] |= {
        "showticklabels": False,
        "showgrid": False,
        "showline": False,
        "zeroline": True,
        "zerolinecolor": FAINT,
    }
    bars["layout"]["yaxis"] |= {"tickvals": [0, 1, 2], "ticktext": _NAMES, "showgrid": False, "showline": False}

    rows = range(0, len(path), _STRIDE)
    frames = []
    for row, explore in zip(rows, in_explore({"problem": _SUBJECT.name}, path.objectives[rows]), strict=True):
        point, largest = points[row], int(np.abs(points[row]).argmax())
        caption = (
            f"This mix keeps {scores[row, 0]:.0f}% of the variance that ordinary PCA explains. "
            f"Column {_NAMES[largest]} makes up {point[largest] ** 2:.0%} of the mix."
        )
        frames.append(Frame([[marker(point), *names], [marker(scores[row])], [_bars(point)]], caption, explore))
    return Film(
        [
            Chart("Every mix of A, B and C is a point", sphere),
            Chart("Variance against sparsity", front),
            Chart("The loadings", bars),
        ],
        frames,
        {0: "most variance", len(frames) - 1: "one variable"},
        start=len(frames) // 3,
    )


STEP = Step(
    name="Sparse PCA",
    title="Sparse PCA is the same picture",
    story=r"""
Sum up a table's columns A, B and C in one number, a mix of the three. The amounts, called **loadings**, have squares
that add up to 1, so every mix is a point of a sphere.

One goal is to keep the **variance**, the differences between the table's rows. Alone, that is principal component
analysis, PCA. The other goal is a **sparse** mix, with most loadings near zero. The front is the price list.

With thousands of columns the sphere cannot be drawn, but the method is the same.
""",
    formula=r"\min_{\|x\| = 1}\ \big({-x^\top S x},\ \ \|x\|_1 \text{ smoothed}\big)",
    control="Make the mix sparser",
    seconds=7,
    film=film,
)
