"""Save a simulated trace as an instrument would."""

from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np

from processing.model.time_calibration import Calibration
from processing.simulation.render import Simulated

SHOTS = 500


def bruker_files(simulated: Simulated, spot: str, acquired_at: datetime) -> tuple[bytes, bytes]:
    """The contents of `fid` and of `acqu`."""
    calibration, time_ns = simulated.instrument.calibration, simulated.time_ns
    delay, interval = float(time_ns[0]), float(time_ns[-1] - time_ns[0]) / (len(time_ns) - 1)
    ml1, ml2, ml3 = 1e12 / calibration.c1**2, calibration.t0_ns, calibration.c2
    block = f"V3.0CTOFCalibrationConstants {delay!r} {interval!r} {ml2!r} {ml1!r} {ml3!r} 2"
    if calibration.c3 or calibration.mass_offset_u:
        block = (
            f"V1.0CTOF2CalibrationConstants {delay!r} {interval!r} {ml2!r} {ml1!r} {ml3!r} "
            f"{calibration.c3!r} {calibration.mass_offset_u!r} 2"
        )
    samples = np.rint(simulated.counts).astype("<i4")
    records = {
        "TITLE": " XMASS Parameter file",
        "ORIGIN": " XMASS, simulated by tofwatch",
        ".IONIZATION MODE": " LD+",
        "$AQOP_m": int(simulated.instrument.mode == "reflector"),
        "$BYTORDA": 0,
        "$DELAY": round(delay),
        "$DW": interval,
        "$HPClOrd": 0,
        "$HPClUse": "no",
        "$Lift1": 0,
        "$Lift2": 0,
        "$ML1": ml1,
        "$ML2": ml2,
        "$ML3": ml3,
        "$NoSHOTS": SHOTS,
        "$POLARI": 1,
        "$SPType": 0,
        "$TD": len(samples),
        "$TLift": 0,
        "$YMAX_a": samples.max(),
        "$AQ_DATE": f"<{acquired_at.isoformat(timespec='milliseconds')}>",
        "$NTBCal": f"<V3.0CCalibrator 1 1 0 0 {block} {block} >",
        "$PATCHNO": f"<{spot}>",
        "$SPOTNO": f"<{spot}>",
        "END": "",
    }
    header = "".join(f"##{key}= {value} \r\n" for key, value in records.items())
    return samples.tobytes(), header.encode()


def write_bruker(simulated: Simulated, sample_folder: Path, spot: str = "A1") -> Path:
    """Write the next free `sample/0_A1/N/1SRef` folder and return the path of its `fid`."""
    spot_folder = sample_folder / f"0_{spot}"
    run = 1 + max(
        (int(each.name) for each in spot_folder.glob("*") if each.name.isdecimal()), default=0
    )
    folder = (
        spot_folder / str(run) / ("1SRef" if simulated.instrument.mode == "reflector" else "1SLin")
    )
    folder.mkdir(parents=True)
    data, header = bruker_files(simulated, spot, datetime.now().astimezone())
    (folder / "acqu").write_bytes(header)
    (folder / "acqus").write_bytes(header)
    (folder / "fid").write_bytes(data)
    return folder / "fid"


def text_file(simulated: Simulated, time_axis: bool = False) -> bytes:
    """Two columns: m/z, or flight time in ns, and counts."""
    name, axis = ("time_ns", simulated.time_ns) if time_axis else ("m/z", simulated.mz)
    # One call formats all rows, which is several times as fast as np.savetxt.
    values = tuple(np.column_stack([axis, simulated.counts]).ravel().tolist())
    return f"# {name} intensity\n".encode() + (b"%.4f %.10g\n" * len(axis)) % values


def method_file(calibration: Calibration) -> bytes:
    """The method that a file on a flight-time axis needs."""
    keys = ("t0_ns", "c1", "c2", "c3", "mass_offset_u")
    lines = (f"{key} = {float(getattr(calibration, key))!r}\n" for key in keys)
    return f"[calibration]\n{''.join(lines)}".encode()


def write_new(folder: Path, stem: str, suffix: str, content: bytes) -> Path:
    """Write `stem`, or if that exists `stem-2`, `stem-3` and so on."""
    names = (
        f"{stem}{suffix}" if number == 1 else f"{stem}-{number}{suffix}" for number in count(1)
    )
    path = next(folder / name for name in names if not (folder / name).exists())
    path.write_bytes(content)
    return path
