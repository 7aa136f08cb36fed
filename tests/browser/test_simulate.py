import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import A_RUN, press, result, settle, visit

pytestmark = [pytest.mark.browser, pytest.mark.slow]

BARS = "path[aria-label*=': Booked for']"


def replay_the_day(page):
    """Returns with the whole day shown."""
    slider, bars, whole = (
        page.get_by_label("Replay the day"),
        page.locator(BARS),
        page.get_by_text("The whole day is shown"),
    )
    expect(whole).to_be_attached()
    booked = bars.count()
    slider.fill(slider.get_attribute("min"))
    expect(bars).to_have_count(0)
    slider.fill("13")
    expect(page.get_by_text(re.compile(r"At 1[23]:\d\d a driver asked for"))).to_be_attached()
    assert 0 < bars.count() < booked
    slider.fill(str(int(slider.get_attribute("max")) - 1))
    page.get_by_role("checkbox", name="Play").check()
    expect(whole).to_be_attached()
    expect(page.get_by_role("checkbox", name="Play")).not_to_be_checked()
    expect(bars).to_have_count(booked)


def click_a_bar(page, policy, place):
    """The driver's story opens with what that very bar says, and is in view together with the bar."""
    bar = page.locator(f"path[aria-label^='{policy}: Booked for']").nth(place)
    told = bar.get_attribute("aria-label")
    bar.click()
    expect(page.locator(".cy-clicked")).to_have_text([told])  # a list, since the last story stays until the redraw ends
    settle(page)
    expect(page.locator("g.mark-rect path[stroke='#E4002B']").first).to_be_attached()
    expect(page.locator(".cy-outcome")).to_have_count(3)
    expect(bar).to_be_in_viewport()
    for outcome in page.locator(".cy-outcome").all():
        expect(outcome).to_be_in_viewport(ratio=0.99)


def test_the_first_screen_has_the_result_and_the_gantt_chart_and_the_report_replays_it(page, tmp_path):
    visit(page, "Simulate")
    expect(result(page)).to_contain_text("more profit than the booked flat rate", timeout=A_RUN)
    expect(result(page)).to_contain_text("less profit than the best flat price with no bookings")
    expect(page.get_by_text("Bookings would win if every driver")).to_be_in_viewport(timeout=A_RUN)
    expect(page.get_by_text(re.compile(r"at least 9[2-9]% of what any pricing of bookings"))).to_be_visible(
        timeout=A_RUN
    )
    settle(page)
    headings = page.get_by_text(re.compile(r": \d+ bookings, "))
    expect(headings).to_have_text([re.compile(f"^{name}") for name in ("MCTS", "Booked flat rate", "Oracle")])
    expect(headings.first).to_be_in_viewport()
    expect(page.get_by_text("MH-6", exact=True)).to_have_count(3)
    expect(page.get_by_text(re.compile("MCTS (starts to earn|earns) more than the flat rate"))).to_be_visible(
        timeout=A_RUN
    )
    expect(page.get_by_text("Proving the ceiling")).to_have_count(0, timeout=A_RUN)
    settle(page)
    expect(page.get_by_text("The ceiling is proven")).to_be_visible()
    sentence = result(page).inner_text()

    page.evaluate(
        "new MutationObserver(() => window.rerun = true).observe("
        "document.querySelector('.stApp'), {attributeFilter: ['data-test-script-state']})"
    )
    replay_the_day(page)
    assert not page.evaluate("window.rerun")

    for policy, place in (("MCTS", 30), ("Booked flat rate", 20), ("Oracle", 40), ("MCTS", 10)):
        click_a_bar(page, policy, place)
    expect(page.locator(".cy-driver")).to_contain_text("earns the most on average")
    page.get_by_text("Why this price? The detail").click()
    expect(page.get_by_text("MCTS first estimated")).to_be_visible()
    page.get_by_text("All charts", exact=True).click()
    expect(headings).to_have_count(5)
    page.get_by_text("Without bookings", exact=True).click()
    expect(page.get_by_text(re.compile(r"[Tt]ime of day: \d+ walk-ins, "))).to_be_visible()

    visit(page, "Report")
    expect(page.get_by_role("button", name="HTML, interactive")).to_be_enabled(timeout=A_RUN)
    with page.expect_download() as download:
        press(page, "HTML, interactive")
    download.value.save_as(tmp_path / "report.html")
    report = page.context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    for part in sentence.split(". "):  # a title holds only the first sentence of a long finding
        expect(report.locator(".cy-slide").filter(has_text=part)).to_have_count(1)
    replay_the_day(report)
