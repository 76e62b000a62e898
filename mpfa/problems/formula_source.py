"""What was typed, and errors that point into it."""

from dataclasses import dataclass

from mpfa.errors import InputError

MAX_LENGTH = 10_000
WHERE = "where"

# One character for one, so that positions in messages still refer to what was typed.
_PLAIN = str.maketrans("−–—×·⋅∙∗÷∕⁄ˆ₀₁₂₃₄₅₆₇₈₉ᵢⱼₖ≦⩽≧⩾∑∏∣", "---*****///^0123456789ijk≤≤≥≥ΣΠ|")


class FormulaError(InputError):
    """A formula that cannot be used. `position` counts characters from 0, and is None if no one place is at fault."""

    def __init__(self, message: str, name: str = "", position: int | None = None) -> None:
        super().__init__(message)
        self.name = name
        self.position = position


@dataclass(frozen=True)
class Source:
    """The text of one field, and what messages call it: "f1", "f2" or "where"."""

    text: str
    name: str

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            example = "0 <= x <= 5" if self.is_where else "x1^2"
            raise self.error(f"a formula is text, such as {example!r}, not {type(self.text).__name__}")
        if len(self.text) > MAX_LENGTH:
            raise self.error(f"the formula has {len(self.text):,} characters; shorten it to {MAX_LENGTH:,}")

    @property
    def is_where(self) -> bool:
        return self.name == WHERE

    @property
    def plain(self) -> str:
        """The text with one character for each sign that has several."""
        return self.text.translate(_PLAIN)

    def error(self, cause: str, position: int | None = None) -> FormulaError:
        place = "" if position is None else f", character {position + 1}"
        return FormulaError(f"{self.name}{place}: {cause}.", self.name, position)
