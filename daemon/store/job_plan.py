"""All that the store adds to the methods of the settings for one job."""

from msgspec.structs import replace

from daemon.store.calibrants import calibrant_spots
from daemon.store.corrections import Corrections
from daemon.store.journal import Job, Journal
from processing.model.plan import Plan


def plan_for(journal: Journal, methods: Plan, job: Job) -> Plan:
    """The methods with the job's plate sheet, corrections and calibrant spots."""
    plan = Corrections(journal).laid_over(journal.with_sheet(methods, job), job.origin)
    # A file that keeps its earlier rows comes without the sheet that may name its calibrant.
    if not (plan.has_calibrants or plan.earlier):
        return plan
    spots = calibrant_spots(journal.results, job.origin)
    return replace(plan, calibrants=spots, seen_at=job.origin.seen_at)
