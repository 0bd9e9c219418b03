"""JSON Schemas of our files, for editors. The readers check more: unknown ids, primes, cycles and so on."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping

from ...base.schemas import BASICS, ref
from ...base.validation import Json
from .inputs import INPUTS
from .outputs import OUTPUTS, result_schema

NAMES = ("instance", "auction", "policy", "result", "sweep", "vectors")

_TELLING_KEYS = {
    "elements": "instance",
    "buyers": "auction",
    "kind": "policy",
    "vectors": "vectors",
    "vary": "sweep",
}


def schema(name: str | None, meanings: Mapping[str, str]) -> Json:
    """Returns the self-contained schema of one kind of file, or one that takes every kind.

    `meanings` describes each quantity that a result may hold.

    >>> schema("instance", {})["required"]
    ['elements']
    """
    definitions = INPUTS | OUTPUTS | BASICS | {"result": result_schema(meanings)}
    root = _any_file() if name is None else definitions[name]
    reached, used = [root], {}
    for part in reached:
        for key in re.findall(r'"#/\$defs/(\w+)"', json.dumps(part)):
            if key not in used:
                used[key] = definitions[key]
                reached.append(used[key])
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": f"exact-probe {name or 'file'}", **root, "$defs": used}


def _any_file() -> Json:
    choice = ref("result")
    for key, name in reversed(_TELLING_KEYS.items()):
        choice = {"if": {"required": [key]}, "then": ref(name), "else": choice}
    return {"description": "Any file of exact-probe; its keys tell which.", "type": "object", **choice}
