from processing.formats.discovery import expand_paths
from testkit.harness import write_spot

ROWS = "".join(f"{500 + n / 10} {n % 7}\n" for n in range(100))


def test_only_spectra_are_found(tmp_path):
    fid = write_spot(tmp_path / "peg")
    files = {
        "a.TXT": ROWS,
        "no-suffix": ROWS,
        "empty.txt": "",
        "binary.csv": "\0\1\2",
        "notes.txt": "Plate 3, spotted at 10.30\n2 mg/mL in THF\n",
        "samples.csv": "spot,sample\nA1,peg\nA2,ps\n",
        "photo.jpg": "\xff\xd8\0",
        "._a.TXT": ROWS,
        "a.txt.part": ROWS,
        "~$a.txt": ROWS,
        ".hidden/b.txt": ROWS,
        "peg/0_A1/1/1SLin/pdata/1/peaks.txt": ROWS,
        "state/tofwatch.sqlite": "",
        "state/c.txt": ROWS,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "loop").symlink_to(tmp_path)
    wanted = [tmp_path / name for name in ("a.TXT", "binary.csv", "empty.txt", "no-suffix")]
    assert expand_paths([tmp_path, fid.with_name("acqu")]) == [*wanted, fid]
