"""Every composition in the mass range, with its isotope pattern (Roth et al., steps 2 and 3)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from processing.chemistry.cations import Cation
from processing.chemistry.formula import Formula
from processing.chemistry.isotopes import composition_patterns
from processing.numerics.arrays import Floats, Indices, Mask

MAX_COMPOSITIONS = 30_000
MIN_ABUNDANCE = 1e-3  # of a pattern's ions; fainter isotope peaks at its ends are left out


class TooManyError(Exception):
    """There are too many compositions to fit. The argument is their number."""


@dataclass(frozen=True)
class IonType:
    """What an ion holds besides its repeat units: a pair of end groups and a cation."""

    ends: Formula
    cation: Cation

    @property
    def average_mass(self) -> float:
        """In u."""
        return self.ends.average_mass + self.cation.average_mass


@dataclass(frozen=True)
class Lattice:
    """One entry for each composition, in order of mass.

    `a` and `b` count the two units, and `ion_type` numbers the ends and cation. The `masses` (u)
    and `abundances` of the isotopes have the shape (compositions, peaks).
    """

    a: Indices
    b: Indices
    ion_type: Indices
    average_mz: Floats
    masses: Floats
    abundances: Floats

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, which: Mask | Indices) -> "Lattice":
        return Lattice(*(getattr(self, each.name)[which] for each in fields(self)))

    def matrix(self, amounts: Floats) -> Floats:
        """The amounts by numbers of A and of B."""
        shape = int(self.a.max()) + 1, int(self.b.max()) + 1
        return (
            np.bincount(self.a * shape[1] + self.b, amounts, shape[0] * shape[1])
            .reshape(shape)
            .astype(float)
        )


def require_few_compositions(
    units: tuple[Formula, Formula], ion_types: int, span: tuple[float, float]
) -> None:
    """Raise `TooManyError` if over `MAX_COMPOSITIONS` are to be expected in this range of m/z."""
    area = units[0].average_mass * units[1].average_mass
    if (expected := ion_types * (span[1] ** 2 - span[0] ** 2) / (2 * area)) > MAX_COMPOSITIONS:
        raise TooManyError(round(expected))


def enumerate_compositions(
    units: tuple[Formula, Formula], ion_types: Sequence[IonType], span: tuple[float, float]
) -> Lattice:
    """All ions whose average m/z lies in `span`. Raises `TooManyError`."""
    mass_a, mass_b = (unit.average_mass for unit in units)
    require_few_compositions(units, len(ion_types), span)
    a, b, ion_type = np.indices(
        (int(span[1] / mass_a) + 1, int(span[1] / mass_b) + 1, len(ion_types))
    ).reshape(3, -1)
    mz = a * mass_a + b * mass_b + np.array([each.average_mass for each in ion_types])[ion_type]
    inside = np.flatnonzero((mz >= span[0]) & (mz <= span[1]) & (a + b > 0))
    inside = inside[np.argsort(mz[inside], kind="stable")]
    a, b, ion_type, mz = a[inside], b[inside], ion_type[inside], mz[inside]
    if not len(a):
        return Lattice(a, b, ion_type, mz, np.empty((0, 1)), np.empty((0, 1)))

    parts = [(units[0], a.astype(float)), (units[1], b.astype(float))]
    for number, each in enumerate(ion_types):
        parts += [
            (formula, (ion_type == number).astype(float))
            for formula in (each.ends, each.cation.formula)
            if formula
        ]
    masses, abundances = composition_patterns(parts)
    # This also takes off the electron, or the proton of a deprotonated chain.
    masses += (mz - (masses * abundances).sum(axis=1) / abundances.sum(axis=1))[:, None]
    visible = abundances >= MIN_ABUNDANCE
    first = visible.argmax(axis=1)
    width = int((abundances.shape[1] - visible[:, ::-1].argmax(axis=1) - first).max())
    columns = np.minimum(first, abundances.shape[1] - width)[:, None] + np.arange(width)
    return Lattice(
        a,
        b,
        ion_type,
        mz,
        np.take_along_axis(masses, columns, 1),
        np.take_along_axis(abundances, columns, 1),
    )
