"""A true mass axis: from known peaks, from a known series, or from an earlier calibrant spot."""
