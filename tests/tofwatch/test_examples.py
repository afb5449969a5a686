from tests.support import ROOT, cli


def contents(home):
    files = (file for name in ("config", "systemd") for file in (home / name).rglob("*"))
    return {file.relative_to(home): file.read_bytes() for file in files if file.is_file()}


def test_every_example_is_written_and_an_edited_one_is_kept(tmp_path):
    first = cli("examples", tmp_path / "new")
    assert contents(tmp_path / "new") == contents(ROOT)
    assert (first.returncode, len(first.stdout.splitlines())) == (0, len(contents(ROOT)))
    edited, deleted = (
        tmp_path / "new/config/tofwatch.toml",
        tmp_path / "new/config/methods/peg.toml",
    )
    edited.write_text("mine")
    deleted.unlink()
    second = cli("examples", tmp_path / "new")
    assert (second.returncode, second.stdout, edited.read_text()) == (0, f"{deleted}\n", "mine")
    assert f"{edited} exists" in second.stderr
