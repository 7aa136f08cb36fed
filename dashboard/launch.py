"""Start the dashboard, from a checkout or from an installed copy."""

from __future__ import annotations

from pathlib import Path

from pricing_core import InputError


def app_path() -> Path:
    package = Path(__file__).resolve().parent
    return bundled if (bundled := package / "bundled" / "app.py").exists() else package.parent / "app.py"


def open_dashboard(port: int | None, browser: bool) -> int:
    from streamlit.web import cli  # slow to import, and no other command needs it

    from dashboard.state.jobs import cancel_all

    if port is not None and not 1 <= port <= 65535:
        raise InputError(f"The port must be from 1 to 65535, not {port}.")
    # Flags outrank every configuration file and environment variable, so nothing can widen these two.
    flags = ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
    flags += [f"--server.port={port}"] if port else []
    flags += [] if browser else ["--server.headless=true"]
    try:
        cli.main(["run", str(app_path()), *flags], prog_name="streamlit", standalone_mode=False)
    finally:
        cancel_all()  # on its way out Python waits for thread pools, so Ctrl-C would sit through the rest of a run
    return 0
