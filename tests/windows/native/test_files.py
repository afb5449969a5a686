import ctypes
import os
import threading
from pathlib import Path

import pytest

import tofwatch
from daemon.system.files import try_lock
from daemon.system.mounts import is_remote
from daemon.system.windows import advapi32, user_sid
from daemon.workers.keys import generate_keys, read_key
from processing.formats.acquisition import load_acquisition
from processing.system.paths import any_length, path_label, usable
from processing.system.reading import InUseError, file_stamp, open_shared, read_shared
from processing.system.writing import replace_file
from testkit.harness import wait_for, write_spot


@pytest.mark.parametrize(
    ("path", "label"),
    [
        (r"d:\Data\Größe\fid", "D:/Data/Größe/fid"),
        (r"\\?\D:\Data\fid", "D:/Data/fid"),
        ("D:/Data/old/../fid", "D:/Data/fid"),
        ("D:\\", "D:/"),
        (r"\\pc\share\a\fid", "//pc/share/a/fid"),
        (r"\\?\UNC\pc\share\a\fid", "//pc/share/a/fid"),
    ],
)
def test_every_form_of_a_path_has_one_label(path, label):
    assert path_label(path) == path_label(any_length(path)) == label
    assert path_label(usable(Path(any_length(label)))) == label
    assert is_remote(path) or not label.startswith("//")


def test_a_local_folder_is_no_share(tmp_path):
    assert not is_remote(any_length(tmp_path))


def test_a_long_path_outside_ascii_is_read(tmp_path):
    folder = tmp_path.joinpath(*["deep" * 20] * 4, "Größe 样品")
    write_spot(any_length(folder))
    (result,) = tofwatch.analyze(tmp_path)
    assert result.source.path == path_label(folder) + "/0_A1/1/1SLin/fid"
    assert (result.source.sample, result.source.spot) == ("Größe 样品", "A1")
    assert result.repeat.name == "PEG"


def test_our_reading_lets_others_write_rename_and_delete(tmp_path):
    (file := tmp_path / "a.txt").write_bytes(b"1")
    with open_shared(file) as ours:
        with file.open("ab") as theirs:
            theirs.write(b"2")
        file.rename(tmp_path / "b.txt").unlink()
        assert ours.read() == b"12"
    assert list(tmp_path.iterdir()) == []


def test_a_locked_file_is_waited_for(tmp_path, hold):
    fid, results = write_spot(tmp_path / "peg"), []
    reader = threading.Thread(target=lambda: results.extend(tofwatch.analyze(fid)))
    with hold(fid):
        with pytest.raises(InUseError, match="another program has it locked"):
            load_acquisition(fid, patience_s=0.0)
        reader.start()
        reader.join(0.5)
        assert reader.is_alive()
    reader.join()
    assert [each.repeat.name for each in results] == ["PEG"]


def test_an_overwrite_that_keeps_size_and_time_is_seen(tmp_path):
    (file := tmp_path / "a.txt").write_bytes(b"1")
    before, status = file_stamp(str(file)), file.stat()

    def overwritten():
        file.write_bytes(b"2")
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns))
        return file_stamp(str(file)) != before and file_stamp(str(file))

    assert wait_for(overwritten, 5).rpartition(":")[0] == before.rpartition(":")[0]


def test_a_file_is_replaced_once_its_reader_lets_go(tmp_path):
    (old := tmp_path / "old").write_bytes(b"1")
    (new := tmp_path / "new").write_bytes(b"2")
    threading.Timer(0.2, old.open("rb").close).start()
    replace_file(new, old)
    assert (old.read_bytes(), new.exists()) == (b"2", False)


def test_a_lock_bars_a_second_one_and_no_reader(tmp_path):
    (file := tmp_path / "results.jsonl").write_bytes(b"1")
    with file.open("ab") as second:
        with file.open("ab") as first:
            assert try_lock(first.fileno())
            assert not try_lock(second.fileno())
            assert read_shared(file) == b"1"
        assert try_lock(second.fileno())


def test_a_secret_key_is_closed_to_other_users(tmp_path):
    _, secret = generate_keys(tmp_path / "worker")
    assert len(read_key(secret, "secret")) == 40
    descriptor, text, dacl = ctypes.create_string_buffer(4096), ctypes.c_wchar_p(), 4
    size = ctypes.byref(ctypes.c_ulong())
    assert advapi32.GetFileSecurityW(str(secret), dacl, descriptor, len(descriptor), size)
    assert advapi32.ConvertSecurityDescriptorToStringSecurityDescriptorW(
        descriptor, 1, dacl, ctypes.byref(text), None
    )
    allowed = {entry.rpartition(";")[2] for entry in text.value.split(")")[:-1]}
    assert user_sid() in allowed
    assert allowed <= {user_sid(), "SY", "BA"}
