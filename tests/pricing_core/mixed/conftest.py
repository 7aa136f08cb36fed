import pytest


@pytest.fixture(autouse=True, scope="module")
def _fewer_weeks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pricing_core.mixed.weeks._DRIVERS_A_BATCH", 40_000)
        yield
