"""Do the bands, flags and verdicts say what they claim? Run `python benchmarks/calibration [DESIGN ...]`."""

import argparse
import math

import numpy as np
from audit import audit_table
from designs import DESIGNS, run_case
from population import curves
from pushover import in2_scores, predictions
from trials import Score
from truth import Population


def row(title: str, scores: list[Score], held: list[bool]) -> str:
    sound = [each for each in scores if not each.flagged]
    shares = [np.mean([each.flagged for each in scores])]
    shares += [np.mean([getattr(each, key) for each in sound] or math.nan) for key in ("holds_median", "holds_rate")]
    shares += [*np.mean([each.passes for each in scores], axis=0), np.mean(held or math.nan)]
    ratios = [np.median([getattr(each, key) for each in sound] or math.nan) for key in ("median_ratio", "rate_ratio")]
    cells = [
        title,
        str(len(scores)),
        *(f"{100 * share:.1f}" for share in shares),
        *(f"{ratio:.3f}" for ratio in ratios),
    ]
    cells.append(f"{np.mean([each.analyses for each in scores]):.0f}")
    return f"| {' | '.join(cells).replace('nan', '')} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("designs", nargs="*", default=[*DESIGNS, "in2", "audit"])
    parser.add_argument("--trials", type=int, default=100, help="for each model and limit state")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    print(
        "| design | trials | flagged | holds median | holds rate | pass at 1 | 1.1 | 0.5 | holds βM "
        "| median/true | rate/true | analyses |"
    )
    for label in arguments.designs:
        if label == "audit":
            print(audit_table(arguments.trials, arguments.seed), flush=True)
            continue
        if label == "in2":
            print(row(label, in2_scores(), []), flush=True)
            continue
        scores, held = [], []
        kind, demand = DESIGNS[label].procedure["type"], DESIGNS[label].demand
        for name, limit in DESIGNS[label].cases:
            population = Population(curves(name), demand)
            predicted = predictions(name, limit, demand) if kind == "adaptive" else None
            of_case = run_case(label, population, name, limit, arguments.trials, arguments.seed, predicted)
            print(row(f"  {name} at {limit:g}", *of_case), flush=True)
            scores, held = scores + of_case[0], held + of_case[1]
        print(row(label, scores, held), flush=True)


main()
