"""Adding, correcting, commenting on and finding results, from the page alone."""

import io
import re
import zipfile
from functools import cache

import numpy as np
import pytest
from playwright.sync_api import expect

import tofwatch
from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from testkit.harness import spot_bytes, wait_for, write_spot

MARKUP = "<img src=x onerror=alert(1)>&amp;"
RESULT_PAGE = re.compile(r"/results/\d+$")
PHONE = {"width": 390, "height": 844}
SMALL = Instrument(mz_min=600, mz_max=1600, points=12_000, resolution=4000)
DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name, { lastModified: Date.UTC(2019, 5, 15, 12) }));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@cache
def columns(seed=0, scale=1.0):
    """PEG diol with Na and some methoxy-PEG, on an axis that is off by the factor `scale`."""
    chains = Chains(m_n=1050, dispersity=1.02), Chains("PEG", 1050, 1.02, "CH4O", share=0.3)
    text = text_file(simulate(Spot(chains), SMALL, np.random.default_rng(seed))).decode()
    rows = (line.split() for line in text.splitlines() if line[:1].isdigit())
    return "".join(f"{float(mz) * scale:.4f}\t{height}\n" for mz, height in rows)


@pytest.fixture
def daemon(shared_daemon):
    return shared_daemon


def shown(page, daemon):
    """The result whose page this is."""
    page.wait_for_url(RESULT_PAGE)
    return daemon.json("/api/results/" + page.url.rpartition("/")[2])


def after(page, daemon, action):
    """The result that the action leads to."""
    with page.expect_navigation(url=RESULT_PAGE):
        action()
    return shown(page, daemon)


def fits_the_phone(page):
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_dropped_file_leads_to_its_result_and_is_dated_by_its_own_time(daemon, visit):
    page = visit(daemon, "/history")
    result = after(page, daemon, lambda: page.evaluate(DROP, [f"{MARKUP}.txt", columns()]))
    assert (result["source"]["sample"], result["repeat"]["name"]) == (MARKUP, "PEG")
    page = visit(daemon, "/history?from=2019-06-14&to=2019-06-16")
    expect(page.locator("td.name a")).to_have_text([MARKUP])
    expect(page.locator("td.moment")).to_contain_text("2019-06-1")
    assert page.locator("img[src=x]").count() == 0


def test_a_bruker_folder_and_a_zip_are_chosen_by_keyboard(daemon, visit, tmp_path):
    for number, spot in enumerate(("B1", "B2")):
        header = spot_bytes()[1].replace(b"A1", spot.encode())
        write_spot(tmp_path / "Platte µ" / "kept name", spot_bytes(number)[0], header, spot)
    (tmp_path / "Platte µ" / "notes.txt").write_text("spotted twice")
    (tmp_path / "Platte µ" / "Samples.csv").write_text(
        "spot,sample,polymer\nB2,by sheet,\nB9,x,PQQ"
    )
    page = visit(daemon, "/history", refusals=True)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add a folder").press("Enter")
    chooser.value.set_files(tmp_path / "Platte µ")
    expect(page.locator("#uploads")).to_contain_text("PQQ")
    page.get_by_role("link", name="2 results").press("Enter")
    expect(page.locator("td.name a")).to_contain_text(["by sheet, B2", "kept name, B1"])

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("zipped.txt", columns())
        archive.writestr("samples.csv", "file,sample\nzipped.txt,named within")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add files").press("Space")
    files = [
        {"name": name, "mimeType": "application/zip", "buffer": content}
        for name, content in (("one.zip", packed.getvalue()), ("empty.txt", b""))
    ]
    chooser.value.set_files(files)
    lines = ["one.zip: result", "sheet in one.zip: 1 row in use", "empty.txt is empty"]
    expect(page.locator("#uploads li")).to_contain_text(lines)
    assert daemon.results()[-1]["source"]["sample"] == "named within"

    sheet = {"name": "samples.csv", "mimeType": "text/csv", "buffer": b"spot,sample\nA1,x\n"}
    page.locator("input[type=file]").first.set_input_files(sheet)
    expect(page.locator("#uploads")).to_contain_text("A plate sheet alone is not read")
    page.locator("input[type=file]").first.set_input_files(sheet | {"name": "plate 7.csv"})
    expect(page.locator(".result")).to_contain_text("If this is a plate sheet, name it samples.csv")


def test_pasted_columns_are_corrected_by_keyboard_on_a_phone_and_the_method_is_saved(
    daemon, visit, tmp_path
):
    page = visit(daemon, "/history", refusals=True)
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="Paste columns").press("Enter")
    page.locator("#paste textarea").evaluate("(area, text) => area.value = text", columns(1))
    page.keyboard.press("Tab")
    page.keyboard.type("from the clipboard")
    assert fits_the_phone(page)
    first = after(page, daemon, lambda: page.keyboard.press("Enter"))

    page.locator("#correct summary").press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("poly(ethylene gl")
    expect(page.locator("#correct option[value='poly(ethylene glycol)']")).to_be_attached()
    page.keyboard.press("Enter")
    expect(page.locator("#correction .refused")).to_contain_text("poly(ethylene glycol)")
    page.keyboard.type("ycol)")
    page.get_by_label("Product", exact=True).fill("H/OH")
    page.get_by_label("Starting material").fill("MeO/OH")
    page.get_by_label("Cations", exact=True).fill("Na")
    assert fits_the_phone(page)
    second = after(page, daemon, lambda: page.keyboard.press("Enter"))
    assert second["supersedes"] == first["seq"]
    assert second["reaction"]["fidelity"] == pytest.approx(1 / 1.3, abs=0.03)
    assert daemon.json(f"/api/results/{first['seq']}") == first
    expect(page.locator("#corrected")).to_contain_text("product H/OH")

    page.locator("#correct summary").press("Enter")
    page.get_by_label("Save this result's settings").fill("diol µ check")
    page.keyboard.press("Enter")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the method file").press("Enter")
    download.value.save_as(tmp_path / "saved.toml")
    assert tofwatch.load_method(tmp_path / "saved.toml").digest == second["method"]["digest"]

    third = after(page, daemon, page.get_by_role("button", name="Withdraw").click)
    assert (third["method"], third["correction"]) == (first["method"], None)
    page.locator("#correct summary").click()
    page.locator("#use-method select").select_option("diol µ check")
    again = after(page, daemon, page.get_by_role("button", name="Apply", exact=True).click)
    assert again["reaction"] == second["reaction"]


def test_a_candidate_and_a_marked_range_are_kept_for_the_samples_other_spots(daemon, visit):
    first, other = (daemon.add(f"{n}/thrice.txt", columns(0).encode()) for n in "ab")
    page = visit(daemon, f"/results/{first}")
    page.get_by_text("Candidates for the end groups").click()
    accepted = after(page, daemon, page.get_by_label("Accept H2O with Na for series 1").click)
    assert (accepted["supersedes"], accepted["series"][0]["end_groups"]) == (first, "H2O")
    expect(page.locator("#corrected")).to_contain_text("cations Na; ends H2O, CH4O")

    page.evaluate(
        "document.dispatchEvent(new CustomEvent('tofwatch:range',"
        " { detail: { mzMin: 900.4, mzMax: 1299.6 } }))"
    )
    page.get_by_label("Keep it for the other and later spots").check()
    narrowed = after(page, daemon, page.get_by_role("button", name="Analyse again").click)
    expect(page.locator("#corrected")).to_contain_text("Other spots: 1 analysed again")
    path = f"/api/results/{other}/corrections"
    redone = wait_for(lambda: daemon.json(path)["successor"])
    for seq in (narrowed["seq"], redone, daemon.add("c/thrice.txt", columns(1).encode())):
        result = daemon.json(f"/api/results/{seq}")
        assert result["method"] == narrowed["method"] != accepted["method"]
        assert all(890 < each["mz"] < 1310 for each in result["series"][0]["oligomers"])


def error_ppm(result):
    found = max(result["series"][0]["oligomers"], key=lambda each: each["share"])["mz"]
    return 1e6 * ((found - 40.9998 + 22) % 44.02621 - 22) / found


def test_a_spot_is_calibrated_on_a_standards_peaks_and_then_on_its_chains(daemon, visit):
    seq = daemon.add("own peaks off.txt", columns(0, 1.0002).encode())
    page = visit(daemon, f"/results/{seq}#correct", refusals=True)
    kind, masses, ends = (
        page.locator(f"[name={each}]") for each in ("calibration", "calibrant_masses", "end_groups")
    )
    refusal = page.locator("#correction .refused")
    kind.select_option("masses")
    masses.fill("1 053.603")
    masses.press("Enter")
    expect(refusal).to_contain_text("1 is not an m/z")
    masses.fill("833.472; 1053,603 1273.734")
    on_peaks = after(page, daemon, lambda: masses.press("Enter"))
    assert on_peaks["calibration"]["mass_error_ppm"] == pytest.approx(200, abs=20)
    assert abs(error_ppm(on_peaks)) < 20

    page.locator("#correct summary").press("Enter")
    kind.select_option("series")
    expect(ends).to_have_value("H2O; CH4O")
    ends.fill("nothing known")
    ends.press("Enter")
    expect(refusal).to_contain_text("“Ends”: 'nothing known'")
    ends.fill("H/OH")
    on_chains = after(page, daemon, lambda: ends.press("Enter"))
    assert abs(error_ppm(on_chains)) < 20
    assert any("does not confirm them" in each for each in on_chains["notes"])


def test_a_spot_is_calibrated_on_its_neighbour(daemon, visit):
    standard = daemon.add("standard off.txt", columns(0, 1.0002).encode())
    seq = daemon.add("sample off.txt", columns(1, 1.0002).encode())
    assert error_ppm(daemon.json(f"/api/results/{seq}")) == pytest.approx(200, abs=20)
    page = visit(daemon, f"/results/{seq}#correct")
    page.locator("[name=calibration]").select_option("spot")
    page.locator("[name=calibrant]").select_option(str(standard))
    expect(page.get_by_label("Standard's polymer")).to_have_value("PEG")
    page.get_by_label("Standard's ends").fill("H/OH")
    page.get_by_label("Standard's cations").fill("Na")
    result = after(page, daemon, page.get_by_role("button", name="Analyse again").click)
    used = daemon.json(f"/api/results/{result['calibration']['calibrant_seq']}")
    assert (used["supersedes"], bool(used["calibration"]["internal"])) == (standard, True)
    assert abs(error_ppm(result)) < 20
    expect(page.locator("main")).not_to_contain_text("new analysis")


def test_a_comment_and_a_decision_stay_text_and_are_found(daemon, visit):
    seq = daemon.add("to be judged.txt", columns(0).encode())
    page = visit(daemon, f"/results/{seq}")
    page.set_viewport_size(PHONE)
    page.get_by_role("textbox", name="Comment").fill(f"Übel gespottet {MARKUP}")
    for key in ("Tab", *"lab2", "Tab", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    for _ in range(2):  # as it is added, and as it is stored
        expect(page.locator("#comments li")).to_contain_text(["lab2 rejected it"])
        expect(page.locator("#comments li p")).to_have_text(f"Übel gespottet {MARKUP}")
        expect(page.locator("#standing")).to_have_text("Rejected")
        assert page.locator("img[src=x]").count() == 0
        page.reload()

    visit(daemon, "/history")
    page.get_by_role("searchbox", name="Search").fill("übel PEO H/OH")
    page.keyboard.press("Enter")
    expect(page.locator("td.name")).to_have_text(["to be judged rejected"])
    assert fits_the_phone(page)
