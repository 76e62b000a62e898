"""What `mpfa front` prints."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mpfa.engine import Front
    from mpfa.engine.front.records import Pick

_PICK_TITLES = {"knee": "Knee", "best_f1": "Best {0}", "best_f2": "Best {1}", "for_weight": "For the weight"}
_NARROWEST_COLUMN = 11


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def front_as_json(front: Front, samples: int, *, points: bool = True) -> dict[str, Any]:
    """A front in strict JSON terms: an infinite weight is null. The problem's labels go with its points."""
    sampled, certificate = front.sample(samples), front.certificate
    labels = {name: list(getattr(front, name)) for name in ("variables", "objective_names", "maximize")}
    found = {
        **({**labels, "points": sampled.points.tolist()} if points else {}),
        "objectives": sampled.objectives.tolist(),
        "mu": [_finite(mu) for mu in sampled.mu.tolist()],
        "segment": sampled.segment.tolist(),
        "anchors": len(front.anchors),
        "estimated_error": front.estimated_error,
        "notes": list(front.notes),
    }
    if certificate:
        fields = ("proven", "epsilon", "reached", "boxes", "sentence")
        found["certificate"] = {name: getattr(certificate, name) for name in fields}
    return found


def pick_as_json(pick: Pick) -> dict[str, Any]:
    return {
        "point": pick.point.tolist(),
        "objectives": pick.objectives.tolist(),
        "mu": _finite(pick.mu),
        "rate": _finite(pick.rate),
        "rate_range": [_finite(rate) for rate in pick.rate_range],
        "binding": list(pick.binding),
        "exact": pick.exact,
        "sentence": pick.sentence,
    }


def print_table(front: Front, samples: int) -> None:
    sampled = front.sample(samples)
    error = f"estimated error {front.estimated_error:.1e} along the curve that was found"
    print(f"{len(front.anchors)} anchors, {front.scheme} scheme, {error}")
    if front.mu_range:
        print("Weights from {:.4g} to {:.4g}".format(*front.mu_range))
    if front.certificate:
        print(front.certificate.sentence)
    senses = zip(front.objective_names, front.maximize, strict=True)
    titles = [*(name + " (max)" * is_maximized for name, is_maximized in senses), "mu", *front.variables]
    digits = [7, 7, 4, *[5] * len(front.variables)]
    widths = [max(len(title), _NARROWEST_COLUMN, count + 6) for title, count in zip(titles, digits, strict=True)]
    print(*front.notes, " ".join(map(str.rjust, titles, widths)), sep="\n")
    for index, (values, mu, point) in enumerate(zip(sampled.objectives, sampled.mu, sampled.points, strict=True)):
        if index and sampled.segment[index] != sampled.segment[index - 1]:
            print("(break)".rjust(widths[0]))
        # A coordinate that is rounding noise beside the others reads as 0.
        cells = zip([*values, mu, *point.round(12)], widths, digits, strict=True)
        print(*(f"{value:z{width}.{count}g}" for value, width, count in cells))


def print_picks(front: Front, picks: Mapping[str, Pick]) -> None:
    for kind, pick in picks.items():
        objectives = zip(front.objective_names, pick.objectives, strict=True)
        coordinates = zip(front.variables, pick.point.round(12), strict=True)
        title = _PICK_TITLES[kind].format(*front.objective_names)
        print(f"\n{title}:", ", ".join(f"{name} = {value:z.7g}" for name, value in objectives))
        print("  at", ", ".join(f"{name} = {value:z.7g}" for name, value in coordinates))
        if pick.binding:
            print("  on", "; ".join(pick.binding))
        print(" ", pick.sentence)
