"""The table of hourly energy costs, in the layouts that suppliers and spreadsheets give it."""

import datetime
import io

import pandas as pd
import pytest

from pricing_core import InputError
from pricing_core.site import read_hourly_costs

COSTS = tuple((21 + hour) / 100 for hour in range(24))


def table(header, row, below=""):
    """`row` makes each line from the hour and its cost."""
    lines = [header, *(row(hour, cost) for hour, cost in enumerate(COSTS)), below]
    return "\n".join(filter(None, lines)).encode()


def comma(cost):
    return str(cost).replace(".", ",")


@pytest.mark.parametrize(
    "data",
    [
        table("hour,cost", lambda hour, cost: f"{hour},{cost}"),
        table("cost,hour", lambda hour, cost: f"{cost},{hour}"),
        table("hour,cost", lambda hour, cost: f"{hour + 1},{cost}"),
        table("Hour ending,cost", lambda hour, cost: f"{(hour + 1) % 24:02}:00,{cost}"),
        table("from,to,cost", lambda hour, cost: f"{hour},{hour + 1},{cost}"),
        table("to,from,cost", lambda hour, cost: f"{(hour + 1) % 24:02}:00,{hour:02}:00,{cost}"),
        table("hour,kWh,cost", lambda hour, cost: f"{hour},{100 + hour},{cost}"),
        table("No,hour,cost per kWh,total cost", lambda hour, cost: f"{24 - hour},{hour},{cost},{100 * cost}"),
        table("hour,cost,", lambda hour, cost: f"{hour},{cost},{hour % 3}"),
        table("time,cost", lambda hour, cost: f"{hour % 12 or 12}:00 {'AM' if hour < 12 else 'PM'},${cost}"),
        table("Zeit;Preis", lambda hour, cost: f"{hour:02}:00 - {hour + 1:02}:00;{comma(cost)} €"),
        table("hour,ct/kWh", lambda hour, cost: f"{hour},{21 + hour}"),
        table("hour,cost\nh,ct/kWh", lambda hour, cost: f"{hour},{21 + hour}"),
        table("hour,Price (EUR/MWh)", lambda hour, cost: f"{hour},{210 + 10 * hour}"),
        table("Our costs\n\nhour,cost", lambda hour, cost: f"{hour},{cost}", below="\nAverage,0.325"),
        table("", lambda hour, cost: f"{hour},{cost}"),
        table("", lambda hour, cost: f"{cost};{hour}"),
        table("", lambda hour, cost: f"{cost}"),
        table("Preis", lambda hour, cost: comma(cost)),
    ],
    ids=lambda data: data[:30].decode(errors="ignore"),
)
def test_each_layout_gives_the_same_costs(data):
    assert read_hourly_costs(data) == COSTS


def test_a_workbook_with_times_of_day_and_a_sheet_of_notes():
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="xlsxwriter") as book:
        pd.DataFrame({"Note": ["From the contract"], "Start": ["2026"]}).to_excel(book, sheet_name="Notes", index=False)
        costs = pd.DataFrame({"Hour": [datetime.time(hour) for hour in range(24)], "Cost": COSTS})
        costs.to_excel(book, sheet_name="Costs", index=False, startrow=2, startcol=1)
    assert read_hourly_costs(file.getvalue()) == COSTS


def test_zero_and_negative_costs_are_kept():
    assert read_hourly_costs(table("", lambda hour, cost: f"{hour},{-hour / 100:g}"))[:3] == (0, -0.01, -0.02)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (table("hour,cost", lambda hour, cost: f"{hour},{'' if hour == 7 else cost}"), "no cost .* 07:00, in row 9"),
        (table("", lambda hour, cost: f"{hour},{'' if hour == 0 else cost}"), "00:00|23 rows"),
        (table("hour,cost", lambda hour, cost: f"{hour},{'n/a' if hour == 7 else cost}"), "'n/a' in place of a cost"),
        (table("hour,cost", lambda hour, cost: f"{hour},{comma(cost)}"), "decimal commas, such as 0,21"),
        (table("", lambda hour, cost: f"{hour},{comma(cost)}"), "decimal commas"),
        (table("hour,cost", lambda hour, cost: f"{min(hour, 22)},{cost}"), "no row for the hour from 23:00"),
        (table("hour,cost", lambda hour, cost: f"{hour // 2}:{hour % 2 * 3}0,{cost}"), "'0:30' in place of a whole"),
        (table("hour,summer cost,winter cost", lambda hour, cost: f"{hour},{cost},0.5"), "summer cost, winter cost"),
        (table("hour,kWh", lambda hour, cost: f"{hour},{100 + hour}"), "no column of costs"),
        (table("hour", lambda hour, cost: f"{hour}"), "no column of costs"),
        (b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_table_that_cannot_be_trusted_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_hourly_costs(data)
