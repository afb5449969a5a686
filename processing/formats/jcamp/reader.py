"""Mass spectra in JCAMP-DX: one block, the blocks of a LINK file, or the pages of NTUPLES."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import IO

import numpy as np

from processing.errors import IncompleteError, UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from processing.formats.compressed import inflated_limit
from processing.formats.flight_time import NS_PER_UNIT, spectrum_from_times
from processing.formats.format import (
    HEAD_BYTES,
    POLARITY_SIGNS,
    Completeness,
    Format,
    Reading,
    read_part,
    require_finite,
)
from processing.formats.jcamp.ordinates import Axis, read_ordinates
from processing.formats.jcamp.pairs import read_pairs, scaled_abscissas
from processing.formats.jcamp.records import TABLES, Block, Record, blocks, number
from processing.model.assumptions import FlightTimeAxis, ValuesMissing
from processing.model.decoding import decode_text
from processing.model.limits import MAX_POINTS, require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Metadata, Spectrum
from processing.numerics.arrays import Floats

FLAGS = re.IGNORECASE | re.MULTILINE
FIRST_LABEL = re.compile(r"(?:\s|\$\$.*+)*+##")
VERSION_LABEL = re.compile(r"^[ \t]*##JCAMP[-_ ]?DX *=", FLAGS)
TABLE_LABEL = re.compile(
    r"^[ \t]*##(XY[-_ ]?(DATA|POINTS)|(DATA|PEAK)[-_ ]?TABLE|PEAK[-_ ]?ASSIGNMENTS) *=", FLAGS
)
TITLE_LABEL, END_LABEL = (re.compile(rf"^[ \t]*##{each} *=", FLAGS) for each in ("TITLE", "END"))
EVEN_FORM = re.compile(r"\(([A-Z]\d*)\+\+\(([A-Z]\d*)\.\.+\2\)\)")
PAIRED_FORM = re.compile(r"\(([A-Z],?[A-Z](?:,?[A-Z]){0,3})(?:\.\.+\1)?\)")
ASSIGNMENT = re.compile(r"<[^<>]*>")
MASS_SPECTRUM = re.compile(r"MASS|MALDI|\bMS\b", re.IGNORECASE)
NOT_MS1 = re.compile(r"MS[-/ ]?MS|MS[2-9N]\b|TANDEM|CHROMATOGRAM", re.IGNORECASE)
MASS_UNIT = re.compile(r"M ?/ ?[ZEQ]|\bMZ\b|MASS|AMU|DALTON|THOMSON|^(DA|U|TH)$", re.IGNORECASE)
TIME_UNITS = {"SECONDS": "s", "MILLISECONDS": "ms", "MICROSECONDS": "us", "NANOSECONDS": "ns"}
INSTRUMENT_LABELS = (".SPECTROMETERTYPE", "SPECTROMETERDATASYSTEM")
SCANNING_TYPES = ("Q", "QQQ", "TRAP")
BYTES_PER_POINT = 8


@dataclass(frozen=True)
class Table:
    """A table, with its block and, in NTUPLES, its page."""

    block: Block
    label: str
    record: Record
    page: Block | None = None

    def declared(self, symbol: str, label: str) -> str:
        """What NTUPLES gives for one variable, on the page or else for all pages."""
        symbols = self.block.text("SYMBOL").upper().replace(" ", "").split(",")
        for records in filter(None, (self.page, self.block)):
            values = dict(zip(symbols, records.text(label).split(","), strict=False))
            if value := values.get(symbol, "").strip():
                return value
        return ""

    def text(self, label: str) -> str:
        """The value of a record of the page, or else of the block."""
        return (self.page and self.page.text(label)) or self.block.text(label)

    def number(self, label: str, symbol: str = "", listed_as: str = "") -> float | None:
        """A variable's entry in the NTUPLES record `listed_as`, or else the record `label`."""
        return number(self.declared(symbol, listed_as) or self.text(label), label)


def read_jcamp(acquisition: Acquisition, method: Method) -> Reading:
    """Each mass spectrum of the file. Blocks of other data, such as structures, are passed over."""
    found = list(blocks(decode_text(acquisition.data)))
    tables = [table for block in found for table in _tables(block)]
    wanted = [table for table in tables if _is_mass_spectrum(table.block)]
    is_cut_off = not all(block.is_ended for block in found)
    if not wanted and (tables or not is_cut_off):
        kinds = sorted({table.block.text("DATATYPE")[:40] for table in tables})
        raise UnreadableError(
            f"it holds {' and '.join(kinds)} data, and no MS1 mass spectrum"
            if kinds
            else "it holds no table of data"
        )
    # A few letters can stand for millions of points, so they are bounded as compression is.
    most = min(MAX_POINTS, inflated_limit(len(acquisition.data)) // BYTES_PER_POINT)
    room = most + len(acquisition.data)
    is_compound = len({id(table.block) for table in wanted}) > 1
    for count, table in enumerate(wanted, 1):
        read = partial(_read, table, method, min(most, room))
        title = table.block.text("TITLE") if is_compound else ""
        about = Metadata(sample=title or None)
        for each in read_part(read, f"spectrum {count}", about) if len(wanted) > 1 else read():
            room -= len(each.mz) if isinstance(each, Spectrum) else 0
            yield each
    # One table with all its points lacks only the last line; of several, more may be missing.
    if is_cut_off and (len(found) > 1 or not wanted or wanted[0].page):
        raise IncompleteError("it is cut off before its last ##END=; export it again")


def _tables(block: Block) -> Iterator[Table]:
    pages: Sequence[Block | None] = block.pages
    for page in pages or [None]:
        records = (page or block).records
        if label := next((each for each in TABLES if each in records), None):
            yield Table(block, label, records[label], page)


def _is_mass_spectrum(block: Block) -> bool:
    """With no data type, or one that a mass spectrum can share, the axis's unit decides later."""
    kind = block.text("DATATYPE")
    if NOT_MS1.search(kind):
        return False
    is_on_mass_axis = MASS_UNIT.search(block.text("XUNITS") or block.text("UNITS"))
    return bool(not kind or MASS_SPECTRUM.search(kind) or is_on_mass_axis)


def _read(table: Table, method: Method, most: int) -> Iterator[Spectrum]:
    text = ASSIGNMENT.sub(lambda found: "\n" * found[0].count("\n"), table.record.value)
    form, *lines = text.replace("\x1a", "").split("\n")
    form = "".join(form.upper().split())
    rows = [row for row in enumerate(lines, table.record.line + 1) if row[1].strip()]
    even, paired = EVEN_FORM.match(form), PAIRED_FORM.match(form)
    if not (shape := even or paired):
        raise UnreadableError(f"the form of its table, {form[:40]!r}, is not read; export (XY..XY)")
    symbols = list(even.groups() if even else shape[1].replace(",", ""))
    is_swapped = not even and symbols[1] == "X"
    x, y = symbols[1::-1] if is_swapped else symbols[:2]
    axis = _axis(table, x)
    if not table.block.is_ended and (axis.points is None or not text.endswith("\n")):
        raise IncompleteError("it is cut off before ##END=; export it again")
    if not rows:
        raise UnreadableError("its table is empty")
    with np.errstate(over="ignore", invalid="ignore"):  # refused below
        if even:
            abscissa, ordinate = read_ordinates(rows, axis, min(axis.points or most, most))
        else:
            pairs = read_pairs(rows, max(len(symbols) - symbols.count("A"), 2), axis)
            abscissa, ordinate = pairs[::-1] if is_swapped else pairs
        is_known = ~(np.isnan(abscissa) | np.isnan(ordinate))
        if not is_known.any():
            raise UnreadableError("its table is empty")
        abscissa = abscissa[is_known] if even else scaled_abscissas(abscissa[is_known], axis)
        intensity = ordinate[is_known] * _factor(table, "YFACTOR", y)
    require_points_within_limit(len(abscissa))
    require_finite(abscissa, intensity)
    unit = table.declared(x, "UNITS") or table.text("XUNITS")
    spectrum = _on_mass_axis(abscissa, intensity, unit, method)
    missing = int(np.count_nonzero(~is_known))
    yield replace(
        spectrum,
        metadata=Metadata(polarity=POLARITY_SIGNS.get(table.text(".IONIZATIONMODE")[-1:])),
        assumptions=(*spectrum.assumptions, *([ValuesMissing(missing)] if missing else [])),
        centroided=table.label.startswith("PEAK") or "PEAK" in form or None,
        analyser="scanning"
        if table.text(".SPECTROMETERTYPE").upper() in SCANNING_TYPES
        else named_analyser("\n".join(map(table.text, INSTRUMENT_LABELS))),
    )


def _axis(table: Table, symbol: str) -> Axis:
    own = table.page and number(table.page.text("NPOINTS"), "NPOINTS")
    points = own or table.number("NPOINTS", symbol, "VARDIM")
    require_points_within_limit(points or 0)
    return Axis(
        _factor(table, "XFACTOR", symbol),
        table.number("FIRSTX", symbol, "FIRST"),
        table.number("LASTX", symbol, "LAST"),
        table.number("DELTAX"),
        int(points) if points else None,
    )


def _factor(table: Table, label: str, symbol: str) -> float:
    factor = table.number(label, symbol, "FACTOR")
    if factor == 0:
        raise UnreadableError(f"its ##{label}= is 0")
    return factor or 1.0


def _on_mass_axis(abscissa: Floats, intensity: Floats, unit: str, method: Method) -> Spectrum:
    if method.input.axis == "mz" or not unit or MASS_UNIT.search(unit):
        return Spectrum(abscissa, intensity)
    if unit.upper() not in TIME_UNITS or method.calibration is None:
        raise UnreadableError(
            f"its axis is in {unit[:30]}, not m/z; for flight times give a method with a "
            '[calibration] table, and if the unit is wrong set input.axis = "mz"'
        )
    name, order = TIME_UNITS[unit.upper()], np.argsort(abscissa, kind="stable")
    spectrum = spectrum_from_times(
        abscissa[order] * NS_PER_UNIT[name], intensity[order], method.calibration.curve, Metadata()
    )
    assumptions = (FlightTimeAxis(name), *spectrum.assumptions)
    return replace(spectrum, assumptions=assumptions, calibration_source="method")


def _recognises(name: str, head: bytes) -> bool:
    """Plain tables also come with `##` comments above them, but not with these labels."""
    text = decode_text(head)
    is_versioned = FIRST_LABEL.match(text) and VERSION_LABEL.search(text)
    return bool(is_versioned or TABLE_LABEL.search(text))


def _has_table(name: str, file: IO[bytes]) -> bool:
    """Bruker's parameter files are JCAMP-DX too."""
    return TABLE_LABEL.search(decode_text(file.read(16 * HEAD_BYTES))) is not None


def _completeness(acquisition: Acquisition) -> Completeness:
    text = decode_text(acquisition.data)
    is_ended = len(END_LABEL.findall(text)) >= max(len(TITLE_LABEL.findall(text)), 1)
    return Completeness.COMPLETE if is_ended else Completeness.SHORT


JCAMP = Format(
    "jcamp", _recognises, read_jcamp, (".jdx", ".dx", ".jcamp", ".jcm"), _completeness, _has_table
)
