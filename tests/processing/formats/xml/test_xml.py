import gzip
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tofwatch
from processing.evaluate import evaluate
from processing.formats.acquisition import Acquisition
from processing.formats.completeness import judge_completeness
from processing.formats.format import Completeness
from processing.model.plan import Plan
from testkit import writers as w
from tests.support import checks, error_of, read, result_of

MZ = np.linspace(30, 32, 200) ** 2
COUNTS = np.random.default_rng(0).poisson(300, 200).astype(float)
GOOD = w.spectrum(MZ, COUNTS)


def results_of(data):
    return list(evaluate(Acquisition("/x.dat", data), Plan()))


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(
    "codings",
    [("<f8", "<f8"), ("<f4", "<i4"), ("<f8", "<i8"), ("linear", "pic"), ("linear", "slof")],
)
def test_every_coding_of_mzml_gives_the_numbers_back(codings, compress):
    found = read(Acquisition("/x", w.mzml(w.spectrum(MZ, COUNTS, codings, compress))))
    np.testing.assert_allclose(found.mz, MZ, rtol=1e-7)
    np.testing.assert_allclose(found.intensity, COUNTS, rtol=2e-4 if "slof" in codings else 0)


@given(st.lists(st.integers(0, 2**30), min_size=1, max_size=30))
def test_numpress_agrees_with_the_reference_encoder(values):
    mz = np.array(values) / 1e4 + 100
    found = read(
        Acquisition("/x", w.mzml(w.spectrum(np.append(mz, 5e5), [*values, 0], ("linear", "pic"))))
    )
    np.testing.assert_allclose(found.mz[:-1], mz, atol=1e-3)
    assert found.intensity.tolist() == [*values, 0]


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16", "windows-1252"])
def test_groups_spots_and_encodings(encoding):
    head = (
        "<referenceableParamGroup "
        f'id="g">{w.term(1000129)}{w.term(1000127)}</referenceableParamGroup>'
        '<sourceFile id="a" location="file://D:\\Größe\\0_B2\\1\\1SRef"/><sourceFile id="b" '
        'location="/x/0_B3/1/1SLin"/>'
    )
    spectra = (
        w.spectrum(
            MZ,
            COUNTS,
            terms='<referenceableParamGroupRef ref="g"/>',
            attributes='id="1" sourceFileRef="a"',
        ),
        w.spectrum(MZ, COUNTS, terms=w.term(1000511, 2)),
        w.spectrum(MZ, COUNTS, attributes='id="file=peg_x002f_0_C4_x002f_1_x002f_1SLin_x002f_fid"'),
        GOOD,
    )
    first, second, third = results_of(w.mzml(*spectra, head=head, encoding=encoding))
    assert (first.source.sample, first.source.spot, first.source.polarity) == (
        "Größe",
        "B2",
        "negative",
    )
    flagged = ["flagged as a peak list" in " ".join(each.notes) for each in (first, second)]
    assert flagged == [True, False]
    assert [(each.source.index, each.source.spot) for each in (second, third)] == [
        (1, "C4"),
        (2, None),
    ]


def test_mzxml_with_a_nested_fragment_scan():
    data = w.mzxml(
        w.scan(MZ, COUNTS, inner=w.scan(MZ[:9], COUNTS[:9], 2)), w.scan(MZ, COUNTS, 1, 64, True)
    )
    assert [(each.spectrum.total_counts, each.source.polarity) for each in results_of(data)] == [
        (COUNTS.sum(), "negative")
    ] * 2


def test_one_bad_spectrum_spares_the_rest_and_a_cut_file_keeps_what_it_has():
    bad = w.spectrum(MZ, np.append(COUNTS[1:], np.nan))
    found = results_of(w.mzml(GOOD, bad, GOOD, GOOD)[:-300])
    assert [checks(each) for each in found] == [
        {"no_polymer"},
        {"unreadable"},
        {"no_polymer"},
        {"incomplete"},
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (w.mzml(GOOD.replace('Length="200"', 'Length="4000000000"')), "limit"),
        (w.mzml(GOOD.replace('Length="200"', 'Length="20"')), "declared length"),
        (w.mzml(GOOD.replace("1000574", "1003780")), "MS:1003780"),
        (w.mzml(w.spectrum([1, 1e12], [1, 1])), "limit"),
        (w.mzxml(w.scan(MZ, COUNTS, level=2)), "only MS/MS"),
        (b'<!DOCTYPE mzML [<!ENTITY a "b">]><mzML>&a;</mzML>', "DOCTYPE"),
        (b"<mzML>" + b"<a>" * 999, "nested"),
        (gzip.compress(bytes(80_000_000)), "decompresses to more"),
        (gzip.compress(w.mzml(GOOD))[:-30], "cut off"),
        (b"PK\x03\x04\0\0", "cut off"),
        (bytes(5000), "zero bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(data, cause):
    assert cause in error_of(result_of(data))


def test_a_vendor_format_is_named_with_what_to_export():
    assert re.search("Sciex.*export.*mzML", error_of(result_of(b"\1\2\3" * 99, "a.T2D")))


@pytest.mark.parametrize(
    "whole",
    [w.mzml(GOOD), w.mzml(GOOD, encoding="utf-16"), gzip.compress(b"1 2\n" * 99)],
    ids=["xml", "utf-16", "gzip"],
)
def test_the_end_of_the_file_proves_it_complete(whole):
    assert judge_completeness(Acquisition("/x", whole)) is Completeness.COMPLETE
    assert judge_completeness(Acquisition("/x", whole[:-12])) is Completeness.SHORT


MSD = (
    '<mSD><spectrum points="200"><mzArray precision="64" '
    f'compression="zlib">{w.encoded(MZ.tobytes(), True)}</mzArray>'
    f'<intArray precision="64">{w.encoded(COUNTS.tobytes(), False)}</intArray></spectrum>'
    '<peaklist><peak mz="1" intensity="2"/></peaklist></mSD>'
).encode()
SAMPLES = [
    w.mzml(GOOD),
    w.mzml(w.spectrum(MZ, COUNTS, ("linear", "pic"), False)),
    w.mzxml(w.scan(MZ, COUNTS)),
    MSD,
    gzip.compress(MSD),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=["mzml", "numpress", "mzxml", "msd", "gzip"])
@given(
    st.floats(0, 1),
    st.integers(0, 3) | st.just(10**6),
    st.binary(max_size=3) | st.sampled_from([b"////", b"AAAA", b"9"]),
)
def test_a_damaged_file_gives_results_or_our_error(sample, where, length, insert):
    position = int(where * len(sample))
    found = results_of(sample[:position] + insert + sample[position + length :])
    assert found
    assert all("internal error" not in each.to_json() for each in found)


@pytest.mark.parametrize(
    ("name", "points", "ends", "base_peak", "spot"),
    [
        ("data-explorer.mzXML", 96998, (499.9923, 5000.0249), 1171.5601, "A01"),
        ("mmass.msd", 71561, (499.1499, 2805.6191), 993.4037, None),
    ],
)
def test_real_files_give_their_points_range_and_base_peak(
    data, name, points, ends, base_peak, spot
):
    (result,) = tofwatch.analyze(data / "other-formats" / name)
    found = result.spectrum
    assert (found.points, result.source.spot) == (points, spot)
    assert (found.mz_min, found.mz_max, found.base_peak_mz) == pytest.approx(
        (*ends, base_peak), abs=1e-4
    )


def test_peptides_are_no_polymer(data):
    assert checks(tofwatch.analyze(data / "other-formats/mmass.msd")[0]) == {"no_polymer"}


def test_permethylated_glycans_show_their_hexose_and_do_not_pass(data):
    (result,) = tofwatch.analyze(data / "other-formats/data-explorer.mzXML")
    assert result.repeat.mass == pytest.approx(204.100, abs=0.03)
    assert "unexplained_signal" in checks(result)


def test_another_readers_five_point_files(data):
    results = tofwatch.analyze(data / "other-formats/five-points")
    assert len(results) == 12
    for result in results:
        found = result.spectrum
        assert (found.points, found.mz_min, found.mz_max, found.total_counts) == (5, 1, 5, 40)
        assert found.base_peak_mz == (1 if result.source.index else 5)


def test_a_real_file_that_holds_no_spectrum(data):
    (result,) = tofwatch.analyze(data / "other-formats/chromatogram-only.mzML")
    assert "only chromatograms" in error_of(result)


@pytest.mark.parametrize(
    ("folder", "conversion"),
    [("quadratic/0_A1", "quadratic-A1.mzXML"), ("hpc", "hpc.mzXML"), ("rapiflex", "rapiflex.mzML")],
)
def test_a_bruker_folder_and_its_conversion_give_the_same_analysis(data, folder, conversion):
    (raw,), (converted,) = (
        tofwatch.analyze(data / "bruker" / each) for each in (folder, conversion)
    )
    assert (converted.source.spot, converted.source.mode) == (raw.source.spot, raw.source.mode)
    assert (checks(converted), converted.spectrum.total_counts) == (
        checks(raw),
        raw.spectrum.total_counts,
    )
    assert converted.processing.sampling == ("zeros_dropped" if folder == "hpc" else "digitiser")
    means = [each.distribution.m_n if each.distribution else 0 for each in (raw, converted)]
    assert means[1] == pytest.approx(means[0], rel=1e-4)
