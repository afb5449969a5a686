"""From a spectrum as it was read to its peaks: sampling, pickup, baseline and Jacobian."""
