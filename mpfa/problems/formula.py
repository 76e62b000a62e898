"""A function typed as text, with its exact gradient and Hessian, and the smooth pieces between its kinks."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from mpfa.arrays import Array
from mpfa.intervals import Enclosure, Interval, Rates
from mpfa.problems.formula_code import MAX_STEPS, Compiled, Term, TooManyStepsError
from mpfa.problems.formula_enclosure import cost_of, enclose
from mpfa.problems.formula_jets import Expander
from mpfa.problems.formula_parser import Parser
from mpfa.problems.formula_source import FormulaError, Source
from mpfa.problems.formula_tree import Node
from mpfa.problems.formula_words import Vocabulary, canonical
from mpfa.problems.variables import MAX_VARIABLES, check_among, numbered

__all__ = ["MAX_VARIABLES", "Formula"]

MAX_SWITCHES = 100

_KEPT_PROGRAMS = 128


@lru_cache(maxsize=_KEPT_PROGRAMS)
def _values(trees: tuple[Node, ...], names: tuple[str, ...]) -> Compiled:
    expander = Expander(names, derivatives=False)
    return expander.program.compile([expander.expand(tree).value for tree in trees])


class _Derivatives:
    """The value, gradient and Hessian of a tree, and then those of each held switch."""

    def __init__(self, tree: Node, names: tuple[str, ...], held: tuple[Node, ...]) -> None:
        expander, self._size = Expander(names, held, derivatives=True), len(names)
        self._jets, self._program = list(map(expander.expand, (tree, *held))), expander.program
        indices = range(self._size)
        self._whole = self._compiled([(min(row, column), max(row, column)) for row in indices for column in indices])

    def _compiled(self, entries: list[tuple[int, int]]) -> Compiled:
        outputs: list[Term] = []
        for jet in self._jets:
            outputs += [jet.value, *(jet.gradient.get(row, 0.0) for row in range(self._size))]
            outputs += [jet.hessian.get(entry, 0.0) for entry in entries]
        return self._program.compile(outputs)

    @cached_property
    def _first_order(self) -> Compiled:
        return self._compiled([])

    def __call__(self, inputs: Array, hessians: bool) -> tuple[Array, Array, Array]:
        """Each has an axis for the trees after that of the points. Without `hessians`, those have no entries."""
        size, side = self._size, self._size * hessians
        shape = len(inputs), len(self._jets)
        jets = (self._whole if hessians else self._first_order)(inputs).reshape(*shape, 1 + size + side**2)
        return jets[..., 0], jets[..., 1 : size + 1], jets[..., size + 1 :].reshape(*shape, side, side)


_derivatives = lru_cache(maxsize=_KEPT_PROGRAMS)(_Derivatives)


class Formula:
    """A function of x1 to xn, or of the named variables. `name` is what messages call it.

    Each abs, max and min is a kink on the surface where its switch is zero: u for abs(u), and a - b for max(a, b) and
    min(a, b). Holding a sign for each switch gives a piece that is smooth, and that extends beyond its own region.
    """

    can_skip_hessians = True
    """`derivatives` and `pieces` take `hessians=False`, which saves most of their work."""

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
            self._derivatives = _derivatives(tree, self.names, ())
            self._pieces = _derivatives(tree, self.names, self.switches)
            self._value = _values((tree,), self.names)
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

    def derivatives(self, points: Array, hessians: bool = True) -> tuple[Array, Array, Array]:
        """Values (B,), Euclidean gradients (B, n) and Hessians (B, n, n), each of the piece that holds its point."""
        values, slopes, bends = self._derivatives(points, hessians)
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
        return _values(self.switches, self.names)(points) if self.switches else np.empty((len(points), 0))

    def pieces(self, points: Array, signs: Array, hessians: bool = True) -> tuple[Array, Array, Array]:
        """The piece with each point's own signs (B, s), and then its s switches, all smooth.

        Returns values (B, 1 + s), gradients (B, 1 + s, n) and Hessians (B, 1 + s, n, n).
        """
        return self._pieces(np.concatenate([points, signs], axis=1), hessians)


def _restored(text: str, names: tuple[str, ...], name: str, tree: Node) -> Formula:
    return Formula(text, names, name, tree=tree)
