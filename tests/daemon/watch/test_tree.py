import os

import pytest

from daemon.settings.schema import Folder
from daemon.system.mounts import is_remote
from daemon.watch.tree import Tree
from testkit.harness import wait_for


def touch(root, *names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("1")


def explore(root, **patterns):
    seen = {}

    def found(path, signature, fresh):
        seen[os.path.relpath(path, root)] = signature

    tree = Tree(Folder(str(root), **patterns), found, lambda: None)
    while tree.is_exploring:
        tree.follow(())
    return tree, seen


@pytest.mark.parametrize(
    ("patterns", "expected"),
    [
        ({}, {"a.txt", "b.csv", "old/c.TXT", "peg/0_A1/fid"}),
        ({"include": ("*.txt",)}, {"a.txt", "old/c.TXT"}),
        ({"include": ("peg/**",)}, {"peg/0_A1/fid"}),
        ({"exclude": ("old", "*.csv")}, {"a.txt", "peg/0_A1/fid"}),
        ({"include": ("**/*.txt",), "exclude": ("old\\*",)}, {"a.txt"}),
    ],
)
def test_include_and_exclude_choose_the_files(tmp_path, patterns, expected):
    touch(
        tmp_path,
        "a.txt",
        "b.csv",
        "old/c.TXT",
        "peg/0_A1/fid",
        "peg/0_A1/acqu",
        "peg/0_A1/pdata/1/x.txt",
        ".x/y.txt",
    )
    assert set(explore(tmp_path, **patterns)[1]) == expected


def test_a_link_out_of_the_tree_is_followed_once_and_a_loop_never(tmp_path):
    touch(tmp_path, "root/a.txt", "elsewhere/b.txt")
    for name, target in (
        ("loop", "root"),
        ("up", "."),
        ("link1", "elsewhere"),
        ("link2", "elsewhere"),
    ):
        (tmp_path / "root" / name).symlink_to(tmp_path / target)
    assert sorted(name.rpartition("/")[2] for name in explore(tmp_path / "root")[1]) == [
        "a.txt",
        "b.txt",
    ]


def test_the_sweep_finds_a_change_that_no_directory_shows(tmp_path):
    touch(tmp_path, "peg/0_A1/1/1SLin/fid")
    tree, seen = explore(tmp_path)
    before = dict(seen)
    (tmp_path / "peg/0_A1/1/1SLin/fid").write_text("changed")
    assert wait_for(lambda: tree.scan(0.0) or seen != before)


@pytest.mark.parametrize(
    ("folder", "remote"),
    [
        ("/home/a", False),
        ("/mnt/maldi pc/exports", True),
        ("/mnt", True),
        ("/srv/nfs/local/x", False),
    ],
)
def test_network_mounts_are_recognised(tmp_path, folder, remote):
    (tmp_path / "mountinfo").write_text(
        "21 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n"
        "40 21 0:44 / /mnt/maldi\\040pc ro - cifs //pc/data ro\n"
        "41 21 0:45 / /srv/nfs rw - nfs4 server:/ rw\n"
        "42 41 8:2 / /srv/nfs/local rw - xfs /dev/sda2 rw\n"
    )
    assert is_remote(folder, tmp_path / "mountinfo") == remote
