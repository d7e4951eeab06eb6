"""A list of points from a CSV file, as spreadsheets save it."""

import csv
import io
import re
from pathlib import Path

from lfresults.typed import narrowed
from lfscan.errors import RequestFileError
from lfscan.text_files import UNKNOWN_BYTE, decoded

MAX_BYTES = 100_000_000

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([ed][-+]?\d+)?", re.ASCII)
_NAME = re.compile(r"[^\W\d][\w -]*")
# Such as 1.234 or 1,234, whose mark may also set off thousands.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# Such as #DIV/0!, #N/A and #####, in any language.
_SPREADSHEET_ERROR = re.compile(r"#(#+|[^\s\d.a-z#][^\sa-z]*)")
_FOR_PEOPLE = re.compile(
    r"(remark|comment|note|label|description|source|reference)s?", re.IGNORECASE
)
_USE_A_POINT = "with commas between the cells, write decimals with a point"

Row = tuple[int, list[str]]


def read_points(path: Path) -> dict[str, list[float]]:
    """A list of values for each column. Rows and columns are named as a spreadsheet shows them."""
    try:
        if not path.is_file():
            raise RequestFileError("there is no such file of points")
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES or raw.startswith((b"PK\x03", b"\xd0\xcf")):
            raise RequestFileError(f"save the points as CSV, of at most {MAX_BYTES // 10**6} MB")
        return _columns(*_table(decoded(raw)))
    except (RequestFileError, csv.Error) as error:
        raise RequestFileError(f"{path}: {error}") from None


def _table(text: str) -> tuple[Row, list[Row]]:
    """The row of names, and those below it. Above it may stand titles."""
    reader = csv.reader(io.StringIO(text), delimiter=_separator(text), skipinitialspace=True)
    rows = [(reader.line_num, [_trimmed(cell) for cell in cells]) for cells in reader]
    rows = [(n, [f"#{c[1]}", *c[2:]] if c[0] == "#" and c[1:] else c) for n, c in rows if any(c)]
    first = next((k for k, (_, cells) in enumerate(rows) if k and _is_data(cells)), None)
    if first is None:
        raise RequestFileError("it needs a row of names, such as beta,binding, and rows of numbers")
    # A bad row must not pass for the names, and so turn the real ones into a title.
    headers = [k for k in range(first) if _is_header(rows[k][1], rows[first][1])]
    if not headers:
        raise RequestFileError(_no_header(rows[first - 1], rows[first]))
    start = next((k for k in headers if not _is_comment(rows[k][1])), headers[-1])
    start = start if len(rows[first][1]) > 1 else headers[-1]
    number, names = rows[start]
    body = [row for row in rows[start + 1 :] if not _is_comment(row[1])]
    return (number, [names[0].lstrip("# "), *names[1:]]), body


def _separator(text: str) -> str:
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    lines = [line for line in text.splitlines() if line.strip() and line[0] != "#"]
    # Semicolons and tabs come first, since a comma may be a decimal one.
    numeric = [line for line in lines[:200] if re.match(r"[\s;,|\"']*[-+−.]?\d", line)] or lines[
        -1:
    ]
    for mark in ";\t|":
        if numeric and all(mark in line for line in numeric):
            return mark
    names = (
        next((line for line in reversed(lines[: lines.index(numeric[0])])), "") if numeric else ""
    )
    if "," in names:
        return ","
    return " " if any(re.search(r"\d +[-+−.\d]", line) for line in numeric) else ";"


def _trimmed(cell: str) -> str:
    return narrowed(cell).strip().removeprefix("'")


def _is_data(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(cell.lower()) for cell in cells) and not _is_comment(cells)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0])


def _is_header(cells: list[str], data: list[str]) -> bool:
    names = [cells[0].lstrip("# "), *cells[1:]]
    is_wide_enough = sum(map(bool, names)) >= min(sum(map(bool, data)), 2)
    return is_wide_enough and all(_NAME.fullmatch(name) for name in names if name)


def _no_header(above: Row, first: Row) -> str:
    if any(map(UNKNOWN_BYTE.search, above[1])):
        return f"row {above[0]} is not valid UTF-8 text; save the file as CSV UTF-8"
    return f"row {above[0]} should name the parameters of row {first[0]}, such as beta,binding"


def _columns(header: Row, body: list[Row]) -> dict[str, list[float]]:
    number, names = header
    if repeated := [name for name in names if name and names.count(name) > 1]:
        raise RequestFileError(f"row {number}: the column {repeated[0]} is repeated; keep one")
    # pandas writes its row numbers first, under no name.
    skipped = int(not names[0] and all(cells[0].isdecimal() for _, cells in body))
    columns: dict[str, list[float]] = {
        name: [] for name in names if name and not _FOR_PEOPLE.fullmatch(name)
    }
    marks = {
        mark
        for mark in ".,"
        if any(mark in c and _NUMBER.fullmatch(c.lower()) for _, cells in body for c in cells)
    }
    for number, cells in body:
        if len(cells) != len(names):
            if any(cells[len(names) :]):
                raise RequestFileError(
                    f"row {number} has more cells than there are names; {_USE_A_POINT}"
                )
            cells = (cells + [""] * len(names))[: len(names)]
        for place, (name, cell) in enumerate(zip(names, cells, strict=True)):
            if name in columns:
                columns[name].append(_number(cell, len(marks) > 1, number, name))
            elif cell and not name and place >= skipped:
                raise RequestFileError(f"row {number}, column {place + 1}: this column has no name")
    return columns


def _number(cell: str, has_both_marks: bool, row: int, name: str) -> float:
    text = cell.lower()
    if _NUMBER.fullmatch(text) and not (has_both_marks and _GROUPED.fullmatch(text)):
        return float(text.replace(",", ".").replace("d", "e"))
    fault = f"{cell[:40]!a} is not a number" if cell else "the cell is empty"
    if _GROUPED.fullmatch(text):
        fault = f"{cell} may be a decimal or thousands, as the file has both points and commas"
    raise RequestFileError(f"row {row}, column {name}: {fault}")
