"""Reads a table from whatever holds it. A file is known by its content, never by its extension."""

import hashlib
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from labkit.errors import InputError, suggest
from labkit.files.encoding import decode, detect_encoding, is_wide
from labkit.files.frames import frame_table, parquet_table, tdms_table
from labkit.files.limits import MAX_FILE_BYTES
from labkit.files.long_text import LongText
from labkit.files.options import FileOptions
from labkit.files.sheets import build, choose
from labkit.files.table import Table, join
from labkit.files.text.sheet import text_sheet

if TYPE_CHECKING:
    from pandas import DataFrame

BLOCK_BYTES = 8_000_000  # which fit the processor's cache, and so are read faster than the whole
LONG_BYTES = 200_000  # above this, a text file is tried as one long table


def read_table(data: "str | Path | DataFrame", options: FileOptions | None = None, wanted: Sequence[str] = ()) -> Table:
    """The table in a file, a DataFrame or, for "-", standard input.

    Among several tables, the first that has most of the `wanted` headers is read, with a notice if it has rivals.
    """
    options = options or FileOptions()
    if not isinstance(data, str | os.PathLike):
        if not hasattr(data, "iloc") or not hasattr(data, "columns"):
            raise InputError(f"The readings must be a file's path or a DataFrame, not a {type(data).__name__}.")
        return frame_table(data, "the DataFrame", options)
    if data == "-":
        return read_bytes(sys.stdin.buffer.read(MAX_FILE_BYTES + 1), "standard input", options, wanted)
    return read_bytes(_contents(Path(data)), Path(data).name, options, wanted)


def read_bytes(raw: bytes, source: str, options: FileOptions | None = None, wanted: Sequence[str] = ()) -> Table:
    """The table in the contents of a file; `source` is its name, for messages."""
    options = options or FileOptions()
    if len(raw) > MAX_FILE_BYTES:
        raise _too_large(source)
    if raw.startswith(b"PAR1") and b"\0" in raw[:1000]:
        table = parquet_table(raw, source, options)
    elif raw.startswith(b"TDSm"):
        table = tdms_table(raw, source, options)
    elif raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from labkit.files.workbook import workbook_sheets

        table = build(*choose(workbook_sheets(raw, source, options), options, wanted), options)
    else:
        table = _text_table(raw, source, options, wanted)
    return replace(table, sha256=hashlib.sha256(raw).hexdigest())


def _text_table(raw: bytes, source: str, options: FileOptions, wanted: Sequence[str]) -> Table:
    encoding = options.encoding or detect_encoding(raw)
    if len(raw) > LONG_BYTES:
        wide = is_wide(encoding)
        text, narrow = (decode(raw, encoding, source).encode(errors="replace"), "utf-8") if wide else (raw, encoding)
        if opened := LongText.open(text, source, options.model_copy(update={"encoding": narrow}), wanted):
            reader, first, offset = opened
            rest = (text[at : at + BLOCK_BYTES] for at in range(offset, len(text), BLOCK_BYTES))
            table = join([first, *reader.read(rest)])
            if not len(table.lines) and not reader.ended:
                raise InputError(f"{source} has no rows of numbers on lines {options.lines}.")
            if not reader.ended or not (options.lines or wanted or options.table):
                return table
            if options.table == 1 or (len(raw) > 20_000_000 and len(table.lines)):
                return table
    return build(*choose([text_sheet(raw, encoding, source, options)], options, wanted), options)


def _contents(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f'{path} is a folder. Name a file in it, or several, as in "{path / "*.csv"}".')
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(path.name)
        with path.open("rb") as file:
            return file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)  # a pipe states no size
    except FileNotFoundError:
        names = [other.name for other in path.parent.glob("*")] if path.parent.is_dir() else []
        hint = suggest(path.name, names) if names else ""
        raise InputError(f"There is no file {path}. {hint if hint.startswith('Did') else ''}".strip()) from None
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: object, error: OSError) -> InputError:
    return InputError(f"{path} cannot be read: {error.strerror}. If another program has it open, close it.")


def _too_large(source: str) -> InputError:
    limit = f"{MAX_FILE_BYTES // 10**9} GB"
    return InputError(f"{source} is over {limit}, the limit for reading in one piece. Reduce it through [points].")
