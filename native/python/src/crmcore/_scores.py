"""Scores for model selection. Each predicts a part of a row from the rest, so more components do not always win."""

from __future__ import annotations

from typing import Callable

import numpy as np
from numpy.typing import NDArray

from ._data import Counts
from ._library import Floats


def hidden_cells(cells: Floats) -> NDArray[np.bool_]:
    """Every fifth of the observed cells, along diagonals, so that each row and each column loses its share."""
    rows, columns = np.indices(cells.shape)
    hidden: NDArray[np.bool_] = ((rows + columns) % 5 == 0) & ~np.isnan(cells)
    if not hidden.any():
        raise ValueError("X has too few observed cells to score.")
    return hidden


def completion(counts: Counts, names: list[str], profiles: Floats, infer: Callable[[Counts], Floats]) -> float:
    """The mean log probability of a random half of the counts, under the amounts of `profiles` in the other half."""
    infer(counts._replace(starts=counts.starts[:2]))  # Refuses data that does not suit the fit.
    if not np.all((counts.values >= 0) & (counts.values == np.floor(counts.values))):
        raise ValueError("X must hold whole counts that are not negative.")
    held = np.random.default_rng(0).binomial(counts.values.astype(np.int64), 0.5)
    amounts = infer(counts._replace(values=counts.values - held))

    ids = counts.ids
    if names and counts.names and counts.names != names:
        places = {name: index for index, name in enumerate(names)}
        ids = np.array([places.get(name, -1) for name in counts.names], np.int32)[ids]
    scored = (held > 0) & (ids >= 0)
    if not scored.any():
        raise ValueError("X has too few counts in the fitted columns to score.")
    rows, ids = counts.rows[scored], ids[scored]
    # A count that no profile explains costs much, but not everything.
    floor = 1e-6 / profiles.shape[1]
    shares = amounts / np.maximum(amounts.sum(axis=1, keepdims=True), floor)
    probabilities = sum((share[rows] * profile[ids] for share, profile in zip(shares.T, profiles)), np.zeros(len(ids)))
    return float(np.average(np.log(probabilities + floor), weights=held[scored]))
