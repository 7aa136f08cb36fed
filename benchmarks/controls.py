"""How soon the dashboard answers a control, in Chromium: python -m benchmarks.controls

The time runs from the key or click until the page, charts too, has stopped changing, and is the median of five changes.
"""

from __future__ import annotations

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Locator, Page

from tests.browser.driver import A_RUN, browsing, press, serving, type_in, visit

# `window.answered` gives the milliseconds from the last input to the page's last change before a second of rest.
_STOPWATCH = """() => {
    let began, rest;
    for (const kind of ['keydown', 'click']) addEventListener(kind, () => { began = performance.now(); }, true);
    window.answered = new Promise(done => new MutationObserver(() => {
        const took = performance.now() - began;
        clearTimeout(rest);
        rest = setTimeout(() => done(took), 1000);
    }).observe(document.body, {subtree: true, childList: true, characterData: true, attributes: true}));
}"""


def _typing(page: Page, label: str, texts: str) -> Callable[[int], None]:
    def change(turn: int) -> None:
        page.get_by_label(label, exact=True).fill(texts.split()[turn])
        page.keyboard.press("Enter")

    return change


def _time(page: Page, name: str, change: Callable[[int], None]) -> None:
    seconds = []
    for turn in range(5):
        page.evaluate(_STOPWATCH)
        change(turn)
        seconds.append(page.evaluate("window.answered") / 1000)
    print(f"{name:<44}{statistics.median(seconds):.2f} s", flush=True)


def _until_changed(page: Page, name: str, text: Locator, change: Callable[[int], None]) -> None:
    """For an answer that later ones follow: the time until it is first there."""
    seconds = []
    for turn in range(5):
        page.wait_for_timeout(4000)
        before, began = text.inner_text(), time.perf_counter()
        change(turn)
        while text.all_inner_texts() in ([], [before]):
            page.wait_for_timeout(20)
        seconds.append(time.perf_counter() - began)
    print(f"{name:<44}{statistics.median(seconds):.2f} s", flush=True)


def _what_if(page: Page) -> None:
    page.get_by_text("Change a scenario, or choose which are shown").click()
    press(page, "10% dearer")
    table = page.locator(".st-key-comparison .cy-table")
    _until_changed(
        page, "What-if: a scenario's prices", table, _typing(page, "Change every rate by (%)", "4 6 8 12 14")
    )
    page.get_by_text("The best that we find").click()
    page.get_by_role("tab", name="Chargers, power and demand").click()
    demand = _typing(page, "Demand (× today's)", "1.2 1.4 1.6 1.8 2")
    _until_changed(page, "What-if: demand, retuning included", table, demand)


def _advice(page: Page) -> None:
    """From the click until the headline, each time with a cost for which nothing has been worked out yet."""
    seconds = []
    for cost in ("0.31", "0.32", "0.33", "0.35", "0.34"):
        visit(page, "Data")
        _typing(page, "Energy cost (per kWh)", cost)(0)
        page.wait_for_timeout(2000)
        began = time.perf_counter()
        page.get_by_role("button", name="Skip to the advice").click()
        page.locator(".st-key-explored .cy-headline").wait_for()
        seconds.append(time.perf_counter() - began)
    print(f"{'Advice: opening on the answer':<44}{statistics.median(seconds):.2f} s", flush=True)


def _simulated(page: Page) -> None:
    """Until the ceiling and the experiment on demand, which follow the simulation, have left the processor free."""
    visit(page, "Simulate")
    page.get_by_text("of what any pricing of bookings could").wait_for(timeout=A_RUN)
    page.get_by_text("MCTS earns more than the flat rate").first.wait_for(timeout=A_RUN)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as address, browsing(address) as page:
        _simulated(page)
        _advice(page)
        _simulated(page)
        _time(
            page,
            "Simulate: another day's Gantt chart",
            lambda turn: page.get_by_role("button", name=("Best day", "Worst day")[turn % 2]).click(),
        )
        _time(page, "Simulate: why this price", _typing(page, "Driver number", "10 20 30 40 50"))
        visit(page, "Report")
        _time(page, "Report: the title", _typing(page, "Title", "a b c d e"))
        visit(page, "Simulate")
        _time(page, "Simulate: days, with results on the page", _typing(page, "Days to simulate", "11 12 13 14 5000"))
        press(page, "Run")
        page.wait_for_timeout(3000)
        page.get_by_role("button", name="Cancel").click()
        began = page.evaluate("performance.now()")
        page.get_by_text("The run was cancelled.").wait_for()
        print(f"{'Simulate: cancel':<44}{(page.evaluate('performance.now()') - began) / 1000:.2f} s")
        type_in(page, "Days to simulate", "100")
        visit(page, "What-if")
        _what_if(page)
        visit(page, "Timeslots")
        _time(page, "Timeslots: the slot length", lambda turn: page.get_by_role("slider").first.press("ArrowRight"))
        visit(page, "Demand")
        page.get_by_text("Price sensitivity: how many drivers").first.click()
        _time(page, "Demand: price sensitivity", _typing(page, "Drivers lost if 10% dearer (%)", "11 12 13 14 15"))
        _time(page, "Demand: chargers today, which refits", _typing(page, "Chargers today", "5 6 5 6 5"))


if __name__ == "__main__":
    main()
