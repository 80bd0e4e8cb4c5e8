"""What all the pictures have in common: colours, labels and the blank figure."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from qiskit_spidernest.errors import MissingExtraError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# They differ in lightness as well as in hue, so they survive colour blindness and grey print.
COLOURS = {"Z": "#d3f5cd", "X": "#e8736c", "Y": "#3a62ad"}
INK = "#262b33"
FAINT = "#7b8490"


def new_figure(width: float, height: float) -> Figure:
    """A figure of that many inches, which pyplot and its global state know nothing of."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise MissingExtraError("Drawing", "draw") from None
    return Figure(figsize=(width, height), dpi=120, facecolor="white")


def phase_label(phase: Fraction | float) -> str:
    """A multiple of π as people write it, taken in (-π, π]; empty for zero."""
    reduced = 1 - (1 - phase) % 2
    nearest = Fraction(reduced).limit_denominator(1024)
    sign = "−" if reduced < 0 else ""
    if abs(nearest - reduced) > 1e-12:
        return f"{sign}{abs(float(reduced)):.2g}π"
    top, bottom = abs(nearest.numerator), nearest.denominator
    return f"{sign}{top if top > 1 else ''}π{f'/{bottom}' if bottom > 1 else ''}" if top else ""
