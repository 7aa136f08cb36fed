"""Bookings beside walk-ins at the sample's hub, on an otherwise idle machine: python -m benchmarks.beside_walk_ins"""

from __future__ import annotations

from functools import partial

from benchmarks.speed import seconds
from pricing_core import (
    Demand,
    Filters,
    Settings,
    fit_demand,
    read_sessions,
    sample_path,
    simulate,
    simulate_beside_walk_ins,
)
from pricing_core.booked import compile_policies
from pricing_core.mixed import BEST_FLAT, flat_fee
from pricing_core.statistics import Estimate
from pricing_core.studies import Task
from pricing_core.walk_in import WalkInSite
from pricing_core.workers import Workers

_HOLDS_AND_SHARES = ((0, 0.2), (10, 0.1), (10, 0.2), (10, 0.3), (20, 0.2))


def _with_margin(estimate: Estimate) -> str:
    return f"{estimate.mean:+.1f} ± {estimate.high - estimate.mean:.1f}"


def print_break_even_fees(hub: Demand) -> None:
    print("With every charger bookable:")
    for hold_minutes, share in _HOLDS_AND_SHARES:
        settings = Settings(booking_share=share, bookable=hub.chargers_today, hold_minutes=hold_minutes)
        found = flat_fee(WalkInSite(hub, settings))
        low, high = found.break_even_range or (0.0, 0.0)
        print(
            f"  hold {hold_minutes:2} min, {share:.0%} book: break-even {found.break_even_fee:5.2f} ± "
            f"{(high - low) / 2:.2f}, {found.walk_in_left_share:.0%} of walk-ins leave, {found.late_share:.0%} late"
        )


def print_gains(hub: Demand, days: int) -> None:
    mixed = simulate_beside_walk_ins(hub, Settings(booking_share=0.2, days=days))
    print(f"Revenue a day, over the given fee of {mixed.terms.fee:.2f} and the best one of {mixed.best_flat_fee:.2f}:")
    for name in ("mcts", "oracle"):
        print(f"  {name}: {_with_margin(mixed.gain(name))} and {_with_margin(mixed.gain(name, BEST_FLAT))}")


def print_times(hub: Demand, repeats: int) -> None:
    some_book = Settings(booking_share=0.2)
    booked_s = seconds(partial(simulate, hub), repeats)
    mixed_s = seconds(partial(simulate_beside_walk_ins, hub, some_book), repeats)
    with_table_s = seconds(partial(simulate_beside_walk_ins, hub, some_book, table=True), repeats)
    print(f"Everyone books: {booked_s:.2f} s")
    print(f"Beside walk-ins: {mixed_s:.2f} s, or {mixed_s / booked_s:.2f} times as long (the aim is 1 or less)")
    # The page and the printed answer add the advice to the one, and the table of shares to the other.
    with_advice_s = seconds(partial(Task(hub, Settings()).run, Workers(None)), repeats)
    print(f"Everyone books, with the advice: {with_advice_s:.2f} s")
    print(f"Beside walk-ins, with the table: {with_table_s:.2f} s, or {with_table_s / with_advice_s:.2f} times as long")
    print(f"The break-even fee alone: {seconds(partial(flat_fee, WalkInSite(hub, some_book)), repeats):.2f} s")


def main(days: int = 2000, repeats: int = 3) -> None:
    compile_policies(Settings().policies)
    hub = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway")))
    print_break_even_fees(hub)
    print_gains(hub, days)
    print_times(hub, repeats)


if __name__ == "__main__":
    main()
