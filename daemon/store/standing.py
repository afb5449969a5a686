"""The comments, decision and successor of a stored result, for reports and workbooks."""

from daemon.store.browsing import successor_of
from daemon.store.comments import comments_on
from daemon.store.results import Results
from processing.model.result import Result
from processing.output.standing import Remark, Standing


def standing_in(results: Results, result: Result) -> Standing:
    """As it is now in this store."""
    if (stored := results.get(result.seq or 0)) is None:
        return Standing()
    remarks = tuple(
        Remark(each.seq, each.made_at, each.author, each.text, each.review)
        for each in comments_on(results.database, stored)
    )
    return Standing(stored.review, successor_of(results, stored), remarks)
