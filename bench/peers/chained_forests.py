"""Fills in a table by chained random forests on one thread, as missForest does, and prints the result as JSON.

Usage: chained_forests.py STEM, where STEM.csv is the table, STEM.types.csv gives each column's type and STEM.mask.csv
lists the cells to hide. The result has the CPU seconds, and the value of each hidden cell in the mask's order.
The exit code is 3 if a package is missing.
"""

import json
import sys
import time

try:
    import numpy as np
    from numpy.typing import NDArray
    from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
except ModuleNotFoundError:
    sys.exit(3)

TREES, ROUNDS = 60, 4


def fill(table: NDArray[np.float64], is_category: list[bool]) -> None:
    missing = np.isnan(table)
    for column, category in enumerate(is_category):
        known = table[~missing[:, column], column]
        table[missing[:, column], column] = np.bincount(known.astype(int)).argmax() if category else known.mean()
    for _ in range(ROUNDS):
        for column in np.argsort(missing.sum(axis=0)):
            hidden, others = missing[:, column], np.delete(table, column, axis=1)
            if is_category[column]:
                forest = RandomForestClassifier(TREES, max_features="sqrt", random_state=1)
            else:
                forest = RandomForestRegressor(TREES, max_features="sqrt", random_state=1)
            if hidden.any():
                table[hidden, column] = forest.fit(others[~hidden], table[~hidden, column]).predict(others[hidden])


def main(stem: str) -> None:
    table = np.genfromtxt(f"{stem}.csv", delimiter=",", skip_header=1)
    types = np.genfromtxt(f"{stem}.types.csv", delimiter=",", skip_header=1, usecols=1, dtype=str)
    rows, columns = np.loadtxt(f"{stem}.mask.csv", delimiter=",", skiprows=1, dtype=int).T
    table[rows, columns] = np.nan
    start = time.process_time()
    fill(table, [kind == "cat" for kind in types])
    seconds = time.process_time() - start
    table[:, types == "ordinal"] = table[:, types == "ordinal"].round()
    print(json.dumps({"seconds": seconds, "values": table[rows, columns].tolist()}))


if __name__ == "__main__":
    main(sys.argv[1])
