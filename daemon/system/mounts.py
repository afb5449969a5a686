"""Tell network mounts, whose changes are not reported reliably, from local disks."""

import re
import sys
from pathlib import Path, PurePosixPath

from processing.system.paths import path_label

MOUNT_TABLE = Path("/proc/self/mountinfo")
REMOTE = re.compile(
    r"cifs|smb.*|nfs.*|fuse\..*|fuse|9p|afs|ceph|lustre|gpfs|drvfs|vboxsf|virtiofs|autofs"
    r"|afpfs|webdav|macfuse|osxfuse"  # macOS
)


def is_remote(folder: str, table: Path = MOUNT_TABLE) -> bool:
    """Whether `folder`, given with its links resolved, lies on or holds a network mount."""
    if sys.platform == "win32":
        from daemon.system.windows import is_network_drive

        label = path_label(folder)
        is_unc = label.startswith("//") and not label.startswith(("//?/", "//./"))
        return is_unc or is_network_drive(label[:2])
    kinds, path = _file_systems(table), PurePosixPath(folder)
    holder = next((kinds[each] for each in (path, *path.parents) if each in kinds), "")
    below = (kind for point, kind in kinds.items() if path in point.parents)
    return any(REMOTE.fullmatch(kind) for kind in (holder, *below))


def _file_systems(table: Path) -> dict[PurePosixPath, str]:
    """The kind at each mount point. A later mount covers an earlier one."""
    try:
        lines = table.read_text(errors="surrogateescape").splitlines()
    except OSError:  # only Linux has the table
        import psutil

        try:
            partitions = psutil.disk_partitions(all=True)
        except OSError:
            return {}
        return {PurePosixPath(each.mountpoint): each.fstype for each in partitions}
    kinds: dict[PurePosixPath, str] = {}
    for line in lines:
        point = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), line.split()[4])
        kinds[PurePosixPath(point)] = line.partition(" - ")[2].split()[0]
    return kinds
