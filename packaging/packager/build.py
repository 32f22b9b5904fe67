"""Compiles a program that needs nothing but the operating system."""

from __future__ import annotations

import os
import sys
from pathlib import Path

from . import glibc
from .project import PACKAGING, Failure, output, target_folder, venv_programs
from .target import OLDEST_GLIBC, OLDEST_MACOS, Target

# Without these, the program would need the libraries that the build machine happens to have.
BUNDLED_LIBRARIES = {
    "LIBZ_SYS_STATIC": "1",
    "LIBGIT2_NO_PKG_CONFIG": "1",
    "LIBGIT2_EXPERIMENTAL_NO_PKG_CONFIG": "1",
}


def build(target: Target, profile: str) -> Path:
    options = ["--locked", "--package", "corpus", "--profile", profile]
    options += ["--target-dir", str(target_folder())]
    profile_folder = "debug" if profile == "dev" else profile
    program = target_folder() / target.triple / profile_folder / target.program_name
    if target.uses_glibc:
        build_with_zig(target, options)
        glibc.require_portable(program)
        return program

    environment = dict(BUNDLED_LIBRARIES)
    if target.is_macos:
        environment["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS[target.processor]
    is_msvc = target.triple.endswith("-msvc")
    if is_msvc:
        options += [
            "--config",
            f"target.{target.triple}.rustflags=['-Ctarget-feature=+crt-static']",
        ]
    output("cargo", "build", *options, "--target", target.triple, environment=environment)
    if is_msvc and b"vcruntime140.dll" in program.read_bytes().lower():
        raise Failure(f"{program} needs the Visual C++ runtime. Unset RUSTFLAGS and build again.")
    return program


def build_with_zig(target: Target, options: list[str]) -> None:
    """zig has the headers and symbols of old glibc versions, so no old system is needed."""
    venv = target_folder() / "zig"
    programs = venv_programs(venv)
    if not (programs / "pip").exists():
        output(sys.executable, "-m", "venv", venv)
    pip_options = ["--quiet", "--disable-pip-version-check", "--only-binary", ":all:"]
    output(programs / "pip", "install", *pip_options, "-r", PACKAGING / "zig-requirements.txt")
    environment = {
        **BUNDLED_LIBRARIES,
        "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}",
        "CARGO_ZIGBUILD_CACHE_DIR": str(venv / "cache"),
        "ZIG_GLOBAL_CACHE_DIR": str(venv / "cache"),
    }
    triple = f"{target.triple}.{OLDEST_GLIBC[0]}.{OLDEST_GLIBC[1]}"
    output(
        programs / "cargo-zigbuild",
        "zigbuild",
        *options,
        "--target",
        triple,
        environment=environment,
    )
