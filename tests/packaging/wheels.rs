//! The tools that install a wheel. `packaging/verify` tries pip.

use super::release::{LINUX, folder_with, name_ending};
use super::{VERSION, on_plain_system, tool};
use crate::support::{Folder, Run};

fn runs_installed_program(folder: &Folder) {
    let program = folder.sibling("home").path.join(".local/bin/corpus");
    Run::of(folder.command(program.to_str().unwrap()).arg("--version"))
        .exits(0)
        .says(VERSION);
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn uv_runs_and_installs_the_wheel() {
    let folder = folder_with(&LINUX);
    let uv = |name, arguments: &[&str]| {
        let mut command = on_plain_system(&folder, &tool(name));
        command.env("UV_OFFLINE", "1").env("UV_FIND_LINKS", ".");
        Run::of(command.args(arguments)).exits(0)
    };
    let wheel = format!("./{}", name_ending(&LINUX, ".whl"));
    uv("uvx", &["--from", &wheel, "corpus", "--version"]).says(&format!("corpus {VERSION}"));
    uv("uvx", &["--from", "corpus-tei", "corpus", "--help"]).says("status");
    uv("uv", &["tool", "install", "corpus-tei"]);
    runs_installed_program(&folder);
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn pipx_installs_the_wheel() {
    let folder = folder_with(&LINUX);
    // pipx installs its own pip first. Python comes with a wheel of it.
    let copy_pip =
        "cp \"$(\"$0\" -c 'import ensurepip; print(*ensurepip.__path__)')\"/_bundled/*.whl .";
    Run::of(
        folder
            .command("sh")
            .args(["-c", copy_pip, &tool("python3")]),
    )
    .exits(0);
    let mut pipx = on_plain_system(&folder, &tool("pipx"));
    pipx.env("PIP_NO_INDEX", "1")
        .env("PIP_FIND_LINKS", &folder.path);
    Run::of(pipx.args(["install", "corpus-tei"])).exits(0);
    runs_installed_program(&folder);
}
