"""Pictures of results. They need matplotlib, which is imported when one is drawn."""

from .coefficients import plot_scan
from .contour import plot_contour

__all__ = ["plot_contour", "plot_scan"]
