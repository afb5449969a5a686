"""The tables, as the steps that lead from an empty database to the current version.

A released step is never edited. A change is a new step at the end. The tests take the store of
every release, tests/daemon/store/version*.sql, through all later steps.
"""

APPLICATION_ID = 0x746F6677  # "tofw"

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
    """
    -- `modified_at` is the file's modification time, which now stands in for a missing time of
    -- acquisition. A job with a `spectrum_index` analyses that spectrum alone.
    ALTER TABLE jobs ADD COLUMN modified_at REAL;
    ALTER TABLE jobs ADD COLUMN spectrum_index INTEGER;
    ALTER TABLE results ADD COLUMN modified_at REAL;
    -- The second part of a signature is that time, in nanoseconds.
    CREATE TEMP VIEW modified AS SELECT path, fingerprint,
        CAST(substr(signature, instr(signature, ':') + 1) AS INTEGER) / 1e9 AS seconds FROM files;
    UPDATE jobs SET modified_at = (SELECT min(seconds, seen_at) FROM modified
        WHERE path = jobs.path AND fingerprint = jobs.fingerprint AND seconds > 0);
    UPDATE results SET modified_at = (SELECT min(seconds, seen_at) FROM modified
        WHERE path = results.path AND fingerprint = results.fingerprint AND seconds > 0);
    UPDATE results SET measured_at = modified_at WHERE measured_at = seen_at AND modified_at;
    DROP VIEW modified;

    -- What the history searches. `polymers` holds each unit's name and formula, and `ends` the
    -- formula and the names of all ends that were determined, each between two bars.
    ALTER TABLE results ADD COLUMN polymers TEXT;
    ALTER TABLE results ADD COLUMN ends TEXT;
    ALTER TABLE results ADD COLUMN owner TEXT;
    ALTER TABLE results ADD COLUMN review TEXT;
    CREATE VIEW search_terms AS SELECT
        seq,
        (SELECT '|' || group_concat(coalesce(json_extract(unit, '$.name'), '') || '|'
            || coalesce(json_extract(unit, '$.formula'), ''), '|') || '|' FROM (
            SELECT json_extract(body.json, '$.repeat') AS unit
            UNION SELECT json_extract(body.json, '$.copolymer.a')
            UNION SELECT json_extract(body.json, '$.copolymer.b')
            UNION SELECT json_extract(value, '$.repeat') FROM json_each(body.json, '$.components')
        ) WHERE unit NOTNULL) AS polymers,
        (SELECT '|' || group_concat(coalesce(nullif(term, ''), 'cyclic'), '|') || '|' FROM (
            SELECT json_extract(value, '$.end_groups') AS term FROM json_each(body.json, '$.series')
            UNION SELECT json_extract(candidate.value, '$.name')
                FROM json_each(body.json, '$.series') AS series,
                json_each(series.value, '$.candidates') AS candidate
                WHERE json_extract(candidate.value, '$.end_groups')
                = json_extract(series.value, '$.end_groups')
            UNION SELECT json_extract(value, '$.name') || '|' || json_extract(value, '$.end_groups')
                FROM json_each(body.json, '$.reaction.species')
                WHERE json_extract(value, '$.share') > 0
            UNION SELECT json_extract(value, '$.end_groups')
                FROM json_each(body.json, '$.copolymer.species')
        ) WHERE term NOTNULL) AS ends,
        json_extract(body.json, '$.source.owner') AS owner
    FROM bodies AS body;
    UPDATE results SET (polymers, ends, owner) =
        (SELECT polymers, ends, owner FROM search_terms WHERE seq = results.seq);
    CREATE INDEX results_by_chemistry ON results (polymers, ends);
    CREATE TRIGGER searchable AFTER INSERT ON bodies BEGIN
        UPDATE results SET (polymers, ends, owner) =
            (SELECT polymers, ends, owner FROM search_terms WHERE seq = new.seq)
        WHERE seq = new.seq;
    END;

    -- Files that came through the page. Their copies are never pruned.
    CREATE TABLE uploads (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        path TEXT NOT NULL UNIQUE,
        fingerprint TEXT NOT NULL,
        size_bytes INTEGER NOT NULL,
        uploaded_at REAL NOT NULL
    );
    CREATE INDEX uploads_by_fingerprint ON uploads (fingerprint);

    -- Filled in a backup only: the copy of each upload, as the acquisitions folder holds it.
    CREATE TABLE backed_up_copies (fingerprint TEXT PRIMARY KEY, content BLOB NOT NULL);

    -- Changes of method made on the page, for one file's spectrum or else for a sample in one
    -- watched folder. One that is replaced is kept, and is no longer `current`.
    CREATE TABLE corrections (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        current INTEGER NOT NULL DEFAULT 1,
        folder TEXT NOT NULL,
        path TEXT,
        fingerprint TEXT,
        spectrum_index INTEGER,
        sample TEXT,
        owner TEXT,
        json TEXT NOT NULL
    );
    CREATE INDEX corrections_by_path ON corrections (path, folder) WHERE current;

    CREATE TABLE saved_methods (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;

    -- `review` is accepted, rejected or none where the comment came with such a decision.
    CREATE TABLE comments (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        seq INTEGER NOT NULL REFERENCES results,
        made_at TEXT NOT NULL,
        author TEXT NOT NULL,
        text TEXT NOT NULL,
        review TEXT
    );
    CREATE INDEX comments_by_result ON comments (seq);
    """,
    """
    -- The plate sheet of each directory, as it was last read. `signature` is NULL while its file
    -- may still be written. `faults` is a JSON list.
    CREATE TABLE sheets (
        directory TEXT PRIMARY KEY,
        path TEXT NOT NULL,
        folder TEXT NOT NULL,
        signature TEXT,
        read_at REAL NOT NULL,
        row_count INTEGER NOT NULL,
        faults TEXT NOT NULL,
        json TEXT NOT NULL
    );
    CREATE INDEX sheets_by_time ON sheets (read_at);
    CREATE INDEX faulty_sheets ON sheets (read_at) WHERE faults != '[]';

    -- The files whose results are still to be compared with a sheet that has changed.
    CREATE TABLE sheet_checks (path TEXT PRIMARY KEY, recalibrate INTEGER NOT NULL) WITHOUT ROWID;

    -- The jobs that such a check has queued. Only those of their results that changed are stored.
    CREATE TABLE sheet_jobs (id INTEGER PRIMARY KEY);
    """,
)
