"""Pictures of results. They need matplotlib, which is imported when one is drawn."""

from .branches import plot_branches
from .coefficients import plot_scan
from .contour import plot_contour

__all__ = ["plot_branches", "plot_contour", "plot_scan"]
