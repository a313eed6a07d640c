"""Which of a table's columns feed which inputs."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, lru_cache

from labkit.errors import InputError
from labkit.files.table import Column, Table
from labkit.measurement.quantity import Quantity
from labkit.measurement.units import Unit, conversion, parse_unit, parse_value
from labkit.rig.schema import ColumnName, InputSettings

_GREEK = {"δ": "d", "∆": "d", "ρ": "rho", "μ": "mu", "ν": "nu", "η": "eta", "ω": "omega", "θ": "theta", "τ": "tau"}


@dataclass(frozen=True)
class Match:
    """Where one input comes from."""

    settings: InputSettings
    columns: tuple[Column, ...] = ()  # none for a constant; several for repeats
    origin: str = "rig"  # or "table" where labkit found it by its name, or "default"
    problem: str | None = None  # why it cannot be used, said only if it is needed

    def describe(self) -> str:
        if not self.columns:
            return str(self.settings.value)
        return f"column{'s' * (len(self.columns) > 1)} " + ", ".join(title(column) for column in self.columns)


@dataclass
class Matches:
    stated: dict[str, Match] = field(default_factory=dict)  # by the rig
    found: dict[str, Match] = field(default_factory=dict)  # in the table, by name and unit
    near: dict[str, str] = field(default_factory=dict)  # by input: why a likely column was not taken


def match_inputs(
    inputs: Mapping[str, InputSettings],
    table: Table,
    quantities: Mapping[str, Quantity],
    gauge_fluid: str | bool = False,
) -> Matches:
    """Give each input that the rig states its columns, and look in the rest of the table for the others.

    A reading in mmHg is a pressure, unless `gauge_fluid` is mercury: then it is the height of the column. So for mmH2O.
    """
    matches = Matches()
    for name, settings in inputs.items():
        columns = _stated_columns(table, quantities[name], settings)
        unit = _unit_read(settings, columns)
        name = (unit and _taker(quantities[name], unit, quantities, gauge_fluid)) or name
        if name in matches.stated:
            raise InputError(f"inputs.{name} is given twice, once as a pressure and once as a head.", field=name)
        matches.stated[name] = Match(settings, columns)

    taken = {column.number for match in matches.stated.values() for column in match.columns}
    candidates: dict[str, list[Column]] = {}
    for column in (column for column in table.columns if column.number not in taken):
        named = [quantity for quantity in quantities.values() if is_called(column, quantity)]
        # With a gauge fluid, a "head loss" is its column; and where "D" and "d" both fit, the letter's case decides.
        named.sort(key=lambda one: (not (gauge_fluid and one.twin), one.symbol != column.name))
        unit = _known_unit(column.unit or "")
        takers = [(one.name, _taker(one, unit, quantities, gauge_fluid)) for one in named] if unit else []
        direct = [taker for name, taker in takers if name == taker]
        heights = [taker for _, taker in takers if taker and unit and _is_height(unit, gauge_fluid)]
        if taker := next(iter(direct or heights), None):
            candidates.setdefault(taker, []).append(column)
        elif not (unit and unit.dimension):
            for quantity in named:
                example = (
                    f'{quantity.name} = {{ column = "{column.name}", unit = "{quantity.display or quantity.unit}" }}'
                )
                matches.near[quantity.name] = (
                    f"Column {title(column)} may be {quantity.name}, but {_unit_fault(column)} If it is, give its "
                    f"unit under [inputs], as in {example}."
                )
    for name, columns_found in candidates.items():
        matches.found[name] = _pick(table, name, columns_found)
    for label, text in table.constants.items():
        stated = _known_value_unit(text)
        for quantity in quantities.values():
            if not is_spelling(label, quantity):
                continue
            if stated and _taker(quantity, stated, quantities, gauge_fluid) == quantity.name:
                matches.found.setdefault(quantity.name, Match(InputSettings(value=text), origin="table"))
                break
            if not (stated and stated.dimension):
                fault = f'"{label}: {text}" in {table.source} has no value and unit that labkit can read.'
                matches.near.setdefault(quantity.name, f"{fault} Give {quantity.name} under [inputs].")
    matches.found = {name: match for name, match in matches.found.items() if name not in matches.stated}
    return matches


def find_column(table: Table, wanted: ColumnName) -> Column:
    """The column with this number, or this header; case, spaces and the unit may differ."""
    if isinstance(wanted, int):
        found = [column for column in table.columns if column.number == wanted]
    else:
        bare = re.sub(r"\s*(\(.*\)|\[.*\])\s*$", "", wanted)
        found = (
            [column for column in table.columns if column.header.strip() == wanted.strip()]
            or [column for column in table.columns if column.name == wanted.strip()]
            or [column for column in table.columns if key(wanted) in (key(column.header), key(column.name))]
            or [column for column in table.columns if key(wanted) in map(key, column.aliases)]
            or [column for column in table.columns if key(bare) == key(column.name) and not column.unit]
            or [column for column in table.columns if key(bare) == key(column.name) and _same_unit(column, wanted)]
        )
    if len(found) == 1:
        return found[0]
    if found:
        both = " and ".join(f"{title(column)} (number {column.number})" for column in found[:3])
        raise InputError(f'{table.source}: "{wanted}" could be column {both}. Give the whole header, or the number.')
    nearest = get_close_matches(str(wanted), [column.header for column in table.columns], n=1)
    offer = f'Did you mean "{nearest[0]}"?' if nearest else list_columns(table)
    raise InputError(f'{table.source} has no column "{wanted}". {offer}')


def list_columns(table: Table) -> str:
    more = ", ..." if len(table.columns) > 30 else ""
    return f"Its columns are {', '.join(title(column) for column in table.columns[:30])}{more}."


def title(column: Column) -> str:
    return f'"{column.header}"' if column.header else str(column.number)


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """A header reduced to what tells it from another: "Δ P" and "delta_p" are both "dp"."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("delta", "d")
    return "".join(_GREEK.get(letter, letter) for letter in folded if letter.isalnum() or letter in "∆+") or folded


def is_spelling(header: str, quantity: Quantity) -> bool:
    """Whether a header, less its unit, names this quantity."""
    return key(header) in _keys(quantity)


def is_called(column: Column, quantity: Quantity) -> bool:
    """By its whole name, or by its parts: "Flow rate, Q", or one row of a header that has several."""
    words = re.fullmatch(r"(.{3,}?)[\s,]+(\S{1,3})", column.name.strip()[:100])
    both = bool(words and is_spelling(words[1], quantity) and is_spelling(words[2], quantity))
    names = [column.name, *(alias for alias in column.aliases if len(key(alias)) > 1)]
    return both or any(is_spelling(name, quantity) for name in names)


def converts_to(column: Column, si_unit: str) -> bool:
    """Whether a column's unit is known, and measures what `si_unit` does."""
    unit = _known_unit(column.unit or "")
    return bool(unit and conversion(unit, si_unit))


@cache
def _keys(quantity: Quantity) -> set[str]:
    return {key(spelling) for spelling in (quantity.name, quantity.label, *quantity.spellings.split("|")) if spelling}


def _stated_columns(table: Table, quantity: Quantity, settings: InputSettings) -> tuple[Column, ...]:
    if settings.value is not None:
        return ()
    try:
        if settings.column is not None:
            wanted = settings.column if isinstance(settings.column, list) else [settings.column]
            columns = tuple(find_column(table, one) for one in wanted)
            if len({column.number for column in columns}) < len(columns):
                raise InputError(f"{table.source}: one column is listed twice. List each repeat once.")
            return columns
        named = [column for column in table.columns if is_called(column, quantity)]
        named = [column for column in named if converts_to(column, quantity.unit)] or named
        if not named:
            raise InputError(f'{table.source} has no column by that name: add column = "...". {list_columns(table)}')
        match = _pick(table, quantity.name, named)
        if match.problem:
            raise InputError(match.problem)
        return match.columns
    except InputError as error:
        raise InputError(f"inputs.{quantity.name}: {error}", field=quantity.name) from error


def _pick(table: Table, name: str, columns: list[Column]) -> Match:
    columns = [column for column in columns if key(column.name) == key(name)] or columns
    tie = (
        f"{table.source}: columns {' and '.join(title(column) for column in columns[:3])} could each be {name}. "
        f"Choose under [inputs], as in {name} = {{ column = {columns[0].number} }}."
    )
    return Match(InputSettings(), (columns[0],), "table", tie if len(columns) > 1 else None)


def _unit_read(settings: InputSettings, columns: tuple[Column, ...]) -> Unit | None:
    """The unit of an input's readings once scaled, if it can be told."""
    if settings.value is not None:
        written = _known_value_unit(settings.value)
        unit = written if written and written.text else _known_unit(settings.unit or "")
    else:
        unit = _known_unit(settings.unit or columns[0].unit or "")
    scale = _known_value_unit(settings.scale or "1")
    return _known_unit(f"({unit.text or 1})*({scale.text})") if unit and scale and scale.text else unit


def _is_height(unit: Unit, gauge_fluid: str | bool) -> bool:
    """Whether mmHg, say, is the height of this manometer's own column. True stands for a liquid that has no name."""
    if not unit.column_height or isinstance(gauge_fluid, bool):
        return bool(unit.column_height and gauge_fluid)
    return gauge_fluid == ("mercury" if unit.factor / unit.column_height > 1e5 else "water")


def _taker(quantity: Quantity, unit: Unit, quantities: Mapping[str, Quantity], gauge_fluid: str | bool) -> str | None:
    """The input that takes a reading in this unit: this one, or its twin, for a pressure that was read as a head."""
    pair = [quantity, *(one for name, one in quantities.items() if name == quantity.twin)]
    if _is_height(unit, gauge_fluid) and (tube := next((one for one in pair if one.is_tube), None)):
        return tube.name
    return next((one.name for one in pair if one.unit and conversion(unit, one.unit)), None)


def _unit_fault(column: Column) -> str:
    try:
        parse_unit(column.unit or "")
    except InputError as error:
        return f"its unit cannot be used: {error}"
    return "has no unit."


def _same_unit(column: Column, header: str) -> bool:
    written = _known_unit(re.split(r"[(\[]", header, maxsplit=1)[-1].strip(" )]"))
    found = _known_unit(column.unit or "")
    return not (written and found) or written.dimension == found.dimension


def _known_unit(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except InputError:
        return None


def _known_value_unit(text: str) -> Unit | None:
    try:
        return parse_value(text).unit
    except InputError:
        return None
