"""The one place that imports matplotlib."""

from typing import Any


def new_figure(width: float, height: float) -> Any:
    """A figure of pyplot, so that `plt.show()` and notebooks display it. Sizes are in inches."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need matplotlib: pip install 'dimreg[plot]'") from None
    return pyplot.figure(figsize=(width, height), layout="constrained")
