"""The one place where bytes become text, and where text becomes a file."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import TypeAlias

from ..base.rationals import printable, shown
from ..errors import InputError

Path: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = rb"""\s*+<\?xml[^>]{0,80}encoding\s*=\s*["'](?!utf-?(?:8|16|32))([\w.:-]+)"""
_PACKED = {
    b"PK\3\4": "a workbook or a ZIP archive; save the sheet as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "a workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed; unpack it with gunzip",
    b"\xfd7zXZ": "compressed; unpack it with unxz",
}
_STRAY_BYTE = r"[\udc80-\udcff]"
_SOUND_LETTER = r"[^\0-\x7f\udc80-\udcff]"


def name_of(path: Path) -> str:
    """Returns how messages name the file."""
    return "standard input" if os.fspath(path) == "-" else printable(os.fspath(path)) or '""'


def read_text(path: Path) -> str:
    """Returns the text of a file, or of standard input for "-", with every line ended by "\\n".

    Errors do not name the file: callers wrap all their reading in `at(name_of(path))`.
    """
    return decode(read_bytes(path))


def read_bytes(path: Path) -> bytes:
    """Returns the bytes of a file, or of standard input for "-"."""
    try:
        if os.fspath(path) == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                _require_size(os.fstat(file.fileno()).st_size)
                # In pieces, since one large read reserves its whole size at once.
                data = b"".join(file.read(2**20) for _ in range(MAX_FILE_BYTES // 2**20 + 1) if file.peek(1))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {_why(error)}") from None
    _require_size(len(data))
    return data


def _require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def decode(data: bytes) -> str:
    """Returns the text of UTF-8, UTF-16, UTF-32 or Windows-1252 bytes, which may not be blank."""
    return decode_as(data, None)[0]


def decode_as(data: bytes, named: str | None, hint: str = "") -> tuple[str, bool]:
    """Returns the text, and whether its encoding is a guess. `hint` ends the message if no guess fits.

    A byte-order mark decides, then the encoding that the user `named`, and then the one that XML declares.
    """
    for mark, what in _PACKED.items():
        if data.startswith(mark):
            raise InputError(f"it is not text, but {what}")
    encodings = _encodings(data, named)
    for encoding in encodings:
        try:
            words = data.decode(encoding)
            break
        except UnicodeError:
            pass
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"{shown(encoding)} is not an encoding, as utf-8, cp1251 and shift-jis are"
            ) from None
    else:
        tried = f"UTF-8, UTF-16 or Windows-1252{hint}" if encodings[1:] else printable(encoding)
        raise InputError(f"it is not text in {tried}")
    if "\0" in words:
        raise InputError("it is a binary file, not text")
    if guessed := encoding != encodings[0]:
        _require_one_encoding(data, hint)
    words = words.lstrip("\ufeff").removesuffix("\x1a")
    if not words.strip():
        raise InputError("the file is empty")
    return _unfenced(words.replace("\r\n", "\n").replace("\r", "\n")), guessed


def _unfenced(words: str) -> str:
    """Returns the text without the fence of a Markdown block around it. Each line keeps its number."""
    fenced = words.startswith("```") and re.fullmatch(r"```\w*(\n.*\n)```\s*", words, re.DOTALL)
    return fenced[1] if fenced and fenced[1].strip() else words


def _encodings(data: bytes, named: str | None) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if named is not None:
        return [named]
    if data.lstrip().startswith(b"<") and (declared := re.match(_DECLARED, data, re.I)):
        return [declared[1].decode()]
    # Without a mark, UTF-16 shows by the zero byte of each ASCII character.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if abs(even - odd) > len(data[:400]) // 8:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _require_one_encoding(data: bytes, hint: str) -> None:
    """Raises InputError for damaged UTF-8, whose sound letters Windows-1252 would garble in silence."""
    words = data.decode("utf-8", "surrogateescape")
    stray, sound = re.findall(_STRAY_BYTE, words), re.findall(_SOUND_LETTER, words)
    # Windows-1252 forms UTF-8 by accident now and then, but hardly ever a Latin-1 letter.
    if len(sound) > len(stray) or any(letter <= "\xff" for letter in sound):
        line = words.count("\n", 0, words.index(stray[0])) + 1
        cause = f"the byte {ord(stray[0]) & 0xFF:#x} is not UTF-8, though other letters are; save it as UTF-8"
        raise InputError(cause + hint.replace(";", ", or", 1), f"line {line}")


def require_writable(path: Path) -> None:
    """Raises InputError at once for an output that could not be written after long work."""
    if os.fspath(path) != "-" and (why := _obstacle(os.fspath(path))):
        raise InputError(f"cannot write it: {why}", name_of(path))


def _obstacle(path: str) -> str | None:
    if not path or "\0" in path:
        return "it is not the name of a file"
    if os.path.isdir(path) or not os.path.basename(path):
        return "it is a folder"
    if os.path.exists(path):
        # Replacing a file needs no right to write it, so its protection must be honoured here.
        return None if os.access(path, os.W_OK) else "it is read-only"
    folder = os.path.dirname(os.path.realpath(path))
    return (
        None if os.path.isdir(folder) and os.access(folder, os.W_OK) else "its folder is missing or read-only"
    )


def require_outputs(
    outputs: Mapping[str, str | None], inputs: Iterable[str | None] = (), *, stdout: bool = False
) -> None:
    """Raises InputError at once unless each option's file can be written without losing another file.

    "-" is refused unless `stdout` is free for it.
    """
    taken = {path: "also an input" for path in inputs if path not in (None, "-")}
    for option, path in outputs.items():
        if path == "-" and not stdout:
            raise InputError("standard output is for the results; name a file", option)
        if path is not None and path != "-":
            require_writable(path)
            for other, what in taken.items():
                if other and _same_file(path, other):
                    raise InputError(f"{name_of(path)} is {what}, which would be lost", option)
            taken[path] = f"also the file for {option}"


def _same_file(one: str, other: str) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.isfile(one) and os.path.samefile(one, other)
    return "\0" not in other and os.path.realpath(one) == os.path.realpath(other)


def write_text(path: Path, words: str) -> None:
    """Writes a UTF-8 file whole or not at all, or standard output for "-"."""
    if os.fspath(path) == "-":
        sys.stdout.write(words)
    else:
        write_bytes(path, words.encode())


def write_bytes(path: Path, data: bytes) -> None:
    """Writes a file whole or not at all."""
    require_writable(path)
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device cannot be replaced.
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write it: {_why(error)}", name_of(path)) from None


def _replace(target: str, data: bytes) -> None:
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)


def _why(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
