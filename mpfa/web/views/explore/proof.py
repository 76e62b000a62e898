"""Whether the front on screen is proven complete. The browser asks once the curve is drawn."""

from dataclasses import replace
from typing import Any

from mpfa.engine.certificate import obstacle
from mpfa.web.serving.cache import cached
from mpfa.web.views.explore.link import Subject
from mpfa.web.views.explore.results import surveyed
from mpfa.web.views.explore.words import plain


@cached()
def verdict(subject: Subject) -> dict[str, Any]:
    """`redraw` says that the proof changed the front or its notes, so that the certified survey must be drawn."""
    if reason := obstacle(subject.problem()):
        return {"key": subject.key, "proven": False, "sentence": f"Not proven complete: {reason}", "redraw": False}
    before, after = (surveyed(replace(subject, is_certified=each)) for each in (False, True))
    assert after.certificate is not None
    has_grown = after.stretches != before.stretches
    found = " The proof found a piece that the search had missed, and it is drawn." if has_grown else ""
    return {
        "key": subject.key,
        "proven": after.certificate.proven,
        "sentence": plain(after.certificate.sentence) + found,
        "redraw": has_grown or after.notes != before.notes,
    }
