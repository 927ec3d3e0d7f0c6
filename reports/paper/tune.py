"""Vary one parameter of ga-paper at a time, on generated polygons that no other report uses."""

from statistics import mean

import pftbench

SECONDS = 1.0
SEEDS = 3
POLYGONS = [
    pftbench.generate("line", 7, seed=101),
    pftbench.generate("tree", 10, seed=102),
    pftbench.generate("network", 9, tightness=0.6, seed=103),
]
CHOICES = {
    "population": (30, 100, 300),
    "tournament": (2, 3, 6),
    "crossover": (0, 0.8),
    "mutations": (0.7, 1.5, 4),
    "along_routes": (0, 0.7, 0.95),
    "penalty": (0.7, 2, 6),
    "restart": (0, 100, 300),
}


def gaps_of_valid_runs(parameters: dict[str, float], optima: list[float]) -> list[float]:
    """In percent, over all polygons and seeds."""
    gaps = []
    for polygon, optimum in zip(POLYGONS, optima, strict=True):
        for seed in range(SEEDS):
            result = pftbench.solve(polygon, "ga-paper", time_limit=SECONDS, seed=seed, parameters=parameters)
            if result.valid:
                gaps.append(100 * (result.cost - optimum) / result.cost)
    return gaps


def main() -> None:
    optima = [pftbench.solve(polygon, "milp").cost for polygon in POLYGONS]
    print("parameter,value,valid_runs,mean_gap_percent")
    for name, values in CHOICES.items():
        for value in values:
            gaps = gaps_of_valid_runs({name: value}, optima)
            print(f"{name},{value},{len(gaps)},{mean(gaps):.2f}", flush=True)


if __name__ == "__main__":
    main()
