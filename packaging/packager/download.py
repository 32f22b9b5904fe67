"""Fetches the released program that was built from this very commit."""

from __future__ import annotations

import fnmatch
import http.client
import io
import os
import platform
import re
import ssl
import sys
import urllib.error
import urllib.request
import zipfile

from . import checksums, project
from .project import Failure
from .target import OLDEST_GLIBC

SECONDS_TO_WAIT = 20
MACOS_CERTIFICATES = "/etc/ssl/cert.pem"


class NoRelease(Exception):
    """There is no release for this commit and this system."""


class DownloadFailure(Failure):
    def __init__(self, message: str, is_missing: bool) -> None:
        super().__init__(message)
        self.is_missing = is_missing


class Unreachable(Failure):
    """The server did not say whether there is a release."""


def released_program() -> bytes:
    pattern, url = wheel_pattern(), release_url()
    try:
        released_commit = fetch(f"{url}/COMMIT").decode(errors="replace").strip()
    except DownloadFailure as error:
        if error.is_missing:
            raise NoRelease(f"there is no release at {url}") from error
        raise Unreachable(str(error)) from error
    # A branch keeps the version number of the last release.
    if released_commit != project.source_commit():
        raise NoRelease("this commit is not the one that was released")

    listed = checksums.parse(fetch(f"{url}/{checksums.FILE_NAME}"))
    names = fnmatch.filter(listed, pattern)
    if len(names) != 1:
        raise Failure(f"{url}/{checksums.FILE_NAME} has no checksum for this system")
    content = fetch(f"{url}/{names[0]}")
    checksums.require_match(names[0], content, listed[names[0]])
    with zipfile.ZipFile(io.BytesIO(content)) as wheel:
        (program,) = fnmatch.filter(wheel.namelist(), "*.data/scripts/*")
        return wheel.read(program)


def wheel_pattern() -> str:
    system, machine = platform.system(), platform.machine().lower()
    # Windows on Arm runs programs for Intel too.
    if system == "Windows" and machine in ("amd64", "arm64"):
        return "*-win_amd64.whl"
    if system == "Darwin":
        return f"*-macosx_*_{machine}.whl"
    if system == "Linux" and machine in ("aarch64", "x86_64"):
        library, version = platform.libc_ver()
        if library == "glibc" and tuple(map(int, re.findall(r"\d+", version))) >= OLDEST_GLIBC:
            return f"*-manylinux_*_{machine}.whl"
    raise NoRelease("there is no released program for this system")


def release_url() -> str:
    if url := os.environ.get("CORPUS_DOWNLOAD_URL"):
        return url.rstrip("/")
    try:
        origin = project.source_git("config", "remote.origin.url")
    except Failure as error:
        raise NoRelease("the source was not cloned from a server") from error
    return project.release_url(web_address(origin), project.source_version())


def web_address(origin: str) -> str:
    """The web page of a repository, without any user name or password."""
    origin = origin.rstrip("/").removesuffix(".git")
    if found := re.fullmatch(r"(https?://)(?:[^/]*@)?(.+)", origin):
        return found[1] + found[2]
    if found := re.fullmatch(r"(?:ssh://)?[\w.-]+@([\w.-]+)(?::\d+/|[:/])(.+)", origin):
        return f"https://{found[1]}/{found[2]}"
    raise NoRelease("the source was not cloned from a server")


def fetch(url: str) -> bytes:
    context = ssl.create_default_context()
    # The Python from python.org trusts no certificate on a Mac until the user runs a script.
    if sys.platform == "darwin" and os.path.exists(MACOS_CERTIFICATES):
        context.load_verify_locations(MACOS_CERTIFICATES)
    try:
        with urllib.request.urlopen(url, timeout=SECONDS_TO_WAIT, context=context) as response:
            return bytes(response.read())
    except (OSError, ValueError, http.client.HTTPException) as error:
        is_missing = isinstance(error, urllib.error.HTTPError) and error.code == 404
        raise DownloadFailure(f"cannot download {url}: {error}", is_missing) from error
