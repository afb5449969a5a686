"""Small tables with named columns and units. See docs/tables.md."""
