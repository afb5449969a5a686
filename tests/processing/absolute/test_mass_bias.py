import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import tofwatch as api
from benchmarks.harness import tofwatch
from processing.absolute import srm2881
from processing.absolute.areas import Areas, measure_areas, series_masses
from processing.absolute.blends import Blend, fit_bias, tuning_score
from processing.absolute.budget import analysis_of_variance, guttman_uncertainty, uncertainty_budget
from processing.absolute.certificate import compare
from processing.absolute.inputs import Spectra, read_blends
from processing.absolute.response import moments
from processing.absolute.sheet import read_sheet
from processing.chemistry.formula import parse_formula
from processing.errors import TofwatchError
from processing.method import Certificate, MassBias
from processing.pipeline import analyze_spectrum
from processing.simulation.blends import INSTRUMENT, M0, Q_OVER_K0, Srm2881, Weighed, write_example
from processing.simulation.model import Spot
from processing.simulation.render import simulate
from processing.spectrum import Spectrum

POLYMER = {"repeat": "C8H8", "cations": ["Ag"], "end_groups": ["C8H18"]}
BIAS = {"q_over_k0": Q_OVER_K0, "m0": M0}
# Guttman et al. 2009, Table C1, in per cent: deviation, correction, total, of the mean, expanded.
TABLE_C1 = [
    (40.25, -18.60, 40.93, 13.64, 27.29),
    (43.42, -17.77, 44.00, 14.67, 29.33),
    (32.80, -16.94, 33.49, 11.16, 22.33),
    (32.21, -16.11, 32.85, 10.95, 21.90),
    (30.62, -15.27, 31.23, 10.41, 20.82),
    (31.14, -14.44, 31.67, 10.56, 21.11),
    (25.63, -13.61, 26.20, 8.73, 17.47),
    (23.52, -12.77, 24.07, 8.02, 16.05),
    (19.95, -11.94, 20.51, 6.84, 13.67),
    (19.99, -11.11, 20.48, 6.83, 13.65),
    (16.52, -10.27, 17.02, 5.67, 11.35),
    (14.39, -9.44, 14.88, 4.96, 9.92),
    (11.30, -8.61, 11.81, 3.94, 7.88),
    (10.26, -7.77, 10.72, 3.57, 7.15),
    (8.34, -6.94, 8.79, 2.93, 5.86),
    (7.52, -6.11, 7.91, 2.64, 5.27),
    (4.95, -5.28, 5.38, 1.79, 3.59),
    (3.92, -4.44, 4.30, 1.43, 2.87),
    (4.85, -3.61, 5.06, 1.69, 3.37),
    (4.14, -2.78, 4.29, 1.43, 2.86),
    (4.09, -1.94, 4.17, 1.39, 2.78),
    (4.18, -1.11, 4.20, 1.40, 2.80),
    (5.49, -0.28, 5.49, 1.83, 3.66),
    (5.89, 0.56, 5.89, 1.96, 3.93),
    (6.38, 1.39, 6.40, 2.13, 4.27),
    (6.49, 2.22, 6.55, 2.18, 4.37),
    (6.92, 3.06, 7.02, 2.34, 4.68),
    (7.13, 3.89, 7.30, 2.43, 4.86),
    (7.05, 4.72, 7.30, 2.43, 4.87),
    (7.91, 5.55, 8.22, 2.74, 5.48),
    (8.23, 6.39, 8.62, 2.87, 5.75),
    (8.45, 7.22, 8.93, 2.98, 5.95),
    (8.47, 8.05, 9.07, 3.02, 6.04),
    (9.99, 8.89, 10.60, 3.53, 7.07),
    (10.38, 9.72, 11.08, 3.69, 7.39),
    (8.24, 10.55, 9.26, 3.09, 6.17),
    (14.47, 11.39, 15.17, 5.06, 10.12),
    (9.94, 12.22, 11.07, 3.69, 7.38),
    (11.89, 13.05, 12.99, 4.33, 8.66),
    (7.35, 13.89, 9.21, 3.07, 6.14),
    (8.93, 14.72, 10.69, 3.56, 7.13),
    (10.61, 15.55, 12.30, 4.10, 8.20),
    (17.30, 16.38, 18.50, 6.17, 12.33),
]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bias")
    write_example(folder, 1)
    return folder


def method(**tables):
    return api.load_method({"polymer": POLYMER, **tables})


def checks(result):
    return {each.check: each.level for each in result.qc.findings}


def normal(centre, amount=1.0, q=0.0):
    mass = np.arange(centre - 2000, centre + 2001, 100.0)
    chains = stats.norm.pdf(mass, centre, 500)
    return Areas(mass, amount * chains / (chains @ mass) * (1 + q * (mass - M0)))


def test_the_certificate_has_the_published_moments():
    mass, fraction, _ = np.array(srm2881.OLIGOMERS).T
    assert moments(mass, fraction) == pytest.approx([8923, 9006, 9087], abs=1)


def test_table_c1_is_reproduced():
    sd, correction, *printed = np.array(TABLE_C1).T
    assert len(sd) == 43
    assert np.abs(np.array(guttman_uncertainty(sd, 0.4 * correction, 9)) - printed).max() < 0.01


def test_blends_give_the_planted_bias_which_brings_the_reference_to_its_certificate(example):
    report = example / "fit.html"
    done = tofwatch(
        "bias",
        "fit",
        example / "blends.csv",
        "--repeat=C8H8",
        "--cation=Ag",
        "--m0=9000",
        "--json",
        "--report",
        report,
    )
    bias = json.loads(done.stdout)["mass_bias"]
    assert bias["q_over_k0"] == pytest.approx(Q_OVER_K0, rel=0.1)
    assert "Measured against weighed" in report.read_text()
    for tables, agrees in (({"mass_bias": bias}, True), ({}, False)):
        analysis = Spectra(method(**tables), None).analyse(example / "srm2881.txt")
        found = compare(analysis, Certificate("SRM 2881"))
        assert (found.agrees, found.outside == 0) == (agrees, agrees)


def test_a_live_result_is_corrected_and_checked_against_the_certificate(example):
    path, certified = example / "srm2881.txt", {"name": "SRM 2881"}
    [result] = api.analyze(path, method(mass_bias=BIAS, certificate=certified))
    lengths, fractions = Srm2881().true_fractions()
    true = moments(lengths * 104.1494 + 114.229, fractions)
    assert result.corrected_distribution.m_n == pytest.approx(true[0], abs=5)
    assert result.corrected_distribution.m_w == pytest.approx(true[1], abs=5)
    assert result.distribution.m_n < true[0] - 40
    assert not checks(result).keys() & {"certificate_mismatch", "mass_bias_range"}
    assert (
        checks(api.analyze(path, method(certificate=certified))[0])["certificate_mismatch"]
        == "warn"
    )
    [blank] = api.analyze(example / "blank.txt", method(certificate=certified))
    assert checks(blank)["certificate_mismatch"] == "fail"


@pytest.mark.parametrize(
    ("change", "check"),
    [({"mass_max": 9000}, "mass_bias_range"), ({"q_over_k0": -1e-3}, "mass_bias_invalid")],
)
def test_a_correction_beyond_its_range_is_flagged(example, change, check):
    [result] = api.analyze(example / "srm2881.txt", method(mass_bias=BIAS | change))
    assert check in checks(result)
    assert (result.corrected_distribution is None) == (check == "mass_bias_invalid")


def test_peaks_no_larger_than_the_blanks_are_dropped(example):
    analysis = Spectra(method(), None).analyse(example / "srm2881.txt")
    mass = series_masses(analysis, method().end_groups[0])
    blank = replace(analysis.grid, values=np.minimum(analysis.grid.values, 50))
    plain, strict = (measure_areas(analysis, mass, blank=each).counts for each in (None, blank))
    assert 0 < np.count_nonzero(strict) < np.count_nonzero(plain)
    assert strict.max() == plain.max()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a1.txt,C8H18,-1,C4H10,1", "row 2: weight_a is '-1'"),
        ("a1.txt,C8H18,1,C8H18,1", "row 2: a and b have the same end groups"),
        ("a1.txt,C8H18,1,C4H10,1", "row 2, polymer b: no significant peaks"),
        ("absent.txt,C8H18,1,C4H10,1", "row 2: .*absent.txt"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(example, row, cause):
    table = example / "bad.csv"
    table.write_text(f"spectrum,ends_a,weight_a,ends_b,weight_b\n{row}\n")
    with pytest.raises(TofwatchError, match=cause):
        read_blends(table, Spectra(method(), None), "ab")


@pytest.mark.parametrize(
    ("height", "change", "cause"),
    [(40, {}, "too weak"), (2000, {"resolution": 1000, "tailing": 1.0}, "overlap")],
)
def test_areas_that_would_be_wrong_are_refused(height, change, cause):
    both = Weighed("C8H8", 6200, 1.008, "C8H18", "Ag"), Weighed("C8H8", 9100, 1.008, "C4H10", "Ag")
    trace = simulate(Spot(both, height), replace(INSTRUMENT, **change), np.random.default_rng(0))
    analysis = analyze_spectrum(Spectrum(trace.mz, trace.counts), method())
    octyl, butyl = (series_masses(analysis, parse_formula(each.end_groups)) for each in both)
    with pytest.raises(TofwatchError, match=cause):
        measure_areas(analysis, butyl, [octyl])


def test_tables_are_read_tolerantly():
    data = "Blends of May\r\nSpectrum;Weight A (mg)\r\nmy spot.txt;1,5\r\n".encode("utf-16")
    [row] = read_sheet(data, "t", ["spectrum", "weight_a"])
    assert (row.text("spectrum"), row.positive("weight_a")) == ("my spot.txt", 1.5)
    with pytest.raises(TofwatchError, match="no column weight_b"):
        read_sheet(data, "t", ["spectrum", "weight_b"])


def test_the_iteration_is_exact_and_tells_a_bent_response():
    def fit(power, weights=(0.5, 1, 2)):
        b = normal(10_000, q=-1e-4)
        return fit_bias(
            {"p": [Blend("", (normal(6000, w**power, -1e-4), b), (w, 1)) for w in weights]}, M0, 0
        )

    assert fit(1).mass_bias.q_over_k0 == pytest.approx(-1e-4, rel=1e-6)
    assert fit(1).pairs[0].linear
    assert not fit(0.8).pairs[0].linear
    with pytest.raises(TofwatchError, match="2 different ratios"):
        fit(1, (1, 1, 2))


def test_the_tuning_score_sums_the_squared_errors_of_the_ratios():
    blend = Blend("", (normal(6000, 2), normal(9000, 10), normal(12_000, 1)), (1, 10, 3))
    assert tuning_score(blend).j == pytest.approx(0.1**2 + 0.2**2)


def test_the_analysis_of_variance_agrees_with_scipy():
    groups = [np.array([1.0, 2, 3]), np.array([4.0, 6]), np.array([2.0, 5, 4, 3])]
    found = analysis_of_variance(groups)
    assert (found.f, found.p) == pytest.approx(tuple(stats.f_oneway(*groups)))


def test_the_budget_carries_both_parts_to_the_moments():
    spots = {str(centre): [normal(centre)] for centre in (8900, 9000, 9100)}
    found, moved = (uncertainty_budget(spots, MassBias(q, M0, 1e-5)) for q in (0, 1e-5))
    assert found.m_n.type_a == pytest.approx(100 / 3**0.5)
    assert found.m_n.type_b == pytest.approx(found.m_n.value - moved.m_n.value, rel=0.05)
    assert found.m_n.expanded == pytest.approx(2 * np.hypot(found.m_n.type_a, found.m_n.type_b))
    assert sum(each.fraction.value for each in found.oligomers) == pytest.approx(1)
