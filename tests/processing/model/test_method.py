import math

import msgspec
import pytest

import tofwatch
from processing.model.layers import with_changes
from processing.model.method import method_from_json
from tests.support import method


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (
            "[processing]\nbaselin = 'snip'",
            "unknown key processing.baselin; did you mean 'baseline'",
        ),
        ("[processing]\nbaseline = 'spline'", "processing.baseline: .*choose from auto, valley"),
        ("[processing]\nmz_min = 9\nmz_max = 5", "processing.mz_min"),
        ("[limits]\nmin_snr = 'high'", "limits.min_snr: Expected `float`"),
        ("[limits]\nmin_snr = inf", "limits.min_snr: must be a finite"),
        ("[calibrant]\nmasses = [1000, inf]", "calibrant.masses: must be a finite"),
        ("[polymer]\nrepeat = 'PEGG'", "polymer.repeat: .*did you mean 'PEG'"),
        ("[polymer]\ncations = ['Nb']", "polymer.cations"),
        ("[repeat_units]\nmine = 'Q2'", "repeat_units.mine"),
        ("[calibration]\nt0_ns = 1", "calibration: .*c1"),
        ("[input]\naxis = 'time'", r"input.axis: .*\[calibration\]"),
        ("name = ", "not valid TOML"),
    ],
)
def test_an_error_names_the_file_and_the_key(tmp_path, text, complaint):
    (tmp_path / "m.toml").write_text(text)
    with pytest.raises(tofwatch.SettingsError, match=f"m.toml: {complaint}"):
        tofwatch.load_method(tmp_path / "m.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_method_saved_on_windows_loads(tmp_path, encoding):
    (tmp_path / "m.toml").write_bytes(
        "name = 'Größe'\r\n[polymer]\r\nrepeat = 'peg'\r\n".encode(encoding)
    )
    loaded = tofwatch.load_method(tmp_path / "m.toml")
    assert (loaded.name, loaded.expected_unit.name) == ("Größe", "PEG")


def test_the_digest_follows_the_values_alone():
    assert method(name="other", processing={"baseline": "auto"}).digest == method().digest
    assert method(processing={"baseline": "snip"}).digest != method().digest


def test_a_range_with_one_end_survives_json_and_changes():
    given = method(limits={"m_n": [1000, math.inf], "dispersity": [-math.inf, 1.2]})
    assert method_from_json(msgspec.json.encode(given)) == given
    assert with_changes(given, {"polymer": {"repeat": "PEG"}}).limits == given.limits
