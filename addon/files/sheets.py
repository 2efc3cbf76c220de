"""Tables of numbers as spreadsheets and test machines save them."""

from __future__ import annotations

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice, product

import numpy as np

from ..arrays import Floats
from ..errors import OrganCutError, QuestionError
from .text import decode_with_names

MOST_ROWS = 2_000_000
SAMPLE = 400  # lines, from which the separator and the decimal mark are told
SEPARATORS, DECIMALS = ("\t", ";", "|", ",", " "), {"point": ".", "comma": ","}
_GAPS = ("", "-", "nan", "n/a", "#n/a", "na")
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " ") | {0x2212: "-", 0xFEFF: "", 0x200B: "", 0x1A: ""}
_SPACES |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width digits and letters
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other}']\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_COMMENT = re.compile(r"\s*(//|#(?!N/A|[A-Z/0]+[!?]))")  # but not a spreadsheet's #DIV/0!
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|[kmgµμn]?(pa|n|m|s)|(k?n|[mcµμu]?m)/\S+|[%\-1]|sec|cm|in|psi|[klg]+b?f", re.I)


@dataclass(frozen=True)
class Sheet:
    headings: list[str]  # with their units; empty where there is none
    title: str  # all that stands above the headings
    notes: list[str]
    _rows: list[list[str]]
    _lines: list[int]  # of each row, in the file
    _mark: str
    numeric: list[int]  # the columns that hold numbers

    def label(self, column: int) -> str:
        return repr(self.headings[column][:60]) if self.headings[column] else f"column {column + 1}"

    def texts(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self._rows]

    def numbers(self, column: int) -> Floats:
        """NaN where a cell is empty."""
        pattern, values = _NUMBERS[self._mark], np.full(len(self._rows), np.nan)
        plain = str.maketrans({",": "", ".": "", "'": "", self._mark: "."})
        for index, cell in enumerate(self.texts(column)):
            if pattern.fullmatch(cell) and np.isfinite(value := float(cell.translate(plain))):
                values[index] = value
            elif cell.lower() not in _GAPS:
                raise OrganCutError(
                    f"Line {self._lines[index]} has {cell[:30]!r} where {self.label(column)} needs a number. Correct "
                    "that line, and keep one table in a file."
                )
        return values

    def complete(self, columns: list[int]) -> tuple[Floats, list[str]]:
        """The rows (n, columns) that have all of some columns, and a note if others were left out."""
        table = np.column_stack([self.numbers(column) for column in columns])
        gaps = np.isnan(table).any(axis=1)
        note = f"Rows with an empty cell are left out: {gaps.sum()}, from line {self._lines[gaps.argmax()]} on."
        return table[~gaps], [note] * bool(gaps.any())


def read_sheet(data: bytes, decimal: str | None = None) -> Sheet:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise OrganCutError("It is a workbook or an archive. Save the sheet as CSV.")
    if decimal not in (None, *DECIMALS):
        raise OrganCutError(f"The decimal mark {decimal!r} is not known. Choose 'point' or 'comma'.")
    text = decode_with_names(data).translate(_SPACES)
    if text.count("\n") > MOST_ROWS:
        raise OrganCutError(f"It has more than {MOST_ROWS:,} lines. Thin it out first.")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip(' \t;,|"')]
    sample = [line for _, line in islice(lines, SAMPLE)]
    marks = [DECIMALS[decimal]] if decimal else list(DECIMALS.values())
    scores = {dialect: _score(sample, *dialect) for dialect in product(SEPARATORS, marks)}
    separator, mark = max(scores, key=scores.__getitem__)
    if not scores[separator, mark][0]:
        raise OrganCutError("It has no rows with two or more numbers. Save the table as CSV, with a column for each.")
    rows = [_cells(line, separator) for _, line in lines]
    if decimal is None:
        mark = _decimal_mark(rows, separator, mark, scores[separator, "."] == scores[separator, ","])
    return _sheet_of(rows, lines, separator, mark)


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line or len(line) > 100_000:
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    line = line.strip() if separator == " " else line
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _pattern(row: list[str], mark: str) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(row) if _NUMBERS[mark].fullmatch(cell))


def _usual(rows: list[list[str]], mark: str) -> tuple[tuple[int, ...], int]:
    """The columns that hold numbers in most rows, and in how many."""
    counts = Counter(pattern for row in rows if len(pattern := _pattern(row, mark)) > 1)
    return max(counts.items(), key=lambda item: len(item[0]) * item[1], default=((), 0))


def _score(lines: list[str], separator: str, mark: str) -> tuple[int, int]:
    """How many characters become numbers, in rows that have several; and in how many rows alike."""
    rows = [_cells(line, separator) for line in lines]
    taken = (pattern for row in rows if len(pattern := [row[i] for i in _pattern(row, mark)]) > 1)
    return sum(len(cell) + 1 for cells in taken for cell in cells), _usual(rows, mark)[1]


def _decimal_mark(rows: list[list[str]], separator: str, best: str, tied: bool) -> str:
    """Where both marks fit, as in 1,250, a point is decimal, and so is a comma between semicolons."""
    if not tied:
        return best
    doubtful = next((cell for row in rows for cell in row if "," in cell and _NUMBERS[","].fullmatch(cell)), None)
    if doubtful is not None and separator != ";":
        raise QuestionError(f"Is the comma in {doubtful!r} a decimal mark?", "decimal", tuple(DECIMALS))
    return "." if doubtful is None else ","


def _sheet_of(rows: list[list[str]], lines: list[tuple[int, str]], separator: str, mark: str) -> Sheet:
    numeric = _usual(rows[:SAMPLE], mark)[0]

    def is_data(row: list[str]) -> bool:
        return set(numeric) <= set(_pattern(row, mark))

    def is_spoilt(index: int) -> bool:
        """A row of the table with a gap or a slip in it, unlike a row of units or a line such as "Area,25"."""
        row, above = rows[index], rows[index - 1] if index else []
        if not set(numeric) & set(_pattern(row, mark)) or all(map(_UNIT_CELL.fullmatch, filter(None, row))):
            return False
        is_under_headings = len(above) == len(row) and all(above[1:]) and not _pattern(above, mark)
        return bool(_NUMBERS[mark].fullmatch(row[0])) or row[0].lower() in _GAPS or is_under_headings

    first = next(index for index, row in enumerate(rows) if is_data(row))
    while first and is_spoilt(first - 1):
        first -= 1
    last = next(index for index in reversed(range(len(rows))) if is_data(rows[index]))
    notes = [f"What follows line {lines[last][0]} is no part of the table, and is left out."] * (last + 1 < len(rows))
    kept = [index for index in range(first, last + 1) if not _COMMENT.match(lines[index][1])]
    above = [_heading_cells(line, separator) for _, line in lines[max(first - 2, 0) : first]]
    units = above.pop() if len(above) == 2 and all(map(_UNIT_CELL.fullmatch, filter(None, above[1]))) else []
    names = above[-1] if above and sum(map(bool, above[-1])) > 1 else []
    widest = max(max(_pattern(rows[index], mark), default=0) for index in kept[:SAMPLE]) + 1
    if separator == "," and 1 < len(names) < widest:
        raise OrganCutError(
            f"It has {len(names)} headings over {widest} columns: commas seem to be both separators and decimal marks. "
            "Save it with semicolons, or with decimal points."
        )
    if separator == " " and len(names) != len(rows[last]):
        names, units = [], []
    names, units = ([*cells, *[""] * len(rows[last])] for cells in (names, units))
    headings = [
        f"{name} ({unit.strip('()[]')})" if unit else name
        for name, unit in zip(names[: len(rows[last])], units, strict=False)
    ]
    title = "\n".join(line for _, line in lines[:first])
    return Sheet(headings, title, notes, [rows[i] for i in kept], [lines[i][0] for i in kept], mark, list(numeric))


def _heading_cells(line: str, separator: str) -> list[str]:
    line = line.lstrip("#/ ") if separator != "\t" else line.lstrip("#/")
    if separator != " " or '"' in line:
        return _cells(line, separator)
    spaced = re.split(r" {2,}|\t", line.strip())
    return spaced if len(spaced) > 1 else re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?|\S+", line)
