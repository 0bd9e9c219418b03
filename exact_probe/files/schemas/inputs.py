"""The schemas of the files that people write: instances, auctions and policies."""

from __future__ import annotations

from ...validation import Json
from .parts import BASICS, HEADER, array, by_kind, mapping, or_null, record, ref

_NAME = {"description": "A title for tables and pictures.", "type": ["string", "integer", "null"]}
_SOME = or_null(ref("ids", "The elements that it constrains; all of them by default."))
_SETS = array(record({"elements": ref("ids"), "capacity": ref("count", "The most that may be taken.")}))
_EDGES = mapping(ref("ends"), "The two ends of each element's edge, by id.")
_ROW = {
    "sizes": mapping(ref("amount"), "The size of each element, by id."),
    "capacity": ref("amount", "The most that the sizes may add up to."),
}

_CONSTRAINTS = {
    "uniform": record(
        {"rank": ref("count", "The most that may be taken.")}, {"elements": _SOME}, "At most `rank` elements."
    ),
    "partition": record({"sets": _SETS}, {}, "A capacity on each of some disjoint sets."),
    "laminar": record({"sets": _SETS}, {}, "A capacity on each of some sets, each two nested or disjoint."),
    "graphic": record({"edges": _EDGES}, {}, "The edges must form a forest."),
    "linear": record(
        {"vectors": mapping(array(ref("number")), "The vector of each element, by id, all of one length.")},
        {
            "prime": or_null(
                ref("positive", "Work modulo this prime, on integers; by default, the rationals.")
            )
        },
        "The vectors must be linearly independent.",
    ),
    "transversal": record(
        {"slots": mapping(array(ref("label")), "The slots that suit each element, by id.")},
        {},
        "Each element needs a slot of its own.",
    ),
    "matching": record(
        {
            "edges": mapping(
                ref("ends") | {"uniqueItems": True}, "The two different ends of each edge, by id."
            )
        },
        {
            "capacity": ref("count", "The most edges at a vertex; 1 by default."),
            "capacities": or_null(mapping(ref("count"), "The capacities of single vertices.")),
        },
        "Each vertex must keep within its capacity.",
    ),
    "knapsack": record(_ROW, {}, "The sizes must fit the capacity."),
    "packing": record({"rows": array(record(_ROW))}, {}, "The sizes must fit in each row."),
    "tree_flow": record(
        {
            "tree": array(record({"edge": ref("ends"), "capacity": ref("amount")}), "The edges of a tree."),
            "demands": mapping(record({"ends": ref("ends"), "size": ref("amount")}), "Each demand, by id."),
        },
        {},
        "The demands' paths must fit on each edge of the tree.",
    ),
    "explicit": record(
        {"maximal_sets": array(ref("ids"), "The largest allowed sets.", minItems=1)},
        {"elements": _SOME},
        "A set must lie inside one of the listed sets.",
    ),
}

_ORDER = ref("ids", "The elements, in the order of their turns.")
_NEXT = "The index of the node that follows if it is {}, or null to stop."
_NODE = record(
    {"probe": ref("label", "The element to probe.")},
    {outcome: or_null(ref("count", _NEXT.format(outcome))) for outcome in ("active", "inactive")},
)
_DROP = record({"orders": ref("mixture")}, {}, "First drop what overflows a row of an outer packing.")

_POLICIES = {
    "order": record(
        {"order": _ORDER},
        HEADER
        | {"sample": or_null(mapping(ref("chance"), "Each element's chance to be tried; 1 by default."))},
        "Go through the order, and probe each element that is allowed.",
    ),
    "deadline_order": record({"order": _ORDER}, HEADER, "Algorithm 5.1 in this order."),
    "tree": record(
        {"nodes": array(_NODE, "The nodes, which may be shared. The first is the root.")},
        HEADER,
        "A decision tree.",
    ),
    "rounding": record(
        {
            "outer": {"anyOf": [ref("mixture"), by_kind({"drop_overflow": _DROP}, "Another outer scheme.")]},
            "inner": ref("mixture"),
        },
        HEADER
        | {"sample": or_null(mapping(ref("chance"), "Each element's chance to be drawn; 0 by default."))},
        "Algorithm 3.1: sample, thin in an outer order, and probe in an inner order.",
    ),
}

INPUTS: Json = {
    "instance": record(
        {"elements": array(ref("element"), "What can be probed. Ties break by this order.")},
        {
            "inner": array(ref("constraint"), "Constraints on the elements that are kept."),
            "outer": array(ref("constraint"), "Constraints on the elements that are probed."),
            "name": _NAME,
            **HEADER,
        },
        "A stochastic probing instance.",
    ),
    "element": record(
        {
            "id": ref("label", "A name that no other element has."),
            "p": ref("chance", "Its chance to be active."),
        },
        {
            "w": ref("amount", "Its weight; 1 by default."),
            "deadline": or_null(ref("positive", "It may be probed only among this many first probes.")),
        },
    ),
    "constraint": by_kind(_CONSTRAINTS, "A constraint. It leaves free whatever it does not mention."),
    "auction": record(
        {"buyers": array(ref("buyer"), "The buyers, whose values are independent.")},
        {
            "feasible": array(ref("constraint"), "Constraints on the buyers who are served."),
            "offers": array(ref("constraint"), "Constraints on the buyers who are approached."),
            "name": _NAME,
            **HEADER,
        },
        "A Bayesian single-parameter auction.",
    ),
    "buyer": record(
        {
            "id": ref("label", "A name that no other buyer has."),
            "values": mapping(
                ref("chance"),
                "The chance of each value. The chances add up to 1.",
                minProperties=1,
                propertyNames={"pattern": BASICS["amount"]["pattern"]},
            ),
        }
    ),
    "policy": by_kind(_POLICIES, "A probing policy."),
    "mixture": array(
        record({"chance": ref("chance"), "order": _ORDER}),
        "Orders, with chances that add up to 1. Each lists every element that can be sampled.",
        minItems=1,
    ),
}
