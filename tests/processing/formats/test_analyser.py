"""The mass analyser is read from the header of each format."""

import numpy as np
import pytest

from processing.formats.acquisition import Acquisition
from processing.formats.analyser import named_analyser
from testkit import writers as w
from tests.support import read

MZ = np.arange(500, 530, 0.1)
COUNTS = np.random.default_rng(0).poisson(300, len(MZ)).astype(float)


@pytest.mark.parametrize(
    ("header", "analyser"),
    [
        ("FTMS + p ESI Full ms [150.00-2000.00]", "orbitrap"),
        ("LTQ FT Ultra\nFTMS + p ESI Full ms", "ft_icr"),
        ("LTQ Orbitrap XL\nITMS + p ESI Full ms", "scanning"),
        ("MALDI-FTICR, 12 T", "ft_icr"),
        ("fourier transform ion cyclotron resonance mass spectrometer", "ft_icr"),
        ("quadrupole\nquadrupole\ntime-of-flight", "time_of_flight"),
        ("timsTOF fleX", "time_of_flight"),
        ("radial ejection linear ion trap", "scanning"),
        ("MALDI-TOF against Orbitrap", None),
        ("exported by tofwatch", None),
        ("", None),
    ],
)
def test_the_words_of_a_header(header, analyser):
    assert named_analyser(header) == analyser


def test_the_lines_above_a_table():
    header = "SPECTRUM - MS\npeg.raw\nFTMS + p ESI Full ms [500.00-530.00]\nScan #: 1\nRT: 0.01\n"
    rows = "".join(f"{x:.6f}\t{y:.6f}\n" for x, y in zip(MZ, COUNTS, strict=True))
    text = f"{header}Data points: {len(MZ)}\nMass\tIntensity\n{rows}"
    assert read(Acquisition("/x.txt", text.encode())).analyser == "orbitrap"
    assert read(Acquisition("/x.txt", rows.encode())).analyser is None


@pytest.mark.parametrize(
    ("scan", "analyser"),
    [
        ("", "ft_icr"),
        ('<scan instrumentConfigurationRef="trap"/>', "scanning"),
        (f"<scan>{w.term(1000512, 'ITMS + p ESI Full ms')}</scan>", "scanning"),
    ],
)
def test_each_scan_of_a_hybrid_in_mzml(scan, analyser):
    head = "".join(
        f'<instrumentConfiguration id="{key}"><analyzer><cvParam accession="{accession}" '
        f'name="{name}"/></analyzer></instrumentConfiguration>'
        for key, accession, name in [
            ("trap", "MS:1000264", "ion trap"),
            ("cell", "MS:1000079", "fourier transform ion cyclotron resonance"),
        ]
    )
    data = w.mzml(w.spectrum(MZ, COUNTS, terms=f"<scanList>{scan}</scanList>"), head=head)
    data = data.replace(b"<run>", b'<run defaultInstrumentConfigurationRef="cell">')
    assert read(Acquisition("/x", data)).analyser == analyser


@pytest.mark.parametrize(
    ("scan_filter", "analyser"), [(b"", "ft_icr"), (b'filterLine="ITMS + p ESI" ', "scanning")]
)
def test_each_scan_of_a_hybrid_in_mzxml(scan_filter, analyser):
    instrument = '<msInstrument><msMassAnalyzer value="FTICR"/></msInstrument>'
    data = w.mzxml(instrument, w.scan(MZ, COUNTS)).replace(b"<scan ", b"<scan " + scan_filter)
    assert read(Acquisition("/x", data)).analyser == analyser


def test_a_measured_mzxml_names_its_analyser(data):
    content = (data / "other-formats" / "data-explorer.mzXML").read_bytes()
    assert read(Acquisition("/x", content)).analyser == "time_of_flight"
