"""What `rng.random()` returns: a stand-in for a float that does only what can be exact."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from ..base.rationals import rational
from ..errors import InputError
from .order_statistics import Point, merge, mirror, split
from .runs import Run

_ALLOWED = "it can be compared, shifted and scaled by numbers, and rounded by int, floor or ceil"
WAY_OUT = (
    "For a random order, use rng.permutation or sort by rng.random() itself. For another law, choose among "
    "a few values with rng.choice(values, p=chances), or compare rng.random() with the law's chances"
)


def exact(run: Run, value: object) -> Fraction:
    """Returns a plain number exactly, where a float means its shortest decimal, or ends the run."""
    if type(value) is Fraction:
        return value
    if not isinstance(value, numbers.Real | Decimal):
        found = "another draw" if isinstance(value, Draw) else type(value).__name__
        run.refuse(f"expected a plain number, found {found}; only with those is a draw exact")
    try:
        return rational(int(value) if isinstance(value, bool) else value)
    except InputError:
        run.refuse(f"{value} is not a finite number")


def _refused(what: str) -> Callable[..., NoReturn]:
    def method(self: Draw, *_: object) -> NoReturn:
        self._run.refuse(f"{what} of rng.random() cannot be exact; {_ALLOWED}. {WAY_OUT}")

    return method


def _comparison(relation: Callable[[int, int], bool]) -> Callable[[Draw, object], Any]:
    # An array then compares each of its members with the draw.
    return lambda self, other: (
        NotImplemented if getattr(other, "ndim", 0) else relation(self._compare(other), 0)
    )


class Draw:
    """The number scale·u + shift, for one uniform u and a scale that is not 0."""

    __slots__ = ("_point", "_run", "_scale", "_shift")

    def __init__(self, run: Run, point: Point, scale: Fraction | int = 1, shift: Fraction | int = 0) -> None:
        self._run, self._point, self._scale, self._shift = run, point, scale, shift

    def __repr__(self) -> str:
        return "<a draw of rng.random()>"

    def __deepcopy__(self, memo: object = None) -> Draw:
        return self

    __copy__ = __deepcopy__

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: object, **options: object) -> Any:
        """In an array of objects, NumPy leaves each operation to the methods below."""
        import numpy

        return getattr(ufunc, method)(*(numpy.array(each, object) for each in inputs), **options)

    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))

    def __eq__(self, other: object) -> bool:
        # Any other equality has chance 0.
        self._run.require_live()
        return isinstance(other, Draw) and other._point is self._point and other._ends() == self._ends()

    def __add__(self, other: object) -> Draw | Fraction:
        if isinstance(other, Draw) and other._point is self._point:
            return self._with(self._scale + other._scale, self._shift + other._shift)
        return self._with(self._scale, self._shift + exact(self._run, other))

    def __mul__(self, other: object) -> Draw | Fraction:
        factor = exact(self._run, other)
        return self._with(self._scale * factor, self._shift * factor)

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: object) -> Draw | Fraction:
        return self + (-other if isinstance(other, Draw) else -exact(self._run, other))

    def __rsub__(self, other: object) -> Draw | Fraction:
        return -self + other

    def __truediv__(self, other: object) -> Draw | Fraction:
        return self * (1 / exact(self._run, other))

    def __floordiv__(self, other: object) -> int:
        return math.floor(self / other)

    def __neg__(self) -> Draw:
        return Draw(self._run, self._point, -self._scale, -self._shift)

    def __pos__(self) -> Draw:
        return self

    def __abs__(self) -> Draw:
        return -self if self < 0 else self

    def __floor__(self) -> int:
        low, high = math.floor(min(self._ends())), math.ceil(max(self._ends()))
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self < middle else (middle, high)
        return low

    def __ceil__(self) -> int:
        return math.floor(self) + 1

    def __trunc__(self) -> int:
        return math.ceil(self) if self < 0 else math.floor(self)

    __int__ = __trunc__

    # These end the replay, where a TypeError might be caught and lead to a wrong value.
    __float__ = __complex__ = __index__ = _refused("a plain number, as float() or math.log need, out")
    __bool__ = _refused("the truth value")
    __hash__ = _refused("the hash, which a set or a dict key needs,")
    __str__ = __format__ = __reduce_ex__ = _refused("the spelling")
    __round__ = _refused("round()")
    __pow__ = __rpow__ = _refused("a power")
    __rtruediv__ = __rfloordiv__ = _refused("the reciprocal")
    __mod__ = __rmod__ = __divmod__ = __rdivmod__ = _refused("a remainder")
    # NumPy's functions call these.
    log = log1p = log2 = log10 = exp = expm1 = sqrt = rint = _refused(
        "a logarithm, root or other such function"
    )

    def _with(self, scale: Fraction | int, shift: Fraction | int) -> Draw | Fraction:
        return Draw(self._run, self._point, scale, shift) if scale else Fraction(shift)

    def _ends(self) -> tuple[Fraction, Fraction]:
        """Returns the values at the two ends of the group's interval. The first may be the larger."""
        start, end = self._point.start, self._point.end
        if self._scale == 1 and not self._shift:
            return start, end
        return self._scale * start + self._shift, self._scale * end + self._shift

    def _compare(self, other: object) -> int:
        """Returns the sign of self − other."""
        self._run.require_live()
        if isinstance(other, Draw):
            other._run.require_live()
            if other._point is not self._point:
                return self._compare_draws(other)
            gap = self - other
            return gap._compare(0) if isinstance(gap, Draw) else (gap > 0) - (gap < 0)
        if isinstance(other, float) and math.isinf(other):
            return -1 if other > 0 else 1
        threshold = exact(self._run, other)
        self._cut_at(threshold)
        return -1 if max(self._ends()) <= threshold else 1

    def _cut_at(self, threshold: Fraction) -> None:
        start, end = self._ends()
        if start < threshold < end or end < threshold < start:
            split(self._run, self._point.group, (threshold - start) / (end - start))

    def _compare_draws(self, other: Draw) -> int:
        mine, theirs = self._point, other._point
        if self._ends() != other._ends():
            if mine.group is not theirs.group:
                # After these cuts the two ranges are the same, or apart.
                for one, two in ((self, other), (other, self)):
                    for threshold in two._ends():
                        one._cut_at(threshold)
            if max(self._ends()) <= min(other._ends()):
                return -1
            if max(other._ends()) <= min(self._ends()):
                return 1
            if mine.group is theirs.group:
                self._run.refuse("draws that were compared cannot be compared exactly again on another scale")
            if self._ends() != other._ends():
                mirror(theirs.group)
        if mine.group is not theirs.group:
            merge(self._run, mine.group, theirs.group)
        start, end = self._ends()
        return -1 if (mine.group.index(mine) < mine.group.index(theirs)) == (start < end) else 1
