"""What a proof established."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from mpfa.errors import InputError

DEFAULT_EPSILON = 1e-3
DRAWING_SHARE = 0.1
"""The share of epsilon that the proof leaves for the distance between the surveyed branches and the drawn curve."""


def epsilon_of(certify: object) -> float | None:
    """The epsilon that `certify=` asks for, or None for no certificate."""
    if certify is None or isinstance(certify, bool | np.bool_):
        return DEFAULT_EPSILON if certify else None
    if isinstance(certify, Real) and 0 < float(certify) < 1:
        return float(certify)
    raise InputError(f"A certificate's epsilon is a share between 0 and 1, such as 0.001, not {certify!r:.40}.")


def rounded_up(share: float) -> float:
    """To two digits, so that what is said is never more than what was proven."""
    if not 0 < share < math.inf:
        return share
    unit = 10.0 ** (math.floor(math.log10(share)) - 1)
    return float(f"{math.ceil(share / unit) * unit:.2g}")


def percent(share: float) -> str:
    return np.format_float_positional(100 * share, precision=6, fractional=False, trim="-") + "%"


@dataclass(frozen=True)
class Certificate:
    """Whether every feasible point is matched, to within epsilon in both objectives, by some point of a front.

    Attributes
    ----------
    proven : bool
    epsilon : float
        What was asked for, as a share of each objective's range along the front.
    reached : float or None
        The share for which the claim is proven: `epsilon` if `proven`, and otherwise more. None if there is none.
    boxes : int
        How many boxes were bounded.
    reason : str
        Why there is no proof. Empty if there is one.

    Examples
    --------
    >>> import mpfa
    >>> mpfa.trace(mpfa.get_problem("problem6"), certify=True).certificate.sentence
    'Proven complete, to 0.1%.'
    >>> mpfa.trace(mpfa.formula_problem("x^2", "(x - 2)^2"), certify=True).certificate.sentence
    'Not proven complete: x has no lower bound, and a proof must cover every point. Give each variable two bounds.'
    """

    proven: bool
    epsilon: float
    reached: float | None = None
    boxes: int = 0
    reason: str = ""

    @property
    def sentence(self) -> str:
        """The outcome in plain words."""
        if self.proven:
            return f"Proven complete, to {percent(self.epsilon)}."
        sentence = f"Not proven complete: {self.reason}"
        if self.reached is not None and self.reached < 1:  # A lead of a whole range or more says nothing.
            sentence += f" No point beats this front by more than {percent(self.reached)}."
        return sentence
