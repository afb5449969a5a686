"""Tell network mounts, on which the kernel reports no changes, from local disks."""

import re
from pathlib import Path, PurePosixPath

MOUNT_TABLE = Path("/proc/self/mountinfo")
REMOTE = re.compile(
    r"cifs|smb.*|nfs.*|fuse\..*|fuse|9p|afs|ceph|lustre|gpfs|drvfs|vboxsf|virtiofs|autofs"
)


def is_remote(folder: str, table: Path = MOUNT_TABLE) -> bool:
    """Whether `folder`, given with its links resolved, lies on or holds a network mount."""
    try:
        lines = table.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return False
    kinds: dict[PurePosixPath, str] = {}
    for line in lines:
        point = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), line.split()[4])
        # A later mount covers an earlier one.
        kinds[PurePosixPath(point)] = line.partition(" - ")[2].split()[0]
    path = PurePosixPath(folder)
    holder = next((kinds[each] for each in (path, *path.parents) if each in kinds), "")
    below = (kind for point, kind in kinds.items() if path in point.parents)
    return any(REMOTE.fullmatch(kind) for kind in (holder, *below))
