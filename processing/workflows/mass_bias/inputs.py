"""From tables and the spectra that they name to blends, replicates and certificates."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from pathlib import Path

import numpy as np

from processing.chemistry.formula import Formula
from processing.errors import SettingsError, UnreadableError
from processing.formats.sheets.columns import (
    MASS_RANGE_U,
    MOLAR_MASS,
    PURE_NUMBER,
    Column,
    Quantity,
    Units,
    plain_unit,
)
from processing.formats.sheets.sheet import Sheet, blamed_on, load_sheet
from processing.interpret.analysis import Analysis
from processing.interpret.mass_bias.areas import Areas, measure_areas, require_whole, series_masses
from processing.model.method import Certificate, Method
from processing.output.sheet_notes import sheet_notes
from processing.preprocess.mass_grid import MassGrid
from processing.workflows.mass_bias.blends import Blend
from processing.workflows.named_spectra import SPECTRUM, Spectra, beside

LOADINGS: Units = {"mg/g": 1, "ug/mg": 1, "g/kg": 1, "ug/g": 1e-3, "g/g": 1e3, "mg/mg": 1e3}
# Weights compare within one of these groups only.
WEIGHTS: tuple[Units, ...] = (
    {"mg": 1, "g": 1e3, "ug": 1e-3, "ng": 1e-6},
    LOADINGS,
    {"mg/mL": 1, "g/L": 1, "ug/uL": 1, "ug/mL": 1e-3},
    {"%": 1, "wt%": 1},
    {"parts": 1},
)
SHARE: Units = {**PURE_NUMBER, "%": 0.01, "mol%": 0.01}
CERTIFICATE = (
    Quantity("mass", units=MOLAR_MASS, bounds=MASS_RANGE_U),
    Quantity("fraction", units=SHARE, bounds=(1e-12, 1)),
    Quantity("uncertainty", units={**SHARE, "k=2": 1, "k=1": 2}, bounds=(1e-12, 1)),
)
MAX_FRACTION_SUM = 1.02  # allows for rounding
SPOILING_CHECKS = ("saturation", "interference")  # findings that bear on peak areas


class Spots(Spectra):
    """Spectra whose peak areas are wanted, with their blank and what spoils them."""

    def __init__(self, method: Method, blank: Path | None = None) -> None:
        super().__init__(method)
        self.warnings: list[str] = []
        self.blank: MassGrid | None = None
        if blank:
            analysis = self.analyse(blank)
            self.blank = analysis.grid
            if analysis.repeat:
                self.warnings.append(f"{blank}: The blank holds a polymer, which may hide peaks.")

    def analyse(self, path: Path) -> Analysis:
        """Analyse one spectrum. Warn of findings that spoil peak areas, and of a sheet's row."""
        result, analysis = self.examine(path)
        spoiling = (each for each in result.qc.findings if each.check in SPOILING_CHECKS)
        self.warnings += [f"{path}: {each.message}" for each in spoiling]
        self.warnings += [f"{path}: {each}" for each in sheet_notes(result.source)]
        return analysis

    def note(self, path: Path, parts: Sequence[Areas]) -> None:
        """Add to `warnings` those of the series measured in one spectrum, each once."""
        own = dict.fromkeys(each for part in parts for each in part.warnings)
        self.warnings += [f"{path}: {each}" for each in own]


def blend_columns(letters: str) -> Iterator[Column]:
    yield from (SPECTRUM, Column("pair", required=False))
    weights = {unit: factor for group in WEIGHTS for unit, factor in group.items()}
    for letter in letters:
        yield Column(f"end_groups_{letter}")
        yield Quantity(f"weight_{letter}", units=weights)
        for end in ("min", "max"):
            yield Quantity(f"mass_{end}_{letter}", (), False, MOLAR_MASS, MASS_RANGE_U)


def read_blends(table: Path, spots: Spots, letters: str) -> dict[str, list[Blend]]:
    """The peak areas and weights of each blend in a table, by the name of their pair.

    `letters` are the polymers in a blend, "ab" or "abc".
    """
    require_chemistry(spots.method)
    sheet = load_sheet(table, list(blend_columns(letters)))
    per_matrix = _weight_units(sheet, letters) is LOADINGS
    blends: dict[str, list[Blend]] = {}
    for row, label in enumerate(sheet.texts["spectrum"]):
        with blamed_on(sheet.place(row)):
            texts = [sheet.texts[f"end_groups_{each}"][row] for each in letters]
            ends = [spots.method.read_ends(text).reduced for text in texts]
            spans = [_span(sheet, row, each) for each in letters]
            require_apart(letters, ends, spans)
            path = beside(table, label)
            parts = measure_parts(spots.analyse(path), letters, ends, spans, spots.blank)
            spots.note(path, parts)
        weights = tuple(float(sheet.numbers[f"weight_{each}"][row]) for each in letters)
        name = sheet.texts["pair"][row] if "pair" in sheet.texts else ""
        name = next((each for each in blends if each.casefold() == name.casefold()), name)
        blends.setdefault(name or "/".join(texts), []).append(
            Blend(label, parts, weights, per_matrix)
        )
    return blends


def read_replicates(table: Path, spots: Spots) -> dict[str, list[Areas]]:
    """The oligomer areas of each spectrum in a table, by the name of its preparation."""
    require_chemistry(spots.method)
    if len(ends := spots.method.end_groups) != 1:
        raise SettingsError("name one pair of end groups, with --end-groups or in the method")
    sheet = load_sheet(table, [SPECTRUM, Column("preparation")], min_rows=2)
    groups: dict[str, list[Areas]] = {}
    for row, label in enumerate(sheet.texts["spectrum"]):
        with blamed_on(sheet.place(row)):
            analysis = spots.analyse(path := beside(table, label))
            areas = measure_areas(analysis, series_masses(analysis, ends[0]), blank=spots.blank)
            spots.note(path, [areas])
            name = sheet.texts["preparation"][row].casefold()
            groups.setdefault(name, []).append(require_whole(areas))
    return groups


def read_certificate(table: Path) -> Certificate:
    """A certificate from a table of masses in u, number fractions and expanded uncertainties."""
    sheet = load_sheet(table, CERTIFICATE, min_rows=3)
    mass, fraction, uncertainty = (sheet.numbers[each.name] for each in CERTIFICATE)
    if "%" in sheet.units["uncertainty"] and (
        "%" not in sheet.units["fraction"] or np.median(uncertainty / fraction) > 1
    ):
        raise UnreadableError(
            f"{table}: an uncertainty in % may be relative; give it on the scale of the fraction"
        )
    if fraction.sum() > MAX_FRACTION_SUM:
        raise UnreadableError(f"{table}: the fractions add up to {fraction.sum():.3g}, above 1")
    for row in range(len(sheet)):
        if mass[row] in mass[:row]:
            raise sheet.refusal(row, f"mass {mass[row]:g} is listed twice")
    rows = zip(mass.tolist(), fraction.tolist(), uncertainty.tolist(), strict=True)
    return Certificate(table.stem, tuple(rows))


def _weight_units(sheet: Sheet, letters: str) -> Units | None:
    """The group of units that all the weights are in, if they have units."""
    units = {plain_unit(sheet.units[f"weight_{each}"]) for each in letters}
    group = next((each for each in WEIGHTS if units <= set(map(plain_unit, each))), None)
    if group is None and units != {""}:
        headings = " and ".join(repr(sheet.headings[f"weight_{each}"]) for each in letters)
        raise UnreadableError(f"{sheet.name}: {headings} do not compare; give them one unit")
    return group


def _span(sheet: Sheet, row: int, letter: str) -> tuple[float, float]:
    def limit(column: str, default: float) -> float:
        value = float(sheet.numbers[column][row]) if column in sheet.numbers else math.nan
        return default if math.isnan(value) else value

    low, high = limit(f"mass_min_{letter}", 0.0), limit(f"mass_max_{letter}", math.inf)
    if low >= high:
        raise UnreadableError(f"mass_min_{letter} must be below mass_max_{letter}")
    return low, high


def require_apart(
    letters: str, ends: Sequence[Formula], spans: Sequence[tuple[float, float]]
) -> None:
    """Raises if two polymers have the same end groups and mass ranges that overlap."""
    for one, two in combinations(range(len(letters)), 2):
        lows, highs = zip(spans[one], spans[two], strict=True)
        if ends[one] == ends[two] and max(lows) < min(highs):
            raise UnreadableError(
                f"{letters[one]} and {letters[two]} have the same end groups; keep them apart "
                f"with columns such as mass_max_{letters[one]} and mass_min_{letters[two]}"
            )


def measure_parts(
    analysis: Analysis,
    letters: str,
    ends: Sequence[Formula],
    spans: Sequence[tuple[float, float]],
    blank: MassGrid | None,
) -> tuple[Areas, ...]:
    """The peak areas of each polymer of a blend, by its end groups and its range of masses."""
    series, parts = {each: series_masses(analysis, each) for each in ends}, []
    for letter, own, (low, high) in zip(letters, ends, spans, strict=True):
        mass, others = series[own], [masses for each, masses in series.items() if each != own]
        with blamed_on(f"polymer {letter}"):
            inside = mass[(mass >= low) & (mass < high)]
            parts.append(require_whole(measure_areas(analysis, inside, others, blank)))
    return tuple(parts)


def require_chemistry(method: Method) -> None:
    """Raises unless the method says at which masses the oligomers lie."""
    if method.expected_unit is None or len(method.cations) != 1:
        raise SettingsError("name the repeat unit and one cation, by options or in the method")
