"""Figures of a fixed size, written as PNG or as SVG in which text stays text.

Margins are fixed: a map must know its size before it places its labels, and a layout engine
would draw everything twice. matplotlib keeps text in SVG only through rcParams, which all threads
share, so a renderer of our own does it.
"""

import io
import re
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from fuzzyroute.report.plots.text import FAMILY, width_of

#: Left, top, right and bottom.
Margins = tuple[float, float, float, float]

_PNG_DPI = 144
_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}
_GEOMETRY = re.compile(r"<(?:path|use) [^>]*>")
_EXCESS_DIGITS = re.compile(r"(?<=\.\d\d)\d+|(?<= )\n")


class FixedFigure:
    """A figure that is measured in points from its top left corner."""

    def __init__(self, width: float, height: float, as_svg: bool = True) -> None:
        self.width, self.height = width, height
        dpi = 72 if as_svg else _PNG_DPI
        self.figure = Figure((width / 72, height / 72), dpi, facecolor="white")
        self.figure.set_layout_engine("none")
        (SvgCanvas if as_svg else FigureCanvasAgg)(self.figure)

    def axes(self, margins: Margins, box: Margins | None = None) -> Axes:
        """Add axes within margins of a box (left, top, width, height), or of the whole figure."""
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
        return _svg_element(self.figure)

    def png(self) -> bytes:
        self._without_tex()
        stream = io.BytesIO()
        FigureCanvasAgg(self.figure).print_png(stream)  # type: ignore[no-untyped-call]
        return stream.getvalue()

    def _without_tex(self) -> None:
        """The caller's rcParams may ask for TeX, which is meant for their own figures."""
        for text in self.figure.findobj(Text):
            text.set_usetex(False)


class SvgCanvas(FigureCanvasBase):
    """The canvas for a figure of 72 dots an inch that `_svg_element` will write."""

    leaves_fonts_to_viewer = True

    def get_renderer(self, stream: io.StringIO | None = None) -> "_Renderer":
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        return _Renderer(  # type: ignore[no-untyped-call]
            *self.figure.bbox.size, stream or io.StringIO(), metadata=no_metadata
        )


def _svg_element(figure: Figure) -> str:
    """Return an <svg> element, which can stand alone or beside others in a page."""
    stream = io.StringIO()
    renderer = SvgCanvas(figure).get_renderer(stream)
    figure.draw(renderer)
    renderer.finalize()  # type: ignore[no-untyped-call]
    document = stream.getvalue()
    element = document[document.index("<svg") :]
    return _GEOMETRY.sub(lambda tag: _EXCESS_DIGITS.sub("", tag[0]), element)


class _Renderer(RendererSVG):
    def open_group(self, s: str, gid: str | None = None) -> None:
        """Leave out the ids, such as "axes_1", which would repeat from picture to picture."""
        self.writer.start("g")  # type: ignore[no-untyped-call]

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return width_of(s, size) * (1.12 if prop.get_weight() == "bold" else 1), size, 0.22 * size

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        # The viewer's font may be narrower, so pin the text at the side by which it is aligned.
        anchor, share = _ANCHORS[mtext.get_horizontalalignment() if mtext else "left"]
        width, _, _ = self.get_text_width_height_descent(s, prop, ismath)
        font = f"{prop.get_weight()} {prop.get_size_in_points():g}px '{FAMILY}',Verdana,sans-serif"
        attributes = {
            "x": f"{x + share * width:.2f}",
            "y": f"{y:.2f}",
            "text-anchor": anchor,
            "style": f"font:{font};fill:{to_hex(gc.get_rgb())}",
        }
        if angle:
            attributes["transform"] = f"rotate({-angle:g} {x:.2f} {y:.2f})"
        self.writer.element("text", s, attrib=attributes)  # type: ignore[no-untyped-call]
