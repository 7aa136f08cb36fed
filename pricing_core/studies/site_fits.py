"""Fitting many sites. A fit is mostly Python, so it takes other processes, and not threads, to use more cores."""

from __future__ import annotations

import gc
import signal
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pricing_core.demand import Demand, FitOptions
from pricing_core.errors import InputError
from pricing_core.project import BOTH, Flags, Place, Project, SiteInputs, last_speed, site_inputs
from pricing_core.sessions import RAPID, Filters, SessionLog
from pricing_core.site import Settings
from pricing_core.workers import process_pool, submitted

_SITES_A_PROCESS = 20  # fewer do not repay its start
_MOST_PROCESSES = 8  # each holds a copy of the log


class SiteFit(NamedTuple):
    demand: Demand
    settings: Settings
    other_currency: bool
    other_speed: bool  # so the amounts among the flags were left out
    fitted_from: Hashable


# The latest fit of each of a log's sites, so that a price or a cost typed for one of them refits none.
_latest: WeakKeyDictionary[SessionLog, dict[str, SiteFit]] = WeakKeyDictionary()


def _fitted_from(inputs: SiteInputs) -> Hashable:
    """All that `SiteInputs.fit` reads, beside the log."""
    return inputs.filters, inputs.fit_options, inputs.settings.vat, inputs.record.place, inputs.record.earlier


class NetworkSites:
    """A log's sites, each under what a project holds for it. The project must be `matched` to the log."""

    def __init__(self, project: Project, log: SessionLog, flags: Flags) -> None:
        self.project, self.log, self.flags = project, log, flags

    def __reduce__(self) -> tuple[type, tuple[Project, SessionLog, Flags]]:
        return NetworkSites, (self.project, self.log, self.flags)

    @cached_property
    def groups(self) -> dict[str, Filters]:
        """As the log's, but a site that the operator fits whole is one."""
        groups = {}
        for name, group in self.log.groups().items():
            if group.speed is None or last_speed(self.project, group.site or "") != BOTH:
                groups[name] = group
            elif name == group.site:
                groups[name] = Filters(site=group.site, speed=BOTH)
        return groups

    @cached_property
    def places(self) -> dict[str, Place]:
        """Where each group's entries are kept."""
        by_site = self.log.sessions.groupby("site", observed=True)["speed"].first()
        return {
            name: Place(group.site or "", group.speed or str(by_site[group.site]))
            for name, group in self.groups.items()
        }

    @cached_property
    def options(self) -> FitOptions:
        """Those that hold for all sites."""
        return replace(self.project.fit_options.for_another_site(), **self.flags.fit_options)

    @cached_property
    def parts(self) -> dict[str, tuple[int, Callable[[], SessionLog]]]:
        return self.log.split(self.groups)

    @cached_property
    def currency(self) -> str | None:
        """That of the amounts among the flags: the busiest site's."""
        return next(iter(self.parts.values()))[1]().currency

    def in_other_money(self, log: SessionLog) -> bool:
        return None not in (self.currency, log.currency) and log.currency != self.currency

    def of_another_speed(self, log: SessionLog) -> bool:
        """Than the going rate among the flags is for: rapid chargers, if the log has any."""
        return "going_rate" in self.flags.settings and RAPID not in log.speeds() and RAPID in self.log.speeds()

    def inputs(self, name: str) -> SiteInputs:
        log = self.parts[name][1]()
        flags = self.flags.without_amounts() if self.in_other_money(log) else self.flags
        if self.of_another_speed(log):
            flags = replace(
                flags, settings={name: value for name, value in flags.settings.items() if name != "going_rate"}
            )
        return site_inputs(self.project, log, flags)

    def _known_demand(self, name: str, inputs: SiteInputs) -> Demand | None:
        known = _latest.get(self.log, {}).get(name)
        return known.demand if known and known.fitted_from == _fitted_from(inputs) else None

    def was_fitted(self, name: str) -> bool:
        """Whether there is an earlier fit, which most likely still holds."""
        return name in _latest.get(self.log, {})

    def remember(self, fits: dict[str, SiteFit]) -> None:
        _latest.setdefault(self.log, {}).update(fits)

    def fit(self, name: str) -> SiteFit | str:
        """Or why there is none."""
        try:
            inputs = self.inputs(name)
            return SiteFit(
                demand=self._known_demand(name, inputs) or inputs.fit(),
                settings=inputs.settings,
                other_currency=self.in_other_money(inputs.log),
                other_speed=self.of_another_speed(inputs.log),
                fitted_from=_fitted_from(inputs),
            )
        except InputError as error:
            return str(error)


_here: list[NetworkSites] = []


def _start_process(sites: NetworkSites) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    _here.append(sites)
    gc.freeze()  # the libraries and the log are no garbage, and slow to search


def _fit_here(name: str) -> SiteFit | str:
    return _here[0].fit(name)


@contextmanager
def site_fits(
    sites: NetworkSites, names: Sequence[str], most_processes: int
) -> Iterator[Callable[[str], SiteFit | str]]:
    """`sites.fit`, for the `names` in turn, while other processes work back from the last of them."""
    names = [name for name in names if not sites.was_fitted(name)]
    others = min(most_processes, _MOST_PROCESSES, len(names) // _SITES_A_PROCESS) - 1
    if others < 1:
        yield sites.fit
        return
    one_here = threading.Lock()  # two threads would only fight over the interpreter
    with process_pool(others, partial(_start_process, sites)) as pool, ExitStack() as cleanup:

        def hand_out() -> dict[str, Future[SiteFit | str]]:
            last_first = names[::-1]
            calls = [partial(_fit_here, name) for name in last_first]
            futures = cleanup.enter_context(submitted(pool, calls))
            return dict(zip(last_first, futures, strict=True))

        def fit(name: str) -> SiteFit | str:
            with one_here:
                if not handed_out.done() or name not in handed_out.result():
                    return sites.fit(name)
                future = handed_out.result()[name]
                if future.cancel():  # no other process has begun it
                    return sites.fit(name)
            return future.result()

        # A process takes a second or two to start and to be given the log. This one fits sites in the meantime.
        with ThreadPoolExecutor(1) as starter:
            handed_out = starter.submit(hand_out)
            yield fit
