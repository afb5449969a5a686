"""Simulated spectra with a known truth, made without any of the product's code.

Only the table of repeat units is shared, as data. Start at `cases.make_case`.
"""
