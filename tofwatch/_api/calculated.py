"""What follows from a polymer's name alone: masses, isotope patterns and simulated spectra."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta

from processing.chemistry.cations import DEPROTONATED, RADICAL
from processing.chemistry.ions import Ion, chain_formula
from processing.errors import SettingsError
from processing.model import tomlfile
from processing.model.copolymer import Topology
from processing.model.result import Source
from processing.model.spectrum import Metadata, Mode
from processing.model.spectrum import Spectrum as Data
from processing.output.labels import ends_label
from processing.simulation.model import BaselineShape, Chains
from processing.simulation.recipe import Recipe
from tofwatch._api.measurement import Measurement
from tofwatch._api.methods import FilePath, Texts, method_of, plain
from tofwatch._api.reading import one_or_many
from tofwatch._api.spectrum import Spectrum, wrap
from tofwatch._api.table import Table
from tofwatch._simulation import BOUNDS

ION_COLUMNS = ("end_groups", "cation", "charge", "n", "formula")
Shares = str | Mapping[str, float]
_Share = Annotated[float, Meta(ge=0, le=1e12)]


class _Ions(tomlfile.Table, frozen=True):
    n: tuple[Annotated[int, Meta(ge=1, le=100_000)], ...]
    charge: Annotated[int, Meta(ge=-100, le=100)]


def _bounded(name: str) -> Meta:
    least, most = BOUNDS[name]
    return Meta(ge=least, le=most)


class _Simulation(tomlfile.Table, frozen=True):
    """The arguments of `simulate`."""

    repeat: str
    m_n: Annotated[float, _bounded("m_n")]
    dispersity: Annotated[float, _bounded("dispersity")]
    end_groups: dict[str, _Share]
    cations: dict[str, _Share]
    seed: Annotated[int, _bounded("seed")]
    comonomer: str | None
    topology: Topology
    fraction_a: Annotated[float, _bounded("fraction_a")]
    mode: Mode
    resolution: Annotated[float, _bounded("resolution")] | None
    points: Annotated[int, _bounded("points")]
    height: Annotated[float, _bounded("height")]
    baseline: BaselineShape
    baseline_level: Annotated[float, _bounded("baseline_level")]
    noise: Annotated[float, _bounded("noise")]
    pickup_mhz: Annotated[float, _bounded("pickup_mhz")] | None
    matrix_peaks: Annotated[int, _bounded("matrix_peaks")]


def oligomer_masses(
    repeat: str,
    n: int | Iterable[int],
    *,
    end_groups: Texts,
    cations: Texts,
    charge: int = 1,
    library: FilePath | None = None,
) -> Table:
    """The `monoisotopic_mz` and the `average_mz` of chains of `n` repeat units.

    There is a row for each of the ends, cations and lengths. An ion has `charge` cations of one
    kind; a negative charge goes with the cation "-H" or "none".
    """
    rows = [
        (*about, round(ion.mz("monoisotopic"), 5), round(ion.mz("average"), 4))
        for about, ion in _ions(repeat, n, end_groups, cations, charge, library)
    ]
    return Table("calculated masses", (*ION_COLUMNS, "monoisotopic_mz", "average_mz"), rows)


def isotope_pattern(
    repeat: str,
    n: int | Iterable[int],
    *,
    end_groups: Texts,
    cations: Texts,
    charge: int = 1,
    library: FilePath | None = None,
) -> Table:
    """The `mz` of each isotope peak of the ions of `oligomer_masses`, and its `share` of its ion.

    Fine structure is merged, so there is one peak for each further neutron.
    """
    rows = [
        (*about, round(mz, 5), round(share, 7))
        for about, ion in _ions(repeat, n, end_groups, cations, charge, library)
        for mz, share in np.column_stack(ion.isotope_pattern()).tolist()
    ]
    return Table("isotope peaks", (*ION_COLUMNS, "mz", "share"), rows)


def simulate(
    repeat: str = "PEG",
    m_n: float = 2000.0,
    *,
    dispersity: float = 1.03,
    end_groups: Shares = "H2O",
    cations: Shares = "Na",
    comonomer: str | None = None,
    topology: Topology = "block",
    fraction_a: float = 0.5,
    mode: Mode = "reflector",
    resolution: float | None = None,
    points: int = 100_000,
    height: float = 2000.0,
    baseline: BaselineShape = "exponential",
    baseline_level: float = 20.0,
    noise: float = 2.0,
    pickup_mhz: float | None = None,
    matrix_peaks: int = 10,
    seed: int = 0,
) -> Spectrum:
    """A spectrum of known composition, as `tofwatch simulate` writes it.

    `m_n` is that of the neutral chains, in u. `end_groups` and `cations` may give shares, such as
    {"Na": 0.7, "K": 0.3}. Heights and noise are in counts.
    """
    given = dict(locals()) | {"end_groups": _shares(end_groups), "cations": _shares(cations)}
    asked = tomlfile.convert(plain(given), _Simulation, "simulate")
    pairs = product(asked.end_groups.items(), asked.cations.items())
    series = tuple(
        Chains(asked.repeat, asked.m_n, asked.dispersity, ends, cation, of_ends * of_cation)
        for (ends, of_ends), (cation, of_cation) in pairs
        if of_ends * of_cation
    )
    if not series:
        raise SettingsError("simulate: end_groups and cations each need a share above 0")
    rest = {k: v for k, v in msgspec.structs.asdict(asked).items() if k in Recipe.__annotations__}
    recipe = Recipe(series=series, **rest)
    trace = recipe.simulate(np.random.default_rng(asked.seed))
    interval_ns = float(trace.time_ns[1] - trace.time_ns[0])
    data = Data(trace.mz, trace.counts, interval_ns, Metadata(recipe.sample, mode=mode))
    return wrap(Measurement(data, Source(sample=recipe.sample, mode=mode)))


def _shares(given: object) -> object:
    names = one_or_many(given)
    is_list = not isinstance(given, Mapping) and all(isinstance(each, str) for each in names)
    return dict.fromkeys(names, 1.0) if is_list else given


def _ions(
    repeat: str, n: object, end_groups: Texts, cations: Texts, charge: int, library: FilePath | None
) -> Iterator[tuple[tuple[object, ...], Ion]]:
    """Each ion that is asked for, with its cells for `ION_COLUMNS`."""
    named = {"repeat": repeat, "end_groups": end_groups, "cations": cations, "library": library}
    method = method_of(None, named, oligomer_masses)
    asked = tomlfile.convert(plain({"n": one_or_many(n), "charge": charge}), _Ions, "ions")
    if not (method.expected_unit and method.end_groups and method.cations):
        raise SettingsError("name the repeat, the end_groups and the cations")
    for ends, cation, length in product(method.end_groups, method.cations, asked.n):
        if not charge or (charge < 0 and cation.name not in (RADICAL, DEPROTONATED)):
            raise SettingsError(f"an ion with {cation.name} cannot have a charge of {charge}")
        chain = chain_formula(method.expected_unit.formula, length, ends)
        signed = -abs(asked.charge) if cation.name == DEPROTONATED else asked.charge
        about = ends_label(ends.hill), cation.name, signed, length, chain.hill
        yield about, Ion(chain, cation, abs(signed), signed < 0)
