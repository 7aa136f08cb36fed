from functools import partial

import numpy as np
import pytest

from pricing_core import Settings, simulate
from pricing_core.booked import explain_request, quote_at, settling_table, telling_request, uct_day, with_search


@pytest.fixture(scope="module", params=[0, 15])
def result(request, retail):
    size = {"days": 3, "demand_scale": 3, "uct_iterations": 300}
    return simulate(retail, Settings(policies=("bid-price", "uct", "mcts"), flex_minutes=request.param, **size))


def offered(result, name, index):
    log = result.day_log(index)
    return log.loc[log["policy"] == name, "offered"].to_numpy()


def test_a_search_that_is_shown_ends_at_the_quote_that_was_made(result):
    position = telling_request(result, 0)
    ask = partial(explain_request, name="mcts", day_index=0, position=position)
    quote, search = with_search(result, "mcts", ask)
    table = settling_table(search)
    assert quote.price == pytest.approx(offered(result, "mcts", 0)[position])
    assert table["cost"].iloc[-1] == ask(result).opportunity_cost
    assert len(table) > 8
    assert table["cost"].between(table["low"], table["high"]).all()


def test_bid_price_has_no_search_to_show(result):
    assert with_search(result, "bid-price", lambda seen: quote_at(seen, "bid-price", 12, 30, 1, 0))[1] is None


@pytest.mark.parametrize("index", [0, 1])
def test_ucts_visits_are_those_behind_its_quotes(result, index):
    shown = uct_day(result, index)
    prices = [quote.price if quote and quote.price else np.nan for quote in shown]
    assert prices == pytest.approx(offered(result, "uct", index), nan_ok=True)
    for quote in filter(None, shown):
        assert quote.actions["visits"].sum() >= 300
        assert not quote.rate or quote.actions.set_index("rate")["value"][quote.rate] == quote.actions["value"].max()
