"""A function typed as text, with its exact gradient and Hessian, and the smooth pieces between its kinks."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mpfa.arrays import Array
from mpfa.intervals import Enclosure, Interval, Rates
from mpfa.problems.formula_code import MAX_STEPS, TooManyStepsError
from mpfa.problems.formula_enclosure import cost_of, enclose
from mpfa.problems.formula_jets import Held
from mpfa.problems.formula_parser import Parser
from mpfa.problems.formula_programs import FormulaFamily, derivatives_of, values_of
from mpfa.problems.formula_source import FormulaError, Source
from mpfa.problems.formula_tree import Node
from mpfa.problems.formula_words import Vocabulary, canonical
from mpfa.problems.variables import MAX_VARIABLES, check_among, numbered

__all__ = ["MAX_VARIABLES", "Formula"]

MAX_SWITCHES = 100


class Formula:
    """A function of x1 to xn, or of the named variables. `name` is what messages call it.

    Each abs, max and min is a kink on the surface where its switch is zero: u for abs(u), and a - b for max(a, b) and
    min(a, b). Holding a sign for each switch gives a piece that is smooth, and that extends beyond its own region.
    """

    def __init__(
        self, text: str, variables: int | Sequence[str], name: str = "f1", *, tree: Node | None = None
    ) -> None:
        """`tree` is the text as it was read among a problem's other fields. Without it, the text is read alone."""
        count = variables if isinstance(variables, int) else len(variables)
        if not 1 <= count <= MAX_VARIABLES:
            raise FormulaError(f"{name}: a formula takes 1 to {MAX_VARIABLES} variables, not {count}.", name)
        self.names = numbered(count) if isinstance(variables, int) else tuple(map(canonical, variables))
        if tree is None:
            source = Source(text, name)
            parser = Parser(source, Vocabulary([source]), self.names)
            tree = parser.formula()
            check_among(parser.mentions, self.names)
        self.text = text
        self.variables = count
        self.name = name
        self.tree = tree
        self.latex = tree.latex
        kinks = {node.operands[0]: node.text for node in tree.parts() if node.operation == "kink"}
        self.switches = tuple(kinks)
        """Inner ones first. Equal switches of two formulas are the same surface."""
        self._switch_texts = tuple(kinks.values())
        if len(kinks) > MAX_SWITCHES:
            raise FormulaError(f"{name}: abs, max and min make over {MAX_SWITCHES} corners; use fewer.", name)
        try:
            self._derivatives = derivatives_of((tree,), self.names, ())
            held = tuple(Held(switch, index, 1.0) for index, switch in enumerate(self.switches))
            self._pieces = derivatives_of((tree, *self.switches), self.names, held)
            self._value = values_of((tree,), self.names)
        except TooManyStepsError:
            cause = f"the second derivatives take over {MAX_STEPS:,} operations; simplify the formula"
            raise FormulaError(f"{name}: {cause}.", name) from None

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self.text, self.names, self.name, self.tree)

    def __repr__(self) -> str:
        return f"Formula({self.text!r}, {self.variables})"

    def value(self, points: Array) -> Array:
        """Values (B,) at points (B, n); nan or inf where the formula is undefined."""
        return self._value(points)[:, 0]

    def derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """Values (B,), Euclidean gradients (B, n) and Hessians (B, n, n), each of the piece that holds its point."""
        values, slopes, bends = self._derivatives(points).unpacked()
        return values[:, 0], slopes[:, 0], bends[:, 0]

    @cached_property
    def enclosure_cost(self) -> int:
        return cost_of(self.tree)

    def enclose(self, boxes: Interval, rates: Rates = "gradients") -> Enclosure:
        """Bounds on the values and gradients over boxes (B, n)."""
        found = enclose(self.tree, self.names, boxes, rates)
        if found.nowhere.any():
            # The program gives 0 * ln(x) a value where the tree has none, and a point with a value counts.
            return found._replace(nowhere=found.nowhere & np.isnan(self.value(boxes.lower)))
        return found

    @property
    def switch_count(self) -> int:
        return len(self.switches)

    def switch_text(self, index: int) -> str:
        return f"the corner of {self._switch_texts[index]}"

    def signs(self, points: Array) -> Array:
        """(B, s): -1 where a switch is negative, and otherwise +1."""
        return np.where(self.switch_values(points) < 0, -1.0, 1.0)

    def switch_values(self, points: Array) -> Array:
        return values_of(self.switches, self.names)(points) if self.switches else np.empty((len(points), 0))

    def pieces(self, points: Array, signs: Array) -> tuple[Array, Array, Array]:
        """The piece with each point's own signs (B, s), and then its s switches, all smooth.

        Returns values (B, 1 + s), gradients (B, 1 + s, n) and Hessians (B, 1 + s, n, n).
        """
        return self._pieces(np.concatenate([points, signs], axis=1)).unpacked()

    def family(
        self, members: Sequence[object], surfaces: Sequence[Sequence[tuple[int, float]]] = ()
    ) -> FormulaFamily | None:
        """One program for the members, and then for the first switch of each surface. None unless all are formulas.

        `surfaces` has for each member's switches the number of the surface, and -1 or +1 for the switch's sense.
        Without it, no switch is held or listed.
        """
        formulas = [each for each in members if isinstance(each, Formula) and each.names == self.names]
        if len(formulas) < len(members):
            return None
        held = tuple(
            Held(switch, *surface)
            for formula, own in zip(formulas, surfaces, strict=False)
            for switch, surface in zip(formula.switches, own, strict=True)
        )
        firsts = {each.sign: each.switch for each in reversed(held)}
        return FormulaFamily(
            (*(each.tree for each in formulas), *map(firsts.__getitem__, sorted(firsts))), self.names, held
        )


def _restored(text: str, names: tuple[str, ...], name: str, tree: Node) -> Formula:
    return Formula(text, names, name, tree=tree)
