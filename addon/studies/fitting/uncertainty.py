"""How well least squares has pinned its parameters down."""

from __future__ import annotations

import numpy as np
from scipy.special import stdtrit

from ...arrays import Floats

CONFIDENCE = 0.95


def half_widths(jacobian: Floats, residuals: Floats) -> Floats:
    """Of the confidence interval of each parameter. NaN if no measurement is to spare; infinite if it is not told.

    Residuals that run in waves, as when the law does not fit, count as fewer independent ones.
    """
    count, unknowns = jacobian.shape
    if count <= unknowns:
        return np.full(unknowns, np.nan)
    squares = float(residuals @ residuals)
    likeness = min(float(residuals[1:] @ residuals[:-1]) / (squares or 1), 1 - 1 / count)
    inflation = (1 + likeness) / (1 - likeness) if likeness > 2 / np.sqrt(count) else 1.0
    norms = np.linalg.norm(jacobian, axis=0).clip(1e-300)
    _, strengths, axes = np.linalg.svd(jacobian / norms, full_matrices=False)
    with np.errstate(over="ignore"):
        spreads = np.linalg.norm(axes.T / strengths.clip(1e-14), axis=1) / norms
        errors = spreads * np.sqrt(inflation * squares / (count - unknowns))
    return errors * stdtrit(max(count / inflation - unknowns, 1), (1 + CONFIDENCE) / 2)


def stated(name: str, value: float, width: float, is_modulus: bool) -> str:
    """Such as "c1 = 40.01 ± 0.03 kPa"."""
    scale, unit = ((1e6, " MPa") if abs(value) >= 1e6 else (1e3, " kPa")) if is_modulus else (1.0, "")
    return f"{name} = {value / scale:.5g}{'' if np.isnan(width) else f' ± {width / scale:.2g}'}{unit}"
