"""Session logs to pricing decisions, as a library. These names are the public API; submodules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pricing_core.advice import Advice, Option, TrialPlan, advise, plan_trial
    from pricing_core.booked import Published, Quote, Quoter, Result, simulate
    from pricing_core.demand import Demand, FitOptions, fit_demand
    from pricing_core.errors import InputError
    from pricing_core.mixed import MixedResult, simulate_beside_walk_ins
    from pricing_core.project import Project, load_project
    from pricing_core.sessions import Filters, ReadOptions, SessionLog, read_sessions, sample_path
    from pricing_core.site import Band, Closure, Settings
    from pricing_core.studies import sweep
    from pricing_core.tariffs import Fees
    from pricing_core.version import __version__

__all__ = [
    "Advice",
    "Band",
    "Closure",
    "Demand",
    "Fees",
    "Filters",
    "FitOptions",
    "InputError",
    "MixedResult",
    "Option",
    "Project",
    "Published",
    "Quote",
    "Quoter",
    "ReadOptions",
    "Result",
    "SessionLog",
    "Settings",
    "TrialPlan",
    "__version__",
    "advise",
    "fit_demand",
    "load_project",
    "plan_trial",
    "read_sessions",
    "sample_path",
    "simulate",
    "simulate_beside_walk_ins",
    "sweep",
]

# Lightest first. A name's module is imported when it is first used, so that a command pays only for what it needs.
_MODULES = (
    "version",
    "errors",
    "sessions",
    "tariffs",
    "demand",
    "site",
    "booked",
    "mixed",
    "advice",
    "project",
    "studies",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if (found := getattr(import_module(f"{__name__}.{module}"), name, None)) is not None:
                globals()[name] = found
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
