"""`exact-probe example`."""

from __future__ import annotations

import json
import sys
from pathlib import Path

import click

from ..base.validation import unknown
from ..errors import InputError
from ..files.text import name_of, read_text, write_text

_PACKAGE = Path(__file__).parent.parent
_CONTENTS = {
    ".csv": "a table, for import",
    ".wmd": "a kidney pool, for import kidney",
    ".dat": "the patients of the pool of the same name",
    ".js": "a client for conform, in JavaScript",
    ".py": "a Python program",
}


@click.command("example")
@click.argument("name", required=False)
@click.option(
    "--copy-to", metavar="FOLDER", help="Copy NAME, or every example, here. Nothing is overwritten."
)
def command(name: str | None, copy_to: str | None) -> None:
    """List the shipped examples, or print one.

    Try: exact-probe example kidney | exact-probe solve -
    """
    examples = _shipped()
    if name is not None:
        name = _full_name(name, examples)
        examples = {name: examples[name]}
    if copy_to is not None:
        _copy(examples, Path(copy_to))
    elif name is not None:
        sys.stdout.write(read_text(examples[name]))
    else:
        width = max(map(len, examples))
        for each, path in examples.items():
            click.echo(f"{each:{width}}  {_summary(path)}".rstrip())


def _shipped() -> dict[str, Path]:
    # A wheel carries the examples inside the package; a checkout has them beside it.
    folder = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"
    files = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if path.is_file()}
    return {
        name.as_posix(): path
        for name, path in files.items()
        if not any(part.startswith((".", "__")) for part in name.parts)
    }


def _full_name(name: str, examples: dict[str, Path]) -> str:
    """Returns the example that is meant, whose extension may be left out if no other has its stem."""
    name = name.removeprefix("examples/")
    if name in examples:
        return name
    matches = [each for each in examples if each.rpartition(".")[0] == name]
    if len(matches) > 1:
        raise InputError(f"name one of {', '.join(matches)}")
    if not matches:
        raise InputError(unknown("example", name, examples))
    return matches[0]


def _summary(path: Path) -> str:
    if path.suffix != ".json":
        return _CONTENTS.get(path.suffix, "")
    data = json.loads(read_text(path))
    kind = "an auction" if "buyers" in data else "an instance" if "elements" in data else "a policy"
    return f"{kind}: {data['name']}" if "name" in data else kind


def _copy(examples: dict[str, Path], folder: Path) -> None:
    for name, source in examples.items():
        target = folder / name
        if target.exists() or target.is_symlink():
            click.echo(f"kept {name_of(target)}, which exists", err=True)
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make this folder: {error.strerror}", name_of(target.parent)) from None
        write_text(target, read_text(source))
        click.echo(f"wrote {name_of(target)}", err=True)
