"""XML as a tree of tags. A DTD is refused, so no entity is ever expanded and nothing is fetched."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from ...base.limits import check
from ...errors import InputError
from ...files.documents import MAX_NESTING


@dataclass(slots=True)
class Tag:
    """An element of XML. Names are in lower case and have no namespace, and the `text` is trimmed."""

    name: str
    place: str
    attributes: dict[str, str]
    children: list[Tag] = field(default_factory=list)
    text: str = ""


def parse_xml(words: str) -> Tag:
    """Returns the outermost tag.

    >>> parse_xml("<data><Score> 1 </Score></data>").children
    [Tag(name='score', place='line 1', attributes={}, children=[], text='1')]
    """
    parser = expat.ParserCreate()
    parser.buffer_text = True
    body = words.lstrip()
    skipped = words.count("\n", 0, len(words) - len(body))
    document = Tag("", "", {})
    path: list[tuple[Tag, list[str]]] = [(document, [])]

    def place() -> str:
        return f"line {parser.CurrentLineNumber + skipped}"

    def start(name: str, attributes: dict[str, str]) -> None:
        check()
        if len(path) > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} levels deep", place())
        own = {_local(key): value for key, value in attributes.items() if not key.startswith("xmlns")}
        path[-1][0].children.append(tag := Tag(_local(name), place(), own))
        path.append((tag, []))

    def end(name: str) -> None:
        tag, pieces = path.pop()
        tag.text = "".join(pieces).strip()

    def refuse(*_: object) -> None:
        raise InputError("a DTD is not read, since it can define entities; delete the <!DOCTYPE>", place())

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: path[-1][1].append(piece)
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        where = f"line {error.lineno + skipped}, column {error.offset + 1}"
        raise InputError(f"this is not valid XML: {expat.ErrorString(error.code)}", where) from None
    return document.children[0]


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()
