"""The package as a guest in its user's process."""

import ctypes
import multiprocessing
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

import crmcore
from crmcore import LatentFeatures

INHERITED = {}


def fit(table, seed=1):
    return LatentFeatures(chains=2, draws=20, warmup=20, random_state=seed, n_jobs=2).fit(table)


def use_inherited(table):
    with pytest.raises(RuntimeError, match="before fork"):
        INHERITED["chain"].step()
    return INHERITED["model"].transform(table[:5]), fit(table)


def test_a_forked_child_fits_and_uses_its_parents_model(table):
    model = INHERITED["model"] = fit(table)
    INHERITED["chain"] = model.start(table)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for transformed, own in pool.map_async(use_inherited, [table] * 2).get(timeout=60):
            assert_array_equal(transformed, model.transform(table[:5]))
            assert_equal(own.draws_, model.draws_)


def test_threads_fit_side_by_side(table):
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda seed: fit(table, seed).draws_, range(4)))
    assert_equal(together, [fit(table, seed).draws_ for seed in range(4)])


def test_ctrl_c_stops_a_fit_and_leaves_a_checkpoint(table, tmp_path):
    np.save(tmp_path / "table.npy", table)
    script = """
import signal, crmcore, numpy
signal.signal(signal.SIGINT, signal.default_int_handler)
model = crmcore.LatentFeatures(chains=1, warmup=20, draws=10**7, random_state=1, checkpoint="run.crm", verbose=True)
try:
    model.fit(numpy.load("table.npy"))
except KeyboardInterrupt:
    print("interrupted")
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as child:
        try:
            bar = b""
            while not re.search(rb"\[-+\] [1-9]\d*/10000000 draws", bar):
                bar += child.stderr.read1()
                assert child.poll() is None, bar
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"interrupted\n"
        finally:
            child.kill()
    model = LatentFeatures.load(tmp_path / "run.crm")
    draws = model.draws_["active"].shape[1] + 5
    unbroken = LatentFeatures(chains=1, warmup=20, draws=draws, random_state=1).fit(table)
    assert_equal(model.resume(table, draws).draws_, unbroken.draws_)


def test_needs_only_numpy():
    script = """
import pickle, sys
sys.modules.update(sklearn=None, scipy=None, pandas=None)
import crmcore
model = crmcore.Topics(draws=5).set_params(warmup=5)
assert model.fit_transform([[3, 0], [0, 4]]).shape == (2, model.n_components_)
print(pickle.loads(pickle.dumps(model)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "Topics(draws=5, warmup=5)\n"


def test_the_hosts_blas_keeps_its_threads(table):
    if crmcore.platform().backend != "OpenBLAS":
        assert os.environ.get("CRMCORE_REQUIRE_TOOLS") != "1", "OpenBLAS is required here."
        pytest.skip("OpenBLAS is not the back end.")
    blas = ctypes.CDLL("libopenblas.so.0")
    blas.openblas_set_num_threads(2)
    fit(table)
    assert blas.openblas_get_num_threads() == 2


def test_mkl_is_found_in_pythons_prefix_and_stays_as_the_host_set_it():
    if not (prefix := os.environ.get("CRMCORE_TEST_MKL_PREFIX")):
        pytest.skip("CRMCORE_TEST_MKL_PREFIX names no environment with MKL.")
    script = """
import ctypes, sys, warnings, crmcore
warnings.simplefilter("ignore")
sys.prefix = sys.argv[1]
mkl = ctypes.CDLL(sys.prefix + "/lib/libmkl_rt.so")
mkl.MKL_Set_Interface_Layer(1), mkl.MKL_Set_Num_Threads_Local(3)
model = crmcore.LatentFeatures(offset=False, noise_sd=0.1, draws=20).start([[0, 0], [3, 3]] * 20)
model.step(), model.step()
fitted = model.counts @ model.features
print(crmcore.platform().backend, round(fitted[1, 0]), mkl.MKL_Set_Interface_Layer(0), mkl.MKL_Set_Num_Threads_Local(0))
"""
    assert subprocess.check_output([sys.executable, "-c", script, prefix], text=True) == "MKL 3 1 3\n"


def test_the_wheels_tag_names_the_glibc_that_it_needs():
    from importlib.metadata import distribution

    assert re.search(r"Tag: py3-none-manylinux_2_\d\d_", distribution("crmcore").read_text("WHEEL"))


def test_the_package_and_the_library_are_one_release():
    from importlib.metadata import version

    assert crmcore.__version__ == version("crmcore") == crmcore.platform().version
