"""The random source that a user's function draws from."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, MutableSequence, Sequence
from itertools import pairwise
from math import perm
from operator import index
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, cast

from .order_statistics import Point
from .runs import Odds, Run
from .uniform_draws import Draw, exact

if TYPE_CHECKING:
    from _typeshed import SupportsLenAndGetItem

T = TypeVar("T")

_EXACT = (
    "random",
    "uniform",
    "choice",
    "choices",
    "shuffle",
    "sample",
    "randrange",
    "randint",
    "getrandbits",
)


class ExactRandom(random.Random):
    """A `random.Random` whose every outcome `replay` visits in turn, with its exact chance.

    It has `random`, `uniform`, `choice`, `choices`, `shuffle`, `sample`, `randrange`, `randint` and
    `getrandbits`. A float means its shortest decimal, so write Fraction(1, 3), not 1 / 3.
    """

    def __init__(self, run: Run) -> None:
        self._run = run

    def random(self) -> float:
        """Returns a uniform draw from (0, 1) that can be compared, shifted and scaled, but is no float."""
        self._run.require_live()
        return cast(float, Draw(self._run, Point()))

    def uniform(self, a: float, b: float) -> float:
        """Returns a uniform draw between `a` and `b`, of the kind that `random` returns."""
        low, high = exact(self._run, a), exact(self._run, b)
        return self.random() * (high - low) + low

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

    def choice(self, seq: SupportsLenAndGetItem[T]) -> T:
        """Returns a member, each position with the same chance."""
        if not len(seq):
            raise IndexError("cannot choose from an empty sequence")
        return seq[self._run.draw(len(seq))]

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
        # By swaps, which also suit an array.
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


def _require_enough(size: int, k: int) -> None:
    if not 0 <= k <= size:
        raise ValueError(f"cannot sample {k} of {size} members")


def _refused(name: str) -> Callable[..., NoReturn]:
    def method(self: ExactRandom, *_: object, **__: object) -> NoReturn:
        self._run.refuse(f"rng.{name} cannot be exact; the exact methods are {', '.join(_EXACT)}")

    return method


# Whatever else this release of Python has: the continuous laws, and seeding.
for _name in dir(random.Random):
    if _name.islower() and not _name.startswith("_") and _name not in _EXACT:
        setattr(ExactRandom, _name, _refused(_name))
