"""Fits tomotopy's LDA on one thread, and prints its time and held-out perplexity as JSON.

Usage: tomotopy_lda.py FOLDER TOPICS WORD_PRIOR SWEEPS, where FOLDER has train.ldac, test.ldac and vocab.txt.
Perplexity is averaged over ten evenly spaced draws of the second half. Only the sweeps are timed, in CPU
seconds. An empty test.ldac gives a perplexity of 0. The exit code is 3 if a package is missing.
"""

import json
import resource
import sys
import time
from pathlib import Path

try:
    import numpy as np
    import tomotopy
    from numpy.typing import NDArray
except ModuleNotFoundError:
    sys.exit(3)

DRAWS = 10


def read_ldac(path: Path) -> list[NDArray[np.int64]]:
    documents = []
    for line in path.read_text().splitlines():
        pairs = np.array([pair.split(":") for pair in line.split()[1:]], dtype=np.int64).reshape(-1, 2)
        documents.append(np.repeat(pairs[:, 0], pairs[:, 1]))
    return documents


def held_out_probabilities(
    model: tomotopy.LDAModel, held_out: list[NDArray[np.int64]], words: int
) -> NDArray[np.float64]:
    """Smooths over the whole vocabulary, since tomotopy knows only the words that it was trained on."""
    counts = np.full((words, model.k), model.eta)
    seen = np.array(list(model.used_vocabs), dtype=np.int64)
    for topic in range(model.k):
        counts[seen, topic] = model.get_topic_word_dist(topic, normalize=False)
    topics = counts / counts.sum(axis=0)
    return np.concatenate([topics[ids] @ document.get_topic_dist() for document, ids in zip(model.docs, held_out)])


def main(folder: Path, topics: int, word_prior: float, sweeps: int) -> None:
    training, held_out = read_ldac(folder / "train.ldac"), read_ldac(folder / "test.ldac")
    words = len((folder / "vocab.txt").read_text().splitlines())
    model = tomotopy.LDAModel(k=topics, eta=word_prior, seed=1)
    for document in training:
        model.add_doc([str(word) for word in document])
    model.train(0, workers=1)

    def timed(count: int) -> float:
        start = time.process_time()
        model.train(count, workers=1)
        return time.process_time() - start

    gap = sweeps // (2 * DRAWS)
    first_half, second_half = timed(sweeps - gap * DRAWS), 0.0
    total = np.zeros(sum(len(document) for document in held_out))
    for _ in range(DRAWS):
        second_half += timed(gap)
        if total.size:
            total += held_out_probabilities(model, held_out, words)
    print(json.dumps({
        "version": f"{tomotopy.__version__} ({tomotopy.isa})",
        "seconds": first_half + second_half,
        "tokens_per_second": model.num_words * gap * DRAWS / second_half,
        "perplexity": float(np.exp(-np.log(total / DRAWS).mean())) if total.size else 0.0,
        "peak_bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    }))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
