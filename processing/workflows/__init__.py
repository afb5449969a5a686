"""Jobs on many spectra: mass bias, SEC, fractions, calibration, replicates, control charts."""
