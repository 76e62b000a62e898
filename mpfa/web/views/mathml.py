"""Mathematics as MathML, which the browser sets by itself. MathJax and Markdown would be 0.8 MB of scripts."""

import html
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_LAYOUT_ATTRIBUTES = {"display", "stretchy", "fence", "form", "mathvariant", "width", "lspace", "rspace"}


def mathml(latex: str) -> dict[str, Any]:
    """A child for any Dash component, drawn by assets/mathml.js."""
    tree = _tree(convert_to_element(latex, display="block"))
    return {"namespace": "mpfa", "type": "MathML", "props": {"tree": tree}}


def _tree(element: Element) -> dict[str, Any]:
    return {
        "tag": element.tag,
        "attributes": {name: value for name, value in element.attrib.items() if name in _LAYOUT_ATTRIBUTES},
        "children": [html.unescape(element.text)] if element.text else list(map(_tree, element)),
    }
