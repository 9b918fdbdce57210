"""SVG in which text stays text.

matplotlib offers that only through rcParams, which all threads share, so this renderer does it.
"""

import io
import re
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, GraphicsContextBase
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from fuzzyroute.report.plots.lettering import FAMILY, width_of

_ANCHORS = {"left": ("start", 0.0), "center": ("middle", 0.5), "right": ("end", 1.0)}
_GEOMETRY = re.compile(r"<(?:path|use) [^>]*>")
_EXCESS_DIGITS = re.compile(r"(?<=\.\d\d)\d+|(?<= )\n")


class SvgCanvas(FigureCanvasBase):
    """The canvas for a figure of 72 dots an inch that `markup` will write."""

    leaves_fonts_to_viewer = True

    def get_renderer(self, stream: io.StringIO | None = None) -> "_Renderer":
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        return _Renderer(  # type: ignore[no-untyped-call]
            *self.figure.bbox.size, stream or io.StringIO(), metadata=no_metadata
        )


def markup(figure: Figure) -> str:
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
