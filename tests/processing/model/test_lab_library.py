import msgspec
import pytest

import tofwatch
from daemon.settings.config import Overrides, load_config
from processing.chemistry.end_groups import end_library
from tests.support import ROOT

ENTRIES = (ROOT / "config/library.toml").read_text()
METHOD = '[polymer]\nrepeat = "PGPE"\nend_groups = ["methoxy/lipoate", "CTA7", "Dodecyl/OH"]\n'
FORMULAS = ["C9H16O2S2", "C9H16O2S3", "C12H26O"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "lab.toml").write_text(ENTRIES)
    (tmp_path / "own.toml").write_text(f'library = "lab.toml"\n{METHOD}')
    (tmp_path / "bare.toml").write_text(METHOD)
    return tmp_path


def formulas(method):
    return [each.hill for each in method.end_groups]


def test_a_method_carries_the_entries_and_its_digest_covers_them(folder):
    method = tofwatch.load_method(folder / "own.toml")
    (folder / "lab.toml").write_text(ENTRIES.replace("C12H26O", "C12H26S"))
    sent = msgspec.msgpack.decode(msgspec.msgpack.encode(method), type=tofwatch.Method)
    assert (formulas(sent), sent.digest) == (FORMULAS, method.digest)
    assert tofwatch.load_method(folder / "own.toml").digest != method.digest


def test_the_settings_and_the_command_line_give_the_entries_to_every_method(folder):
    settings = 'method = "bare.toml"\n[[rules]]\nspot = "A1"\nmethod = "bare.toml"\n'
    (folder / "with.toml").write_text(f'library = "lab.toml"\n{settings}')
    (folder / "without.toml").write_text(settings)
    option = Overrides(method={"library": str(folder / "lab.toml")})
    for config in (load_config(folder / "with.toml"), load_config(folder / "without.toml", option)):
        assert formulas(config.method) == formulas(config.plan.rules[0].method) == FORMULAS


def test_a_methods_own_entry_wins_and_an_agent_can_lose_its_last_end(folder):
    method = tofwatch.load_method(
        {
            "library": folder / "lab.toml",
            "end_group_names": {"lipoate": "OAc"},
            "polymer": {"repeat": "PS", "end_groups": ["H/lipoate", "CTA7/H"]},
        }
    )
    assert formulas(method) == ["C2H4O2", "C4H8O2"]


def test_the_entries_are_suggested_too(folder):
    method = tofwatch.load_method({"library": folder / "lab.toml", "polymer": {"repeat": "PEG"}})
    library = end_library([method.expected_unit], method.end_group_names)
    names = {each.name: each.formula.hill for each in library}
    assert (names["methoxy / lipoate"], names["dodecyl / OH"]) == ("C9H16O2S2", "C12H26O")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[end_group_names]\na = 'methoxi/H'", "end_group_names.a: the first end .* 'methoxy'"),
        ("[end_group_names]\nfoo = 'bar'\nbar = 'foo'", "end_group_names.foo: 'foo' is neither"),
        ("[end_group_names]\na = ''", "end_group_names.a: .* empty"),
        ("[end_group_names]\n'a/b' = '*OC'", "may hold no slash"),
        ("[repeat_units]\na = '*CC'", "repeat_units.a: .* two \\*"),
        ("[repeat_units]\na = 'CCO'", "repeat_units.a: .* two \\*"),
        ("[end_groups]\na = 'H2O'", "did you mean 'end_group_names'"),
    ],
)
def test_a_faulty_entry_is_named_with_its_file(folder, text, message):
    (folder / "lab.toml").write_text(text)
    with pytest.raises(tofwatch.SettingsError, match=f"lab.toml: .*{message}"):
        tofwatch.load_method(folder / "own.toml")
