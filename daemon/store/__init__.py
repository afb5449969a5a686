"""The journal: an SQLite database, and the bytes of recent acquisitions beside it."""
