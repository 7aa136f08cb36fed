import json

import pytest
from playwright.sync_api import expect

from tests.browser.driver import A_RUN, lead, open_site_table, settle, type_in_site_table, visit

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_cells_typed_in_quick_succession_are_all_kept(page):
    visit(page, "Sites")
    open_site_table(page)
    type_in_site_table(page, row=1, column=2, texts=["0,79", "0,78", "dear"])
    expect(page.get_by_text("Going rate was not entered")).to_be_visible()
    expect(page.get_by_role("button", name="Download this table")).to_be_visible(timeout=A_RUN)
    expect(lead(page)).to_contain_text("3 sites")
    settle(page)
    visit(page, "Report")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the project").first.click(timeout=A_RUN)
    records = json.loads(download.value.path().read_bytes())["records"]
    rates = {record["place"][0].split()[0]: record["entered"].get("going_rate") for record in records}
    assert (rates["Motorway"], rates["Retail"]) == (0.79, 0.78)
