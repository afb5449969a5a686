"""Spectra and chromatograms of known composition, for tests, benchmarks and the demo."""
