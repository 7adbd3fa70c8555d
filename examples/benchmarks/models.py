"""The constrained instances as plain models, with no hint of their family."""

import gzip
import lzma
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import optimkit as ok


def text_of(path: Path) -> str:
    opener = {".xz": lzma.open, ".gz": gzip.open}.get(path.suffix, open)
    with opener(path, "rt") as file:
        return file.read()


def numbers_of(path: Path) -> np.ndarray:
    return np.array(text_of(path).split(), float)


def quadratic_knapsack(path: Path) -> ok.Model:
    words = text_of(path).split()
    n = int(words[1])
    values = np.array(words[2 : 4 + 2 * n + n * (n - 1) // 2], int)
    profits = np.diag(values[:n])
    profits[np.triu_indices(n, 1)] = values[n : -n - 2]
    m = ok.Model()
    x = m.binary("x", shape=n)
    m.add(values[-n:] @ x <= values[-n - 1])
    m.maximize(x @ profits @ x)
    return m


def diversity(path: Path) -> ok.Model:
    numbers = numbers_of(path)
    n, (i, j, d) = int(numbers[0]), numbers[2:].reshape(-1, 3).T
    distances = np.zeros((n, n))
    distances[i.astype(int), j.astype(int)] = d
    m = ok.Model()
    x = m.binary("x", shape=n)
    m.add(x.sum() == int(numbers[1]))
    m.maximize(x @ (distances if (d % 1).any() else distances.astype(int)) @ x)
    return m


def set_cover(path: Path) -> ok.Model:
    numbers = numbers_of(path).astype(int)
    (rows, n), place = numbers[:2], 2 + numbers[1]
    covers = np.zeros((rows, n), int)
    for row in covers:
        row[numbers[place + 1 : place + 1 + numbers[place]] - 1] = 1
        place += 1 + numbers[place]
    m = ok.Model()
    x = m.binary("x", shape=n)
    m.add(csr_array(covers) @ x >= 1)
    m.minimize(numbers[2 : 2 + n] @ x)
    return m


def knapsacks(path: Path) -> ok.Model:
    numbers = numbers_of(path).astype(int)
    n, rows = numbers[1:3]
    profits, sizes, room, _ = np.split(numbers[4:], np.cumsum([n, rows * n, rows]))
    m = ok.Model()
    x = m.binary("x", shape=n)
    m.add(sizes.reshape(rows, n) @ x <= room)
    m.maximize(profits @ x)
    return m


def assignment(path: Path) -> ok.Model:
    numbers = numbers_of(path).astype(int)
    agents, jobs = numbers[:2]
    cost, use = numbers[2 : 2 + 2 * agents * jobs].reshape(2, agents, jobs)
    m = ok.Model()
    x = m.binary("x", shape=(agents, jobs))
    m.add(x.sum(axis=0) == 1)
    m.add((use * x).sum(axis=1) <= numbers[-agents:])
    m.minimize((cost * x).sum())
    return m


def colouring(path: Path, colours: int) -> ok.Model:
    graph = ok.read(path, ok.Graph)
    u, v = np.unique(graph.edges, axis=0).T
    m = ok.Model()
    x = m.binary("x", shape=(graph.n, colours))
    m.add(x.sum(axis=1) == 1)
    m.add(x[u] + x[v] <= 1)
    return m


def quadratic_assignment(path: Path) -> ok.QAP:
    numbers = numbers_of(path).astype(int)
    return ok.QAP(*numbers[1:].reshape(2, numbers[0], numbers[0]))


def as_model(problem: ok.QAP) -> ok.Model:
    m = ok.Model()
    x = m.binary("x", shape=(problem.n, problem.n))
    m.add(x.sum(axis=0) == 1)
    m.add(x.sum(axis=1) == 1)
    m.minimize((problem.flow * (x @ problem.distance @ x.T)).sum())
    return m


BUILDERS = {
    "quadratic-knapsack": quadratic_knapsack,
    "diversity": diversity,
    "setcover": set_cover,
    "mknap": knapsacks,
    "assignment": assignment,
    "qaplib": quadratic_assignment,
}
