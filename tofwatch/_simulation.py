"""The bounds on a simulation's numbers, which the command and the function share."""

# The least and the greatest value, by Python's keyword. None is no limit.
BOUNDS: dict[str, tuple[float, float | None]] = {
    "m_n": (100, 1e6),
    "dispersity": (1.0001, 2),
    "fraction_a": (0.05, 0.95),
    "resolution": (10, 1e5),
    "points": (1000, 20_000_000),
    "height": (0, 1e8),
    "baseline_level": (0, 1e8),
    "noise": (0, 1e6),
    "pickup_mhz": (0, None),
    "matrix_peaks": (0, 10_000),
    "seed": (0, None),
}
