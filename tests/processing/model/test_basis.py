"""Results that know their cation beside results that do not."""

import csv
import io
import re
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from processing.interpret.analysis import Examined
from processing.interpret.distribution.moments import averages, moments
from processing.model.basis import as_chains, as_ions, common_basis, on_basis
from processing.model.result import Series, Source
from processing.output.export.results import results_csv
from processing.output.report.distribution import number_curve, on_one_axis
from processing.output.report.document import report_html
from processing.simulation.model import Chains
from processing.workflows.control_chart import control_charts
from processing.workflows.replicates import summarize_replicates
from tests.support import examined_spot
from tofwatch._cli.display import print_comparison, result_line

SODIUM, POTASSIUM, SILVER = 22.989, 39.098, 107.868


def without_its_cation(result):
    """The result as it is where the cation stays undecided."""
    series = tuple(
        replace(each, cation=None, distribution=as_ions(each.distribution, [each]))
        for each in result.series
    )
    return replace(result, distribution=on_basis(result, "ion"), series=series)


@pytest.fixture(scope="module")
def pair():
    """mPEG-OH, and the same chains with 25 u heavier ends, whose cation is not decided."""
    alcohol = examined_spot(Chains(m_n=2000, end_groups="CH4O"))
    azide = examined_spot(Chains(m_n=2025, end_groups="CH3N3"))
    assert alcohol.result.distribution.basis == "neutral"
    return alcohol, Examined(without_its_cation(azide.result))


@settings(max_examples=30)
@given(st.floats(400, 30_000), st.floats(400, 30_000), st.floats(0.05, 0.95))
def test_the_ions_of_a_blend_follow_exactly_from_its_chains(first_u, second_u, share):
    shape, spread = np.array([1, 4, 6, 4, 1]) / 16, np.linspace(0.7, 1.3, 5)
    parts = [(first_u * spread, share, "Na", SODIUM), (second_u * spread, 1 - share, "Ag", SILVER)]
    series = [
        Series(
            share=own,
            residual_mass=0,
            residual_uncertainty=None,
            mass_type="average",
            cation=cation,
            end_groups=None,
            distribution=averages(mass, shape, float(mass[2]), 0.0),
        )
        for mass, own, cation, _ in parts
    ]
    chains, counts = (
        np.concatenate([each[0] for each in parts]),
        np.outer([share, 1 - share], shape),
    )
    order = np.argsort(chains)
    whole = averages(chains[order], counts.ravel()[order], first_u, 0.0)
    found = as_ions(replace(whole, adduct_mass=None), series)
    true = moments(chains + np.repeat([SODIUM, SILVER], 5), counts.ravel())
    assert (found.m_n, found.m_w, found.m_z) == pytest.approx(tuple(true), abs=0.1, rel=1e-4)
    assert (found.m_p, found.basis) == (pytest.approx(first_u + SODIUM, abs=0.02), "ion")


def test_two_cations_add_their_mean_mass():
    result = examined_spot(Chains(share=0.6), Chains(cation="K", share=0.4)).result
    chains, ions = result.distribution, on_basis(result, "ion")
    assert chains.adduct_mass == pytest.approx(0.6 * SODIUM + 0.4 * POTASSIUM, abs=0.3)
    assert ions.m_n == pytest.approx(2000 + chains.adduct_mass, abs=3)
    assert ions.m_p - chains.m_p == pytest.approx(SODIUM, abs=0.02)
    assert as_chains(ions, chains.adduct_mass).m_w == pytest.approx(chains.m_w, abs=0.1)


def test_an_unknown_cation_is_never_taken_off(pair):
    alcohol, azide = (each.result for each in pair)
    assert on_basis(azide, "neutral") is None
    assert common_basis([alcohol.distribution, None]) == "neutral"
    assert common_basis([alcohol.distribution, azide.distribution]) == "ion"


def test_the_console_and_the_csv_show_the_true_shift(pair, capsys):
    results = [each.result for each in pair]
    lines = [float(re.search(r"ions Mn (\d+)", result_line(each))[1]) for each in results]
    rows = list(csv.DictReader(io.StringIO("".join(results_csv(results)))))
    print_comparison(results)
    table = [float(each) for each in re.findall(r"spot.*?(\d{4}) ±", capsys.readouterr().out)]
    for shown in (lines, table, [float(row["ion_m_n"]) for row in rows]):
        assert shown == pytest.approx([2023, 2048], abs=3)
    assert [(row["basis"], row["adduct_mass"]) for row in rows] == [
        ("neutral", "22.989"),
        ("ion", ""),
    ]
    print_comparison(results[:1] * 2)
    assert not capsys.readouterr().out


def test_a_column_of_a_report_holds_one_basis(pair):
    html = report_html([Examined(each.result) for each in pair], datetime(2025, 1, 1))
    table = html.partition('<table class="data">')[2].partition("</table>")[0]
    cells = re.findall(r'<td class="number">(\d*)', table)
    assert re.findall(r"(\w+)<br>Mn", table) == ["Chains", "Ions"]
    assert [float(each or 0) for each in cells[::3]] == pytest.approx([2000, 2023, 0, 2048], abs=3)


@pytest.mark.parametrize("has_arrays", [True, False])
def test_overlaid_distributions_lie_the_true_shift_apart(pair, has_arrays):
    alcohol = number_curve(pair[0].result, pair[0].analysis if has_arrays else None)

    def means(*curves):
        drawn = on_one_axis(curves)
        (title,) = {each["layout"]["xaxis"]["title"]["text"] for each in drawn}
        return title, [np.average(f["data"][0]["x"], weights=f["data"][0]["y"]) for f in drawn]

    assert means(alcohol) == ("Mass of the chains (u)", pytest.approx([2000], abs=4))
    assert means(alcohol, number_curve(pair[1].result, None)) == (
        "Mass of the ions (u)",
        pytest.approx([2023, 2048], abs=4),
    )


def test_a_replicate_without_its_cation_counts_and_is_no_outlier(pair):
    known = replace(pair[0].result, source=Source(sample="s"))
    (found,) = summarize_replicates([known] * 3 + [without_its_cation(known)])
    assert (found.basis, found.count, found.left_out, found.outlier) == ("ion", 4, 0, None)
    assert (found.m_n.mean, found.m_n.sd) == (pytest.approx(2023, abs=3), 0)


@pytest.mark.parametrize(("unknown", "basis"), [({7, 8}, "neutral"), ({1, 7, 8}, "ion")])
def test_a_chart_alarms_on_a_shift_and_not_on_an_undecided_cation(pair, unknown, basis):
    result = pair[0].result
    values = [2000, 2002, 1998, 2001, 1999, 2000, 2001, 1999, 2060]
    runs = [replace(result, distribution=replace(result.distribution, m_n=v)) for v in values]
    runs = [without_its_cation(each) if n in unknown else each for n, each in enumerate(runs)]
    chart = control_charts(runs, 5)[0]
    added = SODIUM if basis == "ion" else 0
    assert chart.basis == basis
    assert [each.value - added for each in chart.points] == pytest.approx(values, abs=0.02)
    assert [each.alarm for each in chart.points] == [False] * 8 + [True]
    assert [each.reported for each in chart.points] == [each.distribution.m_n for each in runs]
    assert {n for n, each in enumerate(chart.points) if each.assumed_adduct_mass} == (
        unknown if basis == "neutral" else set()
    )


def test_samples_on_different_bases_share_an_mn_as_ions(pair):
    found = summarize_replicates(
        replace(each.result, source=Source(sample=name))
        for each, name in zip(pair, "ab", strict=True)
    )
    assert [each.basis for each in found] == ["neutral", "ion"]
    assert [each.ion_m_n.mean for each in found] == pytest.approx([2023, 2048], abs=3)
