"""The programs that evaluate trees: those of one formula, or of all a problem's formulas at once."""

import math
from functools import cached_property, lru_cache

import numpy as np

from mpfa.arrays import Array
from mpfa.packed import Layout, PackedJets
from mpfa.problems.formula_code import MAX_STEPS, Compiled, Term
from mpfa.problems.formula_jets import Expander, Held
from mpfa.problems.formula_tree import Node

_KEPT_PROGRAMS = 128


@lru_cache(maxsize=_KEPT_PROGRAMS)
def values_of(trees: tuple[Node, ...], names: tuple[str, ...], most_steps: float = MAX_STEPS) -> Compiled:
    expander = Expander(names, derivatives=False, most_steps=most_steps)
    return expander.program.compile([expander.expand(tree).value for tree in trees])


class Derivatives:
    """The values, gradients and Hessians of trees. The inputs are the variables, and then the signs that are held."""

    def __init__(
        self,
        trees: tuple[Node, ...],
        names: tuple[str, ...],
        held: tuple[Held, ...] = (),
        most_steps: float = MAX_STEPS,
    ) -> None:
        expander, self._size = Expander(names, held, derivatives=True, most_steps=most_steps), len(names)
        self._jets, self._program = list(map(expander.expand, trees)), expander.program
        self._compiled: dict[tuple[int, bool], tuple[Compiled, Layout]] = {}

    def _compile(self, first: int, hessians: bool) -> tuple[Compiled, Layout]:
        jets, side = self._jets[first:], self._size * hessians
        places: dict[Term, int] = {0.0: 0}

        def place(term: Term) -> int:
            return places.setdefault(term, len(places))

        layout = Layout(*(np.zeros((len(jets), *shape), int) for shape in ((), (self._size,), (side, side))))
        for index, jet in enumerate(jets):
            layout.values[index] = place(jet.value)
            for row, term in jet.gradient.items():
                layout.gradients[index, row] = place(term)
            for (row, column), term in jet.hessian.items() if hessians else ():
                layout.hessians[index, row, column] = layout.hessians[index, column, row] = place(term)
        return self._program.compile(list(places)), layout

    def __call__(self, inputs: Array, first: int = 0, hessians: bool = True) -> PackedJets:
        """Of the trees from `first` on. Each choice is compiled when it is first made."""
        if (first, hessians) not in self._compiled:
            self._compiled[first, hessians] = self._compile(first, hessians)
        program, layout = self._compiled[first, hessians]
        return PackedJets(program.distinct(inputs), layout)


derivatives_of = lru_cache(maxsize=_KEPT_PROGRAMS)(Derivatives)


class FormulaFamily:
    """Trees in one program, so that a call's overhead is paid once, and a part that they share is worked out once.

    Each tree has passed the limit on steps already, so there is none here.
    """

    def __init__(self, trees: tuple[Node, ...], names: tuple[str, ...], held: tuple[Held, ...]) -> None:
        self._trees, self._names, self._held = trees, names, held
        self._values: dict[int, Compiled] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return FormulaFamily, (self._trees, self._names, self._held)

    @cached_property
    def _derivatives(self) -> Derivatives:
        return derivatives_of(self._trees, self._names, self._held, math.inf)

    def values(self, points: Array, first: int) -> Array:
        """The true values of the trees from `first` on."""
        if first not in self._values:
            self._values[first] = values_of(self._trees[first:], self._names, math.inf)
        return self._values[first](points)

    def jets(self, points: Array, signs: Array, first: int, hessians: bool) -> PackedJets:
        """On the piece with these signs, which are a row for all points or for each."""
        if not self._held:
            return self._derivatives(points, first, hessians)
        inputs = np.empty((len(points), len(self._names) + signs.shape[-1]))
        inputs[:, : len(self._names)], inputs[:, len(self._names) :] = points, signs
        return self._derivatives(inputs, first, hessians)
