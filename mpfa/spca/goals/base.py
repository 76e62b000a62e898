"""What a goal provides: a solver, a test on unseen rows, and the words for its answer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from mpfa.arrays import Array, Progress
from mpfa.spca.anytime import Deadline
from mpfa.spca.covariance import Covariance
from mpfa.spca.solver import Component, Constraints

if TYPE_CHECKING:
    from mpfa.spca.choices import Choice


class Trial(NamedTuple):
    """How the components of one fold did. Over several folds, the held-out figure is sum(explained) / sum(weight)."""

    explained: Array
    weight: float
    training: Array


class Goal(ABC):
    """A criterion to maximise over supports of each size."""

    name: ClassVar[str]
    title: ClassVar[str]
    question: ClassVar[str]
    measure: ClassVar[str]
    """Words for `share`, fit for an axis."""
    verb: ClassVar[str]
    """What the variables kept do, in the plural."""
    default_r2: ClassVar[float | None] = None
    """For a criterion that is an R², the level at which the suggestion aims. Such a goal is always cross-validated."""

    @abstractmethod
    def best(
        self, covariance: Covariance, constraints: Constraints, progress: Progress
    ) -> tuple[list[Component], Array]:
        """The best component found for each size, and upper bounds on the criterion."""

    @abstractmethod
    def proven(
        self,
        covariance: Covariance,
        constraints: Constraints,
        known: tuple[Sequence[Component], Array],
        deadline: Deadline,
        first: int | None,
    ) -> tuple[list[Component], Array]:
        """What `best` gave, with bounds as tight as the time allows. The size `first` has priority."""

    @abstractmethod
    def quick(self, covariance: Covariance, constraints: Constraints) -> list[Component]:
        """The same from a narrower search and without bounds, for work that is repeated on many resamples."""

    @abstractmethod
    def criteria(self, covariance: Covariance, supports: Sequence[Array]) -> Array:
        """The criterion on each support."""

    @abstractmethod
    def trial(self, covariance: Covariance, constraints: Constraints, unseen: Array) -> Trial:
        """Choose quickly on `covariance`, and judge the choices on prepared rows that had no part in it."""

    @abstractmethod
    def criterion(self, choice: "Choice") -> float:
        """What the choice maximises, in the unit of its upper bound."""

    def unit(self, leading_variance: float) -> float:
        """The criterion that counts as a share of 1."""
        return 1.0

    @abstractmethod
    def claim(self, choice: "Choice", component: int) -> str:
        """What follows `verb` in the sentence on a choice for the component with this number."""
