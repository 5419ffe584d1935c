"""The model of fleet.mps, built and inverted in Python."""

import pulp

from gapgrad_core import invert

problem = pulp.LpProblem("fleet")
most = {"diesel": 14, "hybrid": 14, "electric": 12, "bike": 8, "charger": 3}
diesel, hybrid, electric, bike, charger = (problem.add_variable(name, 0, most[name], "Integer") for name in most)
problem += 160 * diesel + 150 * hybrid + 130 * electric + 60 * bike >= 2000, "parcels"
problem += diesel + hybrid + electric + bike <= 20, "drivers"
problem += diesel + hybrid >= 3, "rural"
problem += electric <= 4 * charger, "plugs"

result = invert(
    problem,
    {"diesel": 4, "hybrid": 4, "electric": 4, "bike": 4, "charger": 1},
    objectives={
        "cost": 46 * diesel + 50 * hybrid + 47 * electric + 29 * bike + 12 * charger,
        "carbon": 9.5 * diesel + 6.2 * hybrid + 1.6 * electric + 0.2 * bike,
        "late": 6 * diesel + 7 * hybrid + 13 * electric + 4 * bike,
    },
)
print({name: round(weight, 3) for name, weight in result.weights.items()}, f"gap {result.gap:.2%}")
