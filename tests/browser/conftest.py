import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = os.environ | {"CHARGEYIELD_DATA_DIR": str(tmp_path_factory.mktemp("data"))}
    command = [sys.executable, "-m", "dashboard", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], env=environment) as server:
        try:
            for _ in range(300):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture
def page(chromium, address):
    """The app in a new browser. Any request for something off this machine is blocked, and fails the test."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        context, outside = browser.new_context(viewport={"width": 1366, "height": 768}), []
        context.route(
            lambda url: not url.startswith((address, "file:", "blob:", "data:")),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page = context.new_page()
        page.set_default_timeout(30_000)
        page.goto(address)
        yield page
        assert not page.get_by_test_id("stException").count()
        browser.close()
    assert not outside
