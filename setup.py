"""Compiles the C sources against the header in the REBOUND wheel. The rest is in pyproject.toml."""

import os
import shlex
import shutil
import sys
import sysconfig
from importlib.metadata import distribution
from pathlib import Path

from setuptools import Extension, setup

PACKAGE = Path("bomfit")
REBOUND = distribution("rebound")

# pip runs this file before it builds ASSIST and REBOUNDx, whose own failures would fill several screens.
COMPILER = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
if not shutil.which(COMPILER):
    sys.exit(f"bomfit needs a C compiler, and {COMPILER} was not found: install gcc or clang, or set CC.")

setup(
    ext_modules=[
        # A plain shared library, opened with ctypes after REBOUND's and ASSIST's, whose symbols it uses.
        Extension(
            "bomfit.dynamics._native",
            sources=sorted(str(path) for path in PACKAGE.glob("*/native/*.c")),
            depends=sorted(str(path) for path in PACKAGE.glob("*/native/*.h")),
            include_dirs=[str(REBOUND.locate_file("rebound")), str(PACKAGE / "forces/native")],
            define_macros=[("BUILT_FOR_REBOUND", f'"{REBOUND.version}"'), ("_GNU_SOURCE", None)],
            extra_compile_args=["-std=c11", "-O3", "-fno-math-errno"],
        )
    ]
)
