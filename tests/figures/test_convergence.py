import numpy as np
import plotly.graph_objects as go

from mpfa.figures.convergence import order_figure

ANCHORS = np.array([20, 50, 100, 200])


def test_each_line_is_named_with_its_order_and_names_do_not_overlap():
    errors = {"geodesic": 3 / ANCHORS**2, "blended": 3.01 / ANCHORS**2, "hermite": 7 / ANCHORS**3.5}
    labels = go.Figure(order_figure(ANCHORS, errors, "Error", dict.fromkeys(errors, ANCHORS > 0))).layout.annotations
    assert [label.text for label in labels] == [
        "<b>Hermite</b><br>order 3.50",
        "<b>Geodesic</b><br>order 2.00",
        "<b>Blended</b><br>order 2.00",
    ]
    assert np.diff([label.y for label in labels]).min() > 0.1


def test_errors_at_rounding_are_drawn_but_given_no_order():
    chart = go.Figure(order_figure(ANCHORS, {"hermite": np.zeros(4)}, "Error", {"hermite": ANCHORS > 0}))
    assert [label.text for label in chart.layout.annotations] == ["<b>Hermite</b>"]
    assert np.isfinite(chart.layout.yaxis.range).all()
