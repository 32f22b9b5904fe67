//! A daemon with `[mirror]`.

mod authors;
mod outages;

use serde_json::{Value, json};

use super::failing;
use crate::gate::journal;
use crate::mail::{LEAD, TO_FOLDER, exported, letters};
use crate::support::Folder;
use crate::support::daemon::{Daemon, eventually};
use crate::support::edition::{edition, poem};

const FOLLOWING: &str = "[mirror]\nevery-seconds = 1\n";

/// An editor's clone, the host without a gate that it pushes to, and a mirror of that.
struct Mirrored {
    clone: Folder,
    host: Folder,
    mirror: Folder,
}

impl Mirrored {
    /// `kind` is `--bare` or `--mirror`. Ada and Bob are known authors.
    fn of(clone: Folder, kind: &str) -> Self {
        let (host, mirror) = (clone.bare_origin(), clone.sibling("mirror.git"));
        mirror.git(&["clone", "-q", kind, host.path.to_str().unwrap(), "."]);
        let world = Self {
            clone,
            host,
            mirror,
        };
        world.configure("");
        world
    }

    fn new() -> Self {
        Self::of(edition(), "--bare")
    }

    fn configure(&self, more: &str) {
        self.mirror.configure(&format!(
            "{FOLLOWING}notify-authors = true\nknown-authors = ['Ada@example.org', 'Bob B. <bob@example.org>']\n[mail]\nfrom = 'qa@example.org'\n{TO_FOLDER}{more}"
        ));
    }

    /// Commits a poem that has `body`.
    fn write_as(&self, author: &str, id: &str, body: &str) -> String {
        self.clone
            .write(&format!("poems/{id}.xml"), poem(id, &["created"], body));
        self.commit_as(author)
    }

    fn commit_as(&self, author: &str) -> String {
        let author = format!("--author={author} <{author}@example.org>");
        self.clone.git(&["add", "-A"]);
        self.clone
            .git(&["commit", "-q", "--allow-empty", "-m", "Edit <b>", &author]);
        self.clone.git(&["rev-parse", "HEAD"])
    }

    /// Makes the host's branches those of the clone, and waits until the mirror has dealt with them.
    #[track_caller]
    fn push(&self) {
        self.push_unseen();
        self.wait();
    }

    fn push_unseen(&self) {
        self.clone.git(&[
            "push", "-q", "--atomic", "--force", "--prune", "--all", "origin",
        ]);
    }

    #[track_caller]
    fn wait(&self) {
        let refs = self
            .host
            .git(&["for-each-ref", "--format=%(refname) %(objectname)"]);
        let tips: Value = refs
            .lines()
            .filter_map(|line| line.split_once(' '))
            .collect();
        let is_judged = |state: &Value| {
            state["tips"] == tips && state["records"] == json!([]) && state["messages"] == json!([])
        };
        eventually("the mirror", || {
            let is_done = exported(&self.mirror, "mirror").iter().any(is_judged);
            (is_done && exported(&self.mirror, "delivery").is_empty()).then_some(())
        });
    }

    /// `ref verdict errors` for each record of the journal.
    fn records(&self) -> Vec<String> {
        let brief = |record: &Value| {
            let (name, verdict) = (&record["refs"][0]["name"], &record["verdict"]);
            format!("{name} {verdict} {}", record["errors"])
                .replace('"', "")
                .replace("refs/heads/", "")
        };
        exported(&self.mirror, "push").iter().map(brief).collect()
    }

    /// `recipient: subject` for each mail, sorted.
    fn mails(&self) -> Vec<String> {
        let brief = |letter: &String| {
            let header = |name| {
                letter
                    .lines()
                    .find_map(|line| line.strip_prefix(name))
                    .unwrap()
            };
            let address = header("To: ").rsplit('<').next().unwrap();
            let user = address.split('@').next().unwrap().to_lowercase();
            format!("{user}: {}", header("Subject: mirror: "))
        };
        let mut mails: Vec<String> = letters(&self.mirror).iter().map(brief).collect();
        mails.sort();
        mails
    }
}

fn one_error(user: &str, commit: &str) -> String {
    format!("{user}: 1 new error in your commit {}", &commit[..8])
}

#[test]
fn status_journal_and_reports_follow_the_host() {
    for kind in ["--bare", "--mirror"] {
        let world = Mirrored::of(edition(), kind);
        let Mirrored {
            clone,
            host,
            mirror,
        } = &world;
        mirror.configure(&format!(
            "{FOLLOWING}[mail]\nfrom = 'qa@example.org'\n{TO_FOLDER}[[report]]\nto = [{LEAD}]\nevery = 'push'\n"
        ));
        let daemon = Daemon::start(mirror);
        world.write_as("ada", "a", "<oops/>");
        clone.git(&["branch", "draft"]);
        world.push();
        assert_eq!(failing(mirror), ["poems/a.xml"]);
        assert_eq!(journal(mirror)[0]["who"], "ada");
        crate::mail::wait_until_reported(mirror);
        assert_eq!(letters(mirror).len(), 1);

        // A force push, a deleted branch, and a new name for the main branch.
        clone.git(&["reset", "-q", "--hard", "HEAD~"]);
        clone.git(&["branch", "-D", "draft"]);
        world.push();
        assert!(failing(mirror).is_empty());
        clone.git(&["branch", "-m", "trunk"]);
        host.git(&["symbolic-ref", "HEAD", "refs/heads/trunk"]);
        world.push();
        assert_eq!(mirror.git(&["symbolic-ref", "HEAD"]), "refs/heads/trunk");
        let mut records = world.records();
        records.sort();
        let expected = [
            "draft accepted 0",
            "draft accepted 0",
            "main accepted 0",
            "main accepted 0",
            "main advised 1",
            "trunk accepted 0",
        ];
        assert_eq!(records, expected);
        daemon.stop().omits("WARN");
    }
}

#[test]
fn wrong_settings_are_refused_with_their_line() {
    let Mirrored { clone, mirror, .. } = Mirrored::new();
    for (folder, settings, error) in [
        (
            &clone,
            "\n[mirror]",
            ":2:1: [mirror] needs a bare repository",
        ),
        (
            &mirror,
            "[mirror]\nremote = 'https://a:secret@host/r'",
            ":2:10: write the name",
        ),
        (
            &mirror,
            "[mirror]\nremote = '--all'",
            ":2:10: write the name",
        ),
        (
            &mirror,
            "[mirror]\nevery-seconds = 0",
            ":2:17: give at least 1",
        ),
        (
            &mirror,
            "[mirror]\nknown-authors = ['ada']",
            ":2:18: write one address",
        ),
        (
            &mirror,
            "[mirror]\nnotify-authors = true",
            "needs a [mail] section",
        ),
        (
            &mirror,
            "[mirror]\nnotify-authors = true\n[mail]\nfrom = 'qa@example.org'\nsendmail = true",
            "needs `known-authors`",
        ),
    ] {
        folder.configure(settings);
        folder
            .corpus(&["daemon"])
            .exits(2)
            .says(error)
            .omits("secret");
    }
}

#[test]
fn work_that_was_pushed_to_a_mirror_is_not_lost() {
    let world = Mirrored::new();
    let Mirrored { clone, mirror, .. } = &world;
    mirror.configure("");
    mirror.corpus(&["hooks", "install"]).exits(0);
    let daemon = Daemon::start(mirror);
    let pushed = world.write_as("ada", "a", "<l/>");
    let path = mirror.path.to_str().unwrap();
    clone.git(&["push", "-q", path, "main"]);

    world.configure("");
    world.wait();
    assert_eq!(
        mirror.git(&["rev-parse", "refs/before-mirror/main"]),
        pushed
    );
    let push = crate::support::Run::of(clone.command("git").args(["push", path, "main"]));
    push.exits(1).says("this repository is a mirror");
    daemon.stop();
}
