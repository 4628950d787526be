"""How each reader grows with its file, and the time for a 10x folder beside that of SciPy's mmread.

    python bench/peers/readers.py scaling [FORMAT...]
    python bench/peers/readers.py mmread FOLDER

Build bench/CrmCore.Benchmarks in Release first. It needs pandas, pyarrow, openpyxl, SciPy, scikit-learn and anndata.
"""
import os
import subprocess
import sys
import tempfile
import textwrap
import time
from collections.abc import Callable
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from sklearn.datasets import dump_svmlight_file

BENCHMARKS = Path(__file__).parents[1] / "CrmCore.Benchmarks/bin/Release/net10.0/CrmCore.Benchmarks.dll"
# The collector as the command line sets it.
COLLECTOR = {"DOTNET_gcConcurrent": "0", "DOTNET_GCgen0size": "800000", "DOTNET_GCConserveMemory": "9"}
WORDS = np.array([f"w{index}" for index in range(1000)])


def counts(rows: int) -> scipy.sparse.csr_matrix:
    """About 50 of the words in each row."""
    return scipy.sparse.csr_matrix(np.random.default_rng(1).poisson(0.05, (rows, len(WORDS))))


def triplets(rows: int) -> pd.DataFrame:
    entries = counts(rows).tocoo()
    return pd.DataFrame({"doc": entries.row, "term": WORDS[entries.col], "n": entries.data})


def texts(rows: int) -> pd.DataFrame:
    tokens = np.random.default_rng(1).choice(WORDS, (rows, 50)).tolist()
    return pd.DataFrame({"id": [f"d{row}" for row in range(rows)], "text": [" ".join(words) for words in tokens]})


def table(rows: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(1).normal(size=(rows, 20)).round(3), columns=WORDS[:20]).rename_axis("id")


def lines(form: Callable[[str], str], opening: str = "") -> Callable[[int, Path], object]:
    return lambda rows, path: path.write_text(opening + "".join(map(form, texts(rows).text)))


# Each file's name, how it is read, its usual number of rows, and how it is written.
FORMATS: dict[str, tuple[str, int, Callable[[int, Path], object]]] = {
    "counts.mtx": ("counts", 6000, lambda rows, path: scipy.io.mmwrite(path, counts(rows))),
    "counts.npz": ("counts", 6000, lambda rows, path: scipy.sparse.save_npz(path, counts(rows))),
    "counts.npy": ("counts", 2000, lambda rows, path: np.save(path, counts(rows).toarray().astype(np.int16))),
    "counts.h5ad": (
        "counts", 6000, lambda rows, path: anndata.AnnData(counts(rows)).write_h5ad(path, compression="gzip")),
    "counts.svm": ("counts", 4000, lambda rows, path: dump_svmlight_file(counts(rows), np.ones(rows), str(path))),
    "counts.csv": ("counts", 1000, lambda rows, path: pd.DataFrame(counts(rows).toarray(), columns=WORDS).to_csv(path)),
    "triplets.csv": ("counts", 3000, lambda rows, path: triplets(rows).to_csv(path, index=False)),
    "texts.jsonl": ("texts", 4000, lambda rows, path: texts(rows).to_json(path, orient="records", lines=True)),
    "texts.json": ("texts", 4000, lambda rows, path: texts(rows).to_json(path, orient="records")),
    "texts.parquet": ("texts", 4000, lambda rows, path: texts(rows).to_parquet(path)),
    "texts.csv.gz": ("texts", 4000, lambda rows, path: texts(rows).to_csv(path)),
    "mallet.txt": ("texts", 4000, lambda rows, path: texts(rows).to_csv(path, sep="\t", header=False)),
    "wrapped.txt": ("texts", 4000, lines(lambda text: textwrap.fill(text) + "\n\n")),
    "page.html": ("texts", 4000, lines(lambda text: f"<p>{text} <a href='x'>&amp;</a></p>\n", "<html>")),
    "notes.rtf": ("texts", 4000, lines(lambda text: f"{{\\b {text}}}\\par\n", "{\\rtf1 ")),
    "table.parquet": ("table", 10000, lambda rows, path: table(rows).to_parquet(path)),
    "units.csv": ("table", 5000, lambda rows, path: table(rows).to_csv(path, float_format="%.3f cm")),
    "long.csv": ("table", 2500, lambda rows, path: table(rows).reset_index().melt("id").to_csv(path, index=False)),
    "table.xlsx": ("table", 1000, lambda rows, path: table(rows).to_excel(path)),
}


def read(kind: str, path: Path, repeats: int, *small: Path) -> np.ndarray:
    """For each read: seconds, CPU seconds, and the megabytes by which the process has grown at its peak."""
    command = ["dotnet", str(BENCHMARKS), "read", kind, str(path), str(repeats), *map(str, small)]
    output = subprocess.run(command, env=os.environ | COLLECTOR, check=True, stdout=subprocess.PIPE, text=True).stdout
    return np.loadtxt(output.splitlines(), ndmin=2)


def scaling(names: list[str]) -> None:
    print("File             Rows   CPU s  at 10x  ratio      MB  at 10x  ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            kind, rows, write = FORMATS[name]
            small, usual, large = (Path(folder, f"{size}-{name}") for size in ["small", "usual", "large"])
            for path, size in [(small, 50), (usual, rows), (large, 10 * rows)]:
                write(size, path)
            first, second = read(kind, usual, 4, small), read(kind, large, 2, small)
            seconds, megabytes = (first[:, 1].min(), second[:, 1].min()), (first[0, 2], second[0, 2])
            print(f"{name:14} {rows:6} {seconds[0]:7.3f} {seconds[1]:7.3f} {seconds[1] / seconds[0]:6.1f}"
                  f" {megabytes[0]:7.0f} {megabytes[1]:7.0f} {megabytes[1] / megabytes[0]:6.1f}", flush=True)


def mmread(folder: Path) -> None:
    """SciPy reads only the matrix, and leaves it as triplets; CrmCore also reads the names and sorts the rows."""
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        scipy.io.mmread(next(folder.glob("*.mtx*")), spmatrix=False)
        seconds.append([time.perf_counter() - start, *read("counts", folder, 3)[[0, 2], 0]])
    theirs, first, later = np.median(seconds, axis=0)
    print(f"SciPy {scipy.__version__}: {theirs:.3f} s")
    print(f"CrmCore, first read of a process: {first:.3f} s ({first / theirs:.2f} of SciPy's)")
    print(f"CrmCore, later read: {later:.3f} s ({later / theirs:.2f} of SciPy's)")


if sys.argv[1] == "mmread":
    mmread(Path(sys.argv[2]))
else:
    scaling(sys.argv[2:] or list(FORMATS))
