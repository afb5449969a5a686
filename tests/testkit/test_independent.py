"""The independent simulator and its scoring, which judge the analysis and so need a check too."""

import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import molmass
import numpy as np
import pytest

from testkit import independent
from testkit.independent.acquire import measure
from testkit.independent.cases import kinds, make_case
from testkit.independent.detector import ARTEFACT_CHANCES
from testkit.independent.fairness import UnfairError
from testkit.independent.isotopes import atoms, mass, patterns
from testkit.independent.sample import homopolymer
from testkit.independent.scoring import score
from testkit.independent.shapes import POINTS_PER_WIDTH, SHAPES, kernel
from testkit.independent.truth import TrueSeries, Truth


@pytest.mark.parametrize("formula", ["C164H170Ag", "C60H122O31Li", "C80H70Br10K", "C40H120O20Si20"])
def test_isotope_patterns_agree_with_molmass(formula):
    (masses,), (shares,) = patterns(atoms(formula))
    for peak in molmass.Formula(formula).spectrum(min_intensity=0.1).values():
        nearest = np.argmin(np.where(shares > 0, np.abs(masses - peak.mass), np.inf))
        assert masses[nearest] == pytest.approx(peak.mass, abs=1e-5)
        assert shares[nearest] == pytest.approx(peak.fraction, rel=1e-3)
    assert masses @ shares == pytest.approx(mass(formula), rel=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_peak_has_unit_area_and_unit_width(shape):
    values = kernel(shape, 0.7)
    assert values.sum() == pytest.approx(1)
    assert (values >= values.max() / 2).sum() == pytest.approx(POINTS_PER_WIDTH, abs=1)


def noiseless_mean_mz(analyser, scale_error=0.0, **fields):
    """The mean m/z of a trace of PMMA with sodium that dwarfs its baseline, and the truth."""
    rng = np.random.default_rng(0)
    case = measure(
        rng,
        [homopolymer(rng, "C5H8O2", 3000, dispersity=1.03, ends="H2", cation="Na", **fields)],
        analyser=analyser,
        snr=(1e10, 1e10),
        scatter=(0, 0),
        background_height=(1e-9, 1e-9),
        scale_error=scale_error,
        artefacts=dict.fromkeys(ARTEFACT_CHANCES, 0) | {"noise_free": 1},
    )
    return np.average(case.mz, weights=case.intensity), case.truth


@pytest.mark.parametrize("analyser", ["reflector", "linear", "even_mass", "orbitrap"])
def test_the_true_mn_is_the_first_moment_of_a_noiseless_trace(analyser):
    mean_mz, truth = noiseless_mean_mz(analyser, scale_error=0.008)
    assert mean_mz - mass("Na") == pytest.approx(truth.m_n_as_read, rel=5e-4)
    assert truth.m_n == pytest.approx(3002, rel=2e-3)
    assert truth.axis_error == pytest.approx(0.008, abs=5e-4)


def test_a_multiply_charged_ion_counts_as_one_chain():
    mean_mz, truth = noiseless_mean_mz("orbitrap", charges={3: 1.0})
    assert 3 * (mean_mz - mass("Na")) == pytest.approx(truth.m_n, rel=2e-4)


def test_a_cluster_counts_as_two_chains():
    mean_mz, truth = noiseless_mean_mz("reflector", cluster_share=0.2)
    assert (mean_mz - mass("Na")) / 1.2 == pytest.approx(truth.m_n, rel=5e-4)


def test_series_that_coincide_are_refused():
    rng = np.random.default_rng(0)
    diol = homopolymer(rng, "C2H4O", 2000, ends="H2O", cation="K")
    with pytest.raises(UnfairError):
        measure(rng, [diol, replace(diol, ends="H2O2", cation="Na")])


@pytest.mark.parametrize("held_out", [False, True])
def test_a_kind_and_a_seed_always_give_the_same_case(held_out):
    for kind in kinds(held_out):
        case, again = make_case(kind, 0), make_case(kind, 0)
        assert np.array_equal(case.intensity, again.intensity)
        assert case.truth == again.truth
        assert np.isfinite(case.intensity).all()
        assert (np.diff(case.mz) > 0).all()


def test_the_simulator_takes_only_the_table_of_units_from_the_product():
    text = "".join(path.read_text() for path in Path(independent.__file__).parent.glob("*.py"))
    imported = re.findall(r"(?:from|import) ((?:processing|tofwatch|daemon)\S*)", text)
    assert imported == ["processing.chemistry.repeat_table"]


PEG = Truth((TrueSeries(("C2H4O",), "H2O", "Na", (1,), 1.0),), 1000.0, 1001.0, 23.0)


def answer(unit=44.026, formula="C2H4O", alternatives=(), ends=("H2O",), m_n=1000, basis="neutral"):
    return SimpleNamespace(
        copolymer=None,
        repeat=SimpleNamespace(
            mass=unit,
            mass_type="monoisotopic",
            formula=formula,
            alternatives=[SimpleNamespace(formula=other) for other in alternatives],
        ),
        series=[SimpleNamespace(cation="Na", end_groups=each) for each in ends],
        distribution=SimpleNamespace(m_n=m_n, basis=basis, m_n_uncertainty=1.0),
    )


@pytest.mark.parametrize(
    ("result", "faults"),
    [
        (answer(), ()),
        (answer(formula=None), ()),
        (answer(formula="CO2", alternatives=["C2H4O"]), ()),
        (answer(m_n=1023, basis="ion"), ()),
        (answer(unit=22.013), ("units",)),
        (answer(formula="CO2"), ("name",)),
        (answer(ends=("H2O", None)), ("series",)),
        (answer(m_n=1023), ("Mn",)),
    ],
)
def test_scoring_names_what_is_wrong(result, faults):
    assert score(result, PEG).faults == faults


def test_ends_that_differ_by_whole_units_are_the_same():
    assert not score(answer(ends=("C2H6O2",)), PEG).wrong_identity
    assert score(answer(ends=("CH4O",)), PEG).wrong_identity


def test_the_uncertainty_is_judged_on_the_axis_as_read():
    assert score(answer(m_n=1002.5), PEG).covered
    assert not score(answer(m_n=998.5), PEG).covered


def test_any_polymer_in_a_blank_is_false():
    assert score(answer(), Truth()).faults == ("false polymer",)
