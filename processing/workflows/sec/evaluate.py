"""Run each SEC method that was asked for, and say how far its numbers can be trusted."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from processing.errors import UnreadableError
from processing.formats.sheets.sheet import Sheet, blamed_on
from processing.numerics.arrays import Floats
from processing.workflows.sec import methods
from processing.workflows.sec.calibration import Column, calibrate
from processing.workflows.sec.chromatogram import Chromatogram, chromatogram, shape_warnings
from processing.workflows.sec.distribution import Curve
from processing.workflows.sec.inputs import hydrodynamic_volumes
from processing.workflows.sec.methods import Eluted

WARN_UNCERTAINTY = np.array([0.01, 0.01, 0.05])  # relative standard uncertainties of Mn, Mw and Mz
MAX_UNCERTAINTY = 0.2  # of Mn or Mw
WARN_EXTRAPOLATED, MAX_EXTRAPOLATED = 0.1, 1 / 3  # by number or in Mw; by weight
SOLVENT_BELOW_U = 500.0
MAX_RESIDUAL = 0.04  # in log10 M, of a standard; 10 %
WARN_MISFIT = 0.004  # in log10 of two detectors' ratio; 1 %
# Mark-Houwink exponents from 0.5 to 0.9 against the standards' 0.7 allow this much.
SLOPE_RATIO = 0.85, 1.15
MAX_MISMATCH = 0.02  # between two ways to one Mw, or to one dispersity
MAX_MASS_RATIO = 5.0  # to the Mw from the standards; more suggests a wrong unit
DELAY_UNCERTAINTY_ML = 0.05  # about the scatter of the delays in Staal 2005, appendix 3C
DELAYS = {"viscometer": "--viscometer-delay-ml", "light_scattering": "--scattering-delay-ml"}

Solver = Callable[[Chromatogram], Eluted]


@dataclass(frozen=True)
class Request:
    """The options of `tofwatch sec`. A delay of None was not given, and is taken as 0."""

    order: int | None = None
    limits_ml: tuple[float, float] | None = None
    mark_houwink: tuple[float, float] | None = None
    viscometer: bool = False
    optical_constant: float | None = None
    injected_mg: float = 0.0
    viscometer_delay_ml: float | None = None
    scattering_delay_ml: float | None = None

    @property
    def universal(self) -> bool:
        """Whether a method needs the universal calibration of [η] M against volume."""
        return bool(self.mark_houwink or self.viscometer)

    @property
    def delays_ml(self) -> dict[str, float | None]:
        """The delay in mL of each further detector in use, by the name of its column."""
        both = (
            ("specific_viscosity", self.viscometer, self.viscometer_delay_ml),
            ("rayleigh_ratio", self.optical_constant, self.scattering_delay_ml),
        )
        return {name: delay for name, is_used, delay in both if is_used}


@dataclass(frozen=True)
class Caveat:
    """A warning, and the one method that it concerns; None if it concerns all."""

    message: str
    method: str | None = None


@dataclass(frozen=True)
class Evaluated:
    """A chromatogram, its calibrations, and the distribution that each method gives.

    A method that was not determined has None for its curve, and a caveat with the reason.
    """

    run: Chromatogram
    columns: dict[str, Column]
    curves: dict[str, Curve | None] = field(default_factory=dict)
    extrapolated: dict[str, float] = field(default_factory=dict)
    caveats: list[Caveat] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """The message of each caveat."""
        return [each.message for each in self.caveats]


def evaluate(trace: Sheet, standards: Sheet | None, request: Request) -> Evaluated:
    """The distribution of a chromatogram by each method that the request and standards allow."""
    delays = {name: delay or 0.0 for name, delay in request.delays_ml.items()}
    run = chromatogram(trace, delays, request.limits_ml)
    out = Evaluated(run, _columns(standards, request) if standards else {})
    out.caveats.extend(map(Caveat, shape_warnings(run)))
    if standards:
        out.caveats.extend(map(Caveat, _calibration_warnings(standards, out.columns)))
    out.caveats.extend(
        Caveat(
            f"No delay was given for {name}, so it is taken as 0. A wrong one distorts Mn and Mz."
        )
        for name, delay in request.delays_ml.items()
        if delay is None
    )
    choices, noises = list(run.other_choices()), list(run.other_noise())
    reference: Eluted | None = None
    for name, solve in _solvers(out.columns, request):
        try:
            found = solve(run)
            warnings = [
                *_range_warnings(run, found, request.limits_ml is not None),
                *_uncertainty_warnings(_relative_uncertainty(solve, found, choices, noises)),
                *_detector_warnings(name, run, found, reference, request),
            ]
            if name in DELAYS and not request.mark_houwink:
                warnings += _delay_warnings(solve, run, found)
        except UnreadableError as error:
            out.curves[name] = None
            out.caveats.append(Caveat(f"{name} is not determined: {error}.", name))
            continue
        reference = reference if name in DELAYS else found
        out.curves[name] = found.curve
        out.extrapolated[name] = round(_outside(run.weight, found), 4)
        out.caveats.extend(Caveat(f"{name}: {each}", name) for each in warnings)
    return out


def _columns(standards: Sheet, request: Request) -> dict[str, Column]:
    values = {"conventional": standards.numbers["mass"]}
    if request.universal:
        values["universal"] = hydrodynamic_volumes(standards)
    with blamed_on(standards.name):
        volume = standards.numbers["volume"]
        return {k: calibrate(volume, np.log10(each), request.order) for k, each in values.items()}


def _solvers(columns: dict[str, Column], request: Request) -> Iterator[tuple[str, Solver]]:
    mg = request.injected_mg
    if columns:
        yield "conventional", partial(methods.conventional, column=columns["conventional"])
    if request.mark_houwink:
        k, a = request.mark_houwink
        yield (
            "mark_houwink",
            partial(methods.mark_houwink, universal=columns["universal"], k=k, a=a),
        )
    if request.viscometer:
        yield "viscometer", lambda run: methods.viscometry(run, columns["universal"], mg)
    if constant := request.optical_constant:
        yield "light_scattering", lambda run: methods.light_scattering(run, constant, mg)


def _calibration_warnings(standards: Sheet, columns: dict[str, Column]) -> Iterator[str]:
    for name, column in columns.items():
        off = np.abs(column(column.volume) - column.values)
        if off.max() > MAX_RESIDUAL * (2 if name == "universal" else 1):
            yield (
                f"{standards.place(int(off.argmax()))}: This standard lies "
                f"{10 ** off.max() - 1:.0%} off the {name} calibration. Check it."
            )


def _outside(amounts: Floats, found: Eluted) -> float:
    return abs(float(amounts @ (1 - found.covered) / amounts.sum()))


def _range_warnings(run: Chromatogram, found: Eluted, has_limits: bool) -> Iterator[str]:
    if (share := _outside(run.weight, found)) > MAX_EXTRAPOLATED:
        raise UnreadableError(
            f"{share:.0%} of the weight lies beyond the standards or the detector's reach"
        )
    if (last_ml := run.last_peak_ml()) is not None:
        at = int(np.searchsorted(run.volume, last_ml))
        if 10 ** found.log_mass[at] < SOLVENT_BELOW_U or not found.covered[at]:
            suspicion = f"the peak at {last_ml:.2f} mL may be solvent"
            if not has_limits:
                raise UnreadableError(
                    f"{suspicion}; say what belongs to the polymer with --limits-ml"
                )
            yield f"Mn is too low if, as it seems, {suspicion}."
    mass = 10**found.log_mass
    for average, amounts in (("Mn", run.weight / mass), ("Mw", run.weight * mass)):
        if (share := _outside(amounts, found)) > WARN_EXTRAPOLATED:
            yield (
                f"{share:.0%} of the sum behind {average} lies beyond the standards or the "
                "detector's reach, where the mass is extrapolated."
            )


def _relative_uncertainty(
    solve: Solver, found: Eluted, choices: list[Chromatogram], noises: list[Chromatogram]
) -> Floats:
    """Relative standard uncertainties of Mn, Mw and Mz, from the processing and the noise."""

    def squares(runs: Iterable[Chromatogram]) -> Iterator[Floats]:
        for each in runs:
            try:
                yield np.log(solve(each).curve.averages / found.curve.averages) ** 2
            except UnreadableError:  # a result so near a refusal is uncertain
                yield (2 * WARN_UNCERTAINTY) ** 2

    return np.asarray(np.sqrt(sum(squares(choices)) + sum(squares(noises)) / len(noises)))


def _uncertainty_warnings(uncertainty: Floats) -> Iterator[str]:
    if uncertainty[:2].max() > MAX_UNCERTAINTY:
        raise UnreadableError(
            f"noise and the baseline move Mn or Mw by {uncertainty[:2].max():.0%}; "
            "if the baseline is curved, set --limits-ml close to each side of the peak"
        )
    if (uncertainty > WARN_UNCERTAINTY).any():
        m_n, m_w, m_z = (f"{each:.1%}" for each in uncertainty)
        yield f"Noise and the baseline make Mn uncertain by {m_n}, Mw by {m_w} and Mz by {m_z}."


def _delay_warnings(solve: Solver, run: Chromatogram, found: Eluted) -> Iterator[str]:
    """A small error in a delay looks just like another Mark-Houwink exponent."""
    try:
        moved = solve(run.delayed(DELAY_UNCERTAINTY_ML)).curve.averages / found.curve.averages - 1
    except UnreadableError:
        yield f"A delay that is {DELAY_UNCERTAINTY_ML:g} mL longer gives no result at all."
        return
    if np.abs(moved[:2]).max() > MAX_MISMATCH:
        yield (
            f"A delay that is {DELAY_UNCERTAINTY_ML:g} mL longer would move Mn by {moved[0]:+.1%} "
            f"and Mw by {moved[1]:+.1%}, and only --mark-houwink lets so small an error be seen."
        )


def _detector_warnings(
    name: str, run: Chromatogram, found: Eluted, reference: Eluted | None, request: Request
) -> Iterator[str]:
    """`reference` is the last calibration by standards alone, which no delay touches."""
    if reference:
        ratio = found.curve.m_w / reference.curve.m_w
        if not 1 / MAX_MASS_RATIO < ratio < MAX_MASS_RATIO:
            yield f"Mw is {ratio:.2g} times that from the standards. Check the constants' units."
    if name not in DELAYS:
        return
    if reference:
        weights = np.sqrt(np.maximum(run.weight, 0))
        slope = float(np.polyfit(reference.log_mass, found.log_mass, 1, w=weights)[0])
        own, other = (each.curve.m_w / each.curve.m_n for each in (found, reference))
        may_differ = not request.mark_houwink and SLOPE_RATIO[0] < slope < SLOPE_RATIO[1]
        if abs(own / other - 1) > MAX_MISMATCH and not may_differ:
            yield (
                f"log M falls {slope:.2f} times as fast as the standards suggest. Unless branching "
                f"or band broadening explains that, {DELAYS[name]} is wrong, and Mw/Mn with it."
            )
    if found.misfit > WARN_MISFIT:
        yield (
            f"The two detectors' ratio departs {10**found.misfit - 1:.0%} from a smooth curve. "
            f"Check {DELAYS[name]} and the baselines."
        )
    if name == "light_scattering" and request.optical_constant:
        whole = methods.scattering_m_w(run, request.optical_constant, request.injected_mg)
        if abs(found.curve.m_w / whole - 1) > MAX_MISMATCH:
            yield (
                f"The whole scattering peak gives an Mw of {whole:.0f} u. "
                f"Check {DELAYS[name]}, and look for aggregates."
            )
