"""Print the converged values beside the published ones: `python -m scripts.published_table`."""

import numpy as np

import lfengine
from tests.reference import PUBLISHED


def main() -> None:
    print("| β | Binding | πc | Published | Excess | Valence probability | Published |")
    print("|---|---|---|---|---|---|---|")
    for row in PUBLISHED:
        point = {"beta": row["beta"], "binding": row["binding"]}
        pi_c = np.pi * lfengine.solve(**point, tolerance=1e-10).coupling.value
        probability = lfengine.solve(**point).valence_probability.value
        excess = row["pi_c"] / pi_c - 1
        coupling_mark = "**" if abs(excess) > 5e-4 else ""
        valence_mark = "**" if abs(row["valence_probability"] - probability) > 0.01 else ""
        print(
            f"| {row['beta']:g} | {row['binding']:g} | {pi_c:.8f} | {row['pi_c']:#.4g} "
            f"| {coupling_mark}{100 * excess:+.3f} %{coupling_mark} | {probability:.5f} "
            f"| {valence_mark}{row['valence_probability']:.2f}{valence_mark} |"
        )


if __name__ == "__main__":
    main()
