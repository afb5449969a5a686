"""Small XML files, written independently of the readers."""

import base64
import zlib

import numpy as np
import pynumpress

TYPES = {"<f4": 1000521, "<f8": 1000523, "<i4": 1000519, "<i8": 1000522}
NUMPRESS = {
    "linear": (
        1002312,
        1002746,
        lambda x: pynumpress.encode_linear(x, pynumpress.optimal_linear_fixed_point(x)),
    ),
    "pic": (1002313, 1002747, pynumpress.encode_pic),
    "slof": (
        1002314,
        1002748,
        lambda x: pynumpress.encode_slof(x, pynumpress.optimal_slof_fixed_point(x)),
    ),
}


def term(number, value=""):
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="" value="{value}"/>'


def encoded(raw, compress):
    return base64.b64encode(zlib.compress(raw) if compress else raw).decode()


def array(kind, values, coding, compress):
    if coding in NUMPRESS:
        raw = bytes(NUMPRESS[coding][2](np.array(values, float)))
        terms = term(NUMPRESS[coding][compress]) + term(1000523)
    else:
        raw = np.asarray(values).astype(coding).tobytes()
        terms = term(TYPES[coding]) + term(1000574 if compress else 1000576)
    binary = f"<binary>{encoded(raw, compress)}</binary>"
    return f"<binaryDataArray>{terms}{term(kind)}{binary}</binaryDataArray>"


def spectrum(mz, intensity, codings=("<f8", "<f4"), compress=True, terms="", attributes='id="s"'):
    arrays = array(1000514, mz, codings[0], compress) + array(
        1000515, intensity, codings[1], compress
    )
    return (
        f'<spectrum {attributes} defaultArrayLength="{len(mz)}">{terms}'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>"
    )


def mzml(*spectra, head="", encoding="utf-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<mzML '
        f'xmlns="http://psi.hupo.org/ms/mzml">{head}'
        f"<run><spectrumList>{''.join(spectra)}</spectrumList></run></mzML>\n"
    ).encode(encoding)


def scan(mz, intensity, level=1, precision=32, compress=False, inner=""):
    raw = np.column_stack([mz, intensity]).astype(f">f{precision // 8}").tobytes()
    return (
        f'<scan num="1" msLevel="{level}" peaksCount="{len(mz)}" polarity="-"><peaks '
        f'precision="{precision}" '
        f'compressionType="{"zlib" if compress else "none"}">'
        f"{encoded(raw, compress)}</peaks>{inner}</scan>"
    )


def mzxml(*scans):
    return f"<mzXML><msRun>{''.join(scans)}</msRun></mzXML>".encode()
