"""Text tables. A float's `repr` is the shortest text that reads back as the same bits."""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lfresults.exports.columns import Column, rows, table_columns
from lfresults.selection import Slice, flag_words

# A request with a long list of points would otherwise outweigh the table.
_LONGEST_COMMENT = 20_000


def write_csv(selected: Slice) -> Iterator[bytes]:
    """A header, then a row for each value."""
    columns = table_columns(selected)
    flags = [flag_words(selected.data[column.source]) for column in columns]
    yield (",".join(_titled(selected, column) for column in columns) + "\n").encode()
    for block in rows(selected, columns):
        cells = [
            [words[code] for code in values.tolist()] if words else _cells(values, "", _csv_text)
            for words, values in zip(flags, block, strict=True)
        ]
        yield "".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode()


def _titled(selected: Slice, column: Column) -> str:
    unit = selected.data[column.source].attrs.get("units")
    return f"{column.name} [{unit}]" if unit else column.name


def write_dat(selected: Slice) -> Iterator[bytes]:
    """Numbers under a commented header, in the blocks that gnuplot reads."""
    columns = table_columns(selected, with_fixed=False)
    yield "".join(f"# {line}\n" for line in _header(selected, columns)).encode()
    done = 0
    for block in rows(selected, columns):
        cells = [_cells(values, "NaN", _dat_text) for values in block]
        gaps = _gaps(selected.shape, np.arange(done, done + len(block[0])))
        lines = map(" ".join, zip(*cells, strict=True))
        yield "".join(f"{gap}{line}\n" for gap, line in zip(gaps, lines, strict=True)).encode()
        done += len(gaps)


def _csv_text(text: str) -> str:
    """A reason can quote a user's code, and a spreadsheet must not take it for a formula."""
    text = _one_line(text)
    guarded = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return '"' + guarded.replace('"', '""') + '"' if text else ""


def _dat_text(text: str) -> str:
    return '"' + _one_line(text).replace('"', "'") + '"'


def _cells(values: np.ndarray, missing: str, quoted: Callable[[str], str]) -> list[str]:
    if values.dtype.kind in "OTU":
        return [quoted(text) for text in values.tolist()]
    # Coordinates repeat, and formatting is what takes the time.
    distinct, places = np.unique(values, return_inverse=True)
    texts = [repr(value) if value == value else missing for value in distinct.tolist()]
    return np.array(texts, dtype=object)[places].tolist()


def _gaps(shape: tuple[int, ...], row_numbers: np.ndarray) -> list[str]:
    """One blank line before each new curve, and two before each new surface."""
    lengths = [length for length in shape if length > 1]
    blanks = np.zeros(row_numbers.size, dtype=int)
    for period in np.cumprod(lengths[::-1])[:2]:
        blanks += (row_numbers % period == 0) & (row_numbers > 0)
    return ["\n" * count for count in blanks.tolist()]


def _header(selected: Slice, columns: list[Column]) -> Iterator[str]:
    yield f"lfscan: {selected.name}"
    attrs = dict(selected.data.attrs)
    conventions = json.loads(attrs.pop("conventions", "{}"))
    for key, value in attrs.items():
        yield f"{key}: {_one_line(value)[:_LONGEST_COMMENT]}"
    for topic, rule in conventions.items():
        yield f"convention, {topic}: {_one_line(rule)}"
    for name, value in selected.fixed.items():
        yield f"{name} = {value!r} {selected.data[name].attrs.get('units', '')}".rstrip()
    for number, column in enumerate(columns, start=1):
        variable = selected.data[column.source]
        codes = ", ".join(f"{code} {word}" for code, word in flag_words(variable).items())
        meaning = codes or variable.attrs.get("long_name", "")
        yield f"column {number}: {_titled(selected, column)}  ({_one_line(meaning)})"
    yield " ".join(column.name for column in columns)


def _one_line(value: Any) -> str:
    """A line break in a scan's name must not end the comment."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
