"""One long table in a text file, read block by block.

The start of the file is read like any small file, and that settles its dialect and header. After it, pyarrow reads
every stretch that is plain, and the tolerant reader the rest, so the result is the same as if the file were small.
"""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labkit.errors import InputError, Notice, listed
from labkit.files.ahead import THREADS, map_ahead
from labkit.files.cells import Row, content
from labkit.files.columns import Interpreter
from labkit.files.encoding import decode, detect_encoding, is_wide
from labkit.files.frames import within
from labkit.files.headers import Heading
from labkit.files.layout.constants import Constant, from_comments
from labkit.files.layout.margins import is_comment_row, lift_constants
from labkit.files.layout.tables import Block, Layout, Scan
from labkit.files.options import FileOptions
from labkit.files.plain_text import PlainReader
from labkit.files.sheets import Found, build, choose, refuse_extra_fields
from labkit.files.stretches import Stretch, row_start, stretches
from labkit.files.table import Column, Table, join, some_rows
from labkit.files.text.dialect import check_lines
from labkit.files.text.loggers import RECORDING
from labkit.files.text.sheet import drop_torn_row, split_rows, text_sheet

Spare = Callable[[Table], Collection[int]]  # from the first rows, the numbers of the columns that need not be read

_HEAD_BYTES = 32_000
_HEAD_LINES = 200
_SMALLEST_STRETCH = 64  # lines


@dataclass
class LongText:
    found: Found
    heads: list[Heading]
    first: Table
    interpreter: Interpreter
    encoding: str
    line_ending: bytes
    next_line: int
    is_recording: bool
    scan: Scan
    plain: PlainReader
    ruler: list[str]  # where spaces part the columns: lines from the start, which show where each column stands
    ended: bool = False  # another table has begun

    @classmethod
    def open(
        cls, head: bytes, source: str, options: FileOptions, wanted: Sequence[str] = (), spare: Spare | None = None
    ) -> "tuple[LongText, Table, int] | None":
        """The reader, the rows at the start of the file, and the offset at which `read` is to go on.

        None if `head`, the first megabyte or more, is not the start of one long table.
        """
        encoding = options.encoding or detect_encoding(head[: head.rfind(b"\n") + 1 or None])
        ending = b"\n" if head.count(b"\n", 0, 10**6) >= head.count(b"\r", 0, 10**6) / 3 else b"\r"
        offset = 0
        for _ in range(_HEAD_LINES):
            offset = head.find(ending, offset) + 1 or offset
        offset = row_start(head, max(offset, head.find(ending, _HEAD_BYTES) + 1), ending)
        if not offset or is_wide(encoding) or options.across or options.table not in (None, 1):
            return None
        if head.startswith((b"PK", b"\xd0\xcf", b"PAR1", b"TDSm")) or re.search(
            rb"X_Columns.No|Headings.Yes", head[:999]
        ):
            return None
        sheet = text_sheet(head[:offset], encoding, source, options)
        texts = decode(head[:offset], encoding, source).split("\n")
        try:
            found, _ = choose([sheet], options.model_copy(update={"lines": None}), wanted)
        except InputError:
            return None
        block = found.block
        if len(found.layout.blocks) > 1 or block.across or len(block.rows) < 20:
            return None
        interpreter = sheet.interpreter(options)
        first = build(found, [], options, interpreter)
        scan = Scan()
        scan.block = Block(block.header, [])
        for row in block.rows:
            scan.block.add(row)
        scan.pending = [row for row in lift_constants(sheet.rows)[0] if row.line > block.rows[-1].line][:-1]
        is_recording = head.startswith(RECORDING.encode())
        heads, plain = found.headings(), PlainReader(found, first.columns, encoding)
        plain.pass_over(first.columns, spare(first) if spare else ())
        if plain.unread:
            names = listed([f'"{column.header or column.number}"' for column in plain.unread.values()])
            columns = [c.unread(len(first.lines)) if c.number - 1 in plain.unread else c for c in first.columns]
            first = replace(first, columns=columns, decisions=[*first.decisions, f"not needed, so not read: {names}"])
        ruler = _ruler([texts[row.line - 1] for row in block.rows]) if sheet.separator == " " else []
        reader = cls(found, heads, first, interpreter, encoding, ending, len(texts), is_recording, scan, plain, ruler)
        return reader, reader._chosen(first), offset

    def read(self, rest: Iterable[bytes]) -> Iterator[Table]:
        """The rows in the rest of the file, block by block. Threads try the next blocks as plain ones meanwhile."""

        def tried(stretch: Stretch) -> tuple[Stretch, tuple[Any, ...], Table | None]:
            habits = self._habits()
            try:
                return stretch, habits, self._plain(stretch) if stretch.count > _SMALLEST_STRETCH else None
            except InputError:  # it is met again in its turn, unless the table has ended by then
                return stretch, habits, None

        blocks = stretches(rest, self.line_ending, self.next_line, self.first.source)
        for stretch, habits, table in map_ahead(tried, blocks, THREADS):
            if table is None or self.scan.pending or self.ended or habits != self._habits():
                pieces = list(self._pieces(stretch)) or [self._tolerant(b"", stretch.first_line)]
                table = join(pieces) if pieces[1:] else pieces[0]
            yield self._chosen(table)

    def _habits(self) -> tuple[Any, ...]:
        """What the tolerant reader may yet learn of the file, and which changes how a later block is read."""
        return self.interpreter.decimal, self.interpreter.day_first

    def _pieces(self, stretch: Stretch) -> Iterator[Table]:
        """Cuts up a stretch until its parts are plain, or small enough for the tolerant reader."""
        count = stretch.count
        if self.ended:
            return
        if count <= _SMALLEST_STRETCH:
            yield self._tolerant(stretch.raw, stretch.first_line)
            return
        for part in stretch.split([_SMALLEST_STRETCH] if self.scan.pending else range(0, count, count // 8 + 1)):
            if (
                part.count > _SMALLEST_STRETCH
                and not (self.scan.pending or self.ended)
                and (table := self._plain(part))
            ):
                yield table
            else:
                yield from self._pieces(part)

    def _plain(self, stretch: Stretch) -> Table | None:
        may_be_torn = self.is_recording and not stretch.raw.endswith(b"\n")
        plain = None if may_be_torn else self.plain.read(stretch, self.interpreter)
        return self._table(*plain, from_comments(plain.comments)) if plain else None

    def _tolerant(self, raw: bytes, first_line: int) -> Table:
        source, scan, separator = self.first.source, self.scan, self.found.sheet.separator or ""
        texts = decode(raw, self.encoding, source).split("\n")
        check_lines(texts, first_line, source)
        notices = drop_torn_row(texts, first_line) if self.is_recording else []
        texts = texts[:-1] if texts and not self.is_recording and not texts[-1] else texts
        rows = split_rows(self.ruler + texts, separator, source, first_line - len(self.ruler), len(self.heads))
        rows = rows[len(self.ruler) :]
        if self.found.sheet.layout:
            remarks = [row for row in rows if is_comment_row(row)]
            stated = from_comments(remarks)
            rows = [row for row in rows if row.filled() and not is_comment_row(row)]
        else:
            rows, stated = lift_constants(rows)
            rows, remarks, stated = self._scan(rows, notices, stated) if scan.block else ([], [], [])
        block = self.found.block
        width = max((len(row.cells) for row in block.header), default=len(block.rows[0].cells))
        refuse_extra_fields(rows, width, self.heads, source)
        interpreter = replace(self.interpreter, decisions=[], notices=notices)
        lines = np.array([row.line for row in rows], dtype=np.int64)
        cells = {column.number: [row.at(column.number - 1) for row in rows] for column in self.first.columns}
        interpreter.decide_decimal(list(cells.values()))
        self.interpreter.decimal = interpreter.decimal
        columns = [
            interpreter.column(one.number, self.heads[one.number - 1], cells[one.number], lines)
            if one.is_read
            else one.unread(len(lines))
            for one in self.first.columns
        ]
        return self._table(columns, lines, interpreter, remarks, stated)

    def _scan(
        self, rows: list[Row], notices: list[Notice], stated: list[Constant]
    ) -> tuple[list[Row], list[Row], list[Constant]]:
        """The rows that go on with the table, and the remarks and constants among them."""
        block = self.scan.block
        assert block is not None
        block.rows, block.notices = [], notices
        seen = self.scan.pending[-1].line if self.scan.pending else 0
        self.scan.layout = Layout()
        layout = self.scan.read(rows)
        if self.scan.block is not block:
            self.ended, self.scan.block = True, None
            for other in layout.blocks[:1]:
                line = other.extent()[0]
                message = f"Another table starts on line {line}, and was not read. `lines` under [file] can choose it."
                notices.append(Notice("several-tables", message, (line,)))
        return block.rows, [row for row in layout.remarks if row.line > seen], stated + layout.constants

    def _table(
        self, columns: list[Column], lines: Any, interpreter: Interpreter, remarks: list[Row], stated: list[Constant]
    ) -> Table:
        constants = {}
        for constant in stated:
            earlier = self.first.constants.get(constant.name, constant.value)
            if earlier == constant.value:
                constants[constant.name] = earlier
            elif content(earlier).kind == "number":
                message = f'"{constant.name}" is stated as {earlier}, which was used, and later as {constant.value}.'
                interpreter.notices.append(Notice("conflicting-constant", message, (constant.line,)))
        texts = [row.text().lstrip("# ") for row in remarks]
        return Table(
            self.first.source, columns, lines, "", constants, texts, interpreter.decisions, interpreter.notices
        )

    def _chosen(self, table: Table) -> Table:
        if not self.interpreter.options.lines:
            return table
        kept = some_rows(table, np.flatnonzero(within(table.lines, self.interpreter.options)))
        return replace(table, columns=kept.columns, lines=kept.lines)


def _ruler(lines: list[str]) -> list[str]:
    """A few lines of different shapes, and the last ones for the usual shape."""
    shapes = {re.sub(r"\d", "0", line): line for line in lines}
    return sorted(shapes.values(), key=len)[-10:] + lines[-10:]
