"""Turn a figure into a small picture with alt text."""

import base64
import io
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 132  # finer than the page's 96 pixels an inch, so that text stays crisp


def render(canvas: FigureCanvasAgg) -> Image.Image:
    """Draw a canvas and return its pixels."""
    canvas.draw()
    return pixels_of(canvas)


def pixels_of(canvas: FigureCanvasAgg) -> Image.Image:
    """Return a copy of what is on a canvas."""
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def png(pixels: Image.Image, small: bool) -> bytes:
    """Encode pixels: in few bytes if they are to be stored, otherwise in little time."""
    if small:
        pixels = pixels.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    file = io.BytesIO()
    pixels.save(file, "png", compress_level=9 if small else 1)
    return file.getvalue()


def page_width(pixels: Image.Image) -> int:
    """The width at which a picture is shown, in the page's pixels."""
    return round(pixels.width * 96 / DPI)


def still(pixels: Image.Image, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the data and the metadata of a notebook output that shows a picture."""
    data = {
        "image/png": base64.b64encode(png(pixels, small=True)).decode(),
        "text/plain": alt,
    }
    return data, {"image/png": {"alt": alt, "width": page_width(pixels)}}


def show(figure: Figure, alt: str) -> None:
    """Show a figure with a caption in a notebook, and close it.

    Parameters
    ----------
    figure : matplotlib figure
    alt : str
        What the figure shows, in words that serve a reader who cannot see it.
    """
    plt.close(figure)
    figure.set_dpi(DPI)
    data, metadata = still(render(FigureCanvasAgg(figure)), alt)
    display(data, metadata=metadata, raw=True)
    # JupyterLab drops a picture's alt text, so screen readers need it as a caption.
    caption = f'<p style="max-width:768px"><small><em>{escape(alt)}</em></small></p>'
    display({"text/html": caption}, raw=True)
