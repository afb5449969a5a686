"""Simulated spots that the tests of the commands, the daemon and its pages share."""

import numpy as np

from processing.simulation.model import Chains, Instrument, Spot
from processing.simulation.render import simulate
from processing.simulation.write import write_bruker

EMPTY = np.random.default_rng(0).poisson(20, 8000).astype("<i4").tobytes()  # a fid of noise


def chart_a_shifting_standard(daemon):
    """Start the daemon, and give it a reference period of eight runs and then two at +5 % Mn."""
    method = 'role = "reference"\n[control_chart]\nguide_runs = 8'
    (daemon.home / "standard.toml").write_text(method)
    daemon.configure('[[rules]]\nsample = "std"\nmethod = "standard.toml"')
    daemon.start()
    instrument, rng = Instrument("linear", 500, 4500, 8000, 800), np.random.default_rng(0)
    for number, m_n in enumerate([*rng.normal(2000, 3, 8), 2100, 2100], start=1):
        simulated = simulate(Spot((Chains(m_n=m_n),)), instrument, rng)
        write_bruker(simulated, daemon.exports / "std", f"A{number}")
    daemon.results(10)
