"""
An exam timetable as weighted MaxSAT
====================================

Each exam needs one slot, and no student may have two at once: those are hard clauses. Two exams on
one day are allowed, but cost a point for each student who sits both.
"""

from collections import Counter
from itertools import combinations, permutations

import matplotlib.pyplot as plt
import numpy as np

import optimkit as ok

exams, days, sittings = 24, 5, 2
rng = np.random.default_rng(0)
# A student takes three exams from a run of eight related ones.
students = [(rng.integers(exams) + rng.choice(8, 3, replace=False)) % exams for _ in range(150)]
shared = Counter(pair for taken in students for pair in combinations(sorted(taken), 2))

# %%
# Variable ``x[e, d, s]`` says that exam e is on day d, in sitting s. Literals count from 1.

x = 1 + np.arange(exams * days * sittings).reshape(exams, days, sittings)
hard = [slots.ravel() for slots in x]
hard += [[-a, -b] for slots in x for a, b in combinations(slots.ravel(), 2)]
soft, weights = [], []
for (e, f), count in shared.items():
    hard += [[-a, -b] for a, b in zip(x[e].ravel(), x[f].ravel(), strict=True)]
    for day in range(days):
        for s, t in permutations(range(sittings), 2):
            soft.append([-x[e, day, s], -x[f, day, t]])
            weights.append(count)

result = ok.solve(ok.MaxSAT(soft, weights, hard=hard), time_limit=2, rng=0)
print(f"{result.objective} times a student has two exams in a day ({result.status})")

# %%

_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.imshow(result.solution.reshape(exams, -1).T, cmap="Blues", vmax=1.3)
slots = [f"{day} {half}" for day in ("Mon", "Tue", "Wed", "Thu", "Fri") for half in ("am", "pm")]
ax.set(xlabel="Exam", yticks=range(len(slots)), yticklabels=slots)
for day in range(1, days):
    ax.axhline(sittings * day - 0.5, color="grey", linewidth=0.5)
plt.show()
