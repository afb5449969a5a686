"""From tables and the spectra that they name to blends, replicates and certificates."""

import math
from collections.abc import Sequence
from itertools import combinations, islice
from pathlib import Path

from processing.absolute.areas import Areas, measure_areas, require_whole, series_masses
from processing.absolute.blends import Blend
from processing.absolute.sheet import Row, blamed_on, read_sheet
from processing.analysis import Analysis
from processing.chemistry.end_groups import find_end_groups
from processing.errors import SettingsError, UnreadableError
from processing.evaluate import examine_file
from processing.formats.discovery import expand_paths
from processing.massgrid import MassGrid
from processing.method import Certificate, Method
from processing.plan import Plan


class Spectra:
    """Analyses files with one method, and remembers which."""

    def __init__(self, method: Method, blank: Path | None) -> None:
        self.method = method
        self.files: list[Path] = []
        self.warnings: list[str] = []
        self.blank: MassGrid | None = self.analyse(blank).grid if blank else None

    def analyse(self, path: Path) -> Analysis:
        files, plan = list(expand_paths([path])), Plan(self.method)
        found = list(islice((each for file in files for each in examine_file(file, plan)), 2))
        if len(found) != 1:
            raise UnreadableError(f"{path} must hold exactly one spectrum")
        analysis, findings = found[0].analysis, found[0].result.qc.findings
        if analysis is None:
            raise UnreadableError(f"{path}: {findings[0].message}")
        if files[0].resolve() in self.files:
            raise SettingsError(f"{path} is used twice")
        self.files.append(files[0].resolve())
        self.warnings += [f"{path}: {e.message}" for e in findings if e.check == "saturation"]
        return analysis


def read_blends(table: Path, spectra: Spectra, letters: str) -> dict[str, list[Blend]]:
    """By the name of their pair. `letters` are the parts, "ab" or "abc"."""
    _require_chemistry(spectra.method)
    columns = [f"{kind}_{letter}" for letter in letters for kind in ("ends", "weight")]
    blends: dict[str, list[Blend]] = {}
    for row in read_sheet(table.read_bytes(), str(table), ["spectrum", *columns]):
        weights = tuple(row.positive(f"weight_{letter}") for letter in letters)
        parts = _parts(row, letters, table.parent, spectra)
        name = row.cells.get("pair") or f"{row.text('ends_a')}/{row.text('ends_b')}"
        blends.setdefault(name, []).append(Blend(row.text("spectrum"), parts, weights))
    return blends


def _parts(row: Row, letters: str, folder: Path, spectra: Spectra) -> tuple[Areas, ...]:
    path, texts = folder / row.text("spectrum"), [row.text(f"ends_{each}") for each in letters]
    spans = [(row.positive(f"min_{e}", 0.0), row.positive(f"max_{e}", math.inf)) for e in letters]
    with blamed_on(row.place):
        ends = [find_end_groups(text, spectra.method.end_group_names) for text in texts]
        for one, two in combinations(range(len(letters)), 2):
            lows, highs = zip(spans[one], spans[two], strict=True)
            if ends[one] == ends[two] and max(lows) < min(highs):
                raise SettingsError(
                    f"{letters[one]} and {letters[two]} have the same end groups; "
                    "keep them apart with the columns min_ and max_"
                )
        analysis = spectra.analyse(path)
        ladders = [series_masses(analysis, each) for each in ends]
    parts = []
    for letter, own, mass, (low, high) in zip(letters, ends, ladders, spans, strict=True):
        others = [ladder for each, ladder in zip(ends, ladders, strict=True) if each != own]
        with blamed_on(f"{row.place}, polymer {letter}"):
            inside = mass[(mass >= low) & (mass < high)]
            parts.append(require_whole(measure_areas(analysis, inside, others, spectra.blank)))
    return tuple(parts)


def read_replicates(table: Path, spectra: Spectra) -> dict[str, Sequence[Areas]]:
    """By preparation."""
    _require_chemistry(spectra.method)
    if len(ends := spectra.method.end_groups) != 1:
        raise SettingsError("name one pair of end groups, with --end-groups or in the method")
    groups: dict[str, Sequence[Areas]] = {}
    for row in read_sheet(table.read_bytes(), str(table), ["spectrum", "preparation"]):
        path, name = table.parent / row.text("spectrum"), row.text("preparation")
        with blamed_on(row.place):
            analysis = spectra.analyse(path)
            areas = measure_areas(analysis, series_masses(analysis, ends[0]), blank=spectra.blank)
            groups[name] = [*groups.get(name, ()), require_whole(areas)]
    return groups


def read_certificate(table: Path) -> Certificate:
    oligomers = []
    for row in read_sheet(table.read_bytes(), str(table), ["mass", "fraction", "uncertainty"]):
        if (fraction := row.positive("fraction")) > 1:
            raise SettingsError(f"{row.place}: fraction is {fraction:g}, above 1")
        oligomers.append((row.positive("mass"), fraction, row.positive("uncertainty")))
    with blamed_on(str(table)):
        return Certificate(table.stem, tuple(oligomers))


def _require_chemistry(method: Method) -> None:
    if method.expected_unit is None or len(method.cations) != 1:
        raise SettingsError("name the repeat unit and one cation, by options or in the method")
