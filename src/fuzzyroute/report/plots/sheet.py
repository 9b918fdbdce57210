"""Paper for the pictures that go into files.

Margins are fixed: a map must know its size before it places its labels, and a layout engine
would draw everything twice.
"""

import io
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from fuzzyroute.report.plots.arrivals import Row, label_room
from fuzzyroute.report.plots.lettering import width_of
from fuzzyroute.report.plots.svg import SvgCanvas, markup

#: Left, top, right and bottom.
Margins = tuple[float, float, float, float]

_PNG_DPI = 144


class Sheet:
    """A figure that is measured in points from its top left corner."""

    def __init__(self, width: float, height: float, as_svg: bool = True) -> None:
        self.width, self.height = width, height
        dpi = 72 if as_svg else _PNG_DPI
        self.figure = Figure((width / 72, height / 72), dpi, facecolor="white")
        self.figure.set_layout_engine("none")
        (SvgCanvas if as_svg else FigureCanvasAgg)(self.figure)

    def axes(self, margins: Margins, box: Margins | None = None) -> Axes:
        """Add axes within margins of a box (left, top, width, height), or of the whole sheet."""
        x, y, width, height = box or (0, 0, self.width, self.height)
        left, top, right, bottom = margins
        place = (
            (x + left) / self.width,
            1 - (y + height - bottom) / self.height,
            (width - left - right) / self.width,
            (height - top - bottom) / self.height,
        )
        return self.figure.add_axes(place, facecolor="white")

    def svg(self) -> str:
        self._without_tex()
        return markup(self.figure)

    def png(self) -> bytes:
        self._without_tex()
        stream = io.BytesIO()
        FigureCanvasAgg(self.figure).print_png(stream)  # type: ignore[no-untyped-call]
        return stream.getvalue()

    def _without_tex(self) -> None:
        """The caller's rcParams may ask for TeX, which is meant for their own figures."""
        for text in self.figure.findobj(Text):
            text.set_usetex(False)


def label_margin(rows: Sequence[Row], width: float) -> float:
    """Return the left margin that the labels of arrivals need in a box of that width."""
    widest = max((width_of(row.label) for row in rows), default=0)
    return 12 + 1.12 * min(widest, label_room(0.56 * width))
