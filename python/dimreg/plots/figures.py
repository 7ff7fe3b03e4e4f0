"""What the plots share, and the one place that imports matplotlib."""

from typing import Any


def new_figure(width: float, height: float) -> Any:
    """A figure of pyplot, so that `plt.show()` and notebooks display it. Sizes are in inches."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need matplotlib: pip install matplotlib") from None
    return pyplot.figure(figsize=(width, height), layout="constrained")


def panels(count: int) -> tuple[int, int]:
    """The rows and columns for so many panels."""
    columns = 2 if count == 4 else min(count, 3)
    return -(-count // columns), columns


def add_legend(figure: Any, axes: Any, columns: int) -> None:
    """One legend beneath all panels, from the curves of `axes`."""
    style = {"frameon": False, "columnspacing": 1.0, "handletextpad": 0.4, "handlelength": 1.6}
    entries = axes.get_legend_handles_labels()
    legend = figure.legend(*entries, loc="outside lower center", ncols=columns, **style)
    for text in legend.get_texts():
        text.set_parse_math(False)
