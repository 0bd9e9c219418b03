"""Choosing mutants with Cosmic Ray's operators, and planting one in a running process. No file is changed."""

from __future__ import annotations

import gc
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from hashlib import sha256
from importlib import import_module
from inspect import CO_NEWLOCALS
from itertools import islice
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.provider import OperatorProvider

PACKAGE = Path(__file__).resolve().parent.parent / "exact_probe"
_TARGETS = ("model/constraints/*.py", "model/system.py", "algorithms/**/*.py", "engines/**/*.py")
_BOUNDS = ("solving/quantities/*.py", "solving/runner.py", "base/sums.py")
FILES = sorted(path for pattern in (*_TARGETS, *_BOUNDS) for path in PACKAGE.glob(pattern))

# Plausible slips. Other swaps, such as | for *, mostly raise TypeError and flatter the tests.
_PLAUSIBLE = re.compile(
    r"ReplaceBinaryOperator_(Add_Sub|Sub_Add|Mul_Add|Div_Mul|FloorDiv_Mul|Mod_FloorDiv|Pow_Mul|BitAnd_BitOr"
    r"|BitOr_BitAnd|BitXor_BitAnd|LShift_RShift|RShift_LShift)"
    r"|ReplaceComparisonOperator_(Eq_NotEq|NotEq_Eq|Lt_LtE|LtE_Lt|Gt_GtE|GtE_Gt|Lt_Gt|Gt_Lt|Is_IsNot|IsNot_Is)"
    r"|ReplaceUnaryOperator_Delete_(Not|USub|Invert)|Replace\w+With\w+|AddNot|NumberReplacer|ZeroIterationForLoop"
)


class Mutant(NamedTuple):
    """A `file` in which a line that read `before` reads `after`, and its whole `source` with that line."""

    file: str
    line: int
    before: str
    after: str
    source: str

    @property
    def name(self) -> str:
        return f"{self.file}:{self.line}: {self.after}"

    def changes(self) -> dict[CodeType, CodeType]:
        """Returns the new code of each function that differs, by its old code."""
        path = PACKAGE / self.file
        old, new = (
            compile(text, path, "exec", dont_inherit=True) for text in (path.read_text(), self.source)
        )
        pairs = zip(_functions(old), _functions(new), strict=True)
        return {one: other for one, other in pairs if _meaning(one) != _meaning(other)}


def chosen(count: int, seed: int) -> list[Mutant]:
    """Returns a seeded sample. A mutant's lot depends on its own line alone, so other edits keep it."""
    provider = OperatorProvider()
    operators = {name: provider[name]() for name in provider if _PLAUSIBLE.fullmatch(name)}
    draw = []
    for path in FILES:
        source, file = path.read_text(), path.relative_to(PACKAGE).as_posix()
        lines, nodes = source.splitlines(), list(ast_nodes(get_ast(source)))
        for name, operator in operators.items():
            places = (start for node in nodes for start, _ in operator.mutation_positions(node))
            seen: Counter[str] = Counter()
            for occurrence, (line, _) in enumerate(places):
                seen[text := lines[line - 1].strip()] += 1
                lot = sha256(f"{seed} {file} {name} {text} {seen[text]}".encode()).digest()
                draw.append((lot, file, name, occurrence))
    mutants = (_mutant(file, operators[name], occurrence) for _, file, name, occurrence in sorted(draw))
    return list(islice(filter(None, mutants), count))


def _mutant(file: str, operator: Any, occurrence: int) -> Mutant | None:
    """Returns None if no function's code changes, as with an annotation or a module's constant."""
    source = (PACKAGE / file).read_text()
    mutated = mutate_code(source, operator, occurrence)
    pairs = enumerate(zip(source.splitlines(), mutated.splitlines(), strict=False), 1)
    line, (before, after) = next((line, pair) for line, pair in pairs if pair[0] != pair[1])
    mutant = Mutant(file, line, before.strip(), " ".join(after.split()), mutated)
    try:
        return mutant if mutant.changes() else None
    except SyntaxError:
        return None


def _functions(code: CodeType) -> Iterator[CodeType]:
    """Yields the outermost functions and methods. Those inside them are among their constants."""
    for each in code.co_consts:
        if isinstance(each, CodeType) and not each.co_name.endswith(("comp>", "<genexpr>")):
            yield from [each] if each.co_flags & CO_NEWLOCALS else _functions(each)


def _meaning(thing: object) -> object:
    """Returns code without its positions in the file."""
    if isinstance(thing, CodeType):
        return thing.co_code, thing.co_names, [*map(_meaning, thing.co_consts)]
    return repr(thing)


def live_functions() -> dict[CodeType, list[FunctionType]]:
    """Imports every target, and returns the functions by their code, which is all that a mutant replaces."""
    for path in FILES:
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        import_module(".".join(parts).removesuffix(".__init__"))
    found = defaultdict(list)
    for each in gc.get_objects():
        if type(each) is FunctionType and each.__code__.co_filename.startswith(str(PACKAGE)):
            found[each.__code__].append(each)
    return dict(found)
