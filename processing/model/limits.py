"""Limits on input, far above real use. Beyond them a file is refused at once."""

from processing.errors import UnreadableError

MAX_FILE_BYTES = 1 << 30  # also after decompression
MAX_HEADER_BYTES = 1 << 22  # real acqu files have under 50 kB
MAX_POINTS = 20_000_000  # in one spectrum
MAX_SPECTRA = 10_000  # in one file
MAX_CELLS = 20_000_000  # in the rectangle that one sheet of a workbook spans
MAX_MZ = 1e7
MAX_INTENSITY = 1e100  # keeps sums of squares finite
MAX_KENDRICK_DIVISOR = 2000
MAX_BROADENING = 0.5  # of an SEC column, in log10 M; ten times that of a good one


def require_points_within_limit(points: float) -> None:
    """Raise UnreadableError if a spectrum has more than `MAX_POINTS` points."""
    if points > MAX_POINTS:
        raise UnreadableError(
            f"it declares or holds {points:,.0f} points; the limit is {MAX_POINTS:,}"
        )


def require_spectra_within_limit(spectra: int) -> None:
    """Raise UnreadableError if a file has more than `MAX_SPECTRA` spectra."""
    if spectra > MAX_SPECTRA:
        raise UnreadableError(
            f"it holds more than {MAX_SPECTRA:,} spectra, the limit; split it, or sum its scans"
        )
