"""Build the release, install it in a new environment outside the checkout, and use it there.

Given an argument, such as git+file:///path/to/clone, it installs that instead.
"""

import os
import re
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
import urllib.request
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))
TIMEOUT_S = 120
MIN_PLOTLY_BYTES = 1_000_000


def require(condition, complaint):
    if not condition:
        sys.exit(f"check_wheel: {complaint}")


def run(*command):
    return subprocess.run(
        command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def tracked(*folders):
    return set(run("git", "-C", ROOT, "ls-files", "-z", *folders).split("\0")) - {""}


def build(home):
    """The wheel is built from the sdist, which proves that whole too."""
    run(home / "builder/bin/pip", "install", "--quiet", "build")
    run(home / "builder/bin/python", "-m", "build", "--outdir", home / "dist", ROOT)
    (sdist,), (wheel,) = home.glob("dist/*.tar.gz"), home.glob("dist/*.whl")
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    stray = names - tracked() - {"PKG-INFO"}
    require(not stray, f"the sdist holds files that git does not track: {sorted(stray)}")
    return wheel


def check_files(home):
    (packages,) = home.glob("venv/lib/python*/site-packages")
    wanted = tracked("daemon", "processing", "tofwatch")
    absent = [name for name in wanted if not (packages / name).is_file()]
    require(not absent, f"not installed: {sorted(absent)}")


def check_examples_and_report(tofwatch):
    written = set(run(tofwatch, "examples", ".").splitlines())
    require(written == tracked("config", "systemd"), f"the examples are {sorted(written)}")
    run(tofwatch, "simulate", "spectra")
    run(tofwatch, "report", "spectra", "--method", "config/methods/peg.toml", "-o", "report.html")
    report = Path("report.html").read_text()
    require("PEG" in report and len(report) > MIN_PLOTLY_BYTES, "the report is not whole")


def check_demo(tofwatch):
    ports = ["--listen", "127.0.0.1:0", "--publish", "tcp://127.0.0.1:0"]
    with subprocess.Popen(
        [tofwatch, "demo", *ports], env=ENVIRONMENT, stdout=subprocess.PIPE, text=True
    ) as demo:
        try:
            address = re.search(r"http://[\d.:]+", demo.stdout.readline())
            require(address, "the demo did not start")
            check_pages(address[0])
        finally:
            demo.send_signal(signal.SIGTERM)
    require(demo.returncode == 0, f"the demo ended with {demo.returncode}")


def check_pages(address):
    def get(path):
        with OPENER.open(address + path, timeout=TIMEOUT_S) as reply:
            return reply.read().decode()

    deadline = time.monotonic() + TIMEOUT_S
    while '"verdict":"pass"' not in get("/api/results"):
        require(time.monotonic() < deadline, "no spot of the demo passed")
        time.sleep(0.1)
    pages = get("/") + get("/results/1")
    require("data-figure=" in pages, "the result's page has no plot")
    sizes = {name: len(get(name)) for name in set(re.findall(r'"(/static/[^"]+)"', pages))}
    require(all(sizes.values()), f"a static file is empty: {sizes}")
    require(sizes.get("/static/plotly.min.js", 0) > MIN_PLOTLY_BYTES, "the page has no plotly")


def main(source=None):
    with tempfile.TemporaryDirectory(prefix="tofwatch-wheel-") as scratch:
        home = Path(scratch)
        os.chdir(home)
        venv.create(home / "builder", with_pip=True)
        venv.create(home / "venv")
        source = source or build(home)
        pip = [home / "builder/bin/pip", "--python", home / "venv/bin/python"]
        run(*pip, "install", "--quiet", "--no-compile", source)
        check_files(home)
        check_examples_and_report(home / "venv/bin/tofwatch")
        check_demo(home / "venv/bin/tofwatch")
    print(f"{Path(source).name}: the examples, a report, the demo and its pages work")


if __name__ == "__main__":
    main(*sys.argv[1:])
