"""A plan for people: words, a page and plots. `fuzzyroute.write_plan` puts them in files.

Each plot function draws on `ax`, or else on a new figure that pyplot knows nothing of, and
returns the axes. matplotlib is loaded when the first of them is imported.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fuzzyroute.report.plots.arrivals import plot_arrivals
    from fuzzyroute.report.plots.charts import plot_convergence, plot_duration, plot_finish
    from fuzzyroute.report.plots.promises import plot_backtest
    from fuzzyroute.report.plots.routes import plot_routes

__all__ = [
    "plot_arrivals",
    "plot_backtest",
    "plot_convergence",
    "plot_duration",
    "plot_finish",
    "plot_routes",
]

_MODULES = {
    "plot_arrivals": "arrivals",
    "plot_backtest": "promises",
    "plot_convergence": "charts",
    "plot_duration": "charts",
    "plot_finish": "charts",
    "plot_routes": "routes",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.plots.{_MODULES[name]}"), name)
