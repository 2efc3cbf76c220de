"""The curve of a uniaxial test, from a table. What the table leaves open is asked, and never guessed."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass

import numpy as np

from .. import disk
from ..arrays import Floats
from ..checks import positive
from ..errors import OrganCutError, QuestionError
from ..headings import FORCES, LENGTHS, RATIOS, STRESSES, unit_in, words_of
from .sheets import Sheet, read_sheet

# For each axis: what a column may hold, the most direct first, with its units.
KINDS = {
    "x": {"stretch": RATIOS, "strain": RATIOS, "true-strain": RATIOS, "green-strain": RATIOS, "displacement": LENGTHS},
    "y": {"true-stress": STRESSES, "nominal-stress": STRESSES, "force": FORCES},
}
LARGEST_STRAIN = 3.0  # a larger one with no unit may be in per cent
_WORDS = {
    "stretch": "stretch|lambda|λ|streckung|alargamiento",
    "strain": "strain|dehnung|stauchung|deformation|deformacion|ε|epsilon",
    "displacement": "displacement|disp|extension|elongation|travel|stroke|position|crosshead|weg|standardweg|"
    "verlangerung|deplacement|allongement|desplazamiento",
    "stress": "stress|spannung|contrainte|tension|esfuerzo|σ|sigma|cauchy",
    "force": "force|load|kraft|standardkraft|fuerza|carga|charge",
    "true": r"true|cauchy|log\w*|hencky|wahre|vraie|verdadera|real",
    "nominal": "nominal|nominale|engineering|eng|technische|pk1|1st|first",
    "other": "lateral|transverse|rate|speed|std|sd|dev|deviation|error|second|2nd|pk2",
    "compression": r"compress\w*|druck\w*|stauch\w*|compresion",
}


@dataclass(frozen=True)
class UniaxialCurve:
    stretch: Floats  # (n,)
    stress: Floats  # (n,) in Pa; tension is positive
    nominal: bool  # the stress is force over the area at rest, and not Cauchy's
    notes: list[str]  # how the table was read


def read_curve(
    path: str | os.PathLike[str],
    *,
    x: str | int | None = None,
    y: str | int | None = None,
    x_is: str | None = None,
    y_is: str | None = None,
    x_unit: str | None = None,
    y_unit: str | None = None,
    length: float | None = None,
    area: float | None = None,
    compression: bool | None = None,
    decimal: str | None = None,
) -> UniaxialCurve:
    """Stretch and stress from a CSV or text table. The options answer what its headings leave open.

    x and y choose the columns, by heading or by number from 1; `x_is` and `y_is` say what they hold, from KINDS.
    Displacement needs the sample's `length` in m, and force its `area` in m².
    `compression` says whether positive numbers mean shortening. `decimal` is "point" or "comma".
    """
    file = disk.as_path(path)
    with disk.reading(file):
        sheet = read_sheet(disk.read_bytes(file), decimal)
        across, up = _Column(sheet, "x", x, x_is), _Column(sheet, "y", y, y_is)
        if across.index == up.index:
            raise QuestionError(f"{up.label} can't be both axes. Which column holds the load?", "y")
        table, notes = sheet.complete([across.index, up.index])
        shift, load = across.in_si(table[:, 0], x_unit), up.in_si(table[:, 1], y_unit)
        if across.kind == "displacement":
            shift = shift / _size(length, "length", "m", "How long is the sample between the grips?")
        if up.kind == "force":
            load = load / _size(area, "area", "m²", "What is the area of the sample's cross-section?")
        stretch, stress = _signed(sheet, across, up, shift, load, compression)
    way = "tension" if stretch.min() > 0.999 else "compression" if stretch.max() < 1.001 else "tension and compression"
    told = f"{across.label} is read as {across.kind} and {up.label} as {up.kind}, in {way}."
    return UniaxialCurve(stretch, stress, up.kind != "true-stress", [told, *sheet.notes, *notes])


def _says(text: str, meaning: str) -> bool:
    return any(re.fullmatch(_WORDS[meaning], word) for word in words_of(text))


def _kind_of(heading: str) -> str:
    """A key of KINDS; "stress" if it does not say which; or nothing."""
    if _says(heading, "other"):
        return ""
    if _says(heading, "stretch") or {"extension", "ratio"} <= set(words_of(heading)):
        return "stretch"
    moves = _says(heading, "strain") or _says(heading, "displacement")
    if moves and unit_in(heading, LENGTHS) and not unit_in(heading, RATIOS):
        return "displacement"
    if _says(heading, "strain") or (moves and unit_in(heading, RATIOS)):
        return "true-strain" if _says(heading, "true") else "green-strain" if "green" in words_of(heading) else "strain"
    if moves or _says(heading, "force"):
        return "displacement" if moves else "force"
    if _says(heading, "stress") or unit_in(heading, STRESSES):
        return "true-stress" if _says(heading, "true") else "nominal-stress" if _says(heading, "nominal") else "stress"
    return ""


class _Column:
    def __init__(self, sheet: Sheet, axis: str, chosen: str | int | None, kind: str | None) -> None:
        self._axis, kinds = axis, KINDS[axis]
        if kind is not None and (not isinstance(kind, str) or (kind := "-".join(words_of(kind))) not in kinds):
            raise OrganCutError(f"A column can't be read as {kind!r}. Choose one of {', '.join(kinds)}.")
        self.index = self._found(sheet, kind) if chosen is None else _column_named(sheet, chosen)
        self.heading, self.label = sheet.headings[self.index], sheet.label(self.index)
        self.kind = kind or _kind_of(self.heading)
        if self.kind == "stress":
            question = f"Is {self.label} true stress, on the present area, or nominal, on the area at rest?"
            raise QuestionError(question, "y_is", tuple(kinds)[:2])
        if self.kind not in kinds:
            raise QuestionError(f"What does {self.label} hold?", f"{axis}_is", tuple(kinds))

    def in_si(self, values: Floats, chosen: str | None) -> Floats:
        units = KINDS[self._axis][self.kind]
        unit = unit_in(self.heading if chosen is None else str(chosen), units)
        usual = 2 * LARGEST_STRAIN + 10 if self.kind == "stretch" else LARGEST_STRAIN
        if unit is None and chosen is None and units is RATIOS and np.abs(values).max(initial=0) <= usual:
            return values
        if unit is None:
            raise QuestionError(f"In what unit is {self.label}?", f"{self._axis}_unit", tuple(units))
        return values * units[unit]

    def _found(self, sheet: Sheet, kind: str | None) -> int:
        found = {column: _kind_of(sheet.headings[column]) for column in sheet.numeric}
        ranking = [*KINDS[self._axis], *["stress"] * (self._axis == "y")]
        for wanted in ranking if kind is None else (kind, kind.rpartition("-")[2]):
            if len(columns := [column for column in found if found[column] == wanted]) == 1:
                return columns[0]
            if columns:
                break
        else:
            others = [column for column in sheet.numeric if found[column] in ("", *ranking)]
            if len(sheet.numeric) == 2:  # what it holds is asked next, unless that has been said
                return others[0 if self._axis == "x" else -1] if others else sheet.numeric[self._axis == "y"]
            columns = sheet.numeric
        subject = "the stretch, strain or displacement" if self._axis == "x" else "the stress or force"
        choices = tuple(f"{column + 1} for {sheet.label(column)}" for column in columns[:12])
        raise QuestionError(f"Which column holds {subject}?", self._axis, choices)


def _column_named(sheet: Sheet, chosen: str | int) -> int:
    text = str(chosen).strip().lower()
    headings = [heading.lower() for heading in sheet.headings]
    matches = [c for c in sheet.numeric if text in (str(c + 1), headings[c])]
    matches = matches or [c for c in sheet.numeric if text and headings[c].startswith(text)]
    if len(matches) != 1:
        listed = ", ".join(f"{column + 1} for {sheet.label(column)}" for column in sheet.numeric[:12])
        raise OrganCutError(f"{chosen!r} names {len(matches)} of its columns of numbers. Give one: {listed}.")
    return matches[0]


def _size(value: float | None, name: str, unit: str, question: str) -> float:
    if value is None:
        raise QuestionError(question, name)
    return positive(value, f"The sample's {name}", unit)


def _signed(
    sheet: Sheet, across: _Column, up: _Column, shift: Floats, load: Floats, compression: bool | None
) -> tuple[Floats, Floats]:
    """Stretch, and stress with tension positive. Machines often count compression as positive."""
    if len(shift) == 0:
        raise OrganCutError("No row has both numbers. Choose other columns.")
    change: Floats = shift - (across.kind == "stretch")
    shortens, pushes = change.sum() < 0, load.sum() < 0
    both_ways = min(change.max(), -change.min()) > 0.05 * np.abs(change).max()
    if compression is None:
        compression = _says(f"{across.heading} {up.heading}", "compression") and not both_ways
        unsure = change @ load < 0 or (_says(sheet.title, "compression") and not shortens and across.kind != "stretch")
        if unsure and not compression:
            raise QuestionError("Is it a test in compression, with some numbers counted as positive?", "compression")
    if compression:
        change = change if across.kind == "stretch" or (shortens and not both_ways) else -change
        load = load if pushes and not both_ways else -load
    with np.errstate(all="ignore"):
        stretch = {"true-strain": np.exp(change), "green-strain": np.sqrt(1 + 2 * change)}.get(across.kind, 1 + change)
    if not (np.isfinite(stretch) & (stretch > 0)).all():
        raise QuestionError(
            f"As {across.kind}, {across.label} leaves the sample with no length. What does it hold, and in what unit?",
            "x_is",
            tuple(KINDS["x"]),
        )
    return stretch, load
