"""The command packaging/release."""

from __future__ import annotations

import argparse
import re
import shutil
from pathlib import Path

from . import archives, checksums, debian, project, vsix, wheel
from .build import build
from .contents import contents
from .licences import licence_files
from .project import Failure
from .target import Target

# Each install script has one empty address, which is filled in.
EMPTY_ADDRESSES = {"install.sh": "published_url=''", "install.ps1": "$publishedUrl = ''"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="packaging/release", description="Builds the packages of corpus for one system."
    )
    parser.add_argument(
        "--binary", metavar="FILE", type=Path, help="package this program instead of building one"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="the folder for the packages [default: target/dist]"
    )
    parser.add_argument(
        "--target", metavar="TRIPLE", type=Target, help="Rust's name for the system of the program"
    )
    parser.add_argument(
        "--repository",
        metavar="URL",
        type=repository_url,
        help="also write the install scripts and COMMIT, for a release in this repository",
    )
    parser.add_argument(
        "--only-vsix", action="store_true", help="write only the extension for VS Code"
    )
    return parser.parse_args()


def repository_url(text: str) -> str:
    # It goes between quotes in both install scripts.
    if not re.fullmatch(r"https?://[\w.:/~%-]+", text, re.ASCII):
        raise argparse.ArgumentTypeError(
            "expected an address such as https://github.com/OWNER/corpus"
        )
    return text


def main() -> None:
    arguments = parse_arguments()
    target = choose_target(arguments.target, arguments.binary)
    program = arguments.binary.resolve() if arguments.binary else build(target, "release")
    out = (arguments.out or project.target_folder() / "dist").resolve()
    if arguments.only_vsix:
        version, licences = version_of(program, target), licence_files(target)
        print(vsix.write_vsix(out, program, target, version, licences, project.source_time()))
        return
    for package in write_packages(out, program, target):
        print(package)
    if arguments.repository:
        write_installers(
            out, project.release_url(arguments.repository, version_of(program, target))
        )


def choose_target(wanted: Target | None, program: Path | None) -> Target:
    host = Target.host()
    is_exe = program is not None and program.suffix.lower() == ".exe"
    target = wanted or (Target("x86_64-pc-windows-gnu") if is_exe and not host.is_windows else host)
    if program and is_exe != target.is_windows:
        raise Failure(f"{program} is not a program for {target.triple}")
    if target != host and not target.is_windows:
        raise Failure(
            f"the packages for {target.triple} must be built on that system,"
            " because the program writes its own man pages"
        )
    return target


def version_of(program: Path, target: Target) -> str:
    if target != Target.host():
        return project.source_version()
    answer = project.output(program, "--version").split()
    if len(answer) < 2 or answer[0] != "corpus":
        raise Failure(f"{program} is not corpus")
    return answer[1]


def write_packages(out: Path, program: Path, target: Target) -> list[Path]:
    version, date = version_of(program, target), project.source_time()
    licences = licence_files(target)
    prefix = contents(program, target, licences)
    out.mkdir(parents=True, exist_ok=True)

    name = f"corpus-{version}-{target.triple}"
    archive = out / (f"{name}.zip" if target.is_windows else f"{name}.tar.gz")
    write_archive = archives.write_zip if target.is_windows else archives.write_tar
    write_archive(archive, archives.below(name, prefix), date)
    packages = [archive]

    if target.is_linux and shutil.which("dpkg-deb"):
        packages.append(debian.write_package(out, program, target, version, prefix, date))
    if platform := wheel.platform_tag(program, target):
        packages.append(
            wheel.write_wheel(
                out,
                name=wheel.DISTRIBUTION,
                version=version,
                platform=platform,
                programs={target.program_name: program.read_bytes()},
                licences=licences,
                date=date,
            )
        )
    if vsix.platform_name(target) and shutil.which("npm"):
        packages.append(vsix.write_vsix(out, program, target, version, licences, date))
    checksums.write(out, packages)
    return packages


def write_installers(out: Path, url: str) -> None:
    for name, empty in EMPTY_ADDRESSES.items():
        script = (project.PACKAGING / name).read_text(encoding="ascii")
        (out / name).write_bytes(script.replace(empty, empty.replace("''", f"'{url}'")).encode())
    # It tells the Action and the pre-commit hook whether their source is that of the release.
    (out / "COMMIT").write_bytes(f"{project.source_commit()}\n".encode())
