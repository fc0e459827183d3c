"""Clusters of like days, by centroid linkage and SAS's cubic clustering criterion (CCC)."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from forecasting.settings.common import CleansingSettings
from forecasting.values import Floats

# A smaller cluster is a handful of odd days, with no band to judge them by.
MIN_CLUSTER_DAYS = 5


@dataclass(frozen=True)
class Clustering:
    labels: NDArray[np.intp]
    merge_distances: Floats
    ccc: dict[int, float]


def cubic_clustering_criterion(r_squared: float, roots: Floats, days: int, clusters: int) -> float:
    """How far R² exceeds that of clusters cut from a uniform box with sides `roots`.

    `roots` are the square roots of the covariance matrix's eigenvalues, descending.
    """
    n, q = days, clusters
    leading = roots[: min(len(roots), q - 1)]
    edges = np.exp((np.cumsum(np.log(leading)) - math.log(q)) / np.arange(1, len(leading) + 1))
    dimensions = int(np.flatnonzero(leading >= edges)[-1]) + 1
    u = roots / edges[dimensions - 1]
    inner, outer = u[:dimensions], u[dimensions:]
    spread = ((1 / (n + inner)).sum() + (outer**2 / (n + outer)).sum()) / (u**2).sum()
    expected = 1 - spread * (n - q) ** 2 / n * (1 + 4 / n)
    gain = math.log((1 - expected) / max(1 - r_squared, 1e-12))
    return gain * math.sqrt(n * dimensions / 2) / (0.001 + max(expected, 0)) ** 1.2


def cluster_days(profiles: Floats, settings: CleansingSettings) -> Clustering:
    """The fewest clusters whose CCC passes the threshold or, if none does, those with the best."""
    days = len(profiles)
    centred = profiles - profiles.mean(axis=0, dtype=float)
    total_squares = float((centred**2).sum())
    # The criterion means nothing as clusters shrink towards single days.
    counts = range(settings.min_clusters, min(settings.max_clusters, (days - 1) // 2) + 1)
    if not counts or total_squares < 1e-9:
        return Clustering(np.zeros(days, np.intp), np.empty(0), {})

    merges = scipy.cluster.hierarchy.linkage(_distances(centred), "centroid")
    sizes = np.concatenate([np.ones(days), merges[:, 3]])
    left, right = sizes[merges[:, 0].astype(int)], sizes[merges[:, 1].astype(int)]
    within_squares = np.cumsum(left * right / (left + right) * merges[:, 2] ** 2)
    eigenvalues = np.linalg.eigvalsh(centred.T @ centred / (days - 1))[::-1]
    roots = np.sqrt(eigenvalues[eigenvalues > eigenvalues[0] * 1e-12])
    ccc = {
        q: cubic_clustering_criterion(
            1 - within_squares[days - q - 1] / total_squares, roots, days, q
        )
        for q in counts
    }
    passing = [q for q in counts if ccc[q] > settings.ccc_threshold]
    chosen = passing[0] if passing else max(ccc, key=ccc.__getitem__)
    return Clustering(_cut(merges, chosen), merges[:, 2], ccc)


def _distances(profiles: Floats) -> Floats:
    """As SciPy's `pdist`, from one matrix product, which takes a quarter of the time."""
    products = profiles @ profiles.T
    squares = products.diagonal().copy()
    products *= -2
    products += squares
    products += squares[:, None]
    between = scipy.spatial.distance.squareform(products, checks=False)
    return np.sqrt(np.maximum(between, 0, out=between), out=between)


def _cut(merges: Floats, clusters: int) -> NDArray[np.intp]:
    # SciPy cuts by height, but centroid linkage can merge lower than it did before.
    days = len(merges) + 1
    root = list(range(2 * days - 1))
    pairs = merges[:, :2].astype(int).tolist()
    for step in range(days - clusters - 1, -1, -1):
        left, right = pairs[step]
        root[left] = root[right] = root[days + step]
    return np.unique(root[:days], return_inverse=True)[1]


def cluster_shapes(
    profiles: Floats, complete: Floats, settings: CleansingSettings
) -> tuple[Floats, Floats]:
    """For each profile, the mean and standard deviation of the nearest cluster of `complete`."""
    labels = cluster_days(complete, settings).labels
    sizes = np.bincount(labels)
    usable = np.flatnonzero(sizes >= min(MIN_CLUSTER_DAYS, sizes.max()))
    means = np.array([complete[labels == label].mean(axis=0) for label in usable])
    deviations = np.array([complete[labels == label].std(axis=0) for label in usable])
    distances = np.nansum((profiles[:, None, :] - means) ** 2, axis=2)
    nearest = distances.argmin(axis=1)
    return means[nearest], deviations[nearest]
