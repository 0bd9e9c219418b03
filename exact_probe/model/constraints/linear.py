"""The linear matroid, over the rationals or a prime field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import lcm
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from ...base.limits import stoppable
from ...base.rationals import Number, rational, shown, text
from ...base.schemas import array, by_id, or_null, record, ref
from ...base.validation import Json, by_label, count_json, field, items, whole
from ...errors import InputError
from .base import Builtin

MAX_PRIME_DIGITS = 200
_SLOW_WORK = 5 * 10**9  # operations on bits, for which FLINT takes about a second


class Linear(Builtin):
    """The sets whose `vectors`, given as {id: numbers}, are linearly independent, modulo `prime` if given.

    >>> vectors = {"a": [1, 1, 0], "b": [0, 1, 1], "c": [1, 0, 1]}
    >>> [Linear(vectors, prime).is_independent(frozenset("abc")) for prime in (None, 2)]
    [True, False]
    """

    kind = "linear"
    is_matroid = True
    lifts_by_copying = True
    file_form = record(
        {"vectors": by_id(array(ref("number")), "The vector of each element, by id, all of one length.")},
        {
            "prime": or_null(
                ref("positive", "Work modulo this prime, on integers; by default, the rationals.")
            )
        },
        "The vectors must be linearly independent.",
    )

    def __init__(self, vectors: Mapping[Any, Iterable[Number]], prime: int | None = None) -> None:
        self.prime = None if prime is None else field("prime", _prime, prime)
        self._length: int | None = None
        self.vectors = by_label("vectors", self._vector, vectors)
        self.elements = tuple(self.vectors)
        self._integers = {e: _in_integers(vector, self.prime) for e, vector in self.vectors.items()}

    def is_independent(self, ids: frozenset[str]) -> bool:
        mentioned = self.mentioned_among(ids)
        return self.rank_of_ids(mentioned) == len(mentioned)

    def to_json(self) -> Json:
        vectors = {
            e: [count_json(int(entry)) if entry.denominator == 1 else text(entry) for entry in vector]
            for e, vector in self.vectors.items()
        }
        modulus = {} if self.prime is None else {"prime": self.prime}
        return {"kind": self.kind, "vectors": vectors, **modulus}

    def _vector(self, value: object) -> tuple[Fraction, ...]:
        vector = tuple(map(rational, items(value)))
        if self._length is None:
            self._length = len(vector)
        if len(vector) != self._length:
            raise InputError(f"its length is {len(vector)}, but the first vector's is {self._length}")
        for entry in vector:
            if self.prime and entry.denominator != 1:
                raise InputError(f"{shown(entry)} is not an integer, as entries modulo a prime must be")
        return vector

    def _matrix(self, ids: Sequence[str]) -> Any:
        """Returns the matrix with a column for each id."""
        shape = len(ids), self._length or 0, [entry for e in ids for entry in self._integers[e]]
        if self.prime is None:
            return fmpz_mat(*shape).transpose()
        if self.prime.bit_length() < 64:
            return nmod_mat(*shape, self.prime).transpose()
        return fmpz_mod_mat(*shape, fmpz_mod_ctx(self.prime)).transpose()

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return stoppable(partial(self._rank, ids)) if self._is_slow(ids) else self._rank(ids)

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        return stoppable(partial(self._circuits, ids)) if self._is_slow(ids) else self._circuits(ids)

    def _is_slow(self, ids: Sequence[str]) -> bool:
        """Returns whether FLINT may take seconds over these vectors, during which no limit can stop it."""
        rank = min(len(ids), self._length or 0)
        if rank < 30:
            return False
        sizes = [entry.bit_length() for e in ids for entry in self._integers[e] if entry]
        # Over the rationals, the numbers grow with each pivot.
        bits = max(sizes, default=0) * (1 if self.prime else rank)
        return rank * len(sizes) * bits > _SLOW_WORK

    def _rank(self, ids: Sequence[str]) -> int:
        return int(self._matrix(ids).rank()) if ids and self._length else 0

    def _circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        if not ids or not self._length:
            return {e: [] for e in ids}
        # In reduced echelon form, a column that is no pivot is written in the pivots before it.
        echelon = self._matrix(ids).rref()[0]
        basis: list[str] = []
        circuits = {}
        for column, e in enumerate(ids):
            if len(basis) < self._length and echelon[len(basis), column] != 0:
                basis.append(e)
            else:
                circuits[e] = [f for row, f in enumerate(basis) if echelon[row, column] != 0]
        return circuits


def _prime(value: object) -> int:
    number = whole(value, 2)
    if number >= 10**MAX_PRIME_DIGITS:
        raise InputError(f"{shown(value)} has more than {MAX_PRIME_DIGITS} digits")
    if not fmpz(number).is_prime():
        raise InputError(f"{shown(value)} is not a prime")
    return number


def _in_integers(vector: Sequence[Fraction], prime: int | None) -> list[int]:
    scale = lcm(*(entry.denominator for entry in vector))
    return [int(entry) % prime if prime else int(entry * scale) for entry in vector]
