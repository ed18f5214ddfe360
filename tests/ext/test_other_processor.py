"""The other processor family's build, under emulation. Other tests tie this one's to numba."""

import platform
import subprocess

import pytest

from testkit.support import ROOT, tool

OTHER = {"x86_64": ("aarch64", "NEON"), "aarch64": ("x86_64", "AVX2")}


def digests(program, compiler, emulator=()):
    folders = [path for path in sorted((ROOT / "ext").iterdir()) if path.is_dir()]
    folders.remove(ROOT / "ext/pappl")  # It has no kernels, and needs its library.
    sources = [ROOT / "tests/ext/digests.c", *(c for each in folders for c in each.glob("*.c"))]
    includes = [f"-I{folder}" for folder in folders]
    flags = ["-O3", "-fwrapv", "-static", "-pthread", "-Wno-psabi"]
    subprocess.run([compiler, *flags, *includes, *sources, "-o", program], check=True)
    return subprocess.check_output([*emulator, program], text=True).splitlines()


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in OTHER, reason="needs Linux on x86-64 or 64-bit ARM")
def test_neon_and_avx2_give_identical_results(tmp_path):
    machine, instructions = OTHER[platform.machine()]
    emulator = [tool(f"qemu-{machine}"), "-cpu", "max"]
    there = digests(tmp_path / "there", tool(f"{machine}-linux-gnu-gcc"), emulator)
    here = digests(tmp_path / "here", tool("gcc"))
    assert there[0] == instructions
    assert there[1:] == here[1:]
    assert len(set(here)) > 300
