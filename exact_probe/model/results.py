"""What the solvers return: frozen results with exact numbers, each with its form in `solve --json`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ..base.display import Displayed
from ..base.rationals import text, to_fmpq, to_fraction
from ..base.sums import total_above
from ..base.validation import FORMAT, Json
from ..base.version import VERSION
from .policies import (
    DeadlineOrderPolicy,
    OnlineRoundingPolicy,
    OrderPolicy,
    Policy,
    RandomOrderPolicy,
    RoundingPolicy,
    TreePolicy,
)

# `solve --json` leaves out an optimal tree with more nodes than this; `--policy` writes any.
MAX_PRINTED_NODES = 2000


def may_change(result: object) -> bool:
    """Returns whether a later release may rightly give other numbers, so that they carry their version.

    That is so of bounds at a limit, of the approximate LP, and of an algorithm that rounds a point of the
    LP: such a result has no value that the instance alone defines, and says so by `depends_on_version`.
    """
    return getattr(result, "depends_on_version", False)


def versioned_body(result: Any) -> Json:
    """Returns a result's JSON, with the version if its numbers may change."""
    return {**result.json_body(), **({"version": VERSION} if may_change(result) else {})}


class _Result(Displayed):
    """Compares and hashes as a dataclass does. Compiling those methods for each class would slow start-up."""

    def _compared(self: Any) -> tuple[Any, ...]:
        return tuple(getattr(self, each.name) for each in fields(self) if each.compare)

    def __eq__(self, other: Any) -> bool:
        return self._compared() == other._compared() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._compared())


@dataclass(frozen=True, repr=False, eq=False)
class Value(_Result):
    """The `value` of a quantity that has nothing more to show."""

    value: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class Optimal(_Result):
    """The `value` of the best decision tree, and that tree as `policy`."""

    value: Fraction
    # Builds the tree, or returns None once it has more nodes than the argument.
    tree_within: Callable[[float], TreePolicy | None] = field(repr=False, compare=False)

    @cached_property
    def policy(self) -> TreePolicy:
        """An optimal tree. It is built on first use, since it can be far larger than the search."""
        tree = self.tree_within(float("inf"))
        assert tree is not None
        return tree

    def json_body(self) -> Json:
        tree = self.tree_within(MAX_PRINTED_NODES)
        return {"value": text(self.value), **({} if tree is None else {"policy": tree.json_body()})}


@dataclass(frozen=True, repr=False, eq=False)
class Nonadaptive(_Result):
    """The `value` of the best permutation, and that permutation as `policy`."""

    value: Fraction
    policy: OrderPolicy


@dataclass(frozen=True, repr=False, eq=False)
class GreedyPlan(_Result):
    """Greedy's `policy`, and its `guarantee` against the optimum, or None if the weights differ."""

    policy: OrderPolicy | DeadlineOrderPolicy
    guarantee: Fraction | None


@dataclass(frozen=True, repr=False, eq=False)
class Greedy(GreedyPlan):
    """Greedy's plan with its exact `value`."""

    value: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class DualRow(_Result):
    """The inequality Σ coefficients·z <= bound, on z = p·y (`side` "inner") or y ("outer"), and its price.

    `constraint` is the index, in the side's list, of the constraint that gives the row; the deadlines'
    chain comes after the last outer one. It is None for a rank inequality of the whole side.
    """

    side: str
    constraint: int | None
    coefficients: Mapping[str, Fraction]
    bound: Fraction
    price: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class Dual(_Result):
    """Proves an upper bound: the priced `rows`, and in `elements` the prices of y <= 1, cover each w·p."""

    rows: tuple[DualRow, ...]
    elements: Mapping[str, Fraction]


@dataclass(frozen=True, repr=False, eq=False)
class SolvedBlock(_Result):
    """Some elements with `weights` of their own, and the `value` of the best policy for them alone.

    That policy keeps at most `seats` and probes at most `probes` of them. If `seats` is None, it obeys all
    the instance's rules instead.
    """

    value: Fraction
    weights: Mapping[str, Fraction]
    seats: int | None = None
    probes: int | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Split(_Result):
    """Proves an upper bound on the optimum: the `blocks` pay part of each w·p, and `dual` pays the rest.

    The dual's rows hold in the LP that `relaxation` names.
    """

    dual: Dual
    blocks: tuple[SolvedBlock, ...] = ()
    relaxation: str = "natural"

    @property
    def bound(self) -> Fraction:
        """The blocks' values and the dual's cost together, rounded up if they are very long."""
        own = (*(block.value for block in self.blocks), *self.dual.elements.values())
        rows = (to_fmpq(row.price) * to_fmpq(row.bound) for row in self.dual.rows)
        return to_fraction(total_above([*map(to_fmpq, own), *rows]))


@dataclass(frozen=True, repr=False, eq=False)
class Attained(Optimal):
    """An optimum that a plan, the `witness`, was seen to earn, and that the `proof` shows none to pass."""

    witness: Policy = field(repr=False)
    proof: Split = field(repr=False)

    def json_body(self) -> Json:
        policy = self.tree_within(MAX_PRINTED_NODES) or self.witness
        return {"value": text(self.value), "policy": policy.json_body(), "proof": self.proof.json_body()}


def policy_to_follow(result: Any) -> Policy | None:
    """Returns a result's policy. An optimum's tree can be far larger than a plan that is as good."""
    return result.witness if isinstance(result, Attained) else getattr(result, "policy", None)


@dataclass(frozen=True, repr=False, eq=False)
class Cover(_Result):
    """Proves that the LP's point lies in a polytope, by (chance, independent set) pairs that dominate it.

    `side` and `constraint` are as in DualRow. In a matroid, an id that is a key of `parallel` also
    stands for the listed ids, which are parallel to it, and covers the sum over them all.
    """

    side: str
    constraint: int | None
    sets: tuple[tuple[Fraction, tuple[str, ...]], ...]
    parallel: Mapping[str, tuple[str, ...]]

    def json_body(self) -> Json:
        sets = [{"chance": text(share), "elements": list(ids)} for share, ids in self.sets]
        return super().json_body() | {"sets": sets}


@dataclass(frozen=True, repr=False, eq=False)
class Relaxation(_Result):
    """The `value` of an LP relaxation at the point `y`, with the proofs of both.

    `dual` is None for the approximate relaxation, which bounds nothing from above. `covers` has an
    entry for each matroid without rows (natural), or for each whole side (approximate).
    """

    value: Fraction
    relaxation: str
    y: Mapping[str, Fraction]
    dual: Dual | None = field(repr=False)
    covers: tuple[Cover, ...] = field(repr=False)
    depends_on_version = property(lambda self: self.relaxation == "approximate")


@dataclass(frozen=True, repr=False, eq=False)
class PointPlan(_Result):
    """What the algorithms that round one point `y` share. Their guarantee is a share of Σ w·p·y.

    `guarantee_of` is "lp" if that is the LP's value, and "y" if the point is the caller's own.
    """

    policy: RoundingPolicy | RandomOrderPolicy | OrderPolicy | OnlineRoundingPolicy
    y: Mapping[str, Fraction] = field(default_factory=dict, kw_only=True, repr=False, compare=False)
    guarantee_of: Literal["lp", "y"] = field(default="lp", kw_only=True, repr=False, compare=False)
    depends_on_version = True

    def json_body(self) -> Json:
        return dict(sorted(super().json_body().items(), key=lambda entry: entry[0] in ("y", "guarantee_of")))


@dataclass(frozen=True, repr=False, eq=False)
class RoundingPlan(PointPlan):
    """Algorithm 3.1's `policy`, the measured quality of its schemes, and its `guarantee` of Σ w·p·y.

    `c_in` and `c_out` are exact on small instances, and otherwise proven lower bounds.
    """

    policy: RoundingPolicy
    b: Fraction
    c_in: Fraction
    c_out: Fraction
    guarantee: Fraction

    def json_body(self) -> Json:
        # The LP's point can be read off the sample.
        unsaid = ("y", "guarantee_of") if self.guarantee_of == "lp" else ()
        return {key: entry for key, entry in super().json_body().items() if key not in unsaid}


@dataclass(frozen=True, repr=False, eq=False)
class Rounding(RoundingPlan):
    """Algorithm 3.1's plan with its exact `value`."""

    value: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class RandomOrderPlan(PointPlan):
    """The `policy` of `random_order`, and its `guarantee` of Σ w·p·y, or None where none is proven."""

    policy: RandomOrderPolicy
    guarantee: Fraction | None


@dataclass(frozen=True, repr=False, eq=False)
class RandomOrder(RandomOrderPlan):
    """The plan of `random_order` with its exact `value`."""

    value: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class OnlineRoundingPlan(PointPlan):
    """The `policy` of `online_rounding` at the rate `b`, and its `guarantee` of Σ w·p·y if y is feasible.

    The policy is a plain order if no matroid needs a stricter family.
    """

    policy: OrderPolicy | OnlineRoundingPolicy
    b: Fraction
    guarantee: Fraction | None


@dataclass(frozen=True, repr=False, eq=False)
class OnlineRounding(OnlineRoundingPlan):
    """The plan of `online_rounding` with its exact `value`."""

    value: Fraction


@dataclass(frozen=True, repr=False, eq=False)
class IterativeRounding(_Result):
    """The `value` of iterative rounding, its tree as `policy`, and its `guarantee` against the LP."""

    value: Fraction
    policy: TreePolicy
    guarantee: Fraction
    depends_on_version = True


@dataclass(frozen=True, repr=False, eq=False)
class ProbeSet(_Result):
    """A best set of `probes` to fix in advance, in an order that meets the deadlines, and its `value`."""

    value: Fraction
    probes: tuple[str, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation(_Result):
    """A policy's expected weight, and each element's chance to be `probed` and to be `chosen`."""

    value: Fraction
    probed: Mapping[str, Fraction]
    chosen: Mapping[str, Fraction]

    def to_json(self) -> Json:
        """Returns the output of `evaluate --json`."""
        return {"format": FORMAT, **self.json_body()}


@dataclass(frozen=True, repr=False, eq=False)
class Unfinished(_Result):
    """A quantity with no value. `status` is "not_applicable", or "limit" or "within_gap" with proven bounds.

    `policy` is there if it was built, and `plan` too for an algorithm. The optimum always has a policy that
    earns at least `lower`, and a `proof` of `upper`.
    """

    status: str
    reason: str
    lower: Fraction | None = None
    upper: Fraction | None = None
    policy: Policy | None = field(default=None, repr=False)
    plan: GreedyPlan | PointPlan | None = field(default=None, repr=False)
    proof: Split | None = field(default=None, repr=False, kw_only=True)
    depends_on_version = property(lambda self: self.status != "not_applicable")

    def json_body(self) -> Json:
        data: Json = {"status": self.status, "reason": self.reason}
        data |= {k: text(v) for k, v in (("lower", self.lower), ("upper", self.upper)) if v is not None}
        if self.plan:
            return data | self.plan.json_body()
        return data | {k: v.json_body() for k, v in (("policy", self.policy), ("proof", self.proof)) if v}


class Standing(NamedTuple):
    """The quantities that one lies `below` and `above`, and those that its guarantee is a share of."""

    below: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    guarantee_of: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Report(Displayed, Mapping[str, Any]):
    """Maps the name of each quantity asked for to its result, or to an Unfinished."""

    _results: Mapping[str, Any]
    standings: Mapping[str, Standing] = field(default_factory=dict, repr=False, compare=False)  # not public

    def __getitem__(self, name: str) -> Any:
        return self._results[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"Report({dict(self._results)})"

    @property
    def limited(self) -> bool:
        """Whether a time or memory limit left some quantity without its value."""
        return any(isinstance(result, Unfinished) and result.status == "limit" for result in self.values())

    def to_json(self) -> Json:
        """Returns the output of `solve --json`."""
        return {"format": FORMAT, **{name: versioned_body(result) for name, result in self.items()}}

    def restricted_to(self, names: Collection[str]) -> Report:
        """Returns the report of some quantities. Not public."""
        return replace(self, _results={name: result for name, result in self.items() if name in names})
