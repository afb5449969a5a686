"""Small tables with named columns, and the spectra that they name. See docs/tables.md."""
