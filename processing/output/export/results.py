"""Many results as one file, piece by piece, and the schema that each of them follows."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from processing.model.basis import adduct_mass, on_basis
from processing.model.result import SCHEMA_VERSION, Component, Result
from processing.output.export.tables import (
    AVERAGES,
    RESULT_COLUMNS,
    Row,
    csv_heading,
    csv_text,
    result_row,
)
from processing.output.labels import charges_label, unit_label
from processing.output.wording import polymer_name

COPOLYMER_COLUMNS = ("copolymer", "fraction_a", "pdr", "topology")
FIT_COLUMNS = (
    *("m_n_uncertainty", "m_w_uncertainty", "fit_explained", "unassigned_mz"),
    *("charges", "repeat_alternatives", "components"),
)
TABULATED_COMPONENTS = 3  # the largest; the column `components` counts them all
COMPONENT_FIELDS = ("polymer", "share", "repeat_mass", "m_n", "m_n_uncertainty", "m_w", "basis")
COMPONENT_COLUMNS = tuple(
    f"component_{number}_{field}"
    for number in range(1, TABULATED_COMPONENTS + 1)
    for field in COMPONENT_FIELDS
)
ION_COLUMNS = (*(f"ion_{each}" for each in AVERAGES), "adduct_mass")
REACTION_COLUMNS = (
    *("product", "fidelity", "fidelity_uncertainty", "fidelity_low", "fidelity_high"),
    *("detection_limit", "conversion", "conversion_uncertainty", "unassigned_share"),
)
# Spreadsheets refer to columns by their place, so a new one goes at the end.
COLUMNS = (
    *RESULT_COLUMNS,
    *COPOLYMER_COLUMNS,
    *FIT_COLUMNS,
    *COMPONENT_COLUMNS,
    "notes",
    *ION_COLUMNS,
    *REACTION_COLUMNS,
    *("owner", "sheet_columns"),
)


def results_csv(results: Iterable[Result]) -> Iterator[str]:
    """The heading, then one row for each result."""
    yield csv_heading(COLUMNS)
    for result in results:
        yield csv_text([result_cells(result)])


def result_cells(result: Result) -> Row:
    """The cells of one result, in the order of `COLUMNS`."""
    cells = [*result_row(result), *_copolymer_cells(result), *_fit_cells(result)]
    for each in (*result.components, *[None] * TABULATED_COMPONENTS)[:TABULATED_COMPONENTS]:
        cells += _component_cells(each)
    cells += [" ".join(result.notes), *_ion_cells(result), *_reaction_cells(result)]
    further = "; ".join(f"{heading}: {text}" for heading, text in result.source.columns.items())
    return [*cells, result.source.owner, further]


def results_jsonl(results: Iterable[Result]) -> Iterator[str]:
    """One line of JSON for each result."""
    return (f"{result.to_json()}\n" for result in results)


def result_schema() -> dict[str, Any]:
    """The JSON Schema of a result, made from the types themselves."""
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"tofwatch result, schema {SCHEMA_VERSION}",
        **msgspec.json.schema(Result),
    }


def _copolymer_cells(result: Result) -> Row:
    if found := result.copolymer:
        return polymer_name(result), found.fraction_a, found.pdr, found.topology
    return [None] * len(COPOLYMER_COLUMNS)


def _reaction_cells(result: Result) -> Row:
    if (found := result.reaction) is None:
        return [None] * len(REACTION_COLUMNS)
    return (
        *(found.species[0].structure, found.fidelity, found.fidelity_uncertainty),
        *(found.fidelity_range or [None] * 2),
        *(found.detection_limit, found.conversion, found.conversion_uncertainty, found.unassigned),
    )


def _fit_cells(result: Result) -> Row:
    found, fit, repeat = result.distribution, result.fit, result.repeat
    return (
        *((found.m_n_uncertainty, found.m_w_uncertainty) if found else [None] * 2),
        fit and fit.explained,
        fit and "; ".join(f"{each.mz:.3f}" for each in fit.unassigned),
        charges_label(result, result.series),
        repeat and "; ".join(each.name or each.formula for each in repeat.alternatives),
        len(result.components) or None,
    )


def _ion_cells(result: Result) -> Row:
    ions, found = on_basis(result, "ion"), result.distribution
    return (
        *(getattr(ions, each, None) for each in AVERAGES),
        found and adduct_mass(found, result.series),
    )


def _component_cells(component: Component | None) -> Row:
    if component is None:
        return [None] * len(COMPONENT_FIELDS)
    repeat, found = component.repeat, component.distribution
    return (
        *(unit_label(repeat), component.share, repeat.mass),
        *((found.m_n, found.m_n_uncertainty, found.m_w, found.basis) if found else [None] * 4),
    )
