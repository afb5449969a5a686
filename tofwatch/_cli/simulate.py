"""Commands that need no instrument."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from processing.errors import SettingsError
from tofwatch._cli import options as opt


class FileFormat(StrEnum):
    BRUKER = "bruker"
    TEXT = "text"
    TIME_TEXT = "time-text"


class Mode(StrEnum):
    REFLECTOR = "reflector"
    LINEAR = "linear"


class Topology(StrEnum):
    BLOCK = "block"
    RANDOM = "random"
    GRADIENT = "gradient"
    ALTERNATING = "alternating"


class Baseline(StrEnum):
    NONE = "none"
    CONSTANT = "constant"
    LINEAR = "linear"
    EXPONENTIAL = "exponential"


def simulate(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Is made if need be; nothing is overwritten.")
    ],
    file_format: Annotated[FileFormat, Option("--format")] = FileFormat.BRUKER,
    count: Annotated[
        int, Option(min=1, metavar="N", help="Spots, which differ in their noise.")
    ] = 1,
    repeat: Annotated[str, Option(metavar="X")] = "PEG",
    comonomer: Annotated[str | None, Option(metavar="X", help="Make a copolymer.")] = None,
    topology: Topology = Topology.BLOCK,
    fraction_a: Annotated[
        float, Option(min=0.05, max=0.95, metavar="F", help="Molar, of --repeat.")
    ] = 0.5,
    end_groups: Annotated[str, Option(metavar="X")] = "H2O",
    cation: Annotated[str, Option(metavar="X")] = "Na",
    mn: Annotated[
        float, Option(min=100, max=1e6, metavar="U", help="Of the neutral chains.")
    ] = 2000,
    dispersity: Annotated[float, Option(min=1.0001, max=2, metavar="D")] = 1.03,
    mode: Mode = Mode.REFLECTOR,
    resolution: Annotated[
        float | None,
        Option(min=10, max=1e5, metavar="R", help="[default: 10000 reflector, 800 linear]"),
    ] = None,
    points: Annotated[int, Option(min=1000, max=20_000_000, metavar="N")] = 100_000,
    height: Annotated[
        float, Option(min=0, max=1e8, metavar="COUNTS", help="Of the tallest peak; 0 is a blank.")
    ] = 2000,
    baseline: Baseline = Baseline.EXPONENTIAL,
    baseline_level: Annotated[
        float, Option(min=0, max=1e8, metavar="COUNTS", help="Its mean.")
    ] = 20,
    noise: Annotated[
        float, Option(min=0, max=1e6, metavar="COUNTS", help="Electronic, correlated.")
    ] = 2,
    pickup_mhz: Annotated[
        float | None, Option(min=0, metavar="MHZ", help="Add a line of three times the noise.")
    ] = None,
    matrix_peaks: Annotated[int, Option(min=0, max=10_000, metavar="N")] = 10,
    seed: Annotated[int, Option(min=0, metavar="N")] = 0,
) -> None:
    """Write spectra of known composition."""
    import numpy as np

    from processing.simulation import model, render, write
    from processing.simulation.copolymer import CopolymerChains
    from processing.simulation.plate import SPOTS

    if not np.isfinite(
        [mn, dispersity, resolution or 1, height, baseline_level, noise, pickup_mhz or 0]
    ).all():
        raise SettingsError("every number must be finite")
    rng = np.random.default_rng(seed)
    chains = model.Chains(repeat, mn, dispersity, end_groups, cation)
    mz, share = chains.ions()
    visible = mz[share > 1e-5 * share.max()]
    instrument = model.Instrument(
        mode=mode.value,
        mz_min=max(0.5 * float(visible[0]), 50.0),
        mz_max=1.2 * float(visible[-1]),
        points=points,
        resolution=resolution or (10_000 if mode == Mode.REFLECTOR else 800),
        noise=noise,
        pickup=(model.Pickup(pickup_mhz, 3 * noise),) if pickup_mhz else (),
    )
    sample = f"{chains.unit.hill}-{mn:.0f}" if height else "blank"
    on_spot: model.Chains | CopolymerChains = chains
    if comonomer:
        # Two uncoupled blocks together are about half as disperse as each.
        each = 2 * dispersity - 1 if topology == Topology.BLOCK else dispersity
        mixed = CopolymerChains(
            repeat, comonomer, topology.value, (1, 1), (each, each), end_groups, cation
        )
        length = (mn - mixed.ends.average_mass) / (
            fraction_a * mixed.units[0].average_mass
            + (1 - fraction_a) * mixed.units[1].average_mass
        )
        on_spot = replace(mixed, means=(fraction_a * length, (1 - fraction_a) * length))
        sample = f"{topology.value}-{mn:.0f}"
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        peaks = model.matrix_peaks(rng, matrix_peaks, height or 2000)
        spot = model.Spot((on_spot,), height, peaks, baseline.value, baseline_level)
        simulated = render.simulate(spot, instrument, rng)
        if file_format == FileFormat.BRUKER:
            print(write.write_bruker(simulated, folder / sample, SPOTS[number % len(SPOTS)]))
        else:
            content = write.text_file(simulated, time_axis=file_format == FileFormat.TIME_TEXT)
            print(write.write_new(folder, sample, ".txt", content))
    if file_format == FileFormat.TIME_TEXT:
        method = write.method_file(instrument.calibration)
        print(write.write_new(folder, "calibration", ".toml", method))


def demo(
    spectra: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Stop after N spectra.  [default: run until Ctrl-C]"),
    ] = None,
    interval: Annotated[float, Option(min=0, metavar="SECONDS", help="Between spots.")] = 1.0,
    listen: opt.Listen = None,
    publish: opt.Publish = None,
) -> None:
    """Run the daemon against a simulated instrument. Nothing is kept."""
    from tofwatch._demo import run_demo

    run_demo(spectra, interval, listen, publish)
