from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given
from hypothesis import settings as fuzzing
from hypothesis import strategies as st

from pricing_core import InputError, Quoter, Settings, simulate
from pricing_core.booked import price_map, quote_at
from pricing_core.demand import DayKind


@pytest.fixture(scope="module")
def one_charger(retail):
    quiet = Settings(chargers=1, demand_scale=0.05, effort="quick")
    return cache(lambda slot_minutes: Quoter(retail, replace(quiet, slot_minutes=slot_minutes)))


def test_a_charger_taken_until_17_42_is_not_sold_at_17_30(one_charger):
    quoter = one_charger(15)
    assert quoter.quote(17.5, 15, 1, [(17.2, 30)]).price is None
    assert quoter.quote(17.2, 30, 1, [(17.5, 15)]).price is None
    assert quoter.quote(17.75, 15, 1, [(17.2, 30)]).price > 0
    assert quoter.quote(17.5, 15, 1, [(4.0, 14 * 60)]).price is None


@fuzzing(max_examples=600, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([15, 40]),
    st.integers(0, 1439),
    st.integers(1, 60),
    st.integers(-100, 100) | st.integers(-1000, 300),
    st.integers(1, 90) | st.integers(1, 1000),
)
def test_a_stay_is_refused_just_when_it_shares_a_slot(one_charger, retail, slot, start, minutes, apart, other_minutes):
    def touched(begin, length):
        return {(minute - 60 * retail.day_start_hour) % 1440 // slot for minute in range(begin, begin + length)}

    other = (start + apart) % 1440
    quote = one_charger(slot).quote(start / 60, minutes, 1, [(other / 60, other_minutes)])
    assert (quote.opportunity_cost == float("inf")) == bool(touched(start, minutes) & touched(other, other_minutes))


def test_straddling_two_slots_buys_no_more_energy(one_charger):
    whole, straddling = (one_charger(15).quote(start_h, 15, 1) for start_h in (17.0, 17.1))
    assert straddling.price / straddling.rate == pytest.approx(whole.price / whole.rate)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((25, 15, 1), "0 to 24"), ((17, 15, 1, [(17, 0)]), "0 to 24"), ((17, 15, -1), "lead"), ((17, 1440, 1), "longest")],
)
def test_impossible_quotes_name_the_cause(one_charger, arguments, cause):
    with pytest.raises(InputError, match=cause):
        one_charger(15).quote(*arguments)


def test_two_kinds_of_day_are_tuned_apart(retail):
    """Weekdays are nearly empty and weekends overrun, so only weekends call for a higher price."""
    site = replace(retail, week=(DayKind(2.0, retail.willing_share), DayKind(200.0, retail.willing_share)))
    settings = Settings(policies=("flat", "time-of-day", "mcts"), days=7, effort="quick", slot_minutes=30)
    result = simulate(site, settings)
    assert sorted(day.kind for day in result.days) == [0] * 5 + [1] * 2
    assert result.tuned("flat", 0) == result.tuned("flat", 1)
    log = result.log().query("sold == 1 and policy == 'time-of-day'")
    units = result.problem.market.units[log["first_slot"], log["slots"] - 1]
    by_kind = (log["offered"] / units).groupby([result.days[day].kind for day in log["day"]]).mean()
    assert by_kind[1] > 1.2 * by_kind[0]

    quoter = Quoter(site, settings)
    assert quoter.quote(14, 30, 2, weekend=True).rate > 1.2 * quoter.quote(14, 30, 2).rate
    assert quote_at(result, "mcts", 14, 30, 2, 0, kind=1).rate == quoter.quote(14, 30, 2, weekend=True).rate
    assert price_map(result, "mcts", 30, 1, kind=1)["rate"].mean() > price_map(result, "mcts", 30, 1)["rate"].mean()


def test_one_kind_of_day_serves_for_weekends_too(retail):
    quoter = Quoter(replace(retail, week=()), Settings(effort="quick", slot_minutes=60))
    assert quoter.quote(14, 30, 2, weekend=True).opportunity_cost == quoter.quote(14, 30, 2).opportunity_cost > 0
