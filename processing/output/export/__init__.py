"""Results and spectra as files for other programs."""
