"""Mass bias, fractions and SEC, as the commands of those names do them."""

from typing import Annotated, Any, Generic, TypeVar, Unpack

from msgspec import Meta

from processing.interpret.mass_bias.certificate import Comparison
from processing.model import tomlfile
from processing.model.limits import MAX_BROADENING
from processing.model.text import printable
from processing.output.notebook.cards import Card
from processing.workflows.fractions.presentation import FractionsOutcome
from processing.workflows.fractions.run import run_fractions
from processing.workflows.mass_bias.blends import BiasFit, Tuning
from processing.workflows.mass_bias.budget import Budget
from processing.workflows.mass_bias.run import run_budget, run_comparison, run_fit, run_tuning
from processing.workflows.run import Run
from processing.workflows.sec.comparison import SecOutcome
from processing.workflows.sec.evaluate import Request
from processing.workflows.sec.run import run_sec
from tofwatch._api.figure import Figure, no_such_figure
from tofwatch._api.messages import as_keywords, speaking_of_keywords
from tofwatch._api.methods import (
    FilePath,
    MethodLike,
    MethodOptions,
    method_of,
    names_method_options,
    optional_path,
    path_of,
    plain,
)

R = TypeVar("R")


class Outcome(Generic[R]):
    """What a job on a table gives: the `result` that its command prints as JSON, and `warnings`."""

    __slots__ = ("_run",)

    def __init__(self, run: Run[R]) -> None:
        self._run = run

    @property
    def result(self) -> R:
        """The numbers, with the names that they have in the command's JSON."""
        return self._run.record

    @property
    def warnings(self) -> tuple[str, ...]:
        """What casts doubt on the numbers."""
        every = (*getattr(self._run.record, "warnings", ()), *self._run.warnings)
        return tuple(dict.fromkeys(map(as_keywords, every)))

    def plot(self, name: str | None = None) -> Figure:
        """One of the figures of the command's report, by its caption; by default the first."""
        drawn = self._run.page.figures
        wanted = (each for each in drawn if name is None or each.lower() == str(name).lower())
        if (found := next(wanted, None)) is None:
            raise no_such_figure(name, drawn)
        return Figure(found, found[:1].upper() + found[1:], drawn[found])

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._run.page.lines(self.warnings)))

    def _repr_html_(self) -> str:
        page, findings = self._run.page, [("warn", each) for each in self.warnings]
        return Card(page.title, findings=findings, facts=page.facts, tables=page.tables).html()


class _Numbers(tomlfile.Table, frozen=True):
    """The types and bounds that the command line gives these options as it parses them."""

    broadening: Annotated[float, Meta(ge=0, le=MAX_BROADENING)] | None = None
    order: Annotated[int, Meta(ge=1, le=7)] | None = None
    limits_ml: tuple[float, float] | None = None
    mark_houwink: tuple[float, float] | None = None
    injected_mg: Annotated[float, Meta(gt=0, lt=1e6)] | None = None
    flow_ml_per_min: float | None = None
    optical_constant: float | None = None
    viscometer_delay_ml: float | None = None
    scattering_delay_ml: float | None = None
    m0: float | None = None
    weighing_uncertainty: float = 0.0
    settings_uncertainty: float = 0.0


@names_method_options
def fit_mass_bias(
    table: FilePath,
    method: MethodLike = None,
    *,
    blank: FilePath | None = None,
    m0: float | None = None,
    weighing_uncertainty: float = 0.03,
    **options: Unpack[MethodOptions],
) -> Outcome[BiasFit]:
    """Q/k0 from a table of weighed blends of two polymers, as `tofwatch bias fit` finds it."""
    used = method_of(method, options, fit_mass_bias)
    asked = _numbers(m0=m0, weighing_uncertainty=weighing_uncertainty)
    with speaking_of_keywords():
        file, empty = path_of(table, "table"), optional_path(blank, "blank")
        return Outcome(run_fit(file, used, empty, asked.m0, asked.weighing_uncertainty))


@names_method_options
def tuning_scores(
    table: FilePath,
    method: MethodLike = None,
    *,
    blank: FilePath | None = None,
    **options: Unpack[MethodOptions],
) -> Outcome[list[Tuning]]:
    """The score J of each spectrum of a weighed blend of three, as `tofwatch bias tune`."""
    used = method_of(method, options, tuning_scores)
    with speaking_of_keywords():
        return Outcome(run_tuning(path_of(table, "table"), used, optional_path(blank, "blank")))


@names_method_options
def uncertainty_budget(
    table: FilePath,
    method: MethodLike = None,
    *,
    blank: FilePath | None = None,
    settings_uncertainty: float = 0.0,
    **options: Unpack[MethodOptions],
) -> Outcome[Budget]:
    """A distribution and its uncertainties from replicates, as `tofwatch bias budget`."""
    used = method_of(method, options, uncertainty_budget)
    asked = _numbers(settings_uncertainty=settings_uncertainty)
    with speaking_of_keywords():
        file, empty = path_of(table, "table"), optional_path(blank, "blank")
        return Outcome(run_budget(file, used, empty, asked.settings_uncertainty))


@names_method_options
def compare_certificate(
    path: FilePath,
    method: MethodLike = None,
    *,
    certificate: FilePath | None = None,
    blank: FilePath | None = None,
    **options: Unpack[MethodOptions],
) -> Outcome[Comparison]:
    """A spectrum against a certified distribution, as `tofwatch bias compare` holds it."""
    used = method_of(method, options, compare_certificate)
    files = optional_path(blank, "blank"), optional_path(certificate, "certificate")
    with speaking_of_keywords():
        return Outcome(run_comparison(path_of(path, "path"), used, *files))


@names_method_options
def combine_fractions(
    table: FilePath,
    method: MethodLike = None,
    *,
    whole: FilePath | None = None,
    broadening: float | None = None,
    flory_schulz: bool = False,
    **options: Unpack[MethodOptions],
) -> Outcome[FractionsOutcome]:
    """One distribution from a table of weighed fractions, as `tofwatch fractions` gives it."""
    used, asked = method_of(method, options, combine_fractions), _numbers(broadening=broadening)
    with speaking_of_keywords():
        files = path_of(table, "table"), optional_path(whole, "whole")
        return Outcome(run_fractions(*files, used, asked.broadening, flory_schulz))


@names_method_options
def analyze_sec(
    chromatogram: FilePath | None = None,
    method: MethodLike = None,
    *,
    standards: FilePath | None = None,
    order: int | None = None,
    flow_ml_per_min: float | None = None,
    limits_ml: tuple[float, float] | None = None,
    mark_houwink: tuple[float, float] | None = None,
    viscometer: bool = False,
    optical_constant: float | None = None,
    injected_mg: float | None = None,
    viscometer_delay_ml: float | None = None,
    scattering_delay_ml: float | None = None,
    maldi: FilePath | None = None,
    broadening: float | None = None,
    flory_schulz: bool = False,
    **options: Unpack[MethodOptions],
) -> Outcome[SecOutcome]:
    """Molar masses from a chromatogram, beside those of the spectrum `maldi`, as `tofwatch sec`."""
    asked = _numbers(**{k: v for k, v in locals().items() if k in _Numbers.__struct_fields__})
    used, spectrum = method_of(method, options, analyze_sec), optional_path(maldi, "maldi")
    request = Request(
        asked.order,
        asked.limits_ml,
        asked.mark_houwink,
        viscometer,
        asked.optical_constant,
        asked.injected_mg or 0.0,
        asked.viscometer_delay_ml,
        asked.scattering_delay_ml,
    )
    tables = optional_path(chromatogram, "chromatogram"), optional_path(standards, "standards")
    overlaid, models = (spectrum, used) if spectrum else None, (asked.broadening, flory_schulz)
    with speaking_of_keywords():
        return Outcome(run_sec(*tables, request, asked.flow_ml_per_min, overlaid, *models))


def _numbers(**given: Any) -> _Numbers:
    return tomlfile.convert(plain(given), _Numbers, "keywords")
