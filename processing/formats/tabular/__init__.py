"""Spectra as columns of numbers in text, as people and programs save them."""
