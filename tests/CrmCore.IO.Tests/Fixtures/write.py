"""Writes the fixtures with the tools that users write their files with. Run it in this folder, then write.R.

Each file of counts/ and matrices/ holds the counts of twin.ldac, each of tables/ the table of twin.csv, and each of
texts/ the documents of twin.txt. It needs pandas, pyarrow, openpyxl, SciPy, scikit-learn, gensim and anndata.
"""
import gzip
import json
from pathlib import Path

import anndata
import h5py
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse
from gensim import corpora
from sklearn.datasets import dump_svmlight_file
from sklearn.feature_extraction.text import CountVectorizer

THEMES = ["anchor boat deck rope sail", "butter crust dough flour oven", "garden hedge leaf root seed"]
RANDOM = np.random.default_rng(5)
TEXTS = [" ".join(RANDOM.choice(THEMES[row % 3].split(), 6 + row % 5)) for row in range(12)]
LABELS = [f"doc{row + 1:02}" for row in range(len(TEXTS))]


def pack(name: str) -> None:
    """HDF5 files are mostly padding."""
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes(), mtime=0))
    Path(name).unlink()


def write_counts() -> None:
    vectorizer = CountVectorizer()
    counts = vectorizer.fit_transform(TEXTS).sorted_indices()
    words = list(vectorizer.get_feature_names_out())
    bags = [list(zip(row.indices.tolist(), row.data.tolist())) for row in counts]
    pairs = [" ".join(f"{word}:{count}" for word, count in bag) for bag in bags]
    Path("twin.ldac").write_text("".join(f"{len(bag)} {line}\n" for bag, line in zip(bags, pairs)))
    Path("twin.vocab").write_text("".join(f"{word}\n" for word in words))

    frame = pd.DataFrame(counts.toarray(), index=LABELS, columns=words)
    frame.to_csv("counts/pandas.csv")
    frame.astype(float).to_csv("counts/pandas-floats.tsv", sep="\t", index=False)
    frame.rename_axis(columns="term").T.to_csv("counts/pandas-terms-in-rows.csv")
    frame.to_parquet("counts/pandas.parquet")
    frame.to_excel("counts/pandas.xlsx")
    long = frame.rename_axis("doc").reset_index().melt("doc", var_name="term", value_name="n")
    long[long.n > 0].to_csv("counts/pandas-melted.csv")
    write_single_cell(counts, words)
    write_bare_matrices(counts, bags)

    dictionary = corpora.Dictionary([words])
    dictionary.save_as_text("gensim.vocab", sort_by_word=False)
    pd.Series(words).to_csv("pandas.vocab.csv")
    Path("sklearn.vocab.json").write_text(json.dumps({word: int(i) for word, i in vectorizer.vocabulary_.items()}))


def write_bare_matrices(counts: scipy.sparse.csr_matrix, bags: list[list[tuple[int, int]]]) -> None:
    scipy.io.mmwrite("matrices/scipy.mtx", counts)
    scipy.io.mmwrite("matrices/scipy-array.mtx", counts.toarray().astype(float))
    scipy.io.mmwrite("matrices/scipy-words-in-rows.mtx", counts.T)
    scipy.sparse.save_npz("matrices/scipy-csr.npz", counts)
    scipy.sparse.save_npz("matrices/scipy-csc.npz", counts.tocsc().astype(np.float32), compressed=False)
    scipy.sparse.save_npz("matrices/scipy-coo.npz", scipy.sparse.coo_array(counts))
    np.save("matrices/numpy.npy", np.asfortranarray(counts.toarray().astype(np.uint8)))
    np.savez_compressed("matrices/numpy.npz", counts.toarray())
    np.savetxt("matrices/numpy.txt", counts.toarray(), fmt="%d")
    classes = np.arange(len(bags)) % 3 - 1
    dump_svmlight_file(counts, classes, "matrices/sklearn.txt")
    dump_svmlight_file(
        counts, classes, "matrices/sklearn-from-1.txt", zero_based=False, comment="Themes", query_id=classes + 1)
    corpora.MmCorpus.serialize("matrices/gensim.mm", bags)
    corpora.SvmLightCorpus.serialize("matrices/gensim.svmlight", bags)
    corpora.BleiCorpus.serialize("matrices/gensim.lda-c", bags)
    corpora.UciCorpus.serialize("matrices/gensim.uci", bags)
    for extra in [*Path("matrices").glob("*.index"), *Path("matrices").glob("*.vocab")]:
        extra.unlink()


def write_single_cell(counts: scipy.sparse.csr_matrix, words: list[str]) -> None:
    def cells(matrix: object) -> anndata.AnnData:
        return anndata.AnnData(matrix, obs=pd.DataFrame(index=LABELS), var=pd.DataFrame(index=words))

    cells(counts.astype(np.float32)).write_h5ad("counts/anndata-csr.h5ad", compression="gzip")
    cells(counts.astype(np.int32)).write_h5ad("counts/anndata-lzf.h5ad", compression="lzf")
    cells(counts.toarray()).write_h5ad("counts/anndata-dense.h5ad")
    analysed = cells(counts.astype(float).log1p())
    analysed.layers["counts"] = counts.tocsc()
    analysed.write_h5ad("counts/anndata-layer.h5ad")
    narrowed = cells(counts.astype(float).log1p())
    narrowed.raw = cells(counts)
    narrowed[:, :5].copy().write_h5ad("counts/anndata-raw.h5ad")

    # Cell Ranger's two layouts, by its documentation.
    for version, name in [(2, "GRCh38"), (3, "matrix")]:
        with h5py.File(f"counts/tenx-{version}.h5", "w") as file:
            group = file.create_group(name)
            for key, values in {"data": counts.data, "indices": counts.indices, "indptr": counts.indptr}.items():
                group.create_dataset(key, data=values, compression="gzip", shuffle=True)
            group["shape"] = np.array(counts.T.shape, np.int32)
            group["barcodes"] = np.array(LABELS, "S")
            group["features/name" if version == 3 else "gene_names"] = np.array(words, "S")
            if version == 3:
                group["features/feature_type"] = np.array(["Gene Expression"] * len(words), "S")
    for path in Path("counts").glob("*.h5*"):
        if path.suffix != ".gz":
            pack(str(path))


def write_tables() -> None:
    frame = pd.DataFrame(
        RANDOM.normal(5, 2, (12, 3)).round(2), index=pd.Index(LABELS, name="id"), columns=["height", "width", "mass"])
    frame["watered"] = RANDOM.integers(0, 2, 12)
    frame.iloc[3, 1] = np.nan
    frame.to_csv("twin.csv")
    typed = frame.astype({"height": "float32", "width": "Float64", "watered": bool})
    typed.to_parquet("tables/pandas.parquet")
    typed.rename_axis(None).to_parquet("tables/pandas-zstd.parquet", compression="zstd", row_group_size=5)
    frame.reset_index().to_parquet(
        "tables/pyarrow-v2.parquet", compression="gzip", data_page_version="2.0", use_dictionary=False)
    frame.to_excel("tables/pandas.xlsx")
    book = openpyxl.load_workbook("tables/pandas.xlsx")
    for cell in ["XFD1", "XFD13000"]:
        book.active[cell].fill = openpyxl.styles.PatternFill("solid", "FFFF00")
    book.save("tables/openpyxl-formatted.xlsx")
    frame.reset_index().to_json("tables/pandas.jsonl", orient="records", lines=True)
    for orient in ["columns", "index", "split", "table"]:
        frame.to_json(f"tables/pandas-{orient}.json", orient=orient)
    long = frame.reset_index().melt("id")
    long.to_csv("tables/pandas-melted.csv")
    long.astype({"variable": "category"}).to_parquet("tables/pandas-melted.parquet")
    anndata.AnnData(frame.astype(float)).write_h5ad("tables/anndata.h5ad")
    pack("tables/anndata.h5ad")


def write_texts() -> None:
    Path("twin.txt").write_text("".join(f"{text}\n" for text in TEXTS))
    frame = pd.DataFrame({"id": LABELS, "stars": RANDOM.integers(1, 6, 12), "review": TEXTS})
    frame["posted"] = pd.Timestamp("2020-01-02 03:04:05")
    frame.to_csv("texts/pandas.csv")
    frame.to_csv("texts/pandas-headerless.tsv", sep="\t", header=False, index=False)
    frame.to_excel("texts/pandas.xlsx", index=False)
    frame.to_parquet("texts/pandas.parquet")
    frame.assign(review=frame.review.str.split()).to_parquet("texts/pandas-tokens.parquet")
    frame.to_json("texts/pandas.json", date_format="iso")
    frame.to_json("texts/pandas.jsonl", orient="records", lines=True, date_format="iso")
    pd.Series(TEXTS).to_csv("texts/pandas-series.csv")
    Path("texts/list.json").write_text(json.dumps(TEXTS))


def write_huge() -> None:
    """A few kilobytes that declare six terabytes of zeros."""
    with h5py.File("huge.h5ad", "w") as file:
        file.create_dataset("X", (40_000_000, 40_000), np.int32, chunks=(1000, 1000))
        file.create_group("obs")
        file.create_group("var")
    pack("huge.h5ad")


write_huge()
write_counts()
write_tables()
write_texts()
