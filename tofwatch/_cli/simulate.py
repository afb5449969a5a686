"""Commands that need no instrument."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from tofwatch._cli import options as opt
from tofwatch._simulation import BOUNDS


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


def _bounded(name: str, metavar: str, help: str | None = None) -> Any:
    least, most = BOUNDS[name]
    return Option(min=least, max=most, metavar=metavar, help=help)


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
        float, _bounded("fraction_a", metavar="F", help="Molar, of --repeat.")
    ] = 0.5,
    end_groups: Annotated[str, Option(metavar="X")] = "H2O",
    cation: Annotated[str, Option(metavar="X")] = "Na",
    mn: Annotated[float, _bounded("m_n", metavar="U", help="Of the neutral chains.")] = 2000,
    dispersity: Annotated[float, _bounded("dispersity", metavar="D")] = 1.03,
    mode: Mode = Mode.REFLECTOR,
    resolution: Annotated[
        float | None,
        _bounded("resolution", metavar="R", help="[default: 10000 reflector, 800 linear]"),
    ] = None,
    points: Annotated[int, _bounded("points", metavar="N")] = 100_000,
    height: Annotated[
        float, _bounded("height", metavar="COUNTS", help="Of the tallest peak; 0 is a blank.")
    ] = 2000,
    baseline: Baseline = Baseline.EXPONENTIAL,
    baseline_level: Annotated[
        float, _bounded("baseline_level", metavar="COUNTS", help="Its mean.")
    ] = 20,
    noise: Annotated[
        float, _bounded("noise", metavar="COUNTS", help="Electronic, correlated.")
    ] = 2,
    pickup_mhz: Annotated[
        float | None,
        _bounded("pickup_mhz", metavar="MHZ", help="Add a line of three times the noise."),
    ] = None,
    matrix_peaks: Annotated[int, _bounded("matrix_peaks", metavar="N")] = 10,
    seed: Annotated[int, _bounded("seed", metavar="N")] = 0,
) -> None:
    """Write spectra of known composition."""
    import numpy as np

    from processing.simulation import write
    from processing.simulation.model import Chains
    from processing.simulation.plate import SPOTS
    from processing.simulation.recipe import Recipe

    recipe = Recipe(
        series=(Chains(repeat, mn, dispersity, end_groups, cation),),
        comonomer=comonomer,
        topology=topology.value,
        fraction_a=fraction_a,
        mode=mode.value,
        resolution=resolution,
        points=points,
        height=height,
        baseline=baseline.value,
        baseline_level=baseline_level,
        noise=noise,
        pickup_mhz=pickup_mhz,
        matrix_peaks=matrix_peaks,
    )
    rng, instrument, sample = np.random.default_rng(seed), recipe.instrument, recipe.sample
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        simulated = recipe.simulate(rng)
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
