"""What the heading of a column says: its words, and its unit."""

from __future__ import annotations

import re
import unicodedata

LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254}
FORCES = {"N": 1.0, "mN": 1e-3, "uN": 1e-6, "kN": 1e3, "gf": 9.80665e-3, "kgf": 9.80665, "lbf": 4.4482216152605}
STRESSES = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "N/mm2": 1e6, "N/m2": 1.0, "psi": 6894.757293168}
RATIOS = {"1": 1.0, "%": 0.01}
_SPELLINGS = {"-": "1", "mm/mm": "1", "m/m": "1", "in/in": "1", "percent": "%", "pct": "%"}


def words_of(heading: str) -> list[str]:
    """In lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]{2})", " ", heading)
    plain = "".join(c for c in unicodedata.normalize("NFKD", spaced.lower()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain)


def unit_in(heading: str, units: dict[str, float]) -> str | None:
    """The one of `units` that stands in brackets or at the end, in any letter case. None if there is none."""
    text = unicodedata.normalize("NFKC", heading).replace("μ", "u").replace("^", "").replace("%", " %").strip()
    last = re.split(r"[\s_,]+", text)[-1]
    for option in (*reversed(re.findall(r"[(\[]([^)\]]*)[)\]]", text)), last, last.partition("/")[2]):
        option = option.replace(" ", "").lower()
        for unit in units:
            if unit.lower() == _SPELLINGS.get(option, option):
                return unit
    return None
