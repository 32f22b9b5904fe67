//! What `packaging/release` writes. `packaging/verify` runs the packages for this system.

use super::release::{LINUX, WINDOWS, folder_with, for_windows, release_command};
use super::{VERSION, project_file};
use crate::support::{BINARY, Folder, Run};

#[test]
#[ignore = "needs packaging/install-tools"]
fn the_linux_packages_keep_their_names_and_have_checksums() {
    let folder = folder_with(&LINUX);
    let processor = std::env::consts::ARCH;
    Run::of(folder.command("sha256sum").args(["--check", "SHA256SUMS"]))
        .exits(0)
        .says(&format!(
            "corpus-{VERSION}-{processor}-unknown-linux-gnu.tar.gz: OK"
        ))
        .says(&format!("corpus_{VERSION}_"))
        .says(".vsix: OK")
        .says(&format!("corpus_tei-{VERSION}-py3-none-manylinux_2_"));
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_windows_program_is_packaged_with_the_licences_of_its_own_libraries() {
    let folder = folder_with(&WINDOWS);
    let stem = format!("corpus-{VERSION}-x86_64-pc-windows-gnu");
    let wheel = format!("corpus_tei-{VERSION}-py3-none-win_amd64.whl");
    let extension = format!("corpus-{VERSION}-win32-x64.vsix");
    let libraries = ["-p", &extension, "*/THIRD-PARTY-LICENSES"];
    Run::of(folder.command("unzip").args(libraries))
        .says("======== vscode-languageclient v")
        .says("Copyright (c) Microsoft")
        .omits("======== eslint");
    for package in [format!("{stem}.zip"), wheel, extension.clone()] {
        let unzip = |member| Run::of(folder.command("unzip").args(["-p", &package, member]));
        unzip("*/corpus.exe").exits(0).says("corpus for Windows");
        unzip("*/LICENSE-MIT").exits(0).says("Permission is hereby");
        unzip("*/THIRD-PARTY-LICENSES")
            .says("======== windows-sys v")
            .says("LINKING EXCEPTION")
            .omits("======== inotify v")
            .omits("======== corpus");
    }
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn the_same_program_gives_the_same_packages() {
    let first = &WINDOWS["SHA256SUMS"];
    assert_eq!(first, &for_windows("echo corpus for Windows")["SHA256SUMS"]);
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_program_for_another_system_is_refused() {
    let out = Folder::plain();
    let release = |target| {
        let mut command = release_command();
        command.args(["--binary", BINARY, "--target", target]);
        Run::of(command.arg("--out").arg(&out.path)).exits(1)
    };
    release("x86_64-pc-windows-gnu").says("is not a program for x86_64-pc-windows-gnu");
    release("aarch64-apple-darwin").says("must be built on that system");
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn a_program_that_needs_a_newer_glibc_is_not_portable() {
    let folder = Folder::plain();
    // This function came with glibc 2.30.
    folder.write("new.c", "int gettid(void); int main() { return gettid(); }");
    Run::of(folder.command("cc").args(["new.c", "-o", "new"])).exits(0);
    let check =
        "import pathlib, packager.glibc as g; g.require_portable(pathlib.Path('new').resolve())";
    let mut python = folder.command("/usr/bin/python3");
    python.env("PYTHONPATH", project_file("packaging"));
    Run::of(python.args(["-c", check]))
        .exits(1)
        .says("which is too new");
}
