"""The command packaging/verify."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from . import checksums, glibc
from .build import build
from .contents import GENERATED
from .project import CHECKOUT, PACKAGING, Failure, output, target_folder, venv_programs
from .release import write_packages
from .target import Target

LICENCES = ("LICENSE-MIT", "LICENSE-APACHE", "THIRD-PARTY-LICENSES")
# packaging/install-tools fills this folder.
TOOLS = CHECKOUT / "target" / "packaging-tools"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="packaging/verify",
        description="Installs corpus in each way, and runs its demo outside the source folder.",
    )
    parser.add_argument("--debug", action="store_true", help="build without optimization")
    only = parser.add_mutually_exclusive_group()
    only.add_argument(
        "--binary",
        metavar="FILE",
        type=Path,
        help="check only the packages, made from this program",
    )
    only.add_argument(
        "--packages", metavar="DIR", type=Path, help="check only the packages in this folder"
    )
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    target, profile = Target.host(), "dev" if arguments.debug else "release"
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder).resolve()
        packages = arguments.packages.resolve() if arguments.packages else work / "dist"
        if arguments.binary:
            write_packages(packages, arguments.binary.resolve(), target)
        elif not arguments.packages:
            check_cargo_install(work, target, profile)
            program = build(target, profile)
            if target.uses_glibc:
                check_on_old_glibc(work, program)
            write_packages(packages, program, target)
        check_packages(work, packages, target)


def run_demo(way: str, program: Path) -> None:
    """With an empty home, so with no git identity either."""
    with tempfile.TemporaryDirectory() as home:
        # Windows programs cannot start without the variables of the system.
        environment = dict(os.environ) if os.name == "nt" else {"PATH": os.environ["PATH"]}
        environment.update(HOME=home, USERPROFILE=home, LOCALAPPDATA=home)
        result = subprocess.run(
            [program, "demo", "--exit"],
            check=False,
            cwd=home,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
    if result.returncode != 0:
        raise Failure(f"{way}: the demo failed\n{result.stdout.decode(errors='replace')}")
    print(f"ok: {way}", flush=True)


def check_cargo_install(work: Path, target: Target, profile: str) -> None:
    # A new repository with a branch, because the checkout may be detached, shallow or a worktree.
    source, root = work / "source", work / "cargo"
    output("git", "archive", "--output", work / "source.tar", "HEAD")
    shutil.unpack_archive(work / "source.tar", source)
    author = ["-c", "user.name=verify", "-c", "user.email=verify@example.org"]
    output("git", "init", "--quiet", "--initial-branch=main", folder=source)
    output("git", "add", "--all", "--force", folder=source)
    output("git", *author, "commit", "--quiet", "--no-gpg-sign", "-m", "Verify", folder=source)
    # Cargo assumes that its checkouts never change, so it would reuse the crates of an earlier commit.
    built = target_folder() / ("debug" if profile == "dev" else profile)
    for fingerprint in built.glob(".fingerprint/corpus-*"):
        shutil.rmtree(fingerprint)
    options = ["--locked", "--profile", profile, "--target-dir", str(target_folder())]
    output(
        "cargo",
        "install",
        *options,
        "--git",
        source.as_uri(),
        "--root",
        root,
        "corpus",
        folder=work,
    )
    run_demo("cargo install --git", root / "bin" / target.program_name)


def check_on_old_glibc(work: Path, program: Path) -> None:
    loader = next(TOOLS.glob("*/sysroot/lib64/ld-2.28.so"), None)
    if not loader:
        if os.environ.get("CI"):
            raise Failure("glibc 2.28 is not installed. Run packaging/install-tools.")
        print("skipped: glibc 2.28, which packaging/install-tools installs", flush=True)
        return
    # The demo starts the program again, so the file itself must name the old loader.
    copy = work / "old-glibc" / "corpus"
    copy.parent.mkdir()
    shutil.copy(program, copy)
    options = ["--set-interpreter", str(loader), "--force-rpath", "--set-rpath", str(loader.parent)]
    output(TOOLS / "bin" / "patchelf", *options, copy)
    loaded = output(loader, "--list", copy)
    if any("=>" in line and str(loader.parent) not in line for line in loaded.splitlines()):
        raise Failure(f"the program uses a library of this system:\n{loaded}")
    run_demo("glibc 2.28", copy)


def check_packages(work: Path, packages: Path, target: Target) -> None:
    listed = checksums.parse((packages / checksums.FILE_NAME).read_bytes())
    for name, checksum in listed.items():
        checksums.require_match(name, (packages / name).read_bytes(), checksum)

    def package(suffix: str) -> Path:
        names = [name for name in listed if name.endswith(suffix)]
        if len(names) != 1:
            raise Failure(f"{checksums.FILE_NAME} must name exactly one {suffix} file")
        return packages / names[0]

    check_archive(work / "archive", package(".zip" if target.is_windows else ".tar.gz"), target)
    if target.is_linux:
        check_debian_package(work / "debian", package(".deb"), target)
    check_wheel(work / "venv", package(".whl"), target)
    check_extension(work / "extension", package(".vsix"), target)
    check_install_script(work / "script", packages, target)


def check_archive(folder: Path, archive: Path, target: Target) -> None:
    folder.mkdir()
    if target.is_windows:
        shutil.unpack_archive(archive, folder)
    else:
        output("tar", "-xzf", archive, "-C", folder)
    (prefix,) = folder.iterdir()
    require_files(prefix, expected_files(target))
    run_demo("archive", prefix / "bin" / target.program_name)


def check_debian_package(folder: Path, package: Path, target: Target) -> None:
    output("dpkg-deb", "--extract", package, folder)
    program = folder / "usr/bin/corpus"
    expected = [
        name.replace("site-functions", "vendor-completions") for name in expected_files(target)
    ]
    require_files(folder / "usr", expected)
    depends = output("dpkg-deb", "--field", package, "Depends").strip()
    if target.uses_glibc and f"libc6 (>= {glibc.needs(program).glibc_version})" not in depends:
        raise Failure(f"{package.name} does not depend on the right glibc: {depends}")
    run_demo(f"Debian package, which depends on {depends}", program)


def check_wheel(venv: Path, wheel: Path, target: Target) -> None:
    output(sys.executable, "-m", "venv", venv)
    programs = venv_programs(venv)
    output(programs / "python", "-m", "pip", "install", "--no-index", wheel, folder=venv)
    (info,) = venv.glob("**/corpus_tei-*.dist-info")
    require_files(info / "licenses", list(LICENCES))
    run_demo(wheel.name, programs / target.program_name)


def check_extension(folder: Path, vsix: Path, target: Target) -> None:
    program = f"extension/bin/{target.program_name}"
    with zipfile.ZipFile(vsix) as archive:
        archive.extractall(folder)
        # VS Code takes the mode from the archive, but Python does not.
        (folder / program).chmod(archive.getinfo(program).external_attr >> 16 & 0o777)
    manifest = json.loads((folder / "extension/package.json").read_bytes())
    require_files(folder, ["extension.vsixmanifest", "[Content_Types].xml"])
    require_files(folder / "extension", [manifest["main"], "README.md", *LICENCES])
    run_demo(vsix.name, folder / program)


def check_install_script(folder: Path, packages: Path, target: Target) -> None:
    environment = {"CORPUS_DOWNLOAD_URL": packages.as_uri(), "CORPUS_INSTALL_DIR": str(folder)}
    # On Windows, this is the shell of Git for Windows, which the Action uses too.
    output("sh", (PACKAGING / "install.sh").as_posix(), environment=environment)
    run_demo("install.sh", folder / target.program_name)


def expected_files(target: Target) -> list[str]:
    names = [f"share/doc/corpus/{name}" for name in ("README.md", "docs/installing.md", *LICENCES)]
    if not target.is_windows:
        names += [*GENERATED, "share/man/man1/corpus.1.gz", "share/man/man1/corpus-check.1.gz"]
    if target.is_linux:
        names.append("lib/systemd/system/corpus.service")
    return names


def require_files(folder: Path, names: list[str]) -> None:
    for path in (folder / name for name in names):
        if not path.is_file() or path.stat().st_size == 0:
            raise Failure(f"{path} is missing or empty")
