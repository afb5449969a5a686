"""The learned peak shape, and the peaks that are drawn with it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from processing.fit.amounts import fit_amounts
from processing.fit.design import Design, Sticks
from processing.fit.hypothesis import Component, Hypothesis, IonSeries, Response
from processing.fit.observation import Observation
from processing.fit.peak_shape import OFFSETS, SEGMENTS, PeakShape
from processing.fit.refine import refine

shapes = st.tuples(*[st.floats(-1, 1)] * (2 * SEGMENTS)).map(PeakShape)
EDGES = np.arange(90, 111, 0.11)
STICKS = Sticks(
    np.array([0, 0, 1]), np.array([98.0, 99, 101.3]), np.array([0.7, 0.3, 1]), np.full(3, 0.6)
)


def test_the_plain_shape_is_a_gaussian_of_unit_width():
    shape = PeakShape()
    assert (shape.full_width, shape.asymmetry) == pytest.approx((1, 1), abs=1e-3)
    np.testing.assert_allclose(shape.cumulative, stats.norm.cdf(OFFSETS * 2.3548), atol=2e-3)


@given(shapes)
def test_every_shape_has_unit_area_and_one_maximum(shape):
    assert shape.cumulative[[0, -1]] == pytest.approx([0, 1])
    slope, top = np.diff(shape.density), shape.density.argmax()
    assert slope[:top].min() > -1e-9
    assert slope[top:].max() < 1e-9


@given(shapes)
def test_drawing_keeps_the_ions_of_each_species(shape):
    assert Design(STICKS, 2, shape, EDGES).matrix.sum(axis=1) == pytest.approx(1, abs=1e-3)


@given(st.tuples(*[st.floats(-0.4, 1)] * (2 * SEGMENTS)).map(PeakShape))
def test_derivatives_are_those_of_the_drawn_peaks(shape):
    amounts, step = np.array([5.0, 2.0]), 0.02

    def change(**fields):
        moved = (
            replace(STICKS, **{name: value(side * step) for name, value in fields.items()})
            for side in (1, -1)
        )
        up, down = (Design(each, 2, shape, EDGES).draw(amounts) for each in moved)
        return (up - down) / (2 * step)

    ones = np.ones((3, 1))
    bins, found = Design(STICKS, 2, shape, EDGES).derivatives(amounts, ones, ones, ones[:, :0])
    by_mz = change(mz=lambda d: STICKS.mz + d)[bins]
    by_width = change(width_u=lambda d: STICKS.width_u * np.exp(d))[bins]
    for column, expected in zip(found.T, (by_mz, by_width), strict=False):
        assert np.linalg.norm(column - expected) < 0.1 * np.linalg.norm(expected)


@pytest.mark.parametrize(
    "peak",
    [
        stats.norm(0, 1.2),
        stats.exponnorm(1.5, 0, 0.9),
        stats.skewnorm(-5, 0, 2),
        stats.t(4, 0, 1.2),
        stats.gennorm(4, 0, 2),
    ],
    ids=["Gaussian", "tailing", "fronting", "wings", "flat top"],
)
def test_a_shape_is_learned_and_gives_the_areas(peak):
    edges, lengths = np.arange(900, 2100, 0.5), np.arange(10.0, 21)
    areas = 1e5 * np.exp(-0.5 * ((lengths - 14) / 3) ** 2)
    counts = areas @ np.diff(peak.cdf(edges - 100 * lengths[:, None] - 5))
    noise = np.full(len(counts), 3.0)
    observation = Observation(edges, np.random.default_rng(0).normal(counts, noise), noise, 0.0)
    start = Hypothesis(
        Response(1400, np.log(2.5), exponent=0.0),
        (Component(100.02, None, resolved=False),),
        (IonSeries(0, 1, 4.7 + peak.median(), lengths),),
    )
    fit = fit_amounts(refine(start, observation), observation)

    assert fit.hypothesis.components[0].repeat_u == pytest.approx(100, abs=0.003)
    assert fit.amounts[np.isin(fit.hypothesis.series[0].lengths, lengths)] == pytest.approx(
        areas, rel=0.03
    )
    assert np.linalg.norm(fit.comparison.model - counts) < 0.04 * np.linalg.norm(counts)
    x = np.arange(-20, 20, 0.01)
    foot = x[peak.pdf(x) > peak.pdf(x).max() / 8][[0, -1]] - x[peak.pdf(x).argmax()]
    assert fit.hypothesis.response.shape.asymmetry == pytest.approx(-foot[1] / foot[0], rel=0.25)
