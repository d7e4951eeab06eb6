"""Redraw the numerical figures of Eichmann, Ferreira and Stadler, arXiv:2112.04858.

    python scripts/figures.py [NAME ...]

The requests in examples/paper/ are run into results/paper/, and drawn into docs/figures/.
"""

import argparse

from matplotlib.figure import Figure
from paper_figures import closed_forms, partons, solutions
from paper_figures.scans import ROOT

import lfscan


def mesons() -> Figure:
    """The README's picture, as its commands draw it."""
    return lfscan.plot(lfscan.run(ROOT / "examples/meson-amplitudes.yaml"), "pda", along="xi")


FIGURES = {
    draw.__name__.replace("_", "-"): draw
    for draw in (*closed_forms.FIGURES, *solutions.FIGURES, partons.structure, mesons)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help=f"of {', '.join(FIGURES)}; all by default")
    names = parser.parse_args().names
    if unknown := set(names) - set(FIGURES):
        parser.error(f"unknown figure {unknown.pop()}")
    for name in names or FIGURES:
        path = ROOT / "docs" / "figures" / f"{name}.png"
        path.parent.mkdir(exist_ok=True)
        FIGURES[name]().savefig(path, dpi=150, metadata={"Software": None})
        print("drew", path.relative_to(ROOT), flush=True)


if __name__ == "__main__":
    main()
