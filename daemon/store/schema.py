"""The tables, as the steps that lead from an empty database to the current version.

A released step is never edited. A change is a new step at the end, with a test that takes
tests/daemon/store/version1.sql through it.
"""

APPLICATION_ID = 0x746F6677  # "tofw"
JSON_TABLES = ("bodies", "methods", "outbox")  # each has a column `json`, in every version

MIGRATIONS = (
    """
    -- The last state in which each watched file was dealt with. `signature` holds its size and
    -- times, and `fingerprint` a hash of its content, or NULL if it is no spectrum.
    CREATE TABLE files (
        path TEXT PRIMARY KEY,
        signature TEXT,
        fingerprint TEXT
    ) WITHOUT ROWID;

    -- The copies in the acquisitions folder, oldest first.
    CREATE TABLE acquisitions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        fingerprint TEXT NOT NULL UNIQUE,
        size_bytes INTEGER NOT NULL
    );

    -- A job is deleted in the transaction that stores its results.
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        path TEXT NOT NULL,
        folder TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        size_bytes INTEGER NOT NULL,
        priority REAL NOT NULL,
        live INTEGER NOT NULL,
        seen_at REAL NOT NULL,
        is_calibrant INTEGER NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0
    );
    CREATE INDEX jobs_by_priority ON jobs (priority);
    CREATE INDEX calibrant_jobs ON jobs (folder) WHERE is_calibrant;
    CREATE INDEX jobs_by_path ON jobs (path);
    CREATE INDEX jobs_by_fingerprint ON jobs (fingerprint);

    -- What is searched for in a result. Times are seconds since 1970; `measured_at` is the time of
    -- acquisition where the file gives it, else `seen_at`.
    CREATE TABLE results (
        seq INTEGER PRIMARY KEY AUTOINCREMENT,
        current INTEGER NOT NULL DEFAULT 1,
        path TEXT NOT NULL,
        spectrum_index INTEGER NOT NULL,
        folder TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        live INTEGER NOT NULL,
        seen_at REAL NOT NULL,
        measured_at REAL NOT NULL,
        stored_at REAL NOT NULL,
        verdict TEXT NOT NULL,
        sample TEXT,
        spot TEXT,
        method TEXT NOT NULL,
        role TEXT NOT NULL
    );
    CREATE INDEX results_by_path ON results (path);
    CREATE INDEX results_by_sample ON results (sample);
    CREATE INDEX live_results ON results (folder, seq) WHERE live;
    CREATE INDEX live_failures ON results (folder, seq) WHERE live AND verdict IN ('fail', 'error');
    CREATE INDEX calibrant_results ON results (folder, measured_at) WHERE role = 'calibrant';
    CREATE INDEX reference_results ON results (method, measured_at) WHERE role = 'reference';

    -- The result itself, as published. Apart, so that searching reads few pages.
    CREATE TABLE bodies (
        seq INTEGER PRIMARY KEY REFERENCES results,
        json TEXT NOT NULL
    );

    CREATE TABLE methods (
        name TEXT NOT NULL,
        digest TEXT NOT NULL,
        json TEXT NOT NULL,
        PRIMARY KEY (name, digest)
    ) WITHOUT ROWID;

    CREATE TABLE alerts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        severity TEXT NOT NULL,
        summary TEXT NOT NULL,
        count INTEGER NOT NULL,
        fired_at REAL NOT NULL,
        resolved_at REAL,
        acknowledged_at REAL,
        notified_count INTEGER NOT NULL DEFAULT 0
    );
    CREATE UNIQUE INDEX firing_alerts ON alerts (kind, subject) WHERE resolved_at IS NULL;

    CREATE TABLE silences (kind TEXT PRIMARY KEY, until REAL NOT NULL) WITHOUT ROWID;

    -- Alerts that are still to be delivered. The channel with no name is the PUB socket.
    CREATE TABLE outbox (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        channel TEXT NOT NULL,
        json TEXT NOT NULL,
        queued_at REAL NOT NULL,
        due_at REAL NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0
    );
    """,
)
