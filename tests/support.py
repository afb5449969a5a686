"""What many tests share."""

import io
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from subprocess import CompletedProcess

import numpy as np
import pytest

import tofwatch
from processing.evaluate import evaluate, examine, examine_spectrum
from processing.formats.acquisition import Acquisition, load_acquisition
from processing.formats.registry import open_acquisition
from processing.model.plan import Plan
from processing.model.result import Source
from processing.model.spectrum import Spectrum
from processing.simulation.model import Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import text_file
from testkit import cases
from testkit.independent.cases import make_case
from tofwatch._cli import main

ROOT = Path(__file__).parent.parent
REFLECTOR = Instrument(mz_min=400, mz_max=8000, points=120_000)
LINEAR = Instrument("linear", 400, 8000, 40_000, resolution=700)


def missing(what):
    """Skip on a user's machine; fail in CI, which must have everything."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not available")


def program(name):
    return shutil.which(name) or missing(f"the program {name}")


def cli(*arguments, answers=""):
    """Run the command line in this process, with `answers` as its standard input."""
    streams = [io.TextIOWrapper(io.BytesIO(each), "utf-8") for each in (answers.encode(), b"", b"")]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["tofwatch", *map(str, arguments)])
        for name, stream in zip(("stdin", "stdout", "stderr"), streams, strict=True):
            patch.setattr(sys, name, stream)
        with pytest.raises(SystemExit) as ended:
            main()
    stdout, stderr = (each.detach().getvalue().decode() for each in streams[1:])
    return CompletedProcess(arguments, ended.value.code, stdout, stderr)


def method(**tables):
    return tofwatch.load_method(tables)


def measured(*chains, on=REFLECTOR, using=None, seed=0, **spot):
    """The result for a simulated spot."""
    return cases.analyze(Spot(chains, **spot), on, np.random.default_rng(seed), using)


def examined_export(data, name="spot.txt", using=None):
    """The result and the arrays for the bytes of a file."""
    return next(examine(Acquisition(f"/exports/{name}", data), Plan(using or method())))


def examined_spot(*chains, on=REFLECTOR, using=None, name="spot.txt", **spot):
    """The result and the arrays for the text export of a simulated spot."""
    data = text_file(simulate(Spot(chains, **spot), on, np.random.default_rng(0)))
    return examined_export(data, name, using)


@cache
def examined_case(kind, seed=1):
    """The result and the arrays for a case of the independent simulator."""
    case = make_case(kind, seed)
    return examine_spectrum(Spectrum(case.mz, case.intensity), Plan(), Source())


def read(source, using=None):
    """The first spectrum of a path or an acquisition."""
    acquisition = source if isinstance(source, Acquisition) else load_acquisition(source)
    return next(open_acquisition(acquisition, using or method())[1])


def result_of(data, name="spectrum.txt", header=None, using=None):
    (result,) = evaluate(Acquisition(f"/exports/{name}", data, header), Plan(using or method()))
    return result


def checks(result):
    return {finding.check for finding in result.qc.findings}


def levels(result):
    return {finding.check: finding.level for finding in result.qc.findings}


def error_of(result):
    assert result.qc.verdict == "error"
    message = result.qc.findings[0].message
    assert "internal error" not in message
    return message
