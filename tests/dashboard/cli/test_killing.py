"""A command that is killed leaves no process behind.

Every process that a command starts inherits its output, so that pipe closes only when the last of them has ended.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="it cleans up by process group, which Windows lacks")

# The command, held in its own first fit. It speaks once a worker has finished one, and so is known to be running.
SITES = """
import threading
from concurrent.futures import Future
from dashboard.cli import main
from pricing_core.studies import site_fits
site_fits._SITES_A_PROCESS = 1
site_fits.NetworkSites.fit = lambda *_: threading.Event().wait()
set_result = Future.set_result
def announce(future, result):
    if isinstance(result, site_fits.SiteFit):
        print("running", flush=True)
    set_result(future, result)
Future.set_result = announce
main(["sites", "sample", "--threads", "2"])
"""
LAUNCHER = """
import sys, run
run.hand_over([sys.executable, "-c", "import time; print('running', flush=True); time.sleep(600)"])
"""


@pytest.mark.slow
@pytest.mark.parametrize("script", [SITES, LAUNCHER], ids=["sites", "run.py"])
@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_no_process_outlives_a_killed_command(script, how):
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            assert process.stdout.readline() == b"running\n"
            getattr(process, how)()
            process.communicate(timeout=30)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode < 0
