import pickle

import numpy as np
import pytest

import tofwatch
from tofwatch import SettingsError, Spectrum, UnreadableError

PEG_20, PEG_30 = 921.5241, 1361.7862  # HO(C2H4O)nH with sodium
CALIBRATION = {"t0_ns": 250, "c1": 1500}


def m_n(spectrum, **options):
    return spectrum.analyze(repeat="PEG", cations="Na", **options).result.distribution.m_n


def test_a_spectrum_cannot_be_changed_and_survives_a_pickle(spectrum):
    mine = spectrum.intensity.copy()
    copy = Spectrum(spectrum.mz, mine)
    mine[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        copy.intensity[0] = 1
    assert np.array_equal(pickle.loads(pickle.dumps(spectrum)).intensity, copy.intensity)


@pytest.mark.parametrize("arrays", [([], []), ([1, 2], [1]), ([1], [np.nan]), ("peg.txt", [1])])
def test_arrays_that_are_no_spectrum_are_refused(arrays):
    with pytest.raises(UnreadableError, match="mz and intensity"):
        Spectrum(*arrays)


def test_no_spectrum_of_a_folder_is_passed_over_in_silence(spectrum, tmp_path):
    spectrum.save(tmp_path / "a.csv")
    spectrum.crop(1000).save(tmp_path / "b.tsv")
    (tmp_path / "c.mzML").write_text("<mzML><run>")
    with pytest.raises(UnreadableError, match=r"several spectra.*read_all"):
        tofwatch.read(tmp_path)
    with pytest.raises(UnreadableError, match=r"c\.mzML"):
        tofwatch.read_all(tmp_path)
    with pytest.warns(UserWarning, match=r"c\.mzML"):
        first, second = tofwatch.read_all(tmp_path, skip_unreadable=True)
    assert np.array_equal(first.mz, spectrum.mz)
    assert np.array_equal(tofwatch.read(tmp_path, index=1).mz, second.mz)
    with pytest.raises(UnreadableError, match="no spectrum with index 3"):
        tofwatch.read(tmp_path, index=3)
    with pytest.raises(SettingsError, match="not overwritten"):
        first.crop(900).save(tmp_path / "a.csv")


def test_a_method_that_reads_the_file_otherwise_is_not_ignored(spectrum, tmp_path):
    columns = np.c_[spectrum.mz, spectrum.intensity, spectrum.intensity[::-1]]
    np.savetxt(tmp_path / "wide.txt", columns, "%.5f")
    second = tofwatch.read(tmp_path / "wide.txt", input={"intensity_column": 2})
    with pytest.raises(SettingsError, match=r"give the method to tofwatch\.read"):
        second.crop(600).analyze(input={"intensity_column": 3})
    assert second.analyze(
        {"calibration": CALIBRATION, "input": {"intensity_column": 2}}
    ).result.repeat


def test_flight_times_give_the_axis_of_their_calibration(spectrum):
    times = 250 + 1500 * np.sqrt(spectrum.mz)
    made = Spectrum.from_flight_times(times, spectrum.intensity, CALIBRATION)
    assert made.mz == pytest.approx(spectrum.mz)
    with pytest.raises(SettingsError, match="did you mean 'c1'"):
        Spectrum.from_flight_times(times, spectrum.intensity, {"c11": 1500})


def test_the_jacobian_keeps_the_ions_and_is_applied_once(spectrum, tmp_path):
    corrected = spectrum.subtract_baseline()
    binned = corrected.apply_jacobian()
    assert np.ptp(np.diff(binned.mz)) < 1e-9
    assert binned.intensity.sum() == pytest.approx(corrected.intensity.sum())
    assert np.array_equal(binned.apply_jacobian().intensity, binned.intensity)
    binned.save(tmp_path / "binned.txt")
    rebuilt = m_n(Spectrum(binned.mz, binned.intensity), input={"jacobian_applied": True})
    found = [m_n(binned), m_n(tofwatch.read(tmp_path / "binned.txt")), rebuilt]
    assert found == pytest.approx([1200] * 3, rel=0.003)  # twice would take off 1.5 %


def test_the_steps_give_what_the_analysis_finds(spectrum, analysis):
    clean = spectrum.subtract_baseline().apply_jacobian()
    assert clean.pick_peaks()["mz"] == pytest.approx(analysis.peaks["mz"], abs=1e-3)
    function = clean.autocorrelate(60)[100:]
    beyond = function["lag_u"] > 10
    lag_u = function["lag_u"][beyond][function["correlation"][beyond].argmax()]
    assert lag_u == pytest.approx(44.026, abs=0.1)
    windows = spectrum.windowed_snr()
    assert windows["snr"].max() == pytest.approx(max(analysis.result.windowed_snr.snr), rel=0.1)


def test_a_result_says_what_was_done_before_it(spectrum, analysis):
    result = spectrum.crop(600, 2200).analyze().result
    assert "cropped to m/z 600" in result.notes[-1]
    assert (result.source.sha256, result.source.sample) == (None, "peg")
    assert analysis.result.source.sha256


def test_reference_peaks_correct_an_axis_and_a_stored_correction_is_not_added():
    spectrum = tofwatch.simulate(m_n=1200, points=25_000, resolution=3500, matrix_peaks=0)
    off = Spectrum(spectrum.mz * 1.0008, spectrum.intensity)
    own = off.calibrate([PEG_20, PEG_30])
    between = (spectrum.mz > PEG_20) & (spectrum.mz < PEG_30)
    assert np.abs(own.mz / spectrum.mz - 1)[between].max() < 3e-5
    assert np.array_equal(
        off.crop(700).calibrate([PEG_20, PEG_30], on=off).mz, own.mz[off.mz >= 700]
    )
    stored = {"mass_correction": {"coefficients": [0, 0.9996], "mz_min": 0, "mz_max": 3000}}
    assert abs(own.analyze(stored, repeat="PEG").result.calibration.mass_error_ppm) < 20
    with pytest.raises(UnreadableError, match="reference mass 5000"):
        off.calibrate([PEG_20, 5000])


def test_an_average_counts_the_ions_of_each_spectrum_however_it_was_sampled(spectrum):
    pairs = len(spectrum) // 2 * 2
    mz, counts = (each[:pairs].reshape(-1, 2) for each in (spectrum.mz, spectrum.intensity))
    coarse = Spectrum(mz.mean(axis=1), 3 * counts.sum(axis=1)).crop(800)
    mean = tofwatch.average([spectrum, coarse])
    own = spectrum.crop(mean.mz[0], mean.mz[-1])
    assert mean.mz[0] == pytest.approx(800, abs=0.3)
    assert mean.intensity.sum() == pytest.approx(2 * own.intensity.sum(), rel=1e-4)


def test_an_average_has_less_noise_and_refuses_what_does_not_belong_together(spectrum):
    blanks = [tofwatch.simulate(height=0, points=5000, seed=n, matrix_peaks=0) for n in range(4)]
    noise = [np.diff(each.intensity).std() for each in (tofwatch.average(blanks), blanks[0])]
    assert noise[0] / noise[1] == pytest.approx(0.5, abs=0.05)
    for other, cause in (
        (tofwatch.simulate(mode="linear", points=5000), "linear and reflector"),
        (tofwatch.simulate(m_n=50_000, points=5000), "no range of m/z in common"),
        (Spectrum([900, 944, 988, 1032], [1, 2, 2, 1]), "peak list"),
    ):
        with pytest.raises(UnreadableError, match=cause):
            tofwatch.average([blanks[0], other])


def test_single_ions_of_a_thresholded_trace_are_no_peaks_after_the_baseline_either(data):
    measured = tofwatch.read(data / "polymers/peg-sodium-potassium.txt").crop(900, 2200)
    assert len(measured.subtract_baseline().pick_peaks()) == len(measured.pick_peaks())


@pytest.mark.parametrize(
    ("step", "arguments", "message"),
    [
        ("crop", (2000, 1000), "mz_min the lower"),
        ("crop", (9000,), "no point lies in that range"),
        ("calibrate", ([],), "masses must be a list"),
        ("subtract_baseline", ("snp",), "choose from auto"),
        ("apply_jacobian", ("interpolation",), "applies no Jacobian"),
        ("autocorrelate", ("far",), "max_lag_u"),
        ("windowed_snr", ("PMMMA",), "did you mean 'PMMA'"),
    ],
)
def test_a_step_names_a_wrong_argument(spectrum, step, arguments, message):
    with pytest.raises(SettingsError, match=message):
        getattr(spectrum, step)(*arguments)
