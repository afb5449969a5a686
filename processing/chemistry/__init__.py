"""Formulas, isotope patterns, and the libraries of repeat units, end groups and cations."""
