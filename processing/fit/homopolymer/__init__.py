"""Fits of the isotope patterns of a homopolymer's series."""
