"""Reads a table of any length as a run of blocks, with the same rows and line numbers as `read_table` gives."""

import codecs
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from labkit.errors import InputError
from labkit.files.ahead import map_ahead
from labkit.files.encoding import detect_encoding, is_wide
from labkit.files.frames import frame_table, within
from labkit.files.limits import MAX_FILE_BYTES
from labkit.files.long_text import LongText, Spare
from labkit.files.options import FileOptions
from labkit.files.reading import BLOCK_BYTES, read_bytes, read_table, unreadable
from labkit.files.table import Table, join, some_rows

ONE_PIECE_BYTES = 20_000_000  # a file up to this size is a single block
PARQUET_CELLS = 1_000_000  # in a block


def read_blocks(
    data: Any, options: FileOptions | None = None, wanted: Sequence[str] = (), spare: Spare | None = None
) -> Iterator[Table]:
    """Each block has the same columns, and the notices of its own rows. The last has the whole file's `sha256`.

    In a long text file, the columns that `spare` picks may be left unread.
    """
    options = options or FileOptions()
    if isinstance(data, str) and data == "-":
        yield from _text_blocks(sys.stdin.buffer, "standard input", options, wanted, spare)
    elif not isinstance(data, str | os.PathLike) or not Path(data).is_file():
        yield read_table(data, options, wanted)
    else:
        try:
            with Path(data).open("rb") as file:
                is_parquet = file.read(4) == b"PAR1" and b"\0" in file.read(1000)
                file.seek(0)
                source = Path(data).name
                yield from (
                    _parquet_blocks(file, source, options)
                    if is_parquet
                    else _text_blocks(file, source, options, wanted, spare)
                )
        except OSError as error:
            raise unreadable(data, error) from None


def _text_blocks(
    file: IO[bytes], source: str, options: FileOptions, wanted: Sequence[str], spare: Spare | None
) -> Iterator[Table]:
    raw = file.read(ONE_PIECE_BYTES + 1)
    if len(raw) <= ONE_PIECE_BYTES:
        yield read_bytes(raw, source, options, wanted)
        return
    encoding = options.encoding or detect_encoding(
        raw[: raw.rfind(b"\n") + 1 or None] if b"\0" not in raw[:99] else raw[:-1]
    )
    wide = is_wide(encoding)
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")

    def narrow(piece: bytes) -> bytes:
        return decoder.decode(piece).removeprefix("\ufeff").encode() if wide else piece

    head = narrow(raw)
    as_narrow = options.model_copy(update={"encoding": "utf-8" if wide else encoding})
    opened = LongText.open(head, source, as_narrow, wanted, spare)
    if opened is None:
        yield read_bytes(raw + file.read(MAX_FILE_BYTES), source, options, wanted)
        return
    reader, first, offset = opened
    yield first
    digest = hashlib.sha256(raw)
    start = [head[at : at + BLOCK_BYTES] for at in range(offset, len(head), BLOCK_BYTES)]
    del raw, head

    def hashed(piece: bytes) -> bytes:
        digest.update(piece)
        return narrow(piece)

    later = map_ahead(hashed, iter(partial(file.read, BLOCK_BYTES), b""))
    pieces = chain((start.pop(0) for _ in range(len(start))), later)
    for block in reader.read(pieces):
        yield _in_units_of(first, block)
    yield replace(some_rows(first, np.arange(0)), sha256=digest.hexdigest())


def _in_units_of(first: Table, block: Table) -> Table:
    """Where units are written in the cells, a later block may have others."""
    if [column.unit for column in block.columns] == [column.unit for column in first.columns]:
        return block
    both = join([first, block]).columns
    columns = [
        replace(column, unit=joined.unit, values=joined.values[len(first.lines) :])
        for column, joined in zip(block.columns, both, strict=True)
    ]
    return replace(block, columns=columns)


def _parquet_blocks(file: IO[bytes], source: str, options: FileOptions) -> Iterator[Table]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
    line, found = 2, False
    try:
        parquet = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        for batch in parquet.iter_batches(max(1, PARQUET_CELLS // max(1, parquet.metadata.num_columns))):
            if within(np.arange(line, line + len(batch)), options).any():
                found = True
                yield replace(frame_table(batch.to_pandas(), source, options, first_line=line), sha256=sha256)
            line += len(batch)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error}).") from None
    if not found:
        raise InputError(f"{source} has no rows.")
