"""The schemas of the files that the commands write. Later releases may add keys, so these allow others."""

from __future__ import annotations

from collections.abc import Mapping

from ...base.schemas import HEADER, array, mapping, or_null, record, ref
from ...base.validation import Json
from ...model.selectability import ARRIVALS

_FRACTIONS = mapping(ref("fraction"))
_INDEX = {"type": ["integer", "null"], "minimum": 0}
_TEXT = {"type": "string"}
_ORIGIN = {
    "side": {"description": "Whether it bears on p·y or on y.", "enum": ["inner", "outer"]},
    "constraint": {"description": "Its index in that side's list, or null for the whole side.", **_INDEX},
}


def _open(required: Json, optional: Json | None = None, description: str = "") -> Json:
    return record(required, optional, description) | {"additionalProperties": True}


_QUANTITY = {
    "value": ref("fraction", "The exact value. It is absent if there is a status."),
    "status": {"description": "Why there is no value.", "enum": ["limit", "within_gap", "not_applicable"]},
    "reason": {"description": "The status in words.", **_TEXT},
    "lower": ref("fraction", "A proven lower bound, at a limit."),
    "upper": ref("fraction", "A proven upper bound, at a limit."),
    "version": {"description": "The release, beside numbers that another one may change.", **_TEXT},
    "policy": ref("policy", "A policy that earns the value, or at least the lower bound."),
    "guarantee": or_null(ref("fraction", "The proven share of the optimum (greedy), or else of the LP.")),
    "guarantee_of": {
        "description": "With y, the guarantee is of Σ w·p·y at your own y.",
        "enum": ["lp", "y"],
    },
    "probes": ref("ids", "The best set of probes, in an order that meets the deadlines."),
    "b": ref("fraction", "The sampling rate."),
    "c_in": ref("fraction", "The measured quality of the inner scheme."),
    "c_out": ref("fraction", "The measured quality of the outer scheme."),
    "relaxation": {"description": "Which LP this is.", "enum": ["natural", "rank", "approximate"]},
    "y": mapping(ref("fraction"), "The LP's point, or the one that was rounded, by id."),
    "dual": or_null(ref("dual")),
    "proof": _open(
        {"dual": ref("dual"), "blocks": array(ref("block"))},
        {"relaxation": {"description": "The LP in which the dual's rows hold.", "enum": ["natural", "rank"]}},
        "A split of the weights, which proves the upper bound on the optimum.",
    ),
    "covers": array(ref("cover"), "Proofs that the LP's point lies in the polytopes that have no rows."),
    "virtual_values": mapping(_FRACTIONS, "Each buyer's ironed virtual value at each value."),
    "schedule": array({"type": "object"}, "An auction's policy, as buyers and prices."),
}

_WAYS = mapping(_INDEX, "For each id that may arrive, the next node, or null to decline all the rest.")
_SCHEME_POLICY = _open(
    {"chance": ref("fraction"), "kind": {"enum": ["subset", "priority", "online"]}},
    {
        "elements": ref("ids", "subset: select each of these if it is active."),
        "sets": array(ref("ids"), "priority: select the first of these sets that is wholly active."),
        "nodes": array(_open({"select": _WAYS, "pass": _WAYS}), "online: the decisions, from node 0."),
    },
)
_SELECTABILITY = {
    "arrival": {"description": "What a contention resolution scheme sees.", "enum": list(ARRIVALS)},
    "order": ref("ids", "The order of arrival, if it is given or the worst."),
    "selected": mapping(ref("fraction"), "The scheme's chance to select each element when it is active."),
    "weights": mapping(ref("fraction"), "The hardest weights, which prove the selectability from above."),
    "scheme": array(_SCHEME_POLICY, "A mixture of policies, which proves the selectability from below."),
}


def result_schema(meanings: Mapping[str, str]) -> Json:
    """Returns the schema of a result that may hold these quantities."""
    return _open(
        {},
        {**HEADER, **{name: ref("quantity", words) for name, words in meanings.items()}}
        | {key: _QUANTITY[key] for key in ("value", "status", "reason", "lower", "upper", "version")}
        | {
            key: mapping(ref("fraction"), f"Each element's chance to be {key}.")
            for key in ("probed", "chosen")
        }
        | _SELECTABILITY,
        "The output of solve, auction, evaluate or selectability with --json.",
    ) | {"anyOf": [{"required": [key]} for key in (*meanings, "value", "status")]}


_SWEEP_ROW = _open(
    {"at": ref("fraction", "The value of the parameter.")},
    {"ratios": mapping(ref("quantity"), "The ratios that were asked for.")},
)
OUTPUTS: Json = {
    "dual": _open(
        {"rows": array(ref("dual_row")), "elements": mapping(ref("fraction"), "The prices of y <= 1.")},
        {},
        "Prices that prove a bound from above.",
    ),
    "block": _open(
        {"value": ref("fraction"), "weights": _FRACTIONS},
        {"seats": _INDEX, "probes": _INDEX},
        "Some elements with weights of their own, and their optimum.",
    ),
    "quantity": _open({}, _QUANTITY) | {"oneOf": [{"required": ["value"]}, {"required": ["status"]}]},
    "sweep": _open(
        {"rows": array({"allOf": [ref("result"), _SWEEP_ROW]}, "A result of solve for each value.")},
        HEADER | {"vary": {"description": "The parameter that varies.", **_TEXT}},
        "The output of sweep with --json.",
    ),
    "dual_row": _open(
        _ORIGIN | {"coefficients": _FRACTIONS, "bound": ref("fraction"), "price": ref("fraction")},
        {},
        "A valid inequality and its price.",
    ),
    "cover": _open(
        _ORIGIN | {"sets": array(_open({"chance": ref("fraction"), "elements": ref("ids")}))},
        {"parallel": mapping(ref("ids"), "The ids for which an id also stands.")},
        "A mixture of independent sets that dominates the point.",
    ),
    "vectors": _open(
        {"vectors": array(ref("vector"))},
        HEADER | {"flags": mapping(_TEXT, "What each flag means.")},
        "Test vectors for other implementations.",
    ),
    "vector": _open(
        {
            "id": {"description": "A name that stays the same in every release.", **_TEXT},
            "flags": array(_TEXT, "What the vector probes."),
            "instance": ref("instance"),
            "expected": mapping(ref("fraction"), "The exact value of each quantity."),
        }
    ),
}
