import msgspec
import pytest

from daemon.settings.config import Overrides, load_config
from daemon.settings.schema import Settings
from processing.errors import SettingsError
from tests.support import ROOT


def load(tmp_path, text, **overrides):
    (tmp_path / "s.toml").write_text(text)
    return load_config(tmp_path / "s.toml", Overrides(**overrides))


def test_the_commented_example_shows_every_key_with_its_default():
    path = ROOT / "config/tofwatch.toml"
    assert load_config(path).settings == Settings()
    for key, value in msgspec.to_builtins(Settings()).items():
        for name in value if isinstance(value, dict) and value else [key]:
            assert name in path.read_text()


def test_paths_are_relative_to_the_file_and_options_win(tmp_path):
    (tmp_path / "m.toml").write_text("[polymer]\nrepeat = 'mine'\ncations = ['K']")
    text = (
        "folders = ['a', {path = '/b'}]\nmethod = 'm.toml'\n[repeat_units]\nmine = "
        "'C9H8'\n[watch]\nquiet_s = 5"
    )
    config = load(
        tmp_path, text, settings={"watch": {"poll": True}}, method={"polymer": {"cations": ["Na"]}}
    )
    assert [folder.path for folder in config.settings.folders] == [str(tmp_path / "a"), "/b"]
    assert (config.settings.watch.poll, config.settings.watch.quiet_s) == (True, 5)
    assert (
        config.method.name,
        config.method.expected_unit.name,
        config.method.polymer.cations,
    ) == ("m", "mine", ("Na",))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[watch]\nquiet = 1", "unknown key watch.quiet; did you mean 'quiet_s'"),
        ("[[folders]]\npath = 'a'\nexlude = []", r"folders\[0\].exlude; did you mean 'exclude'"),
        ("listen = '8750'", "listen: .*HOST:PORT"),
        ("publish = 'udp://x'", "publish: "),
        ("[workers]\ncount = -1", "workers.count"),
        ("[workers]\nlisten = 'tcp://*:8752'", "off loopback, set workers.secret_key"),
        ('state = "C:\\Users"', "single quotes"),
    ],
)
def test_errors_name_the_key(tmp_path, text, complaint):
    with pytest.raises(SettingsError, match=complaint):
        load(tmp_path, text)


def test_http_off_loopback_needs_a_real_token(tmp_path, monkeypatch):
    config = load(tmp_path, "listen = '0.0.0.0:8750'")
    with pytest.raises(SettingsError, match="needs a token"):
        config.required_token()
    monkeypatch.setenv("TOFWATCH_TOKEN", "short")
    with pytest.raises(SettingsError, match="16 or more"):
        config.required_token()


def test_a_tilde_that_names_no_user_is_part_of_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", "/home/lab")
    folders = load(tmp_path, "folders = ['~/a', '~no-such-user/b']").settings.folders
    assert [each.path for each in folders] == ["/home/lab/a", str(tmp_path / "~no-such-user/b")]
