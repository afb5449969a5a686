"""From a spectrum as it was read to a corrected trace: sampling, pickup, baseline, Jacobian."""
