"""Small files of each format, written independently of the readers."""

import base64
import io
import itertools
import zipfile
import zlib

import numpy as np
import pynumpress
import xlsxwriter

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


def mzml(*spectra, head="", encoding="utf-8", run=""):
    opening = f"<run {run}>" if run else "<run>"
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>\n<mzML '
        f'xmlns="http://psi.hupo.org/ms/mzml">{head}'
        f"{opening}<spectrumList>{''.join(spectra)}</spectrumList></run></mzML>\n"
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


def mzdata_spectrum(mz, intensity, dtype="<f4", level=1, kind="discrete"):
    endian = "big" if dtype[0] == ">" else "little"
    arrays = "".join(
        f'<{tag}><data precision="{8 * int(dtype[2])}" endian="{endian}" length="{len(mz)}">'
        f"{encoded(np.asarray(values).astype(dtype).tobytes(), False)}</data></{tag}>"
        for tag, values in (("mzArrayBinary", mz), ("intenArrayBinary", intensity))
    )
    return (
        f'<spectrum id="1"><spectrumDesc><spectrumSettings>'
        f'<acqSpecification spectrumType="{kind}"/>'
        f'<spectrumInstrument msLevel="{level}"><cvParam name="Polarity" value="Negative"/>'
        f"</spectrumInstrument></spectrumSettings></spectrumDesc>{arrays}</spectrum>"
    )


def mzdata(*spectra, sample=""):
    return (
        f"<mzData><description><admin><sampleName>{sample}</sampleName></admin></description>"
        f"<spectrumList>{''.join(spectra)}</spectrumList></mzData>"
    ).encode()


def peaklist_xml(mz, intensity):
    peaks = "".join(
        f"<pk><absi>{y}</absi><area>7</area><mass>{x}</mass><s2n>9.5</s2n></pk>\n"
        for x, y in zip(mz, intensity, strict=True)
    )
    return f'<?xml version="1.0"?>\n<pklist shots="500">\n{peaks}</pklist>\n'.encode()


def ascii_scan(mz, intensity, level=1, kind="line"):
    points = ",".join(f"{x} {y}" for x, y in zip(mz, intensity, strict=True))
    return f"0.05,-,MALDI,ms{level},-,{kind},{min(mz)}-{max(mz)},{len(mz)},{points}\r\n".encode()


def jcamp(table, title="polymer", kind="MASS SPECTRUM", **records):
    records = {"XUNITS": "M/Z", **records}
    lines = "".join(f"##{key}= {value}\n" for key, value in records.items() if value is not None)
    head = f"##TITLE= {title}\n##JCAMP-DX= 5.01 $$ a comment\n##DATA TYPE= {kind}\n"
    return f"{head}{lines}{table}\n##END=\n".encode()


def jcamp_peaks(mz, intensity, **options):
    pairs = [f"{x},{y}" for x, y in zip(mz, intensity, strict=True)]
    lines = ("; ".join(pairs[start : start + 4]) for start in range(0, len(pairs), 4))
    return jcamp("##PEAK TABLE= (XY..XY)\n" + "\n".join(lines), NPOINTS=len(mz), **options)


def _lettered(value, positive, negative):
    digits = str(abs(value))
    return (negative[int(digits[0]) - 1] if value < 0 else positive[int(digits[0])]) + digits[1:]


def jcamp_ordinates(first, step, values, form, per_line=10):
    """The lines of an (X++(Y..Y)) table of integers in AFFN, PAC, SQZ, SQZDUP, DIF or DIFDUP."""
    lines = []
    for start in range(0, len(values), per_line):
        # A line of differences runs on to the value that the next begins with.
        own = values[start : start + per_line + form.startswith("DIF")]
        items = [_lettered(each, "@ABCDEFGHI", "abcdefghi") for each in own]
        if form in ("AFFN", "PAC"):
            items = [f" {each}" if form == "AFFN" else f"{each:+d}" for each in own]
        elif form.startswith("DIF"):
            items[1:] = [_lettered(each, "%JKLMNOPQR", "jklmnopqr") for each in np.diff(own)]
        if form.endswith("DUP"):
            runs = [(item, len(list(run))) for item, run in itertools.groupby(items)]
            items = [item + (_lettered(n, " STUVWXYZs", "") if n > 1 else "") for item, n in runs]
        lines.append(f"{first + step * start:.4f}{''.join(items)}")
    if form.startswith("DIF") and len(own) > 1:
        check = _lettered(values[-1], "@ABCDEFGHI", "abcdefghi")
        lines.append(f"{first + step * (len(values) - 1):.4f}{check} $$ check")
    return "\n".join(lines)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def workbook(sheets, **options):
    """An .xlsx file. Each sheet is a list of rows, or a dict of rows by their first cell."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": not options, **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if isinstance(rows, list):
                rows = {f"A{number}": row for number, row in enumerate(rows, 1)}
            for cell, row in rows.items():
                sheet.write_row(cell, row)
    return buffer.getvalue()
