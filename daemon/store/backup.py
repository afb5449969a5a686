"""A backup in one file: the store, and in it the copies of uploads, which exist nowhere else."""

import sqlite3
from pathlib import Path

from daemon.store.acquisitions import Acquisitions
from daemon.store.database import Database


def write_backup(database: Database, target: Path) -> list[str]:
    """Write the backup, and return the paths of uploads whose copy is lost or damaged."""
    copies, lost = Acquisitions(database), []

    def add_uploads(backup: sqlite3.Connection) -> None:
        if not backup.execute("SELECT 1 FROM sqlite_master WHERE name = 'uploads'").fetchone():
            return  # a store that is not yet migrated
        wanted = (
            "SELECT fingerprint, min(path) FROM uploads"
            " WHERE fingerprint NOT IN (SELECT fingerprint FROM backed_up_copies) GROUP BY 1"
        )
        for fingerprint, path in backup.execute(wanted).fetchall():
            if (packed := copies.packed(fingerprint)) is None:
                lost.append(path)
            else:
                backup.execute("INSERT INTO backed_up_copies VALUES (?, ?)", (fingerprint, packed))
        backup.commit()

    database.backup(target, add_uploads)
    return lost
