"""The same data and seed give the same draws from C# (the tool, under the JIT), C, Python and R.

`.ci/run languages` installs all four, and puts the tool and the compiled draws.c on the path.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import crmcore

HERE = Path(__file__).parent
ENGINES = Path(crmcore.__file__).with_name("lib")

# Each build's vector width, and what holds the JIT to the same instructions.
BUILDS = {
    "baseline": (128, {"DOTNET_EnableAVX2": "0"}),
    "avx2": (256, {"DOTNET_EnableAVX512": "0"}),
    "avx512": (512, {"DOTNET_PreferredVectorBitWidth": "512"}),
}


def simulate(kind, likelihood):
    random = np.random.default_rng(1)
    sums = (random.random((150, 3)) < 0.4) @ random.normal(0, 1.5, (3, 20))
    if kind in ("topics", "signatures"):
        return random.poisson(np.exp(np.minimum(sums, 3))).astype(float)
    cells = random.normal(sums, 0.3) if likelihood != "logistic" else 1.0 * (random.logistic(sums) > 0)
    return np.where(random.random(cells.shape) < 0.02, np.nan, cells)


def write_for_tool(folder, kind, likelihood, data):
    if kind != "topics":
        np.save(folder / "data.npy", data)
        return ["data.npy", "--likelihood", likelihood] if kind == "features" else ["data.npy"]
    documents = ([f"{word}:{count:.0f}" for word, count in enumerate(row) if count] for row in data)
    (folder / "data.ldac").write_text("".join(f"{len(pairs)} {' '.join(pairs)}\n" for pairs in documents))
    return ["data.ldac"]


@pytest.mark.parametrize("build", BUILDS)
@pytest.mark.parametrize("kind, likelihood, lapack", [
    ("features", "gaussian", ""), ("features", "gaussian", "managed"), ("features", "logistic", ""), ("topics", "", ""),
    ("factors", "", ""), ("signatures", "", ""),
])
def test_all_languages_draw_the_same(tmp_path, build, kind, likelihood, lapack):
    bits, jit = BUILDS[build]
    if bits > crmcore.platform().vector_bits or not (ENGINES / f"libcrmcore-{build}.so").exists():
        pytest.skip(f"The {build} engine is not built, or this processor does not run it.")

    def run(*command):
        environment = {**os.environ, **jit, "CRMCORE_BUILD": build, "CRMCORE_LAPACK": lapack}
        return subprocess.check_output(list(map(str, command)), cwd=tmp_path, env=environment, text=True)

    data = simulate(kind, likelihood)
    data.tofile(tmp_path / "data.bin")
    run("crmcore", kind, *write_for_tool(tmp_path, kind, likelihood, data),
        *"--out run --chains 2 --warmup 20 --draws 20 --seed 5 --quiet".split())
    assert json.loads((tmp_path / "run/summary.json").read_text())["vector_bits"] == bits
    expected = np.loadtxt(tmp_path / "run/draws.csv", delimiter=",", skiprows=1)
    assert len(np.unique(expected[:, 4])) == 40

    arguments = [kind, likelihood or "none", *data.shape, 5]
    run("draws", *arguments)
    run("Rscript", HERE / "draws.R", *arguments)
    assert int(run(sys.executable, HERE / "draws.py", *arguments)) == bits
    for language in "c", "python", "r":
        assert_array_equal(np.fromfile(tmp_path / f"{language}.bin"), expected.ravel(), language)

    loaded = (crmcore.LatentFeatures if kind == "features" else getattr(crmcore, kind.title())).load(
        tmp_path / "run/model.crm")
    assert_array_equal(loaded.draws_["log_joint"].ravel(), expected[:, 4])


@pytest.mark.filterwarnings("ignore::crmcore.FitWarning")
@pytest.mark.parametrize("kind", ["topics", "factors"])
def test_texts_and_frames_give_the_draws_of_their_files(tmp_path, kind):
    if kind == "topics":
        file, reader = HERE / "../../examples/themes.txt", "readLines"
        model, data = crmcore.Topics(), file.read_text().splitlines()
    else:
        file, reader = tmp_path / "data.csv", "read.csv"
        data = pd.DataFrame(simulate(kind, "")[:, :4].round(2), columns=list("abcd"))
        data = data.assign(c=np.array(["Rye", "ayr", "Ely"])[np.digitize(data["c"], [-1, 0.3])], d=data["d"] > 0)
        data.to_csv(file, index=False)
        model = crmcore.Factors()
    draws = model.set_params(chains=1, warmup=20, draws=20, random_state=5).fit(data).draws_["log_joint"][0]

    environment = {**os.environ, **dict(BUILDS.values())[crmcore.platform().vector_bits]}
    subprocess.check_call(
        ["crmcore", kind, file, *"--out run --chains 1 --warmup 20 --draws 20 --seed 5 --quiet".split()],
        cwd=tmp_path, env=environment)
    assert_array_equal(np.loadtxt(tmp_path / "run/draws.csv", delimiter=",", skiprows=1)[:, 4], draws)
    script = f"""fit <- crmcore::crm_{kind}({reader}("{file}"), chains = 1, warmup = 20, draws = 20, seed = 5)
        writeBin(fit$draws$log_joint, "r.bin")"""
    subprocess.check_call(["Rscript", "-e", script], cwd=tmp_path)
    assert_array_equal(np.fromfile(tmp_path / "r.bin"), draws)


@pytest.mark.filterwarnings("ignore::crmcore.FitWarning")
@pytest.mark.parametrize("estimator, kind, result", [
    (crmcore.LatentFeatures, "features", "assignments.csv"), (crmcore.Topics, "topics", "documents.csv"),
])
def test_the_tool_applies_a_model_that_python_saved(tmp_path, estimator, kind, result):
    data = simulate(kind, "gaussian")
    model = estimator(chains=1, warmup=20, draws=20, random_state=1).fit(data)
    model.save(tmp_path / "model.crm")
    file = write_for_tool(tmp_path, kind, "gaussian", data[:9])[0]
    subprocess.check_call(["crmcore", "apply", ".", file, "--out", "new", "--quiet"], cwd=tmp_path)
    applied = np.loadtxt(tmp_path / "new" / result, delimiter=",", skiprows=1, ndmin=2)
    assert_allclose(applied, model.transform(data[:9]), atol=1e-5)


def test_the_widest_build_is_loaded_and_an_unknown_one_refused():
    flags = set(Path("/proc/cpuinfo").read_text().split())
    assert crmcore.platform().vector_bits == (512 if "avx512vl" in flags else 256 if "avx2" in flags else 128)
    child = subprocess.run(
        [sys.executable, "-c", "import crmcore; crmcore.platform()"],
        env={**os.environ, "CRMCORE_BUILD": "avx9"}, capture_output=True, text=True)
    assert "RuntimeError: CRMCORE_BUILD is 'avx9'" in child.stderr
