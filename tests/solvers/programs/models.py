"""Models too large for the shortcuts for toys, each with its optimum by an independent method."""

from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import linear_sum_assignment

import optimkit as ok


def knapsack(rng, scale=1, n=60):
    """By dynamic programming. A few items are worth `scale` times the others."""
    weights, values = rng.integers(1, 60, n), rng.integers(1, 60, n).astype(object)
    values[::7] *= scale
    capacity, m = int(weights.sum()) // 3, ok.Model()
    x = m.binary("x", shape=n)
    m.add(weights @ x <= capacity)
    m.maximize(np.array(values.tolist()) @ x)
    best = [0] * (capacity + 1)
    for weight, value in zip(weights.tolist(), values, strict=True):
        best[weight:] = map(max, best[weight:], [v + value for v in best[:-weight]])
    return m, best[-1]


def matching(rng, scale=1, n=20):
    costs = rng.integers(100, size=(n, n)) * np.where(rng.random((n, n)) < 0.3, scale, 1)
    m = ok.Model()
    x = m.binary("x", shape=(n, n + 1))
    m.add(x.sum(axis=1) == 1)
    m.add(x.sum(axis=0) <= 1)
    costs = np.column_stack([costs, rng.integers(100, size=n)])
    m.minimize((costs * x).sum())
    order = np.argsort(np.argsort(costs, axis=None)).reshape(costs.shape)
    # Float sums could not tell the small costs apart beside the large, which no optimum takes.
    capped = np.where(order < 0.6 * order.size, costs, np.minimum(costs, 10**6))
    return m, costs[linear_sum_assignment(capped)].sum()


def _intervals(rng, scale, length, count, exact):
    """Covering or partitioning a line by intervals is a shortest path."""
    starts = np.concatenate([np.arange(length), rng.integers(length, size=count)])
    sizes = np.concatenate([np.ones(length, int), rng.integers(2, 9, count)])
    ends = np.minimum(starts + sizes, length)
    costs = (rng.integers(5, 15, len(starts)) * (1 + ends - starts)) * np.where(sizes > 7, scale, 1)
    m, points = ok.Model(), np.arange(length)[:, None]
    x = m.binary("x", shape=len(starts))
    times = ((starts <= points) & (points < ends)).astype(int) @ x
    m.add(times == 1 if exact else times >= 1)
    m.minimize(costs @ x)
    best = [0]
    for point in range(1, length + 1):
        fits = ends == point if exact else (starts < point) & (point <= ends)
        best.append(min(best[starts[i]] + costs[i].item() for i in np.flatnonzero(fits)))
    return m, best[-1]


def cover(rng, scale=1):
    return _intervals(rng, scale, 60, 300, exact=False)


def partition(rng, scale=1):
    return _intervals(rng, scale, 60, 300, exact=True)


def portfolio(rng, scale=1, n=30, k=3):
    pairs, own = np.triu(rng.integers(-9, 10, (n, n)), 1), rng.integers(3, size=n) * scale
    m = ok.Model()
    x = m.binary("x", shape=n)
    m.add(x.sum() == k)
    m.minimize(x @ pairs @ x + own @ x)
    chosen = np.array(list(combinations(range(n), k)))
    values = pairs[chosen[:, :, None], chosen[:, None, :]].sum(axis=(1, 2)) + own[chosen].sum(1)
    return m, values.min()


def integers(rng, scale=1):
    """A quadratic of three integers, with an equation and a soft limit."""
    weights, m = rng.integers(1, 5, 3), ok.Model()
    k = m.integer("k", -10, 20, shape=3)
    m.add(weights @ k == 2 * weights.sum())
    m.add(k[0] + k[1] <= -3, weight=scale)
    m.minimize(((k - 7) ** 2).sum() + k[0] * k[2])
    return m, min(
        (a - 7) ** 2 + (b - 7) ** 2 + (c - 7) ** 2 + a * c + scale * max(a + b + 3, 0)
        for a, b, c in product(range(-10, 21), repeat=3)
        if weights[0] * (a - 2) + weights[1] * (b - 2) + weights[2] * (c - 2) == 0
    )


def permutation_model(n):
    m = ok.Model()
    x = m.binary("x", shape=(n, n))
    m.add(x.sum(axis=0) == 1)
    m.add(x.sum(axis=1) == 1)
    return m, x


def layout(rng, scale=1, n=7):
    flow, distance = rng.integers(9, size=(2, n, n))
    flow[0, 1] *= scale
    m, x = permutation_model(n)
    m.minimize((flow * (x @ distance @ x.T)).sum())
    places = np.array(list(permutations(range(n))))
    return m, (flow * distance[places[:, :, None], places[:, None, :]]).sum(axis=(1, 2)).min()


def colouring(rng, n, colours, planted, density=0.5):
    """`planted` colours suffice, and are needed."""
    hidden = np.arange(n) % planted
    joined = (rng.random((n, n)) < density) & (hidden[:, None] != hidden)
    joined[:planted, :planted] = True
    u, v = np.nonzero(np.triu(joined, 1))
    m = ok.Model()
    x = m.binary("x", shape=(n, colours))
    m.add(x.sum(axis=1) == 1, name="one colour")
    m.add(x[u] + x[v] <= 1, name="edge")
    return m


MODELS = knapsack, matching, cover, partition, portfolio, integers, layout
