"""Gives the pre-commit framework its copy of corpus.

The framework runs `pip install` on this repository, and pip calls `build_wheel`. The wheel holds
the released program. Without a release it is empty, so that the hook runs the corpus on the PATH.
If there is none there either, the program is built from source.
"""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from . import project
from .download import NoRelease, Unreachable, released_program
from .project import Failure
from .wheel import write_wheel

PROGRAM_NAME = f"corpus{project.EXE_SUFFIX}"


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    try:
        program = find_program()
        wheel = write_wheel(
            Path(wheel_directory),
            name="corpus-pre-commit-hook",
            version=project.source_version(),
            platform="any",
            programs={PROGRAM_NAME: program} if program else {},
            licences={},
            date=project.source_time(),
        )
    except Failure as error:
        sys.exit(f"corpus was not installed: {error}")
    return wheel.name


def find_program() -> bytes | None:
    try:
        return released_program()
    except (NoRelease, Unreachable) as reason:
        if shutil.which("corpus"):
            return None
        if isinstance(reason, NoRelease) and shutil.which("cargo"):
            return built_program()
        advice = (
            "Set `rev` to the tag of a release" if isinstance(reason, NoRelease) else "Try again"
        )
        raise Failure(f"{reason}. {advice}, or install corpus on your PATH.") from reason


def built_program() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        options = ["--locked", "--root", folder, "--target-dir", str(Path(folder, "target"))]
        project.output("cargo", "install", *options, "--path", "cli")
        return Path(folder, "bin", PROGRAM_NAME).read_bytes()
