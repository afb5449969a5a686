"""`check` and `run` agree on what is no place for a store."""

from functools import partial

import pytest

from daemon import coordinator, preflight
from daemon.settings.config import Overrides, load_config
from daemon.system.mounts import is_remote
from processing.errors import SettingsError


@pytest.fixture
def configure(tmp_path, monkeypatch):
    table = tmp_path / "mountinfo"
    table.write_text(f"1 0 8:1 / / rw - ext4 a rw\n2 1 0:9 / {tmp_path}/share rw - nfs4 b rw\n")
    monkeypatch.setattr(preflight, "is_remote", partial(is_remote, table=table))
    (tmp_path / "share").mkdir()
    fixed = {"folders": [str(tmp_path)], "listen": "127.0.0.1:0", "publish": "tcp://127.0.0.1:0"}
    return lambda state, **more: load_config(
        None, Overrides({"state": str(tmp_path / state), **fixed, **more})
    )


def failures(config):
    return [each.detail for each in preflight.preflight(config) if not each.ok]


def test_a_state_folder_on_a_network_mount_is_refused_untouched(configure):
    config = configure("share/state")
    with pytest.raises(SettingsError, match="on a network mount") as raised:
        coordinator.run_daemon(lambda: config, lambda _: False)
    assert failures(config) == [str(raised.value)]
    assert not config.state.exists()


def test_one_beside_a_mount_is_taken_and_one_on_it_if_that_is_allowed(configure):
    assert failures(configure("state")) == []
    assert failures(configure("share/state", storage={"allow_network_mount": True})) == []
