"""Pictures and tables of results, which the daemon's pages and the report share."""
