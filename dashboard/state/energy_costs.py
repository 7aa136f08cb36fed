"""Taking in a file of energy costs, which holds either the 24 hours of a day or dated market prices."""

from __future__ import annotations

from dataclasses import dataclass, replace

from dashboard.state.workspace import Workspace
from pricing_core import InputError
from pricing_core.project import spot_prices_for
from pricing_core.sessions import Upload, ZoneNeededError
from pricing_core.site import SessionsNotPricesError, SeveralMarketsError, Site, has_dated_rows, read_hourly_costs

_WAITING = "market prices waiting"


@dataclass(frozen=True)
class PriceFile:
    """A file of market prices, with the operator's answers so far and what is still to be asked."""

    upload: Upload
    with_export: bool = False  # it came through the box for exports
    market: str | None = None
    timezone: str | None = None
    markets: tuple[str, ...] = ()  # to choose from
    needs_zone: bool = False


def waiting(work: Workspace) -> PriceFile | None:
    return work.view.get(_WAITING)


def drop_waiting(work: Workspace) -> None:
    work.view.pop(_WAITING, None)


def take_market_prices(work: Workspace, file: PriceFile) -> None:
    """Enter them at the open site, or keep the file until the export is read or a question is answered."""
    drop_waiting(work)
    if work.unread:
        work.view[_WAITING] = file
        return
    project = work.project
    log = None if work.log is None else work.log.select(project.filters)
    try:
        prices = spot_prices_for(project, log, file.upload.data, file.market, file.timezone)
    except SessionsNotPricesError:
        raise InputError(
            f"{file.upload.name} looks like a list of charging sessions and not like market prices, because its times "
            "are not evenly spaced. A charging export goes into the upload at the top of this page."
        ) from None
    except SeveralMarketsError as error:
        work.view[_WAITING] = replace(file, markets=error.markets)
    except ZoneNeededError:
        work.view[_WAITING] = replace(file, needs_zone=True)
    else:
        prices.check_currency(Site(project.demand, project.settings).currency if project.demand else None)
        work.set(spot_prices=prices)


def take_energy_costs(work: Workspace, upload: Upload) -> None:
    if has_dated_rows(upload.data):
        take_market_prices(work, PriceFile(upload))
    else:
        work.set(energy_cost=read_hourly_costs(upload.data))
