"""Mathematics as MathML, which the browser sets by itself. MathJax and Markdown would be 0.8 MB of scripts."""

import html
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_LAYOUT_ATTRIBUTES = {"display", "stretchy", "fence", "form", "mathvariant", "width", "lspace", "rspace"}


def mathml(latex: str) -> dict[str, Any]:
    """A child for any Dash component, drawn by assets/mathml.js."""
    tree = _tree(convert_to_element(latex, display="block"))
    return {"namespace": "mpfa", "type": "MathML", "props": {"tree": tree}}


def _tree(element: Element) -> dict[str, Any]:
    # A browser takes a minus for a sign only at the start of a row, and an opening bracket starts none here.
    for before, sign in pairwise(element):
        if before.tag == "mo" and _text(before) in "([=," and _text(sign) == "−":
            sign.set("form", "prefix")
    return {
        "tag": element.tag,
        "attributes": {name: value for name, value in element.attrib.items() if name in _LAYOUT_ATTRIBUTES},
        "children": [_text(element)] if element.text else list(map(_tree, element)),
    }


def _text(element: Element) -> str:
    return html.unescape(element.text or "")
