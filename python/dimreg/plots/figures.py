"""What the plots share, and the one place that imports matplotlib."""

import math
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


def show_decades(axes: Any, low: float, high: float) -> None:
    """Labels at most four whole decades on the logarithmic vertical axis of a low panel."""
    first, last = max(math.floor(math.log10(low)), -300), min(math.ceil(math.log10(high)), 300)
    last = max(last, first + 1)
    axes.set_ylim(10.0**first, 10.0**last)
    axes.set_yticks([10.0**k for k in range(first, last + 1, math.ceil((last - first) / 3))])
    axes.set_yticks([], minor=True)


def space_ticks(axes: Any) -> None:
    """Leaves room between the labels of the horizontal axis, however long its numbers are."""
    from matplotlib import ticker

    low, high = sorted(axes.get_xlim())
    if axes.get_xscale() == "log":
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
        if high > 20 * low:
            axes.xaxis.set_major_locator(ticker.LogLocator(numticks=5))
            return
        if high > 4 * low:
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            return
        axes.xaxis.set_minor_locator(ticker.NullLocator())
    formatter = ticker.ScalarFormatter()
    formatter.set_powerlimits((-3, 4))
    axes.xaxis.set_major_formatter(formatter)
    narrow = high - low < 0.02 * max(abs(low), abs(high))  # then the labels have many digits
    axes.xaxis.set_major_locator(ticker.MaxNLocator(3 if narrow else 5, steps=[1, 2, 5, 10]))
