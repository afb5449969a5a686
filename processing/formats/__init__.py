"""Readers of spectra and of tables. `registry` holds the table of spectrum formats."""
