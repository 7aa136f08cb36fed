"""The fees behind a run of bills.

Bills are exact to the cent, and the rate per kWh takes few values. So the right fees are those that leave the most
sessions with a rate that others share. The fees for a session and a minute come from any five sessions in a row that
lie on one plane (RANSAC). The minimum and the overstay fee come from the bills that this leaves unexplained.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pricing_core.tariffs.fees import Fees, ordinary_bill, overstay_fee

NO_FEES = Fees()
_LAST_DIGIT, _SHARE = 0.75, 0.001  # how far rounding moves a bill, VAT included: of its last digit, and of itself
_LARGE_BILL = 50  # below it, whole amounts are a tariff's own, and no rounding
_WINDOW, _MOST_WINDOWS = 5, 600
_MOST_RATES, _FEWEST_AT_A_RATE = 30, 5
_FEWEST = 3  # bills that show a fee


class Receipts:
    """Sessions that paid something, in order of start. The minutes billed may be `minutes_off` from `minutes`."""

    def __init__(self, kwh: np.ndarray, minutes: np.ndarray, paid: np.ndarray, minutes_off: float = 1.0) -> None:
        self.kwh, self.minutes, self.paid, self.minutes_off = kwh, minutes, paid, minutes_off

    def __getitem__(self, chosen: slice | np.ndarray) -> Receipts:
        return Receipts(self.kwh[chosen], self.minutes[chosen], self.paid[chosen], self.minutes_off)

    @cached_property
    def decimals(self) -> int:
        """None are billed in currencies such as the yen or the forint."""
        return 0 if np.median(self.paid) >= _LARGE_BILL and np.all(self.paid == self.paid.round()) else 2

    @property
    def rounding(self) -> float:
        return _LAST_DIGIT / 10.0**self.decimals

    def rounded(self, amount: float) -> float:
        return round(float(amount), self.decimals)

    @cached_property
    def slack(self) -> np.ndarray:
        """How far each bill may be off through rounding alone, that of its energy included."""
        kwh_step = next((step for step in (1, 0.1) if np.allclose(self.kwh / step, (self.kwh / step).round())), 0.01)
        return self.rounding + _SHARE * self.paid + kwh_step / 2 * np.median(self.paid / self.kwh)

    def slack_under(self, fees: Fees) -> np.ndarray:
        overstays = self.minutes > fees.overstay_after_min - 1
        return self.slack + self.minutes_off * (fees.per_minute + fees.overstay_per_minute * overstays)

    def rates(self, fees: Fees) -> tuple[np.ndarray, np.ndarray]:
        """Each session's rate, where it is one that many share, and whether its bill is explained.

        A bill at the minimum is explained, but shows no rate.
        """
        ordinary, slack = self.paid - overstay_fee(fees, self.minutes), self.slack_under(fees)
        at_minimum = (np.abs(ordinary - fees.minimum) <= slack) & (fees.minimum > 0)
        rate = (ordinary - fees.per_session - fees.per_minute * self.minutes) / self.kwh
        common = _common_rates(rate[~at_minimum], (slack / self.kwh)[~at_minimum])
        if not len(common):
            return np.full(len(rate), np.nan), np.zeros(len(rate), bool)
        nearest = common[np.abs(rate[:, None] - common).argmin(axis=1)]
        shown = ~at_minimum & (np.abs(rate - nearest) * self.kwh <= slack) & (ordinary >= fees.minimum - slack)
        at_minimum &= fees.per_session + common.min() * self.kwh + fees.per_minute * self.minutes <= ordinary + slack
        return np.where(shown, nearest, np.nan), shown | at_minimum

    @cached_property
    def plain(self) -> tuple[np.ndarray, np.ndarray]:
        """`rates` with no fees, which drivers on contract may be spared."""
        return self.rates(NO_FEES)

    def score(self, fees: Fees) -> int:
        return int(np.sum(self.rates(fees)[1] | self.plain[1]))


def common_values(values: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """The values, not below zero, at which far more lie than beside them. The commonest comes first."""
    width, left, found = float(np.median(slack)) if len(values) else 0.0, np.sort(values), list[float]()
    fewest = min(_FEWEST_AT_A_RATE, max(len(values) // 2, 2))
    while len(left) >= fewest and len(found) < _MOST_RATES:
        ends = np.searchsorted(left, left + width, "right")
        first = int(np.argmax(ends - np.arange(len(left))))
        count, value = ends[first] - first, float(left[(first + ends[first]) // 2])
        beside = np.sum(np.abs(np.abs(left - value) - 4 * width) < 2 * width) / 8
        if count < max(fewest, 0.002 * len(values)) or count < 5 * beside:
            break
        if value > -width:
            found.append(value if value > width else 0.0)
        left = left[np.abs(left - value) > 2 * width]
    return np.array(found)


def _common_rates(rates: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """Small sessions' rates are blurred, and may gather beside a true one. They make no rate of their own."""
    kept, explained = [], np.zeros(len(rates), bool)
    common = common_values(rates, slack)
    if len(common) < 2:
        return common
    nearest = np.abs(rates[:, None] - common).argmin(axis=1)
    for place, value in enumerate(common):
        own = np.abs(rates - value) <= slack
        if np.sum(own & (nearest == place) & explained) <= np.sum(own & (nearest == place)) / 2:
            kept.append(value)
            explained |= own
    return np.array(kept)


def _planes(bills: Receipts) -> list[Fees]:
    """The fees for a session and a minute that most windows of five bills agree on, exactly."""
    _, amount, count = np.unique(bills.paid, return_inverse=True, return_counts=True)
    found, varied = [], bills[count[amount] < 0.1 * len(amount)]  # most bills may be the minimum
    short = [some[some.minutes <= np.median(some.minutes)] for some in (bills, varied) if len(some.paid)]  # or overstay
    for some in (bills, *short, *([varied] if len(varied.paid) < len(amount) else [])):
        if len(some.paid) >= _WINDOW:
            table = np.column_stack([some.kwh, np.ones(len(some.kwh)), some.minutes, some.paid, some.slack])
            windows = sliding_window_view(table, _WINDOW, axis=0)[:: len(table) // _MOST_WINDOWS + 1].swapaxes(1, 2)
            columns, paid = windows[..., :3], windows[..., 3:4]
            parts = np.linalg.pinv(columns) @ paid
            miss = np.abs(columns @ parts - paid).max(axis=(1, 2))
            found.append(
                parts[miss < (windows[..., 4].mean(axis=1) + bills.minutes_off * np.abs(parts[:, 2, 0])) / 2, 1:, 0]
            )
    left, planes = np.vstack([np.empty((0, 2)), *found]), list[Fees]()
    typical = np.median(bills.paid) * np.array([0.01, 0.01 / np.median(bills.minutes)])
    left = left[(left > -typical).all(axis=1) & (left > typical / 2).any(axis=1)]
    while len(left) >= 2 and len(planes) < 3:
        alike = (np.abs(left - left[:, None]) < typical + 0.05 * np.abs(left)).all(axis=2)
        best = alike[alike.sum(axis=1).argmax()]
        per_session, per_minute = np.median(left[best], axis=0).clip(0).tolist()
        planes.append(Fees(per_session=per_session, per_minute=per_minute))
        left = left[~best]
    return planes


def _refined(bills: Receipts, fees: Fees) -> Fees:
    """By least squares on the bills that they explain, with minutes counted exactly, or rounded down or up."""
    for _ in range(2):
        rate = bills.rates(fees)[0]
        if np.count_nonzero(shown := ~np.isnan(rate)) < _WINDOW:
            return Fees(per_session=bills.rounded(fees.per_session), per_minute=float(f"{fees.per_minute:.3g}"))
        some, fits = bills[shown], []
        by_rate = some.kwh[:, None] * (rate[shown, None] == np.unique(rate[shown]))
        for minutes in (some.minutes, np.floor(some.minutes), np.ceil(some.minutes)):
            columns = np.column_stack([np.ones(len(minutes)), minutes, by_rate])
            parts = np.linalg.lstsq(columns, some.paid)[0]
            fits.append((float(np.abs(columns @ parts - some.paid).sum()), *parts[:2]))
        (_, per_session, per_minute), slack = min(fits), float(np.median(some.slack))
        fees = Fees(
            per_session=bills.rounded(per_session) if per_session > slack else 0.0,
            per_minute=float(f"{per_minute:.3g}") if per_minute * np.median(some.minutes) > 3 * slack else 0.0,
        )
    return fees


def _with_minimum(bills: Receipts, fees: Fees) -> list[Fees]:
    amounts, counts = np.unique(bills.paid[~bills.rates(fees)[1]].round(2), return_counts=True)
    below = np.searchsorted(np.sort(bills.paid), amounts - bills.rounding)  # some may be spared it
    likely = amounts[counts >= np.maximum(max(2, counts.max(initial=0) / 3), below / 10)]
    return [replace(fees, minimum=float(amount)) for amount in likely[:1]]


def _roundest(low: float, high: float) -> float:
    """Minutes from `low` to `high`, as a tariff would name them."""
    for step in (60, 30, 15, 10, 5, 1):
        if (minutes := np.ceil(low / step) * step) <= high:
            return float(minutes)
    return float(round(high))


def _with_overstay(bills: Receipts, fees: Fees) -> list[Fees]:
    """A lump sum, one that repeats, a fee by the minute, and both: each as far as the bills suggest it."""
    rate, explained = bills.rates(fees)
    if not len(shown := np.flatnonzero(~np.isnan(rate))):
        return []
    beside = rate[shown[np.searchsorted(shown, np.arange(len(rate))).clip(0, len(shown) - 1)]]
    excess = bills.paid - ordinary_bill(fees, beside * bills.kwh, bills.minutes)
    order = np.argsort(bills.minutes, kind="stable")
    minutes, excess, over = bills.minutes[order], excess[order], (~explained & (excess > bills.slack))[order]
    first = len(order) - 1 - int(np.argmax(np.cumsum((over - 0.25 * explained[order])[::-1])))  # some are let off
    if over[first:].sum() < _FEWEST or not first:
        return []
    longest_free, slack = minutes[first - 1], float(np.median(bills.slack))
    minutes, excess = minutes[first:][over[first:]], excess[first:][over[first:]]
    starts = np.arange(5 * np.ceil((longest_free - 1) / 5), minutes[0], 5)  # that the bills leave open
    fees = replace(fees, overstay_after_min=_roundest(longest_free - 1, minutes[0]))
    lump, top = (bills.rounded(np.median(each)) for each in (excess[:_FEWEST], excess[-_FEWEST:]))
    capped = np.abs(excess - top) <= 2 * slack
    rising = ~capped if capped.sum() > 1 else np.ones(len(excess), bool)
    found = [
        *_repeating(replace(fees, overstay=lump), starts, minutes, excess),
        *_repeating(replace(fees, overstay=lump), starts, minutes[rising], excess[rising]),
        *_by_the_minute(bills, fees, minutes[rising], excess[rising]),
    ]
    return [replace(fees, overstay=lump), *found, *(replace(each, overstay_cap=top) for each in found)]


def _repeating(fees: Fees, starts: np.ndarray, minutes: np.ndarray, excess: np.ndarray) -> list[Fees]:
    """Of the `starts` that are possible, the one that gives the roundest interval."""
    times = excess / max(fees.overstay, 0.01)
    again = (times > 1.5) & (np.abs(times - times.round()) < 0.1)
    if not again.any():
        return []
    times, found = times[again].round(), []
    fees = replace(fees, overstay=round(float(np.median(excess[again] / times)), 2))  # many show it better than three
    for start in (fees.overstay_after_min, *starts.tolist()):
        over = minutes[again] - start
        every = _roundest(np.quantile((over - 1) / times, 0.9), np.quantile((over + 1) / (times - 1), 0.1))
        found.append(replace(fees, overstay_after_min=start, overstay_every_min=every))
    best = min(found, key=lambda each: each.overstay_every_min % 5 > 0)
    return [best] if best.overstay_every_min >= 5 else []  # less is a fee by the minute


def _by_the_minute(bills: Receipts, fees: Fees, minutes: np.ndarray, excess: np.ndarray) -> list[Fees]:
    """Alone, and on top of a lump sum. The slope is the median of those between pairs (Theil and Sen)."""
    half = len(minutes) // 2
    rise, run = excess[half:][:half] - excess[:half], minutes[half:][:half] - minutes[:half]
    if not np.any(run > 0) or (slope := float(np.median(rise[run > 0] / run[run > 0]))) <= 0:
        return []
    slope = float(f"{slope:.2g}" if abs(float(f"{slope:.2g}") / slope - 1) < 0.02 else f"{slope:.3g}")
    start, fees = float(np.median(minutes - excess / slope)), replace(fees, overstay_per_minute=slope)
    return [
        replace(fees, overstay_after_min=max(_roundest(start - 0.75, start + 0.75), 0.0)),
        replace(fees, overstay=max(bills.rounded(slope * (fees.overstay_after_min - start)), 0.0)),
    ]


def _best(bills: Receipts, simplest: Fees, rivals: list[Fees], fewest: float) -> Fees:
    """A rival must explain the `fewest` more bills."""
    needed = bills.score(simplest) + fewest
    for rival in rivals:
        if (score := bills.score(rival)) >= needed:
            simplest, needed = rival, score + 2
    return simplest


def _first_fit(bills: Receipts) -> Fees:
    def completed(fees: Fees) -> Fees:
        fees = _best(bills, fees, _with_minimum(bills, fees), 2)
        return _best(bills, fees, _with_overstay(bills, fees), _FEWEST)

    if np.count_nonzero(~bills.plain[1]) < 2:
        return NO_FEES
    planes = dict.fromkeys(_refined(bills, plane) for plane in _planes(bills))
    rivals = [completed(plane) for plane in planes if plane]
    return _best(bills, completed(NO_FEES), rivals, max(_WINDOW, 0.03 * len(bills.paid)))


def _with_the_rest_again(bills: Receipts, fees: Fees) -> Fees:
    ordinary = (bills.paid - overstay_fee(fees, bills.minutes)).round(bills.decimals)
    rest = _first_fit(Receipts(bills.kwh, bills.minutes, ordinary, bills.minutes_off)[ordinary > 0])
    return replace(fees, per_session=rest.per_session, minimum=rest.minimum, per_minute=rest.per_minute)


def fit_fees(bills: Receipts) -> Fees:
    """The overstay fee can hide the rate, where only long stays pass the minimum. So the rest is fitted again."""
    fees = _first_fit(bills)
    if not (fees.overstay or fees.overstay_per_minute) or np.sum(~bills.rates(fees)[1]) < _WINDOW:
        return fees
    rivals = [_with_the_rest_again(bills, fees)]
    if fees.overstay and fees.overstay_per_minute:  # that lump may be a fee that all sessions pay
        rivals.append(_with_the_rest_again(bills, replace(fees, overstay=0.0)))
    return _best(bills, fees, rivals, _FEWEST)
