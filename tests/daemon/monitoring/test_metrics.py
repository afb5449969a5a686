"""Every counter is there at zero before it first counts."""

from daemon.monitoring.metrics import Metrics
from tests.tofwatch.public_names import check_names


def test_every_check_has_its_counters_from_the_start():
    (family,) = (each for each in Metrics().registry.collect() if each.name == "tofwatch_findings")
    values = {(each.labels["check"], each.labels["level"]): each.value for each in family.samples}
    assert {check for check, _ in values} == set(check_names()), "see processing/qc/names.py"
    assert set(values.values()) == {0}
    assert {("low_snr", "warn"), ("no_polymer", "fail"), ("unreadable", "error")} <= values.keys()
