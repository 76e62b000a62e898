"""Problems with limits: the field's standard tests, and three that mean something.

Binh-Korn, the ZDT problems and the truss agree with pymoo's definitions, which the tests check. Fonseca-Fleming and
Poloni agree with DEAP's. The portfolio's figures and the torus are invented.
"""

from mpfa.problems.entry import Entry

_CLASSICS, _MANY, _APPLIED = "Textbook classics", "Thirty variables", "Designs and surfaces"

_POLONI = (
    "1 + (0.5sin(1) - 2cos(1) + sin(2) - 1.5cos(2) - (0.5sin(x) - 2cos(x) + sin(y) - 1.5cos(y)))^2"
    " + (1.5sin(1) - cos(1) + 2sin(2) - 0.5cos(2) - (1.5sin(x) - cos(x) + 2sin(y) - 0.5cos(y)))^2"
)
_STRESS = "max(20sqrt(16 + h^2)/(h a), 80sqrt(1 + h^2)/(h b))"
_RISK = (
    "sqrt(16bonds^2 + 225gold^2 + 144property^2 + 324shares^2 + 24bonds*property + 216property*shares - 54gold*shares)"
)


def _zdt(number: int, description: str, shape: str) -> Entry:
    """f2 is g times a shape in x1 and g, where g is 1 on the front and more behind it."""
    g = "(1 + 9sum(x_i, i = 2..30)/29)"
    formulas = ("x1", f"{g}({shape.format(g=g)})", "euclidean")
    return Entry(f"ZDT{number}", description, formulas, "x1..x30 in [0, 1]", group=_MANY)


GALLERY = {
    "schaffer": Entry(
        "Schaffer",
        "The simplest trade-off: every x between the two minima is a best compromise, and no other is.",
        ("x^2", "(x - 2)^2", "euclidean"),
        "-10 <= x <= 10",
        group=_CLASSICS,
    ),
    "fonseca-fleming": Entry(
        "Fonseca-Fleming",
        "A straight path can give a front that bulges outward, where weighting the goals finds little but the ends.",
        (
            "1 - exp(-sum((x_i - 1/sqrt(3))^2, i = 1..3))",
            "1 - exp(-sum((x_i + 1/sqrt(3))^2, i = 1..3))",
            "euclidean",
        ),
        "x1..x3 in [-4, 4]",
        group=_CLASSICS,
    ),
    "poloni": Entry(
        "Poloni",
        "The best compromises lie in two distant places, and one of them runs along a bound.",
        (_POLONI, "(x + 3)^2 + (y + 1)^2", "euclidean"),
        "x, y in [-pi, pi]",
        group=_CLASSICS,
    ),
    "binh-korn": Entry(
        "Binh-Korn",
        "The path meets a bound and turns to follow it, while two other limits never hold it back.",
        ("4x^2 + 4y^2", "(x - 5)^2 + (y - 5)^2", "euclidean"),
        "0 <= x <= 5; 0 <= y <= 3; (x - 5)^2 + y^2 <= 25; (x - 8)^2 + (y + 3)^2 >= 7.7",
        group=_CLASSICS,
    ),
    "zdt1": _zdt(
        1, "Of 30 variables, 29 rest on a bound, and the one that is left draws the front.", "1 - sqrt(x1/{g})"
    ),
    "zdt2": _zdt(2, "The path of ZDT1 with a front that bulges outward: weights find only its ends.", "1 - (x1/{g})^2"),
    "zdt3": _zdt(
        3,
        "One wavy curve, which its own dips beat in places, leaves a front in five pieces.",
        "1 - sqrt(x1/{g}) - x1 sin(10pi x1)/{g}",
    ),
    "truss": Entry(
        "Two-bar truss",
        "Bars of sections a and b hold a load at depth h. A best design stresses both alike, on the corner of max.",
        ("a sqrt(16 + h^2) + b sqrt(1 + h^2)", _STRESS, "euclidean"),
        # The stress limit keeps both sections above 0.0003, so their lower bound only keeps the division defined.
        f"a, b in [0.0001, 0.01]; 1 <= h <= 3; {_STRESS} <= 100000",
        names=("volume", "stress"),
        group=_APPLIED,
    ),
    "portfolio": Entry(
        "Long-only portfolio",
        "Four invented assets share one budget. As the return rises, they drop out of the mix one by one.",
        (_RISK, "3bonds + 4gold + 6property + 9shares", "euclidean"),
        "bonds + gold + property + shares = 1; bonds, gold, property, shares >= 0",
        maximize=(False, True),
        names=("risk", "return"),
        group=_APPLIED,
    ),
    "torus": Entry(
        "Torus",
        "An equation is a surface: between the points nearest to two targets, the path must keep to the ring.",
        ("(x - 3)^2 + y^2 + (z - 2)^2", "(x + 1)^2 + (y - 3)^2 + (z + 1)^2", "euclidean"),
        "(sqrt(x^2 + y^2) - 2)^2 + z^2 = 0.64",
        group=_APPLIED,
    ),
}
