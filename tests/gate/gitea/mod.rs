//! The gate and a mirror, with a real Gitea.

mod server;

use serde_json::{Value, json};

use self::server::{Gitea, PASSWORD, make_key};
use super::{configure, journal};
use crate::mail::server::Smtp;
use crate::support::Folder;
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::edition;

const REPOSITORY: &str = "ada/edition.git";
const API: &str = "repos/ada/edition";

/// Ada owns the repository and is its only maintainer. Bob may push.
struct Project {
    gitea: Gitea,
    clone: Folder,
    server: Folder,
}

impl Project {
    fn start() -> Self {
        let clone = edition();
        let gitea = Gitea::start(&clone, &["ada", "bob"]);
        gitea.ask(
            "ada",
            "POST",
            "user/repos",
            &json!({"name": "edition", "private": true}),
        );
        let rights = json!({"permission": "write"});
        gitea.ask("ada", "PUT", &format!("{API}/collaborators/bob"), &rights);
        clone.git(&["push", "-q", &gitea.url("ada", REPOSITORY), "main"]);
        // Gitea notes the first push in the background. Until then, its web editor fails.
        eventually("a repository with files", || {
            (gitea.ask("ada", "GET", API, &Value::Null)["empty"] == false).then_some(())
        });
        clone.git(&["remote", "add", "origin", &gitea.url("bob", REPOSITORY)]);
        let server = clone.sibling(&format!("gitea/data/gitea-repositories/{REPOSITORY}"));
        server
            .corpus(&["hooks", "install"])
            .exits(0)
            .says("Installed")
            .says("hooks/pre-receive.d/corpus");
        configure(&server, "[gate]\nmaintainers = ['ada']\n");
        Self {
            gitea,
            clone,
            server,
        }
    }

    #[track_caller]
    fn last_push_is(&self, who: &str, verdict: &str) {
        let record = journal(&self.server).pop().unwrap();
        assert_eq!([&record["who"], &record["verdict"]], [who, verdict]);
    }

    fn follow_main(&self) {
        self.clone.git(&["fetch", "-q", "origin"]);
        self.clone
            .git(&["checkout", "-q", "-f", "-B", "main", "origin/main"]);
    }

    /// Bob edits a file on the main branch in the web editor. This gives what the page then shows.
    fn edit_on_the_web(&self, path: &str, old: &str, new: &str) -> String {
        self.follow_main();
        let fields = [
            ("content", &*self.clone.edit(path, old, new).read(path)),
            ("tree_path", path),
            ("last_commit", &self.clone.git(&["rev-parse", "HEAD"])),
            ("commit_choice", "direct"),
            ("commit_summary", "Edit on the web"),
        ];
        let page = format!("ada/edition/_edit/main/{path}");
        let answer = self.gitea.submit("bob", &page, &fields);
        answer["errorMessage"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// Bob pushes a branch that has the working files, and asks for a merge.
    fn propose(&self, branch: &str) -> Value {
        self.clone.commit("Propose");
        self.clone
            .git(&["push", "-q", "origin", &format!("HEAD:refs/heads/{branch}")]);
        let body = json!({"title": branch, "head": branch, "base": "main"});
        self.gitea
            .ask("bob", "POST", &format!("{API}/pulls"), &body)["number"]
            .clone()
    }

    fn squash(&self, number: &Value) -> (u16, Value) {
        let (path, body) = (
            format!("{API}/pulls/{number}/merge"),
            json!({"Do": "squash"}),
        );
        // This is Gitea's answer while it still checks the pull request.
        eventually("the merge", || {
            Some(self.gitea.call("ada", "POST", &path, &body)).filter(|(status, _)| *status != 405)
        })
    }
}

fn a_push_with_an_error_is_refused(project: &Project) {
    let clone = project.clone.edit("poems/p2.xml", "center", "middle");
    clone.commit_and_push().exits(1).says("The style middle");
    project.last_push_is("bob", "refused");
}

fn a_web_edit_is_judged(project: &Project) {
    let shown = project.edit_on_the_web("poems/p3.xml", "finished", "<persname/>");
    assert!(shown.contains("&lt;persname&gt; is not allowed"), "{shown}");
    project.last_push_is("bob", "refused");
    assert_eq!(project.edit_on_the_web("poems/p1.xml", "Sing", "Tell"), "");
    project.last_push_is("bob", "accepted");
}

fn a_squash_merge_is_judged(project: &Project) {
    project.follow_main();
    project.clone.edit("persons.xml", "sappho", "psappha");
    let renames = project.propose("renames");
    project.follow_main();
    project.clone.edit("poems/p1.xml", "homer", "sappho");
    let cites = project.propose("cites");

    assert_eq!(project.squash(&renames).0, 200);
    project.last_push_is("ada", "accepted");
    // Each branch is right, but together they have a pointer to nobody.
    let (status, answer) = project.squash(&cites);
    assert!(
        status >= 400 && answer.to_string().contains("sappho"),
        "{status} {answer}"
    );
    project.last_push_is("ada", "refused");
    assert!(
        project
            .server
            .git(&["for-each-ref"])
            .contains("refs/pull/2/head")
    );
    assert!(
        !project
            .server
            .read("corpus/journal.jsonl")
            .contains("refs/pull/")
    );
}

fn a_deploy_key_is_not_the_owner(project: &Project) {
    let Project { gitea, clone, .. } = project;
    make_key(&gitea.folder, "deploy");
    let body =
        json!({"title": "Robot", "key": gitea.folder.read("deploy.pub"), "read_only": false});
    let key = gitea.ask("ada", "POST", &format!("{API}/keys"), &body);
    let who = format!("deploy key {}", key["id"]);
    project.follow_main();
    clone.edit("poems/p1.xml", "Tell", "Speak").commit("Reword");
    gitea.push_with_key(clone, "deploy", REPOSITORY).exits(0);
    project.last_push_is(&who, "accepted");

    clone
        .edit("schema/poem.rnc", "start", "# Changed\nstart")
        .commit("Change the rules");
    gitea
        .push_with_key(clone, "deploy", REPOSITORY)
        .exits(1)
        .says("push/rules-changed");
    project.last_push_is(&who, "refused");
    clone.git(&["push", "-q", &gitea.url("ada", REPOSITORY), "main"]);
    project.last_push_is("ada", "accepted");
}

fn a_mirror_tells_the_author(project: &Project) {
    project.server.corpus(&["hooks", "uninstall"]).exits(0);
    let smtp = Smtp::start(&project.clone, "plain");
    let mirror = project.clone.sibling("mirror.git");
    mirror.git(&[
        "clone",
        "-q",
        "--mirror",
        &project.gitea.url("ada", REPOSITORY),
        ".",
    ]);
    mirror.configure(&format!(
        "[mirror]\nevery-seconds = 1\nnotify-authors = true\nknown-authors = ['ada@example.org', 'bob@example.org']\n[mail]\nfrom = 'qa@example.org'\n{}",
        smtp.settings
    ));
    let daemon = Daemon::start(&mirror);
    assert_eq!(
        project.edit_on_the_web("poems/p2.xml", "center", "middle"),
        ""
    );
    let mail = &smtp.wait_for(1)[0];
    assert_eq!(mail["recipients"], json!(["bob@example.org"]));
    let text = mail["parts"]["text/plain"].as_str().unwrap();
    assert!(
        text.contains("Edit on the web") && text.contains("poems/p2.xml:12:5"),
        "{text}"
    );
    assert_eq!(journal(&mirror).pop().unwrap()["verdict"], "advised");

    let wrong = project
        .gitea
        .url("ada", REPOSITORY)
        .replace(PASSWORD, "a-wrong-word");
    mirror.git(&["remote", "set-url", "origin", &wrong]);
    daemon.wait_for("cannot fetch from origin");
    mirror
        .corpus(&["status"])
        .says("Authentication failed")
        .omits("a-wrong-word");
    daemon.stop().omits("a-wrong-word").omits(PASSWORD);
    assert_eq!(smtp.messages().len(), 1);
}

#[test]
#[ignore = "needs gitea"]
fn real_gitea_with_the_gate_and_then_with_a_mirror() {
    let project = Project::start();
    a_push_with_an_error_is_refused(&project);
    a_web_edit_is_judged(&project);
    a_squash_merge_is_judged(&project);
    a_deploy_key_is_not_the_owner(&project);
    a_mirror_tells_the_author(&project);
}
