"""A peak list of PEG diol with sodium, to be written in many layouts."""

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.tabular.reader import read_text
from tests.support import method

LENGTHS = np.repeat(np.arange(19, 59), 3)
MZ = (40.9998 + 44.02621 * LENGTHS + 1.00336 * np.tile(np.arange(3), 40)).round(4)


def heights(centre=39):
    shares = np.exp(-0.5 * ((LENGTHS - centre) / 6) ** 2) * np.tile([1, 0.83, 0.41], 40)
    return np.rint(30 + 37_000 * shares * np.random.default_rng(centre).normal(1, 0.03, len(MZ)))


HEIGHTS = heights()


def table(pattern, head="", foot="", order=slice(None), y=HEIGHTS):
    """`pattern` may use m, y, the length n, the row i, a resolution r and another spectrum z."""
    resolution = np.random.default_rng(1).normal(11_000, 1200, len(MZ))
    columns = (each[order].tolist() for each in (MZ, y, LENGTHS, resolution, heights(27)))
    lines = (
        pattern.format(m=m, y=int(y), n=n, r=int(r), z=int(z), i=i, sn=y / 20, a=y * m / 900)
        for i, (m, y, n, r, z) in enumerate(zip(*columns, strict=True), 1)
    )
    return head + "".join(f"{line}\n" for line in lines) + foot


def spectra(text, **settings):
    return list(read_text(Acquisition("/list.csv", text.encode()), method(input=settings)))


def refusal(text, **settings):
    try:
        return f"read as {spectra(text, **settings)}"
    except UnreadableError as error:
        return str(error)


def is_the_list(spectrum, y=HEIGHTS):
    order = np.argsort(spectrum.mz)
    return np.array_equal([spectrum.mz[order], spectrum.intensity[order]], [MZ, y])
