"""Methanol with each form of surrogate and each count of first samples (Pedrozo et al., section 3.3).

Times are the processor's, as multiples of LOA's on the true model in the same run.
"""

import sys
import time
from statistics import mean

import procsyn
from procsyn import Result

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 3


def timed(strategy: str, **options: object) -> tuple[Result, float]:
    began = time.process_time()
    result = procsyn.solve(procsyn.load("methanol"), strategy, options=options)
    return result, time.process_time() - began


if __name__ == "__main__":
    timed("loa")  # which loads the solvers
    true, seconds = timed("loa")
    print(f"loa on the true model: {true.objective:.2f} in {seconds:.1f} s")
    print(
        "form, first samples, best structure, agreed, worst error %, rounds, held-out error %, centres, time"
    )
    for samples in (10, 100, 1000):
        for form in ("regression", "radial", "hybrid"):
            runs = [
                timed("surrogate", form=form, samples=samples, seed=seed, cache="off")
                for seed in range(SEEDS)
            ]
            results, bests = [r for r, _ in runs], [r.designs[0] for r, _ in runs]
            fits = [
                unit["outputs"]["H2 consumed"] for r in results for unit in r.surrogates["units"].values()
            ]
            figures = (
                f"{sum(best.selected == true.designs[0].selected for best in bests)}/{SEEDS}",
                f"{sum(result.surrogates['agreed'] for result in results)}/{SEEDS}",
                f"{100 * max(abs(best.surrogate['objective'] / true.objective - 1) for best in bests):.3f}",
                f"{mean(result.surrogates['rounds'] for result in results):.1f}",
                f"{100 * mean(fit['rms_error'] for fit in fits):.1f}",
                f"{mean(fit['centres'] for fit in fits):.0f}",
                f"{mean(taken for _, taken in runs) / seconds:.0f}",
            )
            print("|", " | ".join((form, str(samples), *figures)), "|", flush=True)
