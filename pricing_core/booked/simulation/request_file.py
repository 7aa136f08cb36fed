"""Given days, from a CSV with the columns day, time_h, first_slot, slots and budget."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.booked.days import Day
from pricing_core.booked.mdp import Problem
from pricing_core.errors import InputError
from pricing_core.sessions import read_small_tables
from pricing_core.streams import Stream, generator

COLUMNS = ("day", "time_h", "first_slot", "slots", "budget")
_WHOLE = ("day", "first_slot", "slots")


def read_requests(data: bytes, problem: Problem) -> list[Day]:
    if problem.market.price_assumed:
        raise InputError(
            "The budgets in a request file are amounts of money, so they need today's price. Enter it.", flag="--price"
        )
    file = read_small_tables(data, "request file")[0]
    headers = {name: header for name in COLUMNS if (header := file.column(name))}
    if missing := [name for name in COLUMNS if name not in headers]:
        raise InputError(f"The request file has no column {', '.join(missing)}. It needs {', '.join(COLUMNS)}.")
    if file.cells.empty:
        raise InputError("The request file has a header and no requests. Add a row for each request.")

    limits = {"day": (0, 10**9), "time_h": (-1e6, 1e6), "first_slot": (0, problem.slots - 1), "budget": (-1e12, 1e12)}
    table = {}
    for name in COLUMNS:
        text = file.cells[headers[name]].tolist()
        values = file.numbers(headers[name])
        least, most = limits.get(name, (1, problem.slots))
        good = (values >= least) & (values <= most) & ((values == np.round(values)) | (name not in _WHOLE))
        if not good.all():
            row, kind = int(np.argmin(good)), "a whole number" if name in _WHOLE else "a number"
            raise InputError(
                f"Request {row + 1} of the request file has {name} = {text[row]!r}. "
                f"It must be {kind} from {least:,.0f} to {most:,.0f}."
            )
        table[name] = values.astype(np.int64) if name in _WHOLE else values
    if (late := table["first_slot"] + table["slots"] > problem.slots).any():
        raise InputError(
            f"Request {np.argmax(late) + 1} of the request file runs past the last of the {problem.slots} slots. "
            "Shorten it, or set the slot length that the file was made for.",
            flag="--slot-minutes",
        )

    days = []
    for number, group in pd.DataFrame(table).groupby("day"):
        ordered = group.drop(columns="day").sort_values("time_h", kind="stable")
        turning_up = generator(problem.settings.seed, Stream.REPLAY, int(number)).random(len(group))
        columns = {name: ordered[name].to_numpy() for name in ordered}
        columns["shows_up"] = turning_up >= problem.settings.no_show_share
        days.append(Day(int(number), **columns, kind=problem.market.kind_of(int(number))))
    return days
