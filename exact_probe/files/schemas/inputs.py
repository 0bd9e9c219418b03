"""The schemas of the files that people write: instances, auctions and policies."""

from __future__ import annotations

from ...base.schemas import BASICS, HEADER, array, by_kind, mapping, or_null, record, ref
from ...base.validation import Json
from ...model.constraints import KINDS
from ...model.policies import MIXTURE, POLICY_KINDS

_NAME = {"description": "A title for tables and pictures.", "type": ["string", "integer", "null"]}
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
    "constraint": by_kind(
        {name: kind.file_form for name, kind in KINDS.items()},
        "A constraint. It leaves free whatever it does not mention.",
    ),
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
    "policy": by_kind({name: kind.file_form for name, kind in POLICY_KINDS.items()}, "A probing policy."),
    "mixture": MIXTURE,
}
