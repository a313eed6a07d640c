"""Writes a table of any length, block by block, as CSV or Parquet."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from labkit.errors import InputError
from labkit.files.output import whole_file

Words = tuple[np.ndarray, list[str]]  # each row's place in a list of texts
Block = Mapping[str, np.ndarray | Words]


@contextmanager
def block_writer(path: Path) -> Iterator[Callable[[Block], None]]:
    """A function that adds rows to the file, which appears under its name only once it is whole.

    A thread writes each block while the caller works out the next.
    """
    import pyarrow as pa

    path.parent.mkdir(parents=True, exist_ok=True)
    writers: list[Any] = []
    pending: list[Future[None]] = []
    try:
        with whole_file(path) as partial, ExitStack() as opened:
            file = opened.enter_context(pa.OSFile(str(partial), "wb"))  # a Python file would be handed copies

            def write(block: Block) -> None:
                table = _arrow(block)
                if not writers:
                    writers.append(_open(file, table, path.suffix))
                writers[0].write_table(table)

            def add(block: Block) -> None:
                if pending:
                    pending.pop().result()
                pending.append(thread.submit(write, block))

            opened.callback(lambda: writers and writers[0].close())
            thread = opened.enter_context(ThreadPoolExecutor(1))
            yield add
            if pending:
                pending.pop().result()
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Choose another place with --out."
        ) from error


def _arrow(block: Block) -> Any:
    import pyarrow as pa

    def array(cells: np.ndarray | Words) -> Any:
        if isinstance(cells, tuple):
            return pa.DictionaryArray.from_arrays(cells[0].astype(np.int32), pa.array(cells[1], pa.string()))
        return pa.array(cells, from_pandas=bool(np.isnan(cells).any()))  # NaN becomes an empty cell

    return pa.table({name: array(cells) for name, cells in block.items()})


def _open(file: Any, first: Any, suffix: str) -> Any:
    import pyarrow as pa
    from pyarrow import csv, parquet

    if suffix == ".parquet":
        # Measured numbers hardly repeat or compress, and trying takes most of the time.
        words = [field.name for field in first.schema if pa.types.is_dictionary(field.type)]
        return parquet.ParquetWriter(
            file,
            first.schema,
            compression="none",
            use_dictionary=words,
            write_statistics=False,
            write_batch_size=16_384,
            data_page_size=1 << 17,
        )
    return csv.CSVWriter(file, first.schema)
