"""A chart as the image that the page holds."""

import io
import re
from base64 import b64encode
from functools import cache, lru_cache
from typing import Any, NamedTuple

import PIL.Image
import polars as pl
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.offsetbox import TextArea

from quakehouse.report.exhibits import Draw
from quakehouse.report.rulers import use_rulers
from quakehouse.report.style import WIDTH, finish, styled

POINTS_PER_INCH = 72
# Only dense layers are pixels; lines and lettering stay sharp at any size.
SCREEN_DPI = 190
PAGE_FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif"


class Image(NamedTuple):
    url: str
    is_wide: bool


def image_of(draw: Draw, frames: list[pl.DataFrame]) -> Image:
    with styled({"svg.fonttype": "none"}):
        figure = Figure(layout="constrained", dpi=POINTS_PER_INCH)
        _Canvas(figure)
        draw(figure, *frames)
        finish(figure)
        use_rulers(figure)
        _measure_legends_once(figure)
        text = re.sub(r"font-family: [^;\"]+", f"font-family: {PAGE_FONT}", _as_svg(figure))
    url = f"data:image/svg+xml;base64,{b64encode(text.encode()).decode()}"
    return Image(url, figure.get_figwidth() > WIDTH)


def _measure_legends_once(figure: Figure) -> None:
    """Matplotlib measures each entry again for every box around it, at each layout and each drawing."""
    for legend in figure.legends:
        for entry in legend.findobj(TextArea):
            entry.get_bbox = cache(entry.get_bbox)  # type: ignore[method-assign]


def _as_svg(figure: Figure) -> str:
    """Unlike `savefig`, this doesn't rehearse the whole drawing first."""
    svg, (width, height) = io.StringIO(), figure.get_size_inches()
    points = width * POINTS_PER_INCH, height * POINTS_PER_INCH
    vector = _Renderer(*points, svg, image_dpi=SCREEN_DPI, metadata={"Date": None})
    figure.draw(MixedModeRenderer(figure, width, height, SCREEN_DPI, vector))  # type: ignore[arg-type]
    vector.finalize()
    return svg.getvalue()


class _Renderer(RendererSVG):
    """Measures a text once for all figures, and packs pixels in a hurry."""

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        if transform is not None or gc.get_clip_rectangle() or gc.get_clip_path()[0] or not im.size:
            return super().draw_image(gc, x, y, im, transform)
        png = io.BytesIO()
        PIL.Image.fromarray(im[::-1]).save(png, "png", compress_level=1)
        height, width = (pixels * POINTS_PER_INCH / SCREEN_DPI for pixels in im.shape[:2])
        place = {"x": x, "y": self.height - y - height, "width": width, "height": height}
        source = {"xlink:href": f"data:image/png;base64,{b64encode(png.getvalue()).decode()}"}
        self.writer.element("image", attrib=source | {name: f"{value:.3f}" for name, value in place.items()})

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: object
    ) -> tuple[float, float, float]:
        return _measure(s, prop.copy(), ismath)


class _Canvas(FigureCanvasBase):
    def get_renderer(self) -> RendererSVG:
        return _measuring_renderer()


@cache
def _measuring_renderer() -> _Renderer:
    return _Renderer(1, 1, io.StringIO())


@lru_cache(maxsize=4096)
def _measure(text: str, font: FontProperties, is_math: object) -> tuple[float, float, float]:
    return RendererSVG.get_text_width_height_descent(_measuring_renderer(), text, font, is_math)
