//! `corpus init --ci`, and the commands of the files that it writes.

use std::path::Path;
use std::process::Command;

use super::host::{Checkout, Event, Host, Kind};
use super::{with_old_error, write_faulty};
use crate::support::{BINARY, Folder, Run};

const CHECK: &str = ".github/workflows/corpus.yml";
const SITE: &str = ".github/workflows/corpus-site.yml";
const MAIL: &str = ".github/workflows/corpus-mail.yml";

fn init(clone: &Folder, host: &str, more: &[&str]) -> Run {
    let arguments = ["init", "--ci", host, "--corpus-repository", "team/corpus"];
    clone.corpus(&[&arguments, more].concat())
}

/// The line of `file` that runs `corpus … NAME`, in a shell of the job for `push`.
fn step(host: &Host, push: &Event, kind: Kind, file: &str, name: &str) -> (Folder, Command) {
    let Event::Push { after, .. } = push else {
        unreachable!()
    };
    let work = host.check_out(after, Checkout::Full);
    let text = work.read(file);
    let mut commands = text
        .lines()
        .filter_map(|line| Some(&line[line.find("corpus -C")?..]));
    let command = commands
        .find(|command| command.contains(&format!("\" {name}")))
        .unwrap();
    let folder = text
        .lines()
        .find_map(|line| line.trim().strip_prefix("CORPUS_FOLDER: "));
    let programs = Path::new(BINARY).parent().unwrap().display();
    let mut shell = work.command("bash");
    shell
        .args(["-ec", command])
        .env(
            "PATH",
            format!("{programs}:{}", std::env::var("PATH").unwrap()),
        )
        .env(
            "CORPUS_FOLDER",
            serde_json::from_str::<String>(folder.unwrap()).unwrap(),
        )
        .env("RUNNER_TEMP", host.runner().path)
        .env("CI_PROJECT_DIR", &work.path);
    host.describe(push, kind, &mut shell);
    (work, shell)
}

#[test]
fn one_command_takes_a_project_from_nothing_to_a_check_that_stays_red() {
    let source = with_old_error();
    source.remove("corpus.toml");
    std::fs::remove_dir_all(source.path.join(".git")).unwrap();
    let clone = Folder::repository();
    clone.copy_in(&source.path, ".");
    let model = "<?xml-model href=\"../schema/poem.rnc\"?>\n<TEI";
    for name in ["old", "p1", "p2", "p3"] {
        clone.edit(&format!("poems/{name}.xml"), "<TEI", model);
    }
    clone.edit("persons.xml", "<TEI", &model.replace("../", ""));
    let host = Host::with(clone);
    init(&host.clone, "github", &["--dry-run"])
        .exits(0)
        .says("==> corpus.baseline");
    assert_eq!(host.clone.git(&["status", "--porcelain"]), "");
    init(&host.clone, "github", &[])
        .exits(0)
        .says("Wrote corpus.toml")
        .says("corpus.baseline lists 1 error")
        .omits("OWNER");
    assert!(
        host.clone
            .read(CHECK)
            .contains(concat!("uses: team/corpus@v", env!("CARGO_PKG_VERSION")))
    );
    let run = |file, name| Run::of(&mut step(&host, &host.push(), Kind::GitHub, file, name).1);
    run(CHECK, "ci").exits(0);
    host.clone.edit("poems/p1.xml", "<l>", "<l><b/>");
    run(CHECK, "ci").exits(1);
    host.clone.write("notes.txt", "Later");
    run(CHECK, "ci").exits(1).says("p1.xml");
    run(SITE, "site").exits(0);
    assert!(host.runner().read("site/index.html").contains("<html"));
}

#[test]
fn existing_files_are_kept() {
    let clone = with_old_error();
    let rules = clone.read("corpus.toml");
    clone.write(SITE, "mine");
    init(&clone, "github", &[])
        .exits(2)
        .says("corpus-site.yml already exists");
    assert_eq!(
        clone.git(&["status", "--porcelain", "-uall"]),
        format!("?? {SITE}")
    );
    init(&clone, "github", &["--force"]).exits(0);
    let known = clone.read("corpus.baseline");
    write_faulty(&clone, "a");
    init(&clone, "github", &["--force"])
        .exits(0)
        .says("already there");
    assert_eq!(
        (clone.read("corpus.toml"), clone.read("corpus.baseline")),
        (rules, known)
    );

    clone.write(".gitlab-ci.yml", "mine");
    init(&clone, "gitlab", &["--force"])
        .exits(0)
        .says("include: .gitlab/corpus.yml");
    assert_eq!(clone.read(".gitlab-ci.yml"), "mine");
    Folder::plain()
        .corpus(&["init", "--ci", "github"])
        .exits(2)
        .says("git");
}

#[test]
fn the_jobs_for_gitlab_work_in_a_folder_with_an_odd_name() {
    let source = with_old_error();
    std::fs::remove_dir_all(source.path.join(".git")).unwrap();
    let (clone, folder) = (Folder::repository(), "-my \"data\": #1");
    clone.copy_in(&source.path, &format!("./{folder}"));
    let host = Host::with(clone);
    init(&host.clone, "gitlab", &["-C", &format!("./{folder}")]).exits(0);
    host.clone
        .edit(&format!("{folder}/poems/p2.xml"), "center", "top");
    let push = host.push();
    let (work, mut check) = step(&host, &push, Kind::GitLab, ".gitlab-ci.yml", "ci");
    Run::of(&mut check).exits(1).says("The style top");
    assert!(work.read("corpus-junit.xml").contains("<failure"));
    let (work, mut site) = step(&host, &push, Kind::GitLab, ".gitlab-ci.yml", "site");
    Run::of(&mut site).exits(0);
    assert!(work.read("public/index.html").contains("<html"));
}

#[test]
#[ignore = "needs actionlint"]
fn the_workflows_pass_actionlint_and_only_the_publisher_may_write() {
    let clone = with_old_error();
    init(&clone, "github", &[]).exits(0);
    Run::of(&mut clone.command("actionlint")).exits(0);
    for file in [CHECK, SITE, MAIL] {
        let text = clone.read(file);
        assert!(text.contains("\npermissions:"), "{file}");
        let (before, _) = text.split_once("  publish:").unwrap_or((&text, ""));
        assert!(!before.contains(": write"), "{file}");
    }
}
