"""The app on a port of its own, and an operator's moves in Chromium."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
# Waits in ms. They allow for a server that is still busy with earlier tests' runs, on cores that other tests share.
A_REDRAW, A_RUN = 60_000, 360_000
expect.set_options(timeout=A_REDRAW)


@contextmanager
def serving(data_folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = os.environ | {"CHARGEYIELD_DATA_DIR": str(data_folder)}
    command = [sys.executable, "-m", "dashboard", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], env=environment, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@contextmanager
def browsing(address):
    """The app in a new browser. Any request for something off this machine is blocked, and is an error."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-background-networking"])
        context, outside = browser.new_context(viewport={"width": 1366, "height": 768}), []
        context.set_default_timeout(A_REDRAW)
        context.route(
            lambda url: not url.startswith((f"{address}/", "file:", "blob:", "data:")),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        sockets = []
        context.on("page", lambda page: page.on("websocket", lambda opened: sockets.append(opened.url)))
        yield open_tab(context, address)
        assert not any(page.get_by_test_id("stException").count() for page in context.pages)
        browser.close()
    assert not outside
    assert {url.split("/")[2] for url in sockets} == {address.removeprefix("http://")}


def open_tab(context, url):
    page = context.new_page()
    page.goto(url)
    page.get_by_role("heading", level=1).wait_for()
    settle(page)
    return page


def settle(page):
    page.wait_for_timeout(400)
    page.wait_for_selector("[data-test-script-state=notRunning]")


def visit(page, name):
    page.get_by_test_id("stSidebarNav").get_by_text(name, exact=True).click()
    expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
    settle(page)


def press(page, name):
    page.get_by_role("button", name=name).filter(visible=True).last.click()
    settle(page)


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def pick(page, label, place):
    page.get_by_test_id("stSelectbox").filter(
        has=page.get_by_text(label, exact=True).filter(visible=True)
    ).last.locator("input").click()
    page.get_by_role("option").nth(place).click()
    settle(page)


def upload(page, path, *beside):
    expect(page.get_by_text("Every row accounted for")).to_be_visible()
    page.locator("input[type=file][multiple]").set_input_files([path, *beside])
    expect(page.get_by_text(f"Read from {path.name}")).to_be_visible(timeout=A_RUN)
    settle(page)


def site_box(page):
    return page.get_by_test_id("stSidebar").get_by_role("combobox", name="Site", exact=True)


def open_site(page, name):
    """The sidebar names the site in a box where there is a choice of sites, and otherwise in bold."""
    sidebar = page.get_by_test_id("stSidebar")
    return sidebar.locator(f'input[value="{name}"]').or_(sidebar.locator(f'.cy-strong:text-is("{name}")'))


def lead(page):
    return page.locator(".cy-lead").first


def headline(page):
    return page.locator(".st-key-explored .cy-headline, .st-key-fresh .cy-headline")


def result(page):
    return page.locator(".st-key-fresh .cy-result")


def get_advice(page):
    press(page, re.compile("(Get|Skip to) the advice"))
    expect(page.get_by_role("heading", name="Advice", exact=True)).to_be_visible()
    expect(headline(page)).to_be_visible(timeout=A_RUN)
    settle(page)


def open_site_table(page):
    page.get_by_text("Prices and costs of all the sites").click()
    settle(page)


def type_in_site_table(page, row, column, texts):
    """Down one column, without waiting for the page. Row 0 has the defaults, and column 0 the sites' names."""
    table = page.get_by_test_id("stExpander").get_by_test_id("stDataFrame").first
    table.click(position={"x": 60, "y": 52})  # the first name. The cells are drawn on a canvas
    for key in ["ArrowDown"] * row + ["ArrowRight"] * column:
        page.keyboard.press(key, delay=100)
    field = page.locator(".gdg-input")
    for text in texts:
        page.keyboard.press("Enter", delay=100)
        field.fill(text)
        field.press("Enter")
        expect(field).to_have_count(0)
    settle(page)
