"""The one function that analyses a spectrum. docs/analysis.md explains each step."""

import numpy as np

from processing.analysis import Analysis
from processing.baseline.subtract import Terrain, subtract_baseline
from processing.distribution.hump import find_hump
from processing.distribution.moments import molar_masses
from processing.distribution.oligomers import polymer_ions
from processing.errors import UnreadableError
from processing.massgrid import mean_signal, to_mass_grid
from processing.method import Method
from processing.peak_list import MIN_PROFILE_POINTS, has_isotopes
from processing.pickup import remove_pickup
from processing.repeat.naming import choose_mass_type, name_repeat
from processing.repeat.refine import measure_spacing
from processing.repeat.search import find_ladders
from processing.sampling import Trace, recover_trace
from processing.spectrum import Spectrum
from processing.windowed_snr import windowed_snr

SEARCH_STEP_U = 0.5
MAX_SEARCH_BINS = 200_000  # beyond 100,000 u nothing is resolved to half a unit
MIN_SPAN_U = 20.0
TIME_AXIS = (
    "its peaks crowd together as a polymer's do in flight time; "
    'give a method with a [calibration] table, or set input.axis = "mz"'
)


def analyze_spectrum(spectrum: Spectrum, method: Method) -> Analysis:
    settings = method.processing
    trace, pickup = remove_pickup(_within_range(recover_trace(spectrum, method.input), method))
    span_u = float(trace.mz[-1] - trace.mz[0])
    signal = mean_signal(trace, max(SEARCH_STEP_U, span_u / MAX_SEARCH_BINS))

    # The search needs no baseline, whereas a good baseline needs the repeat.
    search = find_ladders(signal, method, trace.step_at)
    if spectrum.axis_in_doubt and search.suggests_time_axis:
        raise UnreadableError(TIME_AXIS)
    ladder = search.ladders[0] if search.ladders else None
    profile = windowed_snr(signal, ladder.period_u, ladder.evidence.apex_mz) if ladder else None
    terrain = Terrain(trace, signal, settings, profile)
    corrected, baseline = subtract_baseline(terrain)
    grid = to_mass_grid(corrected, settings.resampling)

    ions, repeat, snr = None, None, None
    if profile:
        ions = polymer_ions(
            grid, profile, keep_background=settings.baseline == "none" and not trace.is_peak_list
        )
    if profile and ions:
        snr = profile.peak_snr
        spacing = measure_spacing(ions.grid, corrected, profile, method)
        if trace.is_peak_list and not has_isotopes(np.sort(spectrum.mz)):
            spacing = choose_mass_type(spacing, method)
        repeat = name_repeat(spacing, snr, method)
    elif hump := None if trace.is_peak_list else find_hump(grid):
        ions, snr = hump.ions, hump.snr
    cation = method.cations[0] if len(method.cations) == 1 else None

    return Analysis(
        spectrum=spectrum,
        method=method,
        trace=trace,
        pickup=pickup,
        search=search,
        profile=profile,
        baseline=baseline,
        grid=grid,
        ions=ions,
        snr=snr,
        repeat=repeat,
        distribution=molar_masses(ions, cation) if ions else None,
        notes=ions.notes if ions else search.notes,
    )


def _within_range(trace: Trace, method: Method) -> Trace:
    cropped = trace.crop(method.processing.mz_min, method.processing.mz_max)
    if len(cropped.mz) < MIN_PROFILE_POINTS or cropped.mz[-1] - cropped.mz[0] < MIN_SPAN_U:
        span = f"it covers m/z {trace.mz[0]:.6g} to {trace.mz[-1]:.6g}"
        if len(cropped.mz) < len(trace.mz):
            raise UnreadableError(f"{span}, of which processing.mz_min and mz_max leave too little")
        raise UnreadableError(f"{span}, too little to hold a polymer")
    return cropped
