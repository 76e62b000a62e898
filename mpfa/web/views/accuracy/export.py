"""The numbers behind each table and chart, as CSV text. No user's text goes into them."""

import csv
import io
from collections.abc import Mapping, Sequence

import numpy as np

from mpfa.arrays import Array
from mpfa.engine import Anchors, Errors, Front, Samples
from mpfa.figures.curves import SAMPLES, Drawn, drawn
from mpfa.figures.schemes import SCHEME_ORDER
from mpfa.web.views.accuracy.measurements import TIMED_ANCHORS, Study, TableRow
from mpfa.web.views.accuracy.published import ORDER_ANCHORS, TABLE_1


def _csv(parts: Sequence[Mapping[str, object]]) -> str:
    """Each part holds some rows, column by column. A single value fills its column."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(parts[0])
    for part in parts:
        writer.writerows(np.broadcast(*(np.array(column, dtype=object) for column in part.values())))
    return text.getvalue()


def table_csv(rows: Sequence[TableRow]) -> str:
    return _csv(
        [
            {
                "problem": row.problem,
                "scheme": SCHEME_ORDER,
                "mu_low": row.mu_range[0],
                "mu_high": row.mu_range[1],
                "share_of_front": row.covered,
                "published_error": [TABLE_1[row.problem].get(scheme) for scheme in SCHEME_ORDER],
                "paper_method_error": [row.by_weights[scheme] for scheme in SCHEME_ORDER],
                "whole_front_error": [row.whole_front[scheme] for scheme in SCHEME_ORDER],
            }
            for row in rows
        ]
    )


def orders_csv(study: Study, errors: Mapping[str, Array]) -> str:
    return _csv(
        [
            {"scheme": scheme, "anchors": ORDER_ANCHORS, "error": values, "fitted_order": study.order(scheme, errors)}
            for scheme, values in errors.items()
        ]
    )


def time_csv(study: Study) -> str:
    return _csv(
        [
            {"scheme": scheme, "anchors": TIMED_ANCHORS, "seconds": study.seconds[scheme], "error": errors}
            for scheme, errors in study.timed_errors.items()
        ]
    )


def along_csv(errors: Mapping[str, Errors], method: str) -> str:
    return _csv(
        [
            {
                "scheme": scheme,
                "segment": measured.segment + 1,
                "mu" if method == "paper" else "arclength": measured.parameters,
                "error_on_manifold": measured.on_manifold,
                "error_in_objectives": measured.in_objectives,
            }
            for scheme, measured in errors.items()
        ]
    )


def picture_csv(front: Front) -> str:
    """The anchors, the true path and each scheme's curve."""
    curves: dict[str, Anchors | Samples | Drawn] = {"anchors": front.anchors, "true": front.reference(SAMPLES)}
    curves |= {scheme: drawn(front.with_scheme(scheme)) for scheme in SCHEME_ORDER}
    return _csv(
        [
            {"curve": name, "segment": curve.segment + 1, **dict(zip(("x1", "x2", "x3"), curve.points.T, strict=True))}
            for name, curve in curves.items()
        ]
    )
