"""Plots for a page: matplotlib, drawn as SVG that stays small however long the series is.

chart = Chart("Days from the start", "Error (m)")
chart.dots(days, errors_m, "Truth")
block = chart.plot("The track's error at each node.")
"""

import base64
import io
import re
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from nodekeeper.host_sim.frames import Array
from nodekeeper.tools.report.page import Plot

# Told apart with any kind of color vision (Okabe and Ito).
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
GRAY = "#5d6875"

_WIDTH_IN = 10.0
_COLUMNS = 700  # of a thinned line
_MOST_VECTOR_MARKS = 400
_BITMAP_DPI = 130
_STYLE = {
    "axes.edgecolor": "#b4bcc6",
    "axes.formatter.limits": (-5, 7),
    "axes.formatter.useoffset": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.size": 9.5,
    "grid.color": "#e8ebef",
    "svg.fonttype": "none",
    "svg.hashsalt": "nodekeeper",
    "text.parse_math": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}


class Chart:
    """One pair of axes. For whatever the methods lack, draw on `axes`."""

    def __init__(
        self,
        x_label: str,
        y_label: str,
        x_range: tuple[float, float] | None = None,
        height_in: float = 2.7,
    ) -> None:
        with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
            self._figure = Figure(figsize=(_WIDTH_IN, height_in))
            # Fixed margins line the charts up, and cost a third of a layout engine's time.
            box = (0.08, 0.48 / height_in, 0.905, 1 - 0.8 / height_in)
            self.axes = self._figure.add_axes(box, xlabel=x_label, ylabel=y_label)
        self.axes.xaxis.set_label_coords(0.5, -0.28 / (height_in - 0.8))
        self.axes.yaxis.set_label_coords(-0.066, 0.5)
        self.axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        if x_range and x_range[0] < x_range[1]:
            self.axes.set_xlim(x_range)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        color: str = BLUE,
        steps: bool = False,
        width: float = 1.3,
    ) -> None:
        """Draw a series whose x rises. With `steps`, each value holds until the next."""
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        kept = extremes(y)
        style = "steps-post" if steps and len(kept) == len(y) else "default"
        self.axes.plot(x[kept], y[kept], color=color, lw=width, label=label, drawstyle=style)

    def dots(self, x: ArrayLike, y: ArrayLike, label: str = "", color: str = BLUE) -> None:
        count = np.size(x)
        size = 4 if count < 150 else 2.6 if count < 1500 else 1.6
        many = count > _MOST_VECTOR_MARKS
        self.axes.plot(x, y, "o", color=color, ms=size, mew=0, label=label, rasterized=many)

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, label: str = "", color: str = BLUE
    ) -> None:
        x, low, high = (np.asarray(values, dtype=float) for values in (x, low, high))
        kept = np.union1d(extremes(low, _COLUMNS // 2), extremes(high, _COLUMNS // 2))
        self.axes.fill_between(
            x[kept], low[kept], high[kept], color=color, alpha=0.18, lw=0, label=label
        )

    def level(self, y: float, label: str = "", color: str = GRAY) -> None:
        self.axes.axhline(y, color=color, lw=1, ls="--", label=label)

    def bounds(self, wanted: float, allowed: float | None) -> None:
        """Mark a wanted value, or how far from it a requirement allows."""
        if allowed is None:
            self.level(wanted, "Wanted")
        else:
            self.level(wanted - allowed, "Required")
            self.level(wanted + allowed)

    def shade(
        self,
        spans: Sequence[tuple[float, float]],
        label: str = "",
        color: str = RED,
        heights: tuple[float, float] = (0, 1),
        alpha: float = 0.14,
    ) -> None:
        """Shade spans of x, between two shares of the height. An instant shows as a line."""
        if spans:
            low, high = heights
            boxes = PolyCollection(
                [[(a, low), (a, high), (b, high), (b, low)] for a, b in spans],
                facecolors=[(color, alpha)],
                edgecolors=[(color, 0.5)],
                linewidths=0.6,
                label=label,
                transform=self.axes.get_xaxis_transform(),
                rasterized=len(spans) > _MOST_VECTOR_MARKS,
            )
            self.axes.add_collection(boxes, autolim=False)

    def plot(self, caption: str) -> Plot:
        """Finish the chart, with a legend above it for whatever has a label."""
        svg = io.StringIO()
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, not we
            if self.axes.get_legend_handles_labels()[0]:
                self.axes.legend(
                    loc="lower left", bbox_to_anchor=(0, 1), ncols=7, frameon=False,
                    borderaxespad=0, borderpad=0.3, markerscale=1.6, handlelength=1.6,
                )  # fmt: skip
            self._figure.set_dpi(_BITMAP_DPI)
            FigureCanvasSVG(self._figure).print_svg(svg, metadata={"Date": None})  # type: ignore[no-untyped-call]
        text = re.sub(r"font-family: [^;\"]*", "font-family: sans-serif", svg.getvalue())
        text = re.sub(r"(?<=\d\.\d{4})\d\d(?=[ \"])", "", text)  # places that no screen shows
        text = re.sub(r"[\x00-\x08\x0b-\x1f]", "", text)  # XML forbids them
        encoded = base64.b64encode(text.encode(errors="replace")).decode()
        return Plot(f"data:image/svg+xml;base64,{encoded}", caption)


def extremes(values: Array, columns: int = _COLUMNS) -> np.ndarray:
    """Return the indices that keep a line's look: its ends, and each column's least and most."""
    if len(values) <= 2 * columns:
        return np.arange(len(values))
    size = -(-len(values) // columns)
    rows = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(rows))
    ends = [0, len(values) - 1]
    return np.unique(np.concatenate([ends, starts + rows.argmin(1), starts + rows.argmax(1)]))
