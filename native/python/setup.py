"""Puts the C library into the package: the one in CRMCORE_NATIVE_DIR, or else one built from this checkout."""

import os
import re
import subprocess
from functools import cache
from pathlib import Path
from shutil import copy, rmtree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # Before setuptools 70.1.
    from wheel.bdist_wheel import bdist_wheel

NATIVE = Path(__file__).resolve().parent.parent


@cache
def find_libraries() -> list[Path]:
    prefix = os.environ.get("CRMCORE_NATIVE_DIR")
    if not prefix:
        if not (NATIVE / "build.sh").exists():
            raise SystemExit("Install from a whole checkout of CrmCore, or set CRMCORE_NATIVE_DIR to a built library.")
        subprocess.run(["bash", str(NATIVE / "build.sh")], check=True)
    folder = Path(prefix or NATIVE.parent / "artifacts" / "native") / "lib"
    if not (folder / "libcrmcore.so").exists():
        raise SystemExit(f"CRMCORE_NATIVE_DIR is set, but {folder.resolve()} has no libcrmcore.so.")
    return sorted(folder.glob("libcrmcore*.so"))


def newest_glibc(libraries: list[Path]) -> int:
    """The minor version of the oldest glibc that has every symbol version that the libraries name."""
    return max(int(minor) for library in libraries for minor in re.findall(rb"GLIBC_2\.(\d+)", library.read_bytes()))


class BuildWithLibraries(build_py):
    def run(self) -> None:
        super().run()
        target = Path("src" if self.editable_mode else self.build_lib) / "crmcore" / "lib"
        rmtree(target, ignore_errors=True)
        target.mkdir(parents=True)
        for library in find_libraries():
            copy(library, target)


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPythonWheel(bdist_wheel):
    """The package calls the library through ctypes, so one wheel serves every version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        machine = super().get_tag()[2].removeprefix("linux_")
        return "py3", "none", f"manylinux_2_{newest_glibc(find_libraries())}_{machine}"


setup(distclass=PlatformDistribution, cmdclass={"build_py": BuildWithLibraries, "bdist_wheel": AnyPythonWheel})
