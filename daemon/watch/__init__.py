"""From files in the watched folders to jobs in the journal. Nothing here writes to a folder."""
