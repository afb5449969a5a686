"""Checks on one analysed spectrum. `verdict` holds the table of them."""
