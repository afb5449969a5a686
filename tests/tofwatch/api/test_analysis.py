import sys

import numpy as np
import pytest

import tofwatch
from processing.output.export.results import COLUMNS
from tofwatch import SettingsError

HOSTILE = "</script><img src=x onerror=alert(1)>$a$"


@pytest.fixture(scope="module")
def results(peg_file):
    """Of neutral chains, of ions whose cation is undecided, and of a file that is absent."""
    merged = tofwatch.simulate(
        "PS", 4000, end_groups="C4H10", cations="Ag", mode="linear", points=8000
    )
    return tofwatch.analyze([peg_file, merged, peg_file.with_name("absent.txt")])


def test_an_analysis_holds_the_result_of_its_file(peg_file, analysis):
    assert [analysis.result] == tofwatch.analyze(peg_file, repeat="PEG", cations=["Na"])


def test_the_traces_share_an_axis_and_add_up(spectrum, analysis):
    corrected, fitted = analysis.corrected, analysis.fitted
    assert np.array_equal(corrected.mz, fitted.mz)
    assert corrected.intensity + analysis.baseline.intensity == pytest.approx(spectrum.intensity)
    misfit = np.sum((corrected.intensity - fitted.intensity) ** 2)
    noise = spectrum.intensity.sum() + 2**2 * len(spectrum)  # of counting, and electronic
    assert misfit == pytest.approx(noise, rel=0.15)


def test_oligomers_stand_beside_their_calculated_masses(analysis):
    table = analysis.oligomers.to_dataframe().set_index("n")
    assert (table.formula[20], table.calculated_mz[20]) == ("C40H82O21", 921.5241)
    assert table.error_ppm[table.share > 0.01].abs().max() < 20
    assert set(analysis.peaks.to_dataframe().query("snr > 100").assignment) == {"oligomer"}


def test_a_blank_has_no_model_and_empty_tables():
    blank = tofwatch.simulate(height=0, points=5000, matrix_peaks=0)
    found = blank.analyze()
    assert (found.fitted, len(blank.windowed_snr())) == (None, 0)
    assert "calculated_mz" in found.oligomers.to_dataframe()
    with pytest.raises(SettingsError, match="no figure 'fit' here; choose from 'raw'"):
        found.plot("fit")
    with pytest.raises(tofwatch.UnreadableError, match="leave too little"):
        blank.analyze(mz_min=90_000)


def test_a_table_works_without_pandas_and_says_how_to_get_it(analysis, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    table = analysis.oligomers
    assert [row["n"] for row in table] == table["n"].tolist()
    with pytest.raises(KeyError, match="did you mean 'error_ppm'"):
        table["error_pmm"]
    with pytest.raises(ImportError, match="pip install pandas"):
        table.to_dataframe()


def test_results_are_a_list_in_order_with_the_columns_of_the_export(results):
    table = results.to_dataframe()
    assert isinstance(results, list)
    assert tuple(table.columns) == tuple(tofwatch.analyze([]).to_dataframe().columns) == COLUMNS
    assert table.basis[:2].tolist() == ["neutral", "ion"]
    assert table.ion_m_n[:2].tolist() == pytest.approx([1223, 4108], rel=0.01)
    assert (table.verdict[2], np.isnan(table.m_n[2]), len(results[1:].to_dataframe())) == (
        "error",
        True,
        2,
    )


def test_a_plot_of_results_has_one_basis_and_counts_what_is_missing(results):
    figure = results.plot("m_n", [5, 10, 15])
    drawn = figure.to_plotly()
    points = sorted(pair for each in drawn.data for pair in zip(each.x, each.y, strict=True))
    assert points == pytest.approx(np.c_[[5, 10], results.to_dataframe().ion_m_n[:2]], abs=0.05)
    assert "ions" in drawn.layout.yaxis.title.text
    assert "not determined in 1 of 3" in figure._repr_html_()
    with pytest.raises(SettingsError, match="3 numbers"):
        results.plot("m_n", [5, 10])
    with pytest.raises(SettingsError, match="did you mean 'fidelity'"):
        results.plot("fidelty")


def test_a_plate_sheet_is_obeyed_and_its_columns_can_be_plotted(spectrum, tmp_path):
    spectrum.save(tmp_path / "early.txt")
    (tmp_path / "samples.csv").write_text(
        "file,owner,polymer,minutes,batch\nearly.txt,lab 2,PEG,2.5,007\n"
    )
    found = tofwatch.analyze(tofwatch.read(tmp_path / "early.txt"))
    assert found == tofwatch.analyze(tmp_path / "early.txt")
    row = found.to_dataframe().iloc[0]
    assert (found[0].source.owner, row.minutes, row.batch) == ("lab 2", 2.5, "007")
    assert found.plot(x="minutes").to_plotly().data[0].x == (2.5,)


def test_a_bar_is_shown_where_it_is_wanted_only(capsys, tmp_path):
    absent = [tmp_path / "a.txt", tmp_path / "b.txt"]
    tofwatch.analyze(absent)
    assert capsys.readouterr().err == ""
    tofwatch.analyze(absent, progress=True)
    assert "2/2" in capsys.readouterr().err


def test_reprs_are_short(spectrum, analysis, results):
    shown = spectrum, analysis, analysis.result, analysis.peaks, analysis.plot(), results[1]
    assert max(len(repr(each)) for each in (*shown, tofwatch.Method())) < 200
    assert "PEG, Mn 1" in repr(analysis.result)
    assert len(repr(analysis.result.series)) < 1500
    assert len(repr(tofwatch.Results(results * 1000))) < 2500


def test_a_name_stays_text_in_every_card_and_figure(spectrum):
    named = tofwatch.Spectrum(spectrum.mz, spectrum.intensity, sample=HOSTILE)
    found = named.analyze()
    for each in (named, found, found.result, tofwatch.Results([found.result]), named.plot()):
        html = each._repr_html_()
        assert "&lt;/script&gt;&lt;img" in html
        assert "<img src=x" not in html


def test_a_range_is_drawn_with_every_point_in_it(spectrum, analysis):
    drawn = analysis.plot("raw", mz_min=900, mz_max=930).to_plotly()
    assert drawn.data[0].y[1:-1] == pytest.approx(spectrum.crop(900, 930).intensity)
    assert drawn.layout.yaxis.range[1] < spectrum.intensity.max()


@pytest.mark.parametrize(
    ("name", "suffix", "content"),
    [
        ("spectrum", "svg", b"Relative intensity (%)"),
        ("kendrick", "SVG", b"Kendrick defect"),
        ("distribution", "pdf", b"%PDF"),
        ("fit", "html", b"Plotly.newPlot"),
    ],
)
def test_a_figure_is_saved_as_its_name_says(analysis, tmp_path, name, suffix, content):
    analysis.plot(name).save(tmp_path / f"figure.{suffix}")
    assert content in (tmp_path / f"figure.{suffix}").read_bytes()
    with pytest.raises(SettingsError, match=r"ends in \.svg"):
        analysis.plot(name).save(tmp_path / "figure.txt")
