"""Builds the compiled kernel. Without a C compiler the install goes on, and the Python reference serves."""

import sys

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = ["lattice", "features", "models"]
# No fused multiply-add, so that every platform rounds as the reference does.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off"]

extensions = cythonize(
    [
        Extension(
            f"spacy_hmm_tagger.{name}._kernel",
            [f"spacy_hmm_tagger/{name.replace('.', '/')}/_kernel.pyx"],
            extra_compile_args=FLAGS,
        )
        for name in KERNELS
    ],
    build_dir="build/cython",
    compiler_directives={
        "language_level": 3,
        "boundscheck": False,
        "wraparound": False,
        "cdivision": True,
        "initializedcheck": False,
        "auto_pickle": False,
    },
)
for extension in extensions:
    extension.optional = True

setup(ext_modules=extensions)
