"""Control charts and their alert follow what users do with a standard's runs."""

from contextlib import closing

from daemon.alerts import manager
from daemon.monitoring.metrics import Metrics
from daemon.monitoring.status import FolderStatus, Status
from daemon.settings.schema import AlertLimits
from daemon.store.alerts import Alerts
from daemon.store.comments import NewComment, add_comment
from daemon.store.results import Origin
from daemon.store.standards import load_standard
from processing.model.result import Distribution, Qc, Result, Source
from testkit.harness import wait_for
from tests.support import method

FOLDER = FolderStatus("/exports", "watching", "", False, False, 0)
STATUS = Status(version="", started_at="", folders=(FOLDER,), free_bytes=10**12)
STANDARD = method(name="ps", role="reference", control_chart={"guide_runs": 5})
USUAL = (1998, 1999, 2000, 2001, 2002)


def measure(results, *averages, using=STANDARD):
    for run, m_n in enumerate(averages):
        found = Distribution(m_n, 1.02 * m_n, 1.04 * m_n, m_n, 1.02, "ion")
        result = Result(
            version="0", source=Source(), method=using.reference, distribution=found, qc=Qc("pass")
        )
        results.add(Origin(f"/exports/{run}", "/exports", "", True, run), [result], [using])


def test_a_rejected_run_does_not_widen_the_limits_and_hide_a_drift(results):
    measure(results, 2500, *USUAL, 2100)
    assert not load_standard(results, "ps").charts[0].in_alarm
    add_comment(results.database, 1, NewComment(review="rejected"))
    standard = load_standard(results, "ps")
    assert (standard.rejected, standard.charts[0].levels[3]) == (1, 2000)
    assert standard.charts[0].in_alarm


def test_the_alert_ends_when_its_run_is_rejected_or_no_standard_after_all(results, monkeypatch):
    def wait_until_firing(*kinds):
        alerts = Alerts(results.database)
        wait_for(lambda: tuple(each.alert.kind for each in alerts.firing()) == kinds, 10)

    monkeypatch.setattr(manager, "INTERVAL_S", 0.01)
    measure(results, *USUAL, 2100)
    metrics = Metrics()
    running = manager.AlertManager(results, metrics, AlertLimits(), (), "", lambda: STATUS)
    with closing(running):
        running.start()
        wait_until_firing("out_of_control")
        add_comment(results.database, 6, NewComment(review="rejected"))
        wait_until_firing()
        add_comment(results.database, 6, NewComment(review="none"))
        wait_until_firing("out_of_control")
        with results.database.transaction():
            measure(results, *USUAL, 2100, using=method())
        wait_until_firing()
    gauge = "tofwatch_reference_in_control", {"reference": "ps"}
    assert metrics.registry.get_sample_value(*gauge) is None
