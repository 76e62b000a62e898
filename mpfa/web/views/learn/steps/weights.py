"""Step 2: a weight picks a point."""

import numpy as np

from mpfa.engine import TraceSettings
from mpfa.figures.marks import line
from mpfa.figures.teaching import globe, label, level_lines, level_of_sum, marker, paint, plane, pointer, spots
from mpfa.figures.theme import BLUE, FAINT, INK
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.results import surveyed, traced
from mpfa.web.views.learn.example import AXES, BOWLS, SUBJECT, even_dots, in_explore, lowest_points, weighted_sum
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

MU = 2.0 ** np.linspace(-4, 4, 33)

_SLIDE = 3.6
"""How far from the front the sliding line is first drawn."""


@cached()
def film() -> Film:
    found, path = surveyed(SUBJECT), traced(SUBJECT, TraceSettings()).sample(101)
    points = lowest_points(found, MU)
    values = found.problem.values(points)
    sphere = globe(np.array([1, -0.1, 0.15]), height=weighted_sum(found, 1))
    sphere["data"].append(line(path.points, None, BLUE, 5))
    cloud = [spots(found.problem.values(even_dots(700)), FAINT, 6, outline=None), line(path.objectives, None, BLUE, 5)]
    frames = []
    high = label(np.array([0.5, 0.55, -0.67]), "high ground", 0, 0)
    for mu, point, value, explore in zip(MU.tolist(), points, values, in_explore(BOWLS, values), strict=True):
        height, uphill = weighted_sum(found, mu), np.array([1, mu]) / np.hypot(1, mu)
        on_sphere = [
            level_lines(found.problem.geometry, point, height),
            marker(point),
            label(point, "lowest point", 45, 50),
            high,
        ]
        tail = value + _SLIDE * uphill
        on_chart = [level_of_sum(value + share * _SLIDE * uphill, mu, 1.5, "dash") for share in (0.4, 0.8)]
        on_chart += [level_of_sum(value, mu, 3), marker(value)]
        on_chart += [pointer(tail, value, INK), label(tail + 0.5 * uphill, "slide to the<br>last touch", 0, 0)]
        leaning = "f₁ counts most" if mu < 0.7 else "f₂ counts most" if mu > 1.5 else "both goals count about alike"
        caption = f"μ = {mu:.2g}: {leaning}. The lowest point scores f₁ = {value[0]:.2f} and f₂ = {value[1]:.2f}."
        frames.append(Frame([on_sphere, on_chart], caption, explore, paint(height)))
    return Film(
        [
            Chart("The sum f₁ + μ f₂ as a landscape", sphere),
            Chart("The same sum as a sliding line", plane(cloud, AXES, (-1, 11), (-1.2, 10))),
        ],
        frames,
        {0: "1/16", 8: "1/4", 16: "1", 24: "4", 32: "16"},
        start=16,
    )


STEP = Step(
    name="A weight",
    title="A weight picks a point",
    story=r"""
Decide what a unit of $f_2$ is worth to you, in units of $f_1$. Call that **weight** $\mu$, and add the two scores
into one.

On the sphere, the sum is a landscape, with rings of equal height around its lowest point. Among the scores, equal
sums lie on a straight line. Slide the line down until it is about to leave the cloud: its last touch is the same
point.

Change the weight, and that point travels along the front. But every weight costs a new search of the landscape.
""",
    formula=r"\gamma(\mu) = \operatorname*{arg\,min}_{\|x\| = 1}\ f_1(x) + \mu f_2(x)",
    control="Weight μ",
    seconds=7,
    film=film,
)
