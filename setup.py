"""Builds each ext/NAME.pyx, with the C files in ext/NAME/, as the module rip._NAME."""

import compileall
import os
import subprocess
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

ONLY = os.environ.get("RIP_BUILD_ONLY", "*")  # One module's NAME, while you work on it.
LIBRARIES = {"pappl": "pappl"}  # By module. Only `rip serve` needs this one.
NO_COMPILER = (
    "halftone-rip: the C core could not be built ({cause}). Installing without it: "
    "the numba core gives the same dots, more slowly."
)


class BuildIfPossible(build_ext):
    """Leaves the native core out, and says so, where there is no working C compiler."""

    def run(self) -> None:
        super().run()
        if self.inplace:  # pip leaves an editable install's bytecode to a run that may not save it.
            compileall.compile_dir("rip", quiet=1)

    def build_extension(self, ext: Extension) -> None:
        try:
            super().build_extension(ext)
        except (CCompilerError, ExecError, PlatformError) as cause:
            announce(NO_COMPILER.format(cause=cause))
            raise  # The extension is optional, so setuptools goes on without it.


def announce(message: str) -> None:
    """Write to the terminal as well, because pip hides the output of a build that succeeds."""
    print(message, file=sys.stderr)
    try:
        with Path("/dev/tty").open("w") as terminal:
            print("\n" + message, file=terminal)
    except OSError:
        pass


def library_flags(name: str) -> list[str] | None:
    """The flags for a module that needs an outside library, or None if that is not installed."""
    if name not in LIBRARIES:
        return []
    try:
        asked = ["pkg-config", "--cflags", "--libs", LIBRARIES[name]]
        return subprocess.run(asked, capture_output=True, text=True, check=True).stdout.split()
    except (OSError, subprocess.CalledProcessError):
        return None


def extension(binding: Path, flags: list[str]) -> Extension:
    kernels = binding.with_suffix("")
    optimize = os.environ.get("RIP_OPTIMIZE", "-O3")
    compiling = [flag for flag in flags if flag.startswith(("-I", "-D"))]
    return Extension(
        f"rip._{binding.stem}",
        sources=[str(path) for path in [binding, *sorted(kernels.glob("*.c"))]],
        depends=[str(path) for path in sorted(kernels.glob("*.h"))],
        include_dirs=[str(kernels)],
        extra_compile_args=[optimize, "-fwrapv", "-g0", "-Wno-psabi", *compiling],
        extra_link_args=[flag for flag in flags if flag not in compiling],
    )


extensions = cythonize(
    [
        extension(binding, flags)
        for binding in sorted(Path("ext").glob(f"{ONLY}.pyx"))
        if (flags := library_flags(binding.stem)) is not None
    ],
    build_dir="build/cython",
    language_level=3,
)
for built in extensions:
    built.optional = True

setup(
    packages=[*find_packages(include=["rip", "rip.*"]), "rip.shipped"],
    package_dir={"rip.shipped": "profiles"},
    package_data={
        "": ["*.pyi", "py.typed", "*.npy", "*.npz", "*.html", "*.css", "*.json"],
        "rip.web": ["static/*"],
        "rip.shipped": ["devices/*.toml", "papers/*.toml"],
    },
    include_package_data=False,
    ext_modules=extensions,
    cmdclass={"build_ext": BuildIfPossible},
)
