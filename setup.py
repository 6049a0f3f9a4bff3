"""Builds the compiled kernel. Without a C compiler the install goes on, and the Python reference serves."""

import gc
import multiprocessing
import os
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

# No fused multiply-add, so that every platform rounds as the reference does.
FLAGS = ["/fp:precise"] if sys.platform == "win32" else ["-g0", "-ffp-contract=off"]
# A level in CFLAGS is the builder's own choice.
if sys.platform != "win32" and "-O" not in os.environ.get("CFLAGS", ""):
    FLAGS.append("-O3")

# Cython's syntax trees are large and stay alive, so over half of its time would go to the garbage collector.
gc.disable()
# A worker that is not forked would run this file again.
can_fork = multiprocessing.get_start_method() == "fork"

extensions = cythonize(
    [
        Extension(
            ".".join(source.with_suffix("").parts),
            [source.as_posix()],
            include_dirs=[numpy.get_include()],
            define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            extra_compile_args=FLAGS,
        )
        for source in sorted(Path("spacy_hmm_tagger").rglob("*.pyx"))
    ],
    build_dir="build/cython",
    nthreads=min(os.cpu_count() or 1, 4) if can_fork else 0,
    compiler_directives={
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "cdivision": True,
        "initializedcheck": False,
        "auto_pickle": False,
        "binding": False,
    },
)
# A wheel that is to be published must not lack the kernel.
for extension in extensions:
    extension.optional = not os.environ.get("HMM_TAGGER_STRICT")

setup(ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})
