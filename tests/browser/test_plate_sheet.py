"""Filling in the page's template of a plate sheet, in a real browser."""

from playwright.sync_api import expect

from testkit.harness import write_spot

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_template_names_a_spot_and_its_fault_shows_until_it_is_mended(shared_daemon, visit):
    sheet = shared_daemon.exports / "plate with a sheet" / "samples.csv"
    page = visit(shared_daemon)
    write_spot(sheet.with_name("unnamed"))
    expect(page.locator("#stream")).to_contain_text("unnamed, A1")
    with page.expect_download() as download:
        page.get_by_role("link", name="samples.csv").click()
    template = download.value.path().read_bytes()

    def save(sample, polymer):
        sheet.write_bytes(template.replace(b"A1,,,", f"A1,{sample},ann,{polymer}".encode(), 1))

    save(MARKUP, MARKUP)
    expect(page.locator("#sheet_faults")).to_contain_text(f"Row 2: polymer: '{MARKUP}'")
    expect(page.locator("#sheets")).to_contain_text(f"{sheet}: 1 row in use")
    expect(page.locator("#stream tr").first).to_contain_text(f"{MARKUP}, A1")
    assert page.locator("img").count() == 0

    save("mended", "PEG")
    expect(page.locator("#sheet_faults")).to_be_empty()
    expect(page.locator("#stream")).to_contain_text("mended, A1")
    expect(page.locator("#stream")).not_to_contain_text("unnamed, A1")
    listed = shared_daemon.json("/api/sheets")["sheets"][0]
    assert (listed["path"], listed["rows"], listed["faults"]) == (str(sheet), 1, [])
