"""Matplotlib figures without pyplot, whose global state is not safe in the dashboard's threads."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gapgrad_core.views.report.document import TEXT_INCHES

POINTS = 8
_DOTS_PER_INCH = 200


def panels(count: int, across: int, inches_high: float) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the text. `inches_high` is for each row."""
    rows = -(-count // across)
    figure = Figure((TEXT_INCHES, rows * inches_high), _DOTS_PER_INCH, facecolor="white", layout="constrained")
    axes = [figure.add_subplot(rows, across, index + 1) for index in range(count)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=POINTS)
    return figure, axes


def png_of(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=_DOTS_PER_INCH)
    return buffer.getvalue()
