from dataclasses import replace

import numpy as np
import pytest

from processing.chemistry.cations import find_cation
from processing.chemistry.formula import parse_formula
from processing.fit.copolymer.baseline import levelled
from processing.fit.copolymer.lattice import IonType, enumerate_compositions
from processing.fit.copolymer.model import KNOWN_MASSES, Model, counts_of, refine, solve_evenly
from processing.fit.copolymer.scan import MassScan
from processing.fit.hypothesis import Response
from processing.fit.observation import Observation
from processing.fit.solver import NormalEquations

UNITS = parse_formula("C5H8O2"), parse_formula("C6H9NO")
LATTICE = enumerate_compositions(
    UNITS, [IonType(parse_formula("H2"), find_cation("Na"))], (1200, 2800)
)
AMOUNTS = 1e5 * np.exp(-((LATTICE.a - 9) ** 2 + (LATTICE.b - 10) ** 2) / 12)


def model(width_u):
    return Model(LATTICE, Response(2000.0, float(np.log(width_u))))


def observed(truth, baseline=0.0):
    edges = np.arange(1150, 2850, 0.08)
    noise = np.full(len(edges) - 1, 10.0)
    empty = Observation(edges, noise, noise, 0.0)
    counts = counts_of(truth.matrix(empty), AMOUNTS) + np.random.default_rng(1).normal(0, noise)
    return replace(empty, counts=counts + baseline)


def test_every_composition_is_drawn_with_all_its_ions():
    areas = model(0.25).matrix(observed(model(0.25))).sum(axis=1)
    assert areas == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("error", [-9e-5, 0.0, 4e-5])
def test_the_scan_finds_the_error_of_the_axis(error):
    scan = MassScan(model(0.25), observed(model(0.25).scaled(error)), (1750, 2250))
    assert scan.dips(1.2e-4)[0][0] == pytest.approx(error, abs=3e-6)


def test_the_width_and_the_mass_error_are_learned_on_a_wrong_baseline():
    found = refine(model(0.22), observed(model(0.3).scaled(3e-5), -60.0), KNOWN_MASSES, steps=8)
    assert found.response.width_at(2000) == pytest.approx(0.3, rel=0.02)
    assert np.average(found.shifts_u / found.mz, weights=AMOUNTS) == pytest.approx(3e-5, abs=2e-6)


def test_the_baseline_is_fitted_with_the_amounts():
    truth = model(0.5)
    observation = observed(truth, 12.0)
    weights = observation.weights
    equations = NormalEquations(truth.matrix(observation, weights), LATTICE.average_mz)
    for _ in range(3):
        amounts = solve_evenly(equations, observation.counts * weights)
        observation = levelled(observation, equations, weights, amounts)
    assert np.abs(observation.counts - observed(truth).counts).max() < 1.5
