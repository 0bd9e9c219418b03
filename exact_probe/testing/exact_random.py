"""The random source that a user's function draws from."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from fractions import Fraction
from importlib import import_module
from itertools import pairwise
from math import comb, perm
from numbers import Integral
from operator import index
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, TypeVar

from .order_statistics import Point
from .runs import Odds, Run
from .uniform_draws import WAY_OUT, Draw, exact

if TYPE_CHECKING:
    from _typeshed import SupportsLenAndGetItem

T = TypeVar("T")

Size: TypeAlias = int | Sequence[int] | None  # the shape of a NumPy array, or None for one value

_EXACT = (
    "random uniform choice choices shuffle sample randrange randint getrandbits integers permutation binomial"
)
_SLACK = Fraction(1, 10**7)  # by which chances in floats may miss a sum of 1; they are then scaled to it


class ExactRandom(random.Random):
    """A `random.Random` whose every outcome `replay` visits in turn, with its exact chance.

    It has `random`, `uniform`, `choice`, `choices`, `shuffle`, `sample`, `randrange`, `randint` and
    `getrandbits`. It also stands in for NumPy's `Generator`, with `integers`, `permutation`, `binomial`, and
    that class's arguments to `random`, `uniform` and `choice`.

    A float means its shortest decimal, so write Fraction(1, 3), not 1 / 3.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def __getattr__(self, name: str) -> Any:
        if name == "capsule":  # what NumPy asks of a seed, to tell whether it is a generator of bits
            self._run.refuse("the rng cannot seed NumPy, but has a Generator's methods; call them on the rng")
        if not name.startswith("_") and hasattr(import_module("numpy.random").Generator, name):
            _refused(name)(self)
        raise AttributeError(f"the rng has no {name}; its methods are {', '.join(_EXACT.split())}")

    def random(self, size: Size = None) -> Any:
        """Returns a uniform draw from (0, 1) that can be compared, shifted and scaled, but is no float."""
        self._run.require_live()
        return _each(lambda: Draw(self._run, Point()), size, object)

    def uniform(self, a: Any = 0, b: Any = 1, size: Size = None, *, low: Any = None, high: Any = None) -> Any:
        """Returns a draw between `a` (or `low`) and `b` (or `high`), of the kind that `random` returns."""

        def one(start: object, end: object) -> Any:
            return self.random() * (exact(self._run, end) - exact(self._run, start)) + exact(self._run, start)

        return _each(one, size, object, a if low is None else low, b if high is None else high)

    def integers(
        self, low: Any, high: Any = None, size: Size = None, dtype: Any = int, endpoint: bool = False
    ) -> Any:
        """Returns a whole number from `low` and below `high`, or below `low` alone, uniformly."""
        ends = (0, low) if high is None else (low, high)
        return _each(lambda start, end: self.randrange(start, end + endpoint), size, dtype, *ends)

    def binomial(self, n: Any, p: Any, size: Size = None) -> Any:
        """Returns the number of successes in `n` independent trials of chance `p`."""

        def one(count: int, given: object) -> int:
            if count < 0 or not 0 <= (q := exact(self._run, given)) <= 1:
                raise ValueError(f"binomial({count}, {given}) needs n from 0, and p from 0 to 1")
            return self._run.draw(
                tuple(comb(count, k) * q**k * (1 - q) ** (count - k) for k in range(count + 1))
            )

        return _each(one, size, int, n, p)

    def permutation(self, x: Any, axis: int = 0) -> Any:
        """Returns an array of the members, or of range(x), in a uniformly random order."""
        members = _array(x)
        return members.take(self.sample(range(members.shape[axis]), members.shape[axis]), axis)

    def randrange(self, start: int, stop: int | None = None, step: int = 1) -> int:
        """Returns a member of range(start, stop, step), each with the same chance."""
        if stop is None and step != 1:
            raise TypeError("randrange() needs a stop to go with a step")
        members = range(start) if stop is None else range(start, stop, step)
        if not members:
            raise ValueError(f"{members} is empty")
        return members[self._run.draw(members.index(members[-1]) + 1)]

    def randint(self, a: int, b: int) -> int:
        """Returns a whole number from `a` to `b`, each with the same chance."""
        return self.randrange(a, b + 1)

    def getrandbits(self, k: int, /) -> int:
        """Returns a whole number below 2**k, each with the same chance."""
        return self.randrange(1 << k)

    def choice(
        self, seq: Any = None, size: Size = None, replace: bool = True, p: Any = None, *, a: Any = None
    ) -> Any:
        """Returns a member of `seq` (or `a`), or of range(seq), with the chances `p` or all the same.

        With a `size` it returns an array, in which a member comes only once unless it may `replace` them.
        """
        members = seq if a is None else a
        members = range(members) if isinstance(members, Integral) else members
        if not len(members):
            raise IndexError("cannot choose from an empty sequence")
        if p is None and size is None:
            return members[self._run.draw(len(members))]
        left = [Fraction(1, len(members))] * len(members) if p is None else [exact(self._run, x) for x in p]
        if abs(sum(left, Fraction(-1))) > _SLACK:
            raise ValueError("the chances p do not add up to 1")

        def position() -> int:
            taken = self._run.draw(self._odds(left, len(members)))
            left[taken] *= replace
            return taken

        return members[position()] if size is None else _array(members)[_each(position, size, int)]

    def choices(
        self,
        population: SupportsLenAndGetItem[T],
        weights: Iterable[Any] | None = None,
        *,
        cum_weights: Iterable[Any] | None = None,
        k: int = 1,
    ) -> list[T]:
        """Returns `k` members drawn with replacement, with chances in proportion to their weights."""
        if weights is not None and cum_weights is not None:
            raise TypeError("give weights or cum_weights, not both")
        if cum_weights is not None:
            weights = [b - a for a, b in pairwise(exact(self._run, each) for each in (0, *cum_weights))]
        if weights is None:
            return [self.choice(population) for _ in range(k)]
        odds = self._odds(weights, len(population))
        return [population[self._run.draw(odds)] for _ in range(k)]

    def shuffle(self, x: MutableSequence[Any]) -> None:
        """Puts the list in a uniformly random order."""
        if hasattr(x, "ndim"):  # the rows of an array are views, which a swap would overwrite
            x[:] = self.permutation(x)
            return
        for position, offset in enumerate(self._offsets(len(x), len(x))):
            x[position], x[position + offset] = x[position + offset], x[position]

    def sample(self, population: Sequence[T], k: int, *, counts: Iterable[int] | None = None) -> list[T]:
        """Returns `k` members drawn without replacement, where `counts` says how often each is there."""
        if not isinstance(population, Sequence):
            raise TypeError("the population must be a sequence; for a set or a dict, use sorted()")
        if counts is not None:
            return [population[n] for n in self._counted([*map(index, counts)], len(population), k)]
        _require_enough(len(population), k)
        moved: dict[int, int] = {}
        for position, offset in enumerate(self._offsets(len(population), k)):
            other = position + offset
            moved[position], moved[other] = moved.get(other, other), moved.get(position, position)
        return [population[moved[position]] for position in range(k)]

    def _offsets(self, size: int, k: int) -> list[int]:
        """Returns a number below each of size, size − 1, …. As one draw, too many paths show at once."""
        code, offsets = self._run.draw(perm(size, k)), []
        for left in range(size, size - k, -1):
            code, offset = divmod(code, left)
            offsets.append(offset)
        return offsets

    def _counted(self, left: list[int], size: int, k: int) -> list[int]:
        _require_enough(sum(left), k)
        taken = []
        for _ in range(k):
            taken.append(self._run.draw(self._odds(left, size)))
            left[taken[-1]] -= 1
        return taken

    def _odds(self, weights: Iterable[Any], size: int) -> Odds:
        shares = [exact(self._run, weight) for weight in weights]
        if len(shares) != size:
            raise ValueError(f"there are {len(shares)} weights or counts for {size} members")
        if any(share < 0 for share in shares):
            self._run.refuse("a weight or count is negative, so it gives no chance")
        if not (whole := sum(shares)):
            raise ValueError("the weights add up to 0")
        return tuple(share / whole for share in shares)


def _each(one: Callable[..., Any], size: Size, dtype: Any, *arguments: Any) -> Any:
    """Returns one(*arguments), or an array of such values if there is a size or an argument is an array."""
    if size is None and not any(isinstance(x, list | tuple) or getattr(x, "ndim", 0) for x in arguments):
        return one(*arguments)
    import numpy

    arrays = [numpy.array(argument, object) for argument in arguments]
    values = numpy.empty(numpy.broadcast(*arrays).shape if size is None else size, dtype)
    for place in numpy.ndindex(values.shape):
        values[place] = one(*(numpy.broadcast_to(array, values.shape)[place] for array in arrays))
    return values


def _array(members: Any) -> Any:
    import numpy

    return numpy.asarray(range(members) if isinstance(members, Integral) else members)


def _require_enough(size: int, k: int) -> None:
    if not 0 <= k <= size:
        raise ValueError(f"cannot sample {k} of {size} members")


def _refused(name: str) -> Callable[..., NoReturn]:
    def method(self: ExactRandom, *_: object, **__: object) -> NoReturn:
        self._run.refuse(
            f"rng.{name} cannot be exact; the exact methods are {', '.join(_EXACT.split())}. {WAY_OUT}"
        )

    return method


# Whatever else this release of Python has: the continuous laws, and seeding.
for _name in dir(random.Random):
    if _name.islower() and not _name.startswith("_") and _name not in _EXACT.split():
        setattr(ExactRandom, _name, _refused(_name))
