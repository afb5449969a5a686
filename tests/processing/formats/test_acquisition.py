from pathlib import Path

import pytest

from processing.formats.acquisition import load_acquisition


def test_a_file_that_vanishes_while_it_is_opened_is_missing_and_not_refused(tmp_path, monkeypatch):
    """A refusal is final, whereas a share that dropped out comes back."""
    path, real_stat = tmp_path / "a.txt", Path.stat
    path.write_text("1 2\n")

    def stat_then_vanish(self, **options):
        status = real_stat(self, **options)
        path.unlink()
        return status

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", stat_then_vanish)
        with pytest.raises(FileNotFoundError):
            load_acquisition(path)
