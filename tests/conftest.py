import os
from pathlib import Path

import pytest

REAL_FILES = Path(__file__).resolve().parents[2] / "shared" / "real-files"


def skip_unless(condition, reason):
    """Skip for want of something outside the repository. Under CI nothing may be missing."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def real_files():
    skip_unless(REAL_FILES.is_dir(), "the public exports are not in ../shared/real-files")
    return REAL_FILES
