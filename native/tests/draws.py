"""As draws.c, to python.bin."""

import sys

import numpy as np

import crmcore

kind, likelihood, rows, columns, seed = sys.argv[1:]
model = crmcore.LatentFeatures(likelihood=likelihood) if kind == "features" else getattr(crmcore, kind.title())()
model.set_params(chains=2, warmup=20, draws=20, random_state=int(seed))
draws = model.fit(np.fromfile("data.bin").reshape(int(rows), int(columns))).draws_
np.stack([*np.indices((2, 20)) + 1, *draws.values()], axis=-1).tofile("python.bin")
print(crmcore.platform().vector_bits)
