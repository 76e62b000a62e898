"""Picking one point of a front, and measuring the whole: the methods that `Front` has for it."""

import math
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from mpfa.engine.front import choosing
from mpfa.engine.front.contents import Contents
from mpfa.engine.front.exchange import exchange_sentence
from mpfa.engine.front.parts import Part, Spot, parts_of
from mpfa.engine.front.records import Pick
from mpfa.errors import InputError
from mpfa.numerics import numerical_work

_SLIGHT_BULGE = 0.1
"""A knee that saves less than this share of the two ranges together is hardly to be seen in the chart."""


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise InputError(f"{name} must be a number, not {value!r:.40}.")
    return float(value)


class Picks(Contents):
    """Each answer is for the whole front as the search traced it, whatever the anchors, scheme and method."""

    @cached_property
    def _parts(self) -> list[Part]:
        return parts_of(self)

    def _pick(self, spot: Spot, remark: str = "", mu: float | None = None) -> Pick:
        labels, beside = self._labels, choosing.angles_beside(self._parts, spot)
        weights = np.where(np.isnan(beside), np.nan, self._scaling.mu(beside))
        if mu is None:
            mu = float(self._scaling.mu(np.array(spot.angle)) if np.isnan(weights).all() else np.nanmin(weights))
        # The slope is that of the weight, or of the nearest weight that the front has at this point.
        rates = -labels.signs.prod() / np.array([np.clip(mu, np.fmin(*weights), np.fmax(*weights)), *weights]) + 0.0
        limits = self.problem.constraints if self.problem else None
        return Pick(
            point=self._parts[0].piece.space.geometry.unflatten(spot.point),
            objectives=labels.signed(spot.objectives),
            mu=mu,
            rate=float(rates[0]),
            rate_range=(float(rates[1]), float(rates[2])),
            binding=limits.binding(spot.point) if limits else (),
            exact=spot.is_exact,
            sentence=f"{remark} {exchange_sentence(labels.objective_names, weights)}".strip(),
        )

    @numerical_work
    def knee(self) -> Pick:
        """The point that bulges furthest towards the ideal from the straight line between the front's two ends.

        It does not depend on the objectives' units. A front that nowhere bulges that way has no knee. The answer is
        then the point that gives up the same share of both ranges, or comes nearest to it, and its sentence says so.

        Returns
        -------
        Pick
            Its ``point``, ``objectives``, ``mu``, ``rate`` of exchange, ``binding`` limits and a ``sentence``.

        Examples
        --------
        >>> import mpfa
        >>> knee = mpfa.trace(mpfa.formula_problem("x1^2", "3(x1 - 2)^2", "euclidean:1")).knee()
        >>> knee.objectives.round(9), round(knee.rate, 9)
        (array([1., 3.]), -3.0)
        >>> print(knee.sentence)
        Here a gain of 1 in f2 costs 0.333 in f1, for small changes.
        """
        if len(self._parts) == 1 and not self._parts[0].moves:
            return self._pick(self._parts[0].ends[0])
        spot, bulge = choosing.knee(self._parts)
        if bulge == 0:
            return self._pick(spot, "This front has no knee, so this is its most even compromise.")
        return self._pick(spot, "The knee is slight." if bulge < _SLIGHT_BULGE else "")

    def best_f1(self, f2_limit: float) -> Pick:
        """The best f1 among the points whose f2 is no worse than a limit. It reaches parts that no weight does.

        Parameters
        ----------
        f2_limit : float
            The most that f2 may be, or the least if f2 is maximised.

        Returns
        -------
        Pick
            Its f2 is better than the limit if that lies in a gap, or beyond the front's end.

        Raises
        ------
        InputError
            If no point of the front meets the limit.

        Examples
        --------
        >>> import mpfa
        >>> front = mpfa.trace(mpfa.formula_problem("x1^2", "(x1 - 2)^2", "euclidean:1"))
        >>> front.best_f1(f2_limit=0.25).objectives.round(9)
        array([2.25, 0.25])
        """
        return self._under_limit(1, f2_limit)

    def best_f2(self, f1_limit: float) -> Pick:
        """The best f2 among the points whose f1 is no worse than a limit: the reverse of `best_f1`.

        Parameters
        ----------
        f1_limit : float
            The most that f1 may be, or the least if f1 is maximised.

        Returns
        -------
        Pick

        Raises
        ------
        InputError
            If no point of the front meets the limit.
        """
        return self._under_limit(0, f1_limit)

    @numerical_work
    def _under_limit(self, index: int, given: float) -> Pick:
        name, sign = self._labels.objective_names[index], self._labels.signs[index]
        limit = _number(f"The limit on {name}", given)
        spot = choosing.under_limit(self._parts, index, sign * limit)
        if spot is None:
            best = self._labels.signed(choosing.corners_of_box(self._parts)[0])[index]
            raise InputError(
                f"No point of the front has {name} at {'most' if sign > 0 else 'least'} {limit:.12g}. "
                f"Its best is {best:.12g}: loosen the limit."
            )
        is_met = np.isclose(sign * spot.objectives[index], limit, rtol=1e-9, atol=1e-9 * self._scaling.ranges[index])
        return self._pick(spot, "" if is_met else f"The limit on {name} is met with room to spare.")

    @numerical_work
    def for_weight(self, mu: float) -> Pick:
        """The point that minimises ``f1 + mu * f2`` over the whole front, a maximised objective counting as negative.

        Parameters
        ----------
        mu : float
            What a unit of f2 is worth in units of f1, from 0 to infinity. At the weight of one of the `jumps`, two
            points tie, and either is returned.

        Returns
        -------
        Pick

        Raises
        ------
        InputError
            If `mu` is negative, or not a number.

        Examples
        --------
        >>> import mpfa
        >>> front = mpfa.trace(mpfa.formula_problem("x1^2", "(x1 - 2)^2", "euclidean:1"))
        >>> front.for_weight(3).point.round(9)
        array([1.5])
        """
        mu = _number("The weight mu", mu)
        if mu < 0:
            raise InputError(f"The weight mu must be 0 or more, not {mu:g}.")
        return self._pick(choosing.lowest_sum(self._parts, float(self._scaling.angles(np.array(mu)))), mu=mu)

    @numerical_work
    def hypervolume(self, reference: ArrayLike | None = None) -> float:
        """The area of all pairs (f1, f2) that the front beats, up to a reference point. Larger is better.

        Parameters
        ----------
        reference : (float, float), optional
            The worst f1 and f2 that count. By default the worst of each on the front itself. To compare two fronts,
            give both the same.

        Returns
        -------
        float
            In the units of f1 times those of f2. It is 0 if no point of the front beats the reference.

        Raises
        ------
        InputError
            If `reference` is not two finite numbers.

        Examples
        --------
        >>> import mpfa
        >>> quarter_circle = mpfa.trace(mpfa.formula_problem("x1", "x2", "sphere:2"))
        >>> round(4 * quarter_circle.hypervolume(), 6)
        3.141593
        """
        if reference is None:
            return choosing.dominated_area(self._parts, choosing.corners_of_box(self._parts)[1])
        try:
            corner = np.asarray(reference, dtype=float)
        except (TypeError, ValueError):
            corner = np.empty(0)
        if corner.shape != (2,) or not np.isfinite(corner).all():
            raise InputError(f"The reference point must be two finite numbers, (f1, f2), not {reference!r:.40}.")
        return choosing.dominated_area(self._parts, self._labels.signed(corner))
