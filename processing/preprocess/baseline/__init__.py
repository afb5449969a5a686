"""Baselines, all drawn and subtracted in the time domain. `subtract` holds the table of them."""
