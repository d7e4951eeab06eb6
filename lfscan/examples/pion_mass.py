"""Plot m_π² against the quark's mass: `python examples/pion_mass.py` writes pion-mass.png."""

from pathlib import Path

from matplotlib.figure import Figure

import lfscan

if __name__ == "__main__":
    data = lfscan.run(lfscan.read_request(Path(__file__).with_name("pion-mass.yaml")))
    figure = Figure()
    axes = figure.add_subplot(xlabel="$m_q$ [GeV]", ylabel=r"$m_\pi^2$ [GeV²]")
    axes.plot(data.quark_mass, data.mass**2, "o", label="Bethe-Salpeter equation")
    slope = 4 * data.condensate[0] / data.decay_constant[0] ** 2
    axes.plot(data.quark_mass, slope * data.quark_mass, label="Gell-Mann, Oakes and Renner")
    axes.legend()
    figure.savefig("pion-mass.png")
