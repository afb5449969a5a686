"""What the store knows across results: reference standards and replicates."""

import msgspec

from daemon.store.results import NOT_REJECTED, Results, StoredResult
from daemon.store.search import Condition, Filter
from processing.errors import SettingsError
from processing.model.method import Method
from processing.model.spectrum import seconds_since_1970
from processing.workflows.control_chart import Chart, control_charts, own_polymer
from processing.workflows.quantities import ION_M_N
from processing.workflows.replicates import Replicates, summarize_replicates

CHART_RUNS = 500  # shown after the reference period
REPLICATE_WINDOW_S = 12 * 3600.0  # spots of one name further apart are another preparation
MAX_REPLICATES = 2000
MAX_SAMPLES = 100  # that one text may match


class Standard(msgspec.Struct, frozen=True):
    """The control charts of a reference standard, which is known by the name of its method.

    `rejected` counts the runs that are left out because a user rejected them.
    """

    name: str
    charts: tuple[Chart, ...]
    latest_is_live: bool
    latest_ion_m_n: float | None = None
    rejected: int = 0


def standard_names(results: Results) -> list[str]:
    """The names of the reference methods that have a stored result, sorted."""
    return [
        name
        for (name,) in results.database.rows(
            "SELECT DISTINCT method FROM results WHERE role = 'reference' ORDER BY 1"
        )
    ]


def load_standard(results: Results, name: str) -> Standard | None:
    """A standard's charts over its reference period and latest runs. None if it has no result."""
    condition = "role = 'reference' AND method = ? AND current"
    newest = results.select(f"{condition} ORDER BY seq DESC LIMIT 1", name)
    if not newest:
        return None
    settings = (results.method(newest[0].result.method) or Method()).control_chart
    since = seconds_since_1970(
        settings.guide_from.isoformat() if settings.guide_from else None, float("-inf")
    )
    condition += " AND measured_at >= ? AND verdict != 'error'"
    query = f"SELECT count(*) FROM results WHERE {condition} AND NOT {NOT_REJECTED}"
    rejected = results.database.value(query, name, since)
    condition += f" AND {NOT_REJECTED}"
    # Twice the reference period, since some of those runs may have failed or lack a figure.
    early = results.select(
        f"{condition} ORDER BY measured_at, seq LIMIT ?", name, since, 2 * settings.guide_runs
    )
    late = results.select(
        f"{condition} ORDER BY measured_at DESC, seq DESC LIMIT ?", name, since, CHART_RUNS
    )
    runs: list[StoredResult] = list({each.seq: each for each in (*early, *reversed(late))}.values())
    decoded = [each.result for each in runs]
    charts = control_charts(decoded, settings.guide_runs)
    averaged = [each for each in own_polymer(decoded, settings.guide_runs) if each.distribution]
    return Standard(
        name,
        tuple(charts),
        bool(runs) and runs[-1].origin.live,
        ION_M_N.of(averaged[-1]) if averaged else None,
        rejected,
    )


def replicates_of(results: Results, sample: str) -> list[Replicates]:
    """Statistics of each sample that the history finds for this text, in order of their names.

    A text that is a sample's whole name stands for that sample alone. A sample's spots are those
    within `REPLICATE_WINDOW_S` of its latest. Raises `SettingsError` if too many samples match.
    """
    # Files without a sample name go by their path, and are no replicates of each other.
    latest_of = (
        "SELECT sample, CASE WHEN sample IS NULL THEN path END, max(measured_at) FROM results"
        " WHERE {} GROUP BY 1, 2 ORDER BY 1, 2 LIMIT " + str(MAX_SAMPLES + 1)
    )
    rows = results.database.rows
    samples = rows(latest_of.format("current AND sample IN (?, ?)"), sample, sample.strip())
    if not samples and sample.strip():
        where = Condition(results.database, Filter(sample))
        samples = rows(latest_of.format(where.sql), *where.parameters)
    if len(samples) > MAX_SAMPLES:
        raise SettingsError(
            f"more than {MAX_SAMPLES} samples have {sample!r} in their name; give more of it"
        )
    condition = (
        "sample IS ?1 AND (?2 IS NULL OR path = ?2) AND current AND measured_at >= ?3"
        f" AND {NOT_REJECTED} ORDER BY seq DESC LIMIT ?4"
    )
    summaries = []
    for name, path, latest in samples:
        found = results.select(condition, name, path, latest - REPLICATE_WINDOW_S, MAX_REPLICATES)
        summaries += summarize_replicates(each.result for each in reversed(found))
    return summaries
