"""Collect every name that users may rely on. Run this module to print them."""

import inspect
import json
import re
import tempfile
import typing
from enum import EnumType
from pathlib import Path

import msgspec
import typer
from msgspec import inspect as shapes
from typer.testing import CliRunner

import tofwatch
from daemon.alerts.conditions import KINDS
from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import Status
from daemon.settings.schema import Settings
from daemon.store.alerts import Message, Overview
from daemon.store.comments import Comment, NewComment
from daemon.store.corrections import Queued
from daemon.store.sheets import SheetSummary
from daemon.store.standards import Standard
from daemon.store.uploads import Upload, UploadedSheet
from daemon.web.correcting import NewCorrection
from daemon.web.parameters import FILTER_KEYS
from daemon.web.qc_api import Silence
from daemon.web.saved_methods import NewMethod
from daemon.web.server import ROUTE_TABLES
from processing.chemistry.catalog import Entry
from processing.formats.plate_sheet.headings import HEADINGS
from processing.interpret.homopolymer.mass_list import EndGroupAnalysis
from processing.interpret.mass_bias.certificate import Comparison
from processing.model.keywords import CORRECTABLE
from processing.model.result import VERDICTS
from processing.output.export import results, tables, workbook
from processing.output.publication.options import COLUMN_WIDTHS_MM, LAYOUTS, PEAK_LABELS
from processing.output.report.figures import TITLES
from processing.workflows.fractions.presentation import FractionsOutcome
from processing.workflows.mass_bias.blends import BiasFit, Tuning
from processing.workflows.mass_bias.budget import Budget
from processing.workflows.replicates import Replicates
from processing.workflows.sec.comparison import SecOutcome
from processing.workflows.settings_search import plan as search_plan
from processing.workflows.settings_search.folder import SearchProgress
from processing.workflows.settings_search.state import State
from tests.support import ROOT
from tofwatch._cli import app

PAGE_PARTS = re.compile("static|preview|zoom")  # only our own pages ask for these
API_MODULES = ("api", "qc_api", "parameters", "take_away", "uploading")  # the rest serve pages
QUERY_PARAMETER = re.compile(r'\bquery(?:\.get(?:all)?\(|\[|, )"(\w+)"')
BUILT_BY_USERS = ("Spectrum", "SettingsSearch")  # the other classes are only handed to them
RECORDS = {
    "result": tofwatch.Result,
    "method": tofwatch.Method,
    "setting": Settings,
    "status": Status,
    "alerts": Overview,
    "message": Message,
    "silence": Silence,
    "standard": Standard,
    "replicates": Replicates,
    "end-groups": EndGroupAnalysis,
    "bias-fit": BiasFit,
    "bias-tune": Tuning,
    "bias-search": SearchProgress,
    "bias-budget": Budget,
    "bias-compare": Comparison,
    "fractions": FractionsOutcome,
    "sec": SecOutcome,
    "search-plan": search_plan._Plan,
    "search-plan-setting": search_plan._Setting,
    "search-state": State,
    "library": Entry,
    "upload": Upload,
    "sheet-upload": UploadedSheet,
    "sheet": SheetSummary,
    "new-comment": NewComment,
    "comment": Comment,
    "new-correction": NewCorrection,
    "correction": Queued,
    "new-method": NewMethod,
}


def keyword_names(name, function):
    """Each parameter, with its place if it may be given by place."""
    parameters = [x for x in inspect.signature(function).parameters.values() if x.name != "self"]
    for place, each in enumerate(parameters):
        position = "" if each.kind is each.KEYWORD_ONLY else f"{place}:"
        yield f"{name}({position}{each.name})"


def member_names(name, kind):
    """What tab completion offers on a class, less what it has as a list or as an error."""
    foreign = set(dir(list)) if issubclass(kind, list) else set(dir(Exception))
    for member in dir(kind):
        if not member.startswith("_") and member not in foreign:
            yield f"{name}.{member}"
            if inspect.isroutine(value := getattr(kind, member)):
                yield from keyword_names(f"{name}.{member}", value)


def python_names():
    for name in dir(tofwatch):
        yield name
        value = getattr(tofwatch, name)
        if inspect.isfunction(value) or name in BUILT_BY_USERS:
            yield from keyword_names(name, value)
        if inspect.isclass(value) and not issubclass(value, msgspec.Struct):
            yield from member_names(name, value)
    for name, value in vars(tofwatch.Result).items():
        if inspect.isfunction(value) and not name.startswith("_"):
            yield f"Result.{name}"


def column_names():
    """Those of the tables that the Python API gives."""
    spectrum = tofwatch.simulate(m_n=1000, points=10_000)
    ions = {"end_groups": "H2O", "cations": "Na"}
    found = {
        "oligomers": spectrum.analyze().oligomers,
        "autocorrelate": spectrum.autocorrelate(),
        "windowed_snr": spectrum.windowed_snr(),
        "pick_peaks": spectrum.pick_peaks(),
        "oligomer_masses": tofwatch.oligomer_masses("PEG", 9, **ions),
        "isotope_pattern": tofwatch.isotope_pattern("PEG", 9, **ions),
    }
    return (f"{name}.{column}" for name, table in found.items() for column in table.columns)


def command_names(command, path="tofwatch"):
    yield path
    hints = typing.get_type_hints(inspect.unwrap(command.callback)) if command.callback else {}
    for parameter in command.params:
        hint = hints.get(parameter.name)
        choices = [
            each
            for one in (hint, *typing.get_args(hint))
            if isinstance(one, EnumType)
            for each in one
        ]
        for flag in (each for each in parameter.opts if each.startswith("-")):
            yield f"{path} {flag}"
            yield from (f"{path} {flag}={each}" for each in choices)
    for name, each in getattr(command, "commands", {}).items():
        yield from command_names(each, f"{path} {name}")


def field_names(shape, path=""):
    """Dotted paths, and `path=value` for each word that a field may hold."""
    if isinstance(shape, shapes.StructType | shapes.DataclassType):
        for field in shape.fields:
            inner = f"{path}.{field.encode_name}".lstrip(".")
            yield inner
            yield from field_names(field.type, inner)
    elif isinstance(shape, shapes.LiteralType):
        yield from (f"{path}={value}" for value in shape.values)
    elif isinstance(shape, shapes.UnionType):
        for each in shape.types:
            yield from field_names(each, path)
    elif isinstance(shape, shapes.CollectionType):
        yield from field_names(shape.item_type, path)
    elif isinstance(shape, shapes.DictType):
        yield from field_names(shape.value_type, f"{path}.*")


def calibrate_names():
    """The keys that `calibrate --json` prints."""
    with tempfile.TemporaryDirectory() as folder:
        tofwatch.simulate(m_n=1000, points=10_000).save(file := Path(folder, "peg.txt"))
        words = [
            "calibrate",
            str(file),
            "--repeat=PEG",
            "--end-groups=H2O",
            "--cation=Na",
            "--json",
        ]
        printed = json.loads(CliRunner().invoke(app, words).stdout)
    yield from printed
    yield from (f"anchor.{key}" for key in printed["anchor"])
    yield from (f"peaks.{key}" for key in printed["peaks"][0])


def query_names():
    yield from FILTER_KEYS
    for module in API_MODULES:
        source = (ROOT / f"daemon/web/{module}.py").read_text()
        yield from QUERY_PARAMETER.findall(source)
        for several in re.findall(r"\bquery.* for name in \((.*)\)", source):
            yield from re.findall(r"\w+", several)


def workbook_names():
    for sheet in ("series", "oligomer", "finding", "reaction", "comment", "standing"):
        yield from (f"{sheet}.{each}" for each in getattr(workbook, f"{sheet.upper()}_COLUMNS"))


def check_names():
    for path in ROOT.glob("processing/**/*.py"):
        for line in re.findall(r'\bcheck=(".*),', path.read_text()):
            yield from re.findall(r'"(\w+)"', line.partition(", level")[0])
    ranges = msgspec.structs.fields(type(tofwatch.Method().limits))
    yield from (f"{each.name}_out_of_range" for each in ranges if "tuple" in str(each.type))


def metric_names():
    for collector in Metrics().registry._collector_to_names:
        if hasattr(collector, "_labelnames"):
            (family,) = collector.describe()
            name = family.name + ("_total" if family.type == "counter" else "")
            yield from (name, *(f"{name}{{{label}}}" for label in collector._labelnames))


def public_names():
    kinds = {
        "python": python_names(),
        "python-table": column_names(),
        "figure": TITLES,
        "figure-option": (*COLUMN_WIDTHS_MM, *LAYOUTS, *PEAK_LABELS),
        "calibrate": calibrate_names(),
        "query": query_names(),
        "correction-change": CORRECTABLE,
        "samples.csv": HEADINGS,
        "results.xlsx": workbook_names(),
        "command": command_names(typer.main.get_command(app)),
        "route": (
            f"{each.method} {each.path}"
            for table in ROUTE_TABLES
            for each in table
            if not PAGE_PARTS.search(each.path)
        ),
        "topic": ("alert", *(f"result.{verdict}" for verdict in VERDICTS)),
        "metric": metric_names(),
        "check": check_names(),
        "alert": KINDS,
        "peaks.csv": tables.PEAK_COLUMNS,
        "oligomers.csv": tables.OLIGOMER_COLUMNS,
        "results.csv": results.COLUMNS,
    } | {kind: field_names(shapes.type_info(record)) for kind, record in RECORDS.items()}
    return {f"{kind} {name}" for kind, names in kinds.items() for name in names}


if __name__ == "__main__":
    print("\n".join(sorted(public_names())))
