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
    let run = |section: &str| {
        let commands: Vec<&str> = recipe
            .lines()
            .skip_while(|line| line.trim() != section)
            .skip(1)
            .take_while(|line| line.starts_with("    "))
            .filter_map(|line| line.strip_prefix("    - "))
            .collect();
        let mut bash = on_plain_system(&clone, "bash");
        bash.env("CORPUS_DOWNLOAD_URL", server.release_url())
            .env("CORPUS_INSTALL_DIR", clone.sibling("installed").path)
            .env("CI_MERGE_REQUEST_DIFF_BASE_SHA", "HEAD");
        Run::of(bash.args(["-eo", "pipefail", "-c", &commands.join("\n")]))
    };
    run("script:").exits(0);
    clone.edit("poems/p2.xml", "center", "top");
    run("script:").exits(1).says("The style top");
    run("after_script:").exits(0);
    assert!(clone.read("corpus-junit.xml").contains("<failure"));
}
