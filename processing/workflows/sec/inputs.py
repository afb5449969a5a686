"""The tables of a chromatogram and of its standards."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from processing.errors import UnreadableError
from processing.formats.sheets.columns import (
    LARGEST,
    MASS_RANGE_U,
    MOLAR_MASS,
    PURE_NUMBER,
    VISCOSITY,
    Quantity,
    plain_name,
)
from processing.formats.sheets.sheet import Sheet, load_sheet
from processing.numerics.arrays import Floats

MIN_POINTS, MIN_STANDARDS = 30, 3
MAX_VOLUME_ML = 900.0  # more than any analytical column, and less than any grouped number
MAX_K, MAX_A = 0.1, 2.0  # Mark-Houwink's K in dL/g, and the exponent of a rigid rod
MAX_INVERSION = 1.25  # by which a later standard may be heavier, as between two suppliers
ANY_SIGN = (-LARGEST, LARGEST)
TIMES = ("time", "retention_time", "elution_time")
TRACES = {
    "concentration": Quantity("concentration", ("ri", "dri", "uv"), bounds=ANY_SIGN),
    "specific_viscosity": Quantity(
        "specific_viscosity", units={**PURE_NUMBER, "%": 0.01}, bounds=(-100, 100)
    ),
    "rayleigh_ratio": Quantity("rayleigh_ratio", units={"1/cm": 1, "1/m": 0.01}, bounds=(-1, 1)),
}
MASS = Quantity("mass", ("mp", "molar_mass"), units=MOLAR_MASS, bounds=MASS_RANGE_U)
UNIVERSAL = (
    Quantity("intrinsic_viscosity", (), False, VISCOSITY, (1e-4, 200)),
    Quantity("k", (), False, VISCOSITY, (1e-9, MAX_K)),
    Quantity("a", ("alpha", "\u03b1"), False, PURE_NUMBER, (0, MAX_A)),
)


def read_chromatogram(path: Path, detectors: Iterable[str], flow: float | None) -> Sheet:
    """Read a table of elution volume in mL against concentration and further detectors.

    `detectors` are the further columns that are needed, and `flow` is in mL/min.
    """
    traces = [TRACES[each] for each in ("concentration", *detectors)]
    sheet = _with_volumes(path, traces, flow, -MAX_VOLUME_ML, MIN_POINTS)
    steps = np.diff(sheet.numbers["volume"])
    if len(wrong := np.flatnonzero(steps * np.median(np.sign(steps)) <= 0)):
        raise sheet.refusal(int(wrong[0]) + 1, "volume is out of order, or is listed twice")
    return sheet


def read_standards(path: Path, universal: bool, flow: float | None) -> Sheet:
    """Read a table of standards: volume in mL, mass in u and, if `universal`, [η] or K and a.

    `flow`, in mL/min, turns times into volumes.
    """
    sheet = _with_volumes(path, [MASS, *(UNIVERSAL * universal)], flow, 1e-3, MIN_STANDARDS)
    # Standards of several polymers fall on one curve by their size only.
    size = hydrodynamic_volumes(sheet) if universal else sheet.numbers["mass"]
    order = np.argsort(sheet.numbers["volume"], kind="stable")
    if (rise := size[order][1:] / size[order][:-1]).max() > MAX_INVERSION ** (1 + universal):
        early, late = order[rise.argmax() : rise.argmax() + 2]
        raise sheet.refusal(
            int(late), f"it elutes after the smaller standard of row {sheet.lines[early]}"
        )
    return sheet


def hydrodynamic_volumes(standards: Sheet) -> Floats:
    """[η] M, with [η] in dL/g as listed or from each standard's Mark-Houwink constants."""
    mass, listed = standards.numbers["mass"], standards.numbers
    if "intrinsic_viscosity" in listed:
        return mass * standards.complete("intrinsic_viscosity")
    if "k" not in listed:
        raise UnreadableError(
            f"{standards.name}: universal calibration needs the column intrinsic_viscosity, "
            "or k and a"
        )
    return np.asarray(standards.complete("k") * mass ** (1 + standards.complete("a")))


def _with_volumes(
    path: Path, others: list[Quantity], flow: float | None, least_ml: float, min_rows: int
) -> Sheet:
    units = {"mL": 1, "cm3": 1, "uL": 1e-3, "L": 1e3}
    times = {"min": 1, "mins": 1, "minutes": 1, "s": 1 / 60, "sec": 1 / 60, "seconds": 1 / 60}
    if flow:
        units |= {unit: flow * minutes for unit, minutes in times.items()}
    volume = Quantity(
        "volume",
        ("elution_volume", "retention_volume", *TIMES),
        units=units,
        bounds=(least_ml, MAX_VOLUME_ML),
        advice={"|".join(times): "give the flow rate with --flow-ml-per-min"},
    )
    sheet = load_sheet(path, [volume, *others], min_rows)
    if "time" in plain_name(heading := sheet.headings["volume"]) and not sheet.units["volume"]:
        raise UnreadableError(f"{path}: the column {heading!r} needs its unit, (min) or (s)")
    return sheet
