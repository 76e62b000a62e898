"""What the user asks of a sparse PCA."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from mpfa.errors import InputError, check_count
from mpfa.spca.goals import GOALS
from mpfa.spca.solver import Constraints
from mpfa.tables.table import counted, listed

Scale = bool | Literal["pareto"]

TRANSFORMS = ("log", "clr")
FILLS = ("mean", "low-rank")
MOST_COMPONENTS = 10


@dataclass(frozen=True)
class SparseSettings:
    """Preprocessing, the goal, the largest size, and the variables forced in or ruled out, for one component."""

    center: bool = True
    scale: Scale = True
    max_variables: int = 100
    force_in: tuple[str, ...] = ()
    rule_out: tuple[str, ...] = ()
    goal: str = "variance"
    transform: str | None = None
    fill: str = "mean"

    def __post_init__(self) -> None:
        check_count("max_variables", self.max_variables, 1)
        if self.center not in (True, False):
            raise InputError("center must be True or False.")
        if self.scale not in (True, False, "pareto"):
            raise InputError('scale must be True or False, or "pareto".')
        for name, allowed in (("goal", tuple(GOALS)), ("transform", (None, *TRANSFORMS)), ("fill", FILLS)):
            if (value := getattr(self, name)) not in allowed:
                raise InputError(f"{name} must be one of {', '.join(map(str, allowed))}, not {value!r:.40}.")
        object.__setattr__(self, "center", bool(self.center))
        object.__setattr__(self, "scale", "pareto" if self.scale == "pareto" else bool(self.scale))
        object.__setattr__(self, "max_variables", int(self.max_variables))
        ruled_out = set(self.rule_out)
        if both := [name for name in self.force_in if name in ruled_out]:
            raise InputError(f"{listed(both)} cannot be both forced in and ruled out. Choose one.")
        if len(self.force_in) > self.max_variables:
            forced = counted(len(self.force_in), "variable")
            raise InputError(f"{forced} are forced in, but at most {self.max_variables} may be kept. Allow more.")

    def constraints(self, variables: Sequence[str]) -> Constraints:
        positions = {name: position for position, name in enumerate(variables)}
        if unknown := [name for name in (*self.force_in, *self.rule_out) if name not in positions]:
            raise InputError(
                f"Cannot force in or rule out {listed(unknown)}: not a variable here, or a constant one. "
                f"The variables are {listed(variables)}."
            )
        if len(self.rule_out) == len(variables):
            raise InputError("Every variable is ruled out. Allow at least one.")
        limit = min(self.max_variables, len(variables) - len(self.rule_out))
        force_in = sorted(positions[name] for name in self.force_in)
        return Constraints(limit, force_in, [positions[name] for name in self.rule_out])


def as_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """One name or several, without repeats."""
    if isinstance(names, str):
        return (names,)
    if not isinstance(names, Iterable):
        raise InputError(f"force_in and rule_out take a list of variable names, not {names!r:.40}.")
    return tuple(dict.fromkeys(map(str, names)))
