//! The workflows and the shell scripts.

use super::{project_file, project_text, tool};
use crate::support::{Folder, Run};

#[test]
#[ignore = "needs actionlint and packaging/install-tools"]
fn the_workflows_pass_actionlint() {
    let clone = Folder::repository();
    for path in ["action.yml", ".github/workflows/release.yml"] {
        clone.write(path, project_text(path));
    }
    let example = project_text("packaging/github-workflow.yml");
    // As a local action, its definition is checked too.
    clone.write(
        ".github/workflows/local.yml",
        example.replace("OWNER/corpus@v0.1.0", "./"),
    );
    for name in ["github-workflow.yml", "github-site.yml", "github-mail.yml"] {
        let example = project_text(&format!("packaging/{name}"));
        clone.write(&format!(".github/workflows/{name}"), example);
    }
    let mut actionlint = clone.command("actionlint");
    Run::of(actionlint.args(["-shellcheck", &tool("shellcheck")])).exits(0);
}

#[test]
#[ignore = "needs packaging/install-tools"]
fn the_scripts_pass_shellcheck() {
    let scripts = ["action-install", "install-tools", "install.sh"];
    let paths = scripts.map(|name| project_file("packaging").join(name));
    Run::of(Folder::plain().command(&tool("shellcheck")).args(paths)).exits(0);
}
