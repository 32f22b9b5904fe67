"""The source folder, and the programs that run in it."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
PACKAGING = CHECKOUT / "packaging"
EXE_SUFFIX = ".exe" if os.name == "nt" else ""


class Failure(Exception):
    """A problem whose message is all that the user needs."""


def run_script(name: str, main: Callable[[], None]) -> None:
    try:
        main()
    except (Failure, OSError) as error:
        sys.exit(f"{name}: {error}")


def output(
    *command: str | Path, folder: Path = CHECKOUT, environment: Mapping[str, str] | None = None
) -> str:
    """Runs a program that must succeed. Its errors and progress go to the terminal."""
    words = [str(word) for word in command]
    try:
        result = subprocess.run(
            words,
            check=False,
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
        )
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    text = result.stdout.decode(errors="replace").replace("\r\n", "\n")
    if result.returncode != 0:
        raise Failure(f"`{' '.join(words)}` failed\n{text}".rstrip())
    return text


def target_folder() -> Path:
    return Path(os.environ.get("CARGO_TARGET_DIR") or CHECKOUT / "target").resolve()


def venv_programs(venv: Path) -> Path:
    return venv / ("Scripts" if os.name == "nt" else "bin")


def source_version() -> str:
    manifest = (CHECKOUT / "Cargo.toml").read_text(encoding="utf-8")
    found = re.search(r'^version = "(.+)"$', manifest, re.MULTILINE)
    if not found:
        raise Failure("Cargo.toml has no version")
    return found[1]


def source_git(*arguments: str) -> str:
    # Inside a git hook, GIT_DIR can name the user's repository.
    return output("git", "--git-dir", CHECKOUT / ".git", *arguments).strip()


def source_commit() -> str:
    return source_git("rev-parse", "HEAD")


def source_time() -> int:
    """The date of every packaged file, so that one commit and program give the same packages."""
    if "SOURCE_DATE_EPOCH" in os.environ:
        return int(os.environ["SOURCE_DATE_EPOCH"])
    try:
        return int(source_git("log", "-1", "--format=%ct"))
    except Failure:
        return int(time.time())


def release_url(repository_url: str, version: str) -> str:
    """The address of the folder with the files of a release."""
    return f"{repository_url.rstrip('/')}/releases/download/v{version}"
