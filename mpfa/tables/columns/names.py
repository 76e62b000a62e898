"""The names of columns, tidied and made unique."""

import unicodedata

from mpfa.tables.table import listed


def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\u200b", "")).split())


def unique_names(written: list[str]) -> tuple[list[str], list[str]]:
    """Names for all the columns, x3 for an unnamed third and "mass (2)" for a second mass, and notes on repeats."""
    taken, uses = set(written), dict.fromkeys(written, 0)
    names, repeated = [], []
    for position, given in enumerate(written, start=1):
        name = base = given or f"x{position}"
        uses[base] = uses.get(base, 0) + 1
        if uses[base] > 1 or (not given and base in taken):
            repeated.append(base)
            while name in taken:
                name = f"{base} ({max(uses[base], 2)})"
                uses[base] += name in taken
        taken.add(name)
        names.append(name)
    notes = [f"Numbered the repeats of {listed(list(dict.fromkeys(repeated)))}."] if repeated else []
    return names, notes
