import base64

import numpy as np
import plotly.graph_objects as go

from mpfa.figures import theme
from mpfa.figures.schemes import scheme_colour
from mpfa.interpolation import SCHEMES


def test_plotly_accepts_the_template():
    figure = go.Figure(theme.empty_figure("a < b"))
    assert figure.layout.template.layout.colorway == theme.PALETTE
    assert figure.layout.annotations[0].text == "a &lt; b"


def test_the_swap_to_dark_can_be_undone():
    assert len({*theme.DARK, *theme.DARK.values()}) == 2 * len(theme.DARK)
    assert {*theme.PALETTE, *map(scheme_colour, SCHEMES)} <= theme.DARK.keys()


def test_packed_numbers_keep_their_order_and_shape():
    values = np.arange(6).reshape(2, 3).T / 4
    packed = theme.packed(values)
    assert packed["shape"] == "3,2"
    assert np.frombuffer(base64.b64decode(packed["bdata"]), "<f4").tolist() == values.ravel().tolist()
