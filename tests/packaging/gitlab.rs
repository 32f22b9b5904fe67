//! The commands of the recipe for GitLab.

use super::release::LINUX;
use super::server::Server;
use super::{on_plain_system, project_text};
use crate::support::Run;
use crate::support::edition::edition;

#[test]
#[ignore = "needs packaging/install-tools"]
fn the_recipe_installs_the_release_and_writes_a_report() {
    let (clone, server) = (edition(), Server::with_release(&LINUX));
    let recipe = project_text("packaging/gitlab-ci.yml");
    let commands = recipe
        .lines()
        .filter_map(|line| line.strip_prefix("    - "));
    // Those of the check come first.
    let commands = Vec::from_iter(commands.filter(|line| !line.starts_with("if: ")).take(3));
    let run = || {
        let mut bash = on_plain_system(&clone, "bash");
        bash.env("CORPUS_DOWNLOAD_URL", server.release_url())
            .env("CORPUS_INSTALL_DIR", clone.sibling("installed").path)
            .env("GITLAB_CI", "true")
            .env("CI_PROJECT_DIR", &clone.path)
            .env(
                "CI_MERGE_REQUEST_DIFF_BASE_SHA",
                clone.git(&["rev-parse", "HEAD"]),
            );
        Run::of(bash.args(["-eo", "pipefail", "-c", &commands.join("\n")]))
    };
    run().exits(0);
    clone.edit("poems/p2.xml", "center", "top");
    run().exits(1).says("The style top");
    assert!(clone.read("corpus-junit.xml").contains("<failure"));
}
