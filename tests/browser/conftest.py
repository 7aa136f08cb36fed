import pytest

from tests.browser.driver import CHROMIUM, browsing, serving
from tests.conftest import skip_unless


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    skip_unless(CHROMIUM, "Chromium is not on the PATH")
    with serving(tmp_path_factory.mktemp("data")) as address:
        yield address


@pytest.fixture
def page(address):
    with browsing(address) as page:
        yield page
