"""Broad polymers from the spectra of weighed fractions (Staal 2005, chapter 4)."""
