"""A figure that needs no window, and its image."""

import io

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine


class NotebookFigure(Figure):
    """A notebook shows it whether or not pyplot is in use, and nothing has to close it."""

    def _repr_png_(self) -> bytes:
        return render(self, dpi=90)


def new_figure(width: float, height: float) -> Figure:
    """The size is in inches."""
    return NotebookFigure(figsize=(width, height), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.08))


def render(figure: Figure, image_format: str = "png", dpi: int = 120) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()
