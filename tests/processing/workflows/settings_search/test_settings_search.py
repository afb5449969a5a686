import doctest
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from processing.workflows.settings_search import search as search_module
from processing.workflows.settings_search.noise import Replicates, fit_noise
from processing.workflows.settings_search.state import define_setting
from testkit import instruments as sim
from tofwatch import SettingsError, SettingsSearch, UnreadableError

BOUNDS = {"laser": (20, 60), "delay_ns": (100, 900)}
START = {"laser": 30, "delay_ns": 400}


def bowl(at):
    return ((at["laser"] - 44) / 40) ** 2 + ((at["delay_ns"] - 620) / 800) ** 2


def noisy(j, sd, seed=0):
    rng = np.random.default_rng(seed)
    return lambda at: j(at) + rng.normal(0, sd)


def run(search, measure, count=1000):
    asked = []
    while len(asked) < count and (at := search.ask()) is not None:
        asked.append(at)
        search.tell(at, measure(at))
    return asked


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(search_module) == (0, 3)


@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (1e-12, 0), (1e9, 0), (1, -50)])
def test_without_steps_or_noise_it_ends_at_the_optimum_whatever_the_scale(factor, offset):
    search = SettingsSearch(BOUNDS, start=START)
    assert search.best is None
    asked = run(search, lambda at: factor * bowl(at) + offset)
    assert search.best == pytest.approx({"laser": 44, "delay_ns": 620}, rel=1e-3)
    assert asked[0] == START
    assert asked.count(START) >= 3
    assert len(asked) < 60
    assert search.outcome.stop in ("no_gain", "smallest_step")
    assert search.ask() is None


@pytest.mark.parametrize(
    ("kind", "noise"), list(zip(sim.DEVELOPED_ON + sim.HELD_OUT, sim.NOISES[:4] * 3, strict=False))
)
def test_five_settings_fall_to_a_tenth_within_120_measurements(kind, noise):
    instrument = sim.tunable_instrument(kind, noise, 0)
    search = SettingsSearch(sim.BOUNDS, instrument.start, steps=sim.STEPS)
    asked = np.array([list(each.values()) for each in run(search, instrument.measure)])
    assert len(asked) <= 120
    assert instrument.true_j(search.best) < sim.START_J / 10
    assert ((asked >= sim.LOW) & (asked <= sim.HIGH)).all()
    steps = (asked - sim.LOW) / list(sim.STEPS.values())
    assert steps == pytest.approx(steps.round(), abs=1e-9)


@pytest.mark.parametrize("sd", [0, 0.003])
def test_it_reports_an_interval_a_bound_and_a_setting_without_effect(sd):
    search = SettingsSearch(BOUNDS | {"lens": (5, 10), "detector": (1, 2)}, START)
    run(search, noisy(lambda at: bowl(at) + 0.1 * (2 - at["detector"]), sd))
    outcome = search.outcome
    laser, delay, lens, detector = outcome.settings
    assert 40 < laser.interval[0] <= 44 <= laser.interval[1] < 48
    assert 540 < delay.interval[0] <= 620 <= delay.interval[1] < 700
    assert [each.has_effect for each in outcome.settings] == [True, True, False, True]
    assert [each.at_bound for each in outcome.settings] == [False, False, False, True]
    assert (lens.interval, detector.best) == ((5, 10), 2)
    assert 5 < lens.best < 10
    assert outcome.noise == pytest.approx(sd, rel=0.4, abs=1e-6)
    assert np.ptp(laser.tolerance) == pytest.approx(80 * (2 * sd) ** 0.5, rel=0.3, abs=0.03)
    assert laser.sensitivity is None or not sd  # J is within its noise of 0, so it has no log


def test_the_sensitivity_is_half_the_slope_of_ln_j():
    search = SettingsSearch({"laser": (20, 60)}, uncertainties={"laser": 0.5})
    run(search, lambda at: (1e-5 * math.exp(-0.03 * at["laser"])) ** 2)
    (laser,) = search.outcome.settings
    assert laser.best == 60
    assert laser.sensitivity == pytest.approx(-0.03, rel=0.01)
    assert laser.relative_type_b == pytest.approx(0.015, rel=0.02)


@pytest.mark.parametrize("sd", [0, 0.1])
def test_a_j_that_depends_on_nothing_ends_and_says_so(sd):
    search = SettingsSearch(BOUNDS, START)
    run(search, noisy(lambda at: 0.0, sd))
    assert search.outcome.stop != "limit"
    assert [each.has_effect for each in search.outcome.settings] == [False, False]


def test_a_search_on_a_plateau_goes_on_when_its_closing_checks_find_a_slope():
    search = SettingsSearch({"laser": (20, 60)}, {"laser": 22})
    run(search, lambda at: min(((at["laser"] - 56) / 8) ** 2, 1))
    assert search.best["laser"] == pytest.approx(56, abs=0.1)


def test_noise_that_grows_with_j_is_told_from_constant_noise():
    rng, levels = np.random.default_rng(0), np.geomspace(1e-3, 1, 12)
    for sd in (0.1 * levels, np.full(12, 1e-4)):
        values = rng.normal(levels, sd, (6, 12))
        data = Replicates(levels[:, None], np.full(12, 6), values.mean(0), 6 * values.var(0))
        assert fit_noise(data).variance(levels) ** 0.5 == pytest.approx(sd, rel=0.7)


@pytest.mark.parametrize("failure", [None, math.nan, math.inf, np.float32("nan")])
def test_failed_measurements_are_counted_and_left_out_even_at_the_start(failure):
    search = SettingsSearch(BOUNDS, START)
    asked = run(search, lambda at: failure if at["laser"] < 35 else bowl(at))
    assert bowl(search.best) < 1e-4
    assert search.outcome.failed == sum(each["laser"] < 35 for each in asked) > 3


def test_if_all_measurements_fail_there_is_no_best():
    search = SettingsSearch(BOUNDS)
    assert len(run(search, lambda at: None)) == 7
    assert (search.best, search.outcome.stop, search.outcome.settings) == (None, "failed", ())


@pytest.mark.parametrize("kind", ["jitter", "rounding", "offset"])
def test_it_takes_the_settings_that_were_really_used(kind):
    rng, search, count = np.random.default_rng(0), SettingsSearch(BOUNDS, START), 0
    change = {"jitter": lambda x: x * rng.normal(1, 0.002), "rounding": round}
    while (at := search.ask()) is not None:
        used = {name: change.get(kind, lambda x: x + 0.7)(x) for name, x in at.items()}
        search.tell(used, bowl(used))
        count += 1
    assert count <= 120
    assert bowl(search.best) < 1e-3


def test_measurements_that_were_not_asked_for_count():
    search = SettingsSearch(BOUNDS, START)
    for at in (START, {"laser": 44, "delay_ns": 620}, START):
        search.tell(at, bowl(at))
    assert search.best == {"laser": 44, "delay_ns": 620}
    assert search.ask() == search.ask() == START


def test_a_saved_search_goes_on_exactly_as_it_would_have(tmp_path):
    whole = run(SettingsSearch(BOUNDS, START), noisy(bowl, 0.01))
    search, measure, asked = SettingsSearch(BOUNDS, START), noisy(bowl, 0.01), []
    while part := run(search, measure, 5):
        asked += part
        search.save(tmp_path / "state.json")
        search = SettingsSearch.load(tmp_path / "state.json")
    assert asked == whole
    assert [each.name for each in tmp_path.iterdir()] == ["state.json"]


@pytest.mark.parametrize(
    ("old", "new"),
    [("}", ""), ('"version": 1', '"version": 2'), ('"laser": 30', '"lazer": 30'), ("0.01,", "0,")],
)
def test_a_damaged_state_is_refused_by_name(tmp_path, old, new):
    SettingsSearch(BOUNDS, START).save(path := tmp_path / "state.json")
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(UnreadableError, match=r"state\.json is not the state of a search"):
        SettingsSearch.load(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": {}}, "from 1 to 12"),
        ({"bounds": [(1, 2)]}, "must be a dict"),
        ({"bounds": {"a": 3}}, "a pair"),
        ({"bounds": {"a": (2, 1)}}, "below the upper"),
        ({"bounds": {"a": (0, math.inf)}}, "finite"),
        ({"start": {"laser": 70}}, "outside 20 to 60"),
        ({"start": {"lens": 7}}, "has no bounds"),
        ({"steps": {"laser": 0}}, "above 0"),
        ({"steps": {"laser": 50}}, "leaves one value"),
        ({"max_measurements": 5}, "at least"),
    ],
)
def test_wrong_arguments_are_named(arguments, message):
    with pytest.raises(SettingsError, match=message):
        SettingsSearch(**{"bounds": BOUNDS} | arguments)


@pytest.mark.parametrize(
    ("at", "j"), [({"laser": 30}, 1), (START | {"laser": 300}, 1), (START, "1"), (START, [1, 2])]
)
def test_a_wrong_tell_changes_nothing(at, j):
    search = SettingsSearch(BOUNDS, START)
    with pytest.raises(SettingsError):
        search.tell(at, j)
    assert search.outcome.measurements == 0


@settings(max_examples=50)
@given(st.floats(-1e6, 1e6), st.floats(0.01, 1e6), st.floats(0, 1), st.floats(-1, 2))
def test_a_snapped_value_is_within_bounds_and_stays(low, span, start, share):
    setting = define_setting("x", low, low + span, start=low + start * span)
    value = setting.snap(low + share * span)
    assert low <= value <= low + span
    assert setting.snap(value) == value
    assert setting.snap(setting.start) == setting.start


@settings(max_examples=15)
@given(
    st.lists(st.none() | st.floats(-1e20, 1e20), min_size=1, max_size=9),
    st.sampled_from([None, {"laser": 10, "delay_ns": 500}]),
)
@example([2e-166], None)
@example([None, 2e-166], None)
@example([1e-59, 1e-300, 3e-59], None)
def test_any_answers_end_within_the_limit_and_the_bounds(answers, steps):
    search, replies = SettingsSearch(BOUNDS, steps=steps, max_measurements=30), iter(answers * 31)
    asked = run(search, lambda at: next(replies), 31)
    assert len(asked) <= 30
    assert all(low <= at[name] <= high for at in asked for name, (low, high) in BOUNDS.items())
    assert search.ask() is None
