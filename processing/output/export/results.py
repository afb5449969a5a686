"""Many results as one file, piece by piece, and the schema that each of them follows."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from processing.model.result import SCHEMA_VERSION, Result
from processing.output.export.tables import RESULT_COLUMNS, Row, csv_heading, csv_text, result_row
from processing.output.wording import polymer_name

COPOLYMER_COLUMNS = ("copolymer", "fraction_a", "pdr", "topology")


def results_csv(results: Iterable[Result]) -> Iterator[str]:
    """The heading, then one row for each result."""
    yield csv_heading((*RESULT_COLUMNS, *COPOLYMER_COLUMNS))
    for result in results:
        yield csv_text([(*result_row(result), *_copolymer_cells(result))])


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
