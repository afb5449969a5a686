"""What the forms on a result's page show: its correction, its neighbours and its comments."""

from dataclasses import dataclass

from daemon.store.comments import Comment, comments_on
from daemon.store.corrections import Corrections, StoredCorrection
from daemon.store.journal import Journal
from daemon.store.neighbours import neighbours_of
from daemon.store.results import StoredResult
from daemon.store.saved_methods import saved_method_names
from processing.model.keywords import Keywords, keywords_of
from processing.model.method import Method
from processing.output.labels import ends_label


@dataclass(frozen=True)
class Forms:
    """`stated` holds the keywords of the result's method, and `found` what the analysis found."""

    stated: Keywords
    found: Keywords
    correction: StoredCorrection | None
    is_current: bool
    is_kept: bool
    neighbours: list[tuple[int, str, bool]]
    saved_methods: list[str]
    review: str | None
    comments: list[Comment]


def forms_of(journal: Journal, stored: StoredResult) -> Forms:
    """Read from the store, so not on the event loop."""
    result, database = stored.result, journal.database
    ends = (ends_label(each.end_groups) for each in result.series)
    return Forms(
        stated=keywords_of(journal.results.method(result.method) or Method()),
        found={
            "repeat": result.repeat and (result.repeat.name or result.repeat.formula),
            "end_groups": list(dict.fromkeys(filter(None, ends))),
            "cations": list(dict.fromkeys(each.cation for each in result.series if each.cation)),
        },
        correction=Corrections(journal).get(result.correction),
        is_current=journal.results.is_current(stored.seq),
        is_kept=journal.acquisitions.size_of(stored.origin.fingerprint) is not None,
        neighbours=neighbours_of(journal.results, stored),
        saved_methods=saved_method_names(database),
        review=stored.review,
        comments=comments_on(database, stored),
    )
