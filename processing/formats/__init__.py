"""Readers: the bytes of an acquisition in, spectra out."""
