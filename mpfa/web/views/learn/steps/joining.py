"""Step 4: the ways to join the anchors."""

import numpy as np

from mpfa.engine import TraceSettings
from mpfa.figures.convergence import order_figure
from mpfa.figures.curves import drawn
from mpfa.figures.marks import line
from mpfa.figures.path import velocity_trace
from mpfa.figures.schemes import SCHEME_ORDER, scheme_colour, scheme_title
from mpfa.figures.teaching import Mark, globe, label, spots
from mpfa.figures.theme import FAINT, INK, SELECTED
from mpfa.figures.view import view_of
from mpfa.web.serving.cache import cached
from mpfa.web.views.accuracy.measurements import errors_on_same_anchors
from mpfa.web.views.explore.results import traced
from mpfa.web.views.explore.words import scientific
from mpfa.web.views.learn.example import BOWLS, SUBJECT
from mpfa.web.views.learn.film import Chart, Film, Frame, Step

COUNTS = range(2, 13)

_SAMPLES = 80
_LABELS = {
    "geodesic": (0.3, 90, 45),
    "blended": (0.62, 55, 50),
    "hermite": (0.33, -30, -55),
    "quintic": (0.88, 5, -45),
}
"""Where along its curve each scheme is named, and how many pixels across and down."""


@cached()
def film() -> Film:
    errors = [errors_on_same_anchors(SUBJECT, TraceSettings(count)) for count in COUNTS]
    truth = traced(SUBJECT, TraceSettings()).reference(_SAMPLES).points
    view = view_of(truth, spherical=True)
    sphere = globe(truth.mean(axis=0) + [0, 0.16, -0.1], 1.49)
    sphere["data"].append(line(0.993 * truth, None, FAINT, 9))
    by_scheme = {scheme: np.array([each[scheme] for each in errors]) for scheme in SCHEME_ORDER}
    chart = order_figure(COUNTS, by_scheme, "Largest miss")
    for axis in ("xaxis", "yaxis"):
        chart["layout"][axis]["fixedrange"] = True
    heights = 10 ** np.array(chart["layout"]["yaxis"]["range"])
    frames = []
    for count, error in zip(COUNTS, errors, strict=True):
        front = traced(SUBJECT, TraceSettings(count))
        marks: list[Mark] = []
        for scheme, (share, across, down) in _LABELS.items():
            points, colour = drawn(front.with_scheme(scheme), _SAMPLES).points, scheme_colour(scheme)
            name = label(points[int(share * len(points))], f"<b>{scheme_title(scheme)}</b>", across, down, colour)
            # A curve that the next one lies on is drawn wider and beneath it, so that both show.
            is_covered = scheme == ("geodesic" if count == 2 else "hermite")
            curve = line(points, None, colour, 7) if is_covered else line(1.003 * points, None, colour, 3.5)
            marks += [curve, name | {"standoff": 2}]
        marks.append(label(truth[len(truth) * 11 // 20], "true path, in grey", -35, -55))
        marks += [
            velocity_trace(view, front.anchors.points, front.anchors.velocities),
            spots(front.anchors.points, INK, 14),
        ]
        band = line(np.column_stack([[count, count], heights]), None, SELECTED, 18, opacity=0.35, zorder=-1)
        figures = ", ".join(f"{scheme_title(scheme)} {scientific(error[scheme])}" for scheme in SCHEME_ORDER)
        explore = BOWLS | {"n": count, "compare": True}
        caption = f"{count} anchors miss by: {figures}." + (count == 2) * " The first two coincide."
        frames.append(Frame([marks, [band]], caption, explore))
    return Film(
        [Chart("The same anchors, joined four ways", sphere), Chart("More anchors, less error", chart)],
        frames,
        {index: str(count) for index, count in enumerate(COUNTS)},
    )


STEP = Step(
    name="Joining",
    title="Joining the anchors",
    story=r"""
Between the anchors we solve nothing. We draw a curve, and it has to stay on the sphere.

A **geodesic** is the shortest way, as an aircraft flies. It cuts every bend. A **blended** spline rounds off the
corners, but it too knows only where the anchors are.

**Hermite** interpolation also leaves and meets each anchor at its velocity. With close anchors, halving their
spacing $h$ divides the geodesic's error by about 4, and Hermite's by about 16. This is the whole idea of MPFA.
**Quintic** matches how sharply the path turns there too, and divides its error by about 64.
""",
    formula=r"\begin{gathered} E_\text{geodesic} \sim h^2, \quad E_\text{Hermite} \sim h^4, \\ "
    r"E_\text{quintic} \sim h^6 \end{gathered}",
    control="Number of anchors",
    seconds=11,
    film=film,
)
