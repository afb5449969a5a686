"""Formulas, isotopes, cations and the library of repeat units."""
