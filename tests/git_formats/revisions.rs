//! Each revision name leads to the commit that git finds, or to an error.

use std::fs::File;

use corpus_store::Git;

use super::{BOTH, Format, REFTABLE, SHA256, USUAL};
use crate::support::{Folder, Run};

const NAMES: &str = "HEAD @ @~1 @^ HEAD^ HEAD^2 HEAD~2 main main~2 heads/main refs/heads/main \
    origin origin/main origin/HEAD v1 v1^{commit} v1^{} v1~1 tags/v1 nested twin heads/twin \
    café a@b @{u} @{upstream} main@{u} HEAD@{u} @{u}~1 @{0} @{1} main@{1} main@{2}^ HEAD@{1} \
    HEAD@{3} @{-1} @{-2} @{-1}~1 ORIG_HEAD FETCH_HEAD MERGE_HEAD main^{/Second} \
    refs/bisect/bad stash gone main~99 main@{99} @{-99} twin@{u} main:corpus.toml main^{tree} \
    main@{ ~1 main..twin abcdef12 loop";

/// A clone with each kind of ref, in the middle of a merge.
fn clone_with_all_refs(format: Format) -> Folder {
    let source = format.edition();
    source.commit("Second");
    source.commit("Third");
    let clone = format.clone_of(&source, "clone", &[]);
    for command in [
        "tag -a -m Release v1",
        "tag -a -m Again nested v1",
        "tag twin HEAD~2",
        "branch twin HEAD~1",
        "branch café HEAD~1",
        "branch a@b HEAD~2",
        "branch gone",
        "update-ref refs/bisect/bad HEAD~1",
        "commit --allow-empty -m Fourth",
        "checkout -b side HEAD~2",
        "commit --allow-empty -m Side",
        "checkout -b other",
        "commit --allow-empty -m Other",
        "checkout main",
        "merge --no-ff -m Merge side",
        "branch -D gone",
        "fetch origin main",
        "symbolic-ref refs/heads/loop refs/heads/loop",
        "merge --no-ff --no-commit other",
    ] {
        clone.git(&Vec::from_iter(command.split(' ')));
    }
    clone
}

fn open(folder: &Folder) -> Git {
    Git::discover(&folder.path).unwrap().unwrap()
}

#[track_caller]
fn agrees_with_git(folder: &Folder, names: &str) {
    let git = open(folder);
    for name in names.split_whitespace() {
        let commit = format!("{name}^{{commit}}");
        let run = Run::of(
            folder
                .command("git")
                .args(["rev-parse", "--verify", &commit]),
        );
        let expected = (run.code == 0).then(|| run.stdout.trim().to_owned());
        let found = git.resolve(name).map(|commit| commit.to_string());
        assert_eq!(found.as_ref().ok(), expected.as_ref(), "{name}: {found:?}");
    }
}

fn names_agree_with_git(format: Format) {
    let clone = clone_with_all_refs(format);
    agrees_with_git(&clone, NAMES);
    let (id, tag) = (
        clone.git(&["rev-parse", "HEAD"]),
        clone.git(&["rev-parse", "v1"]),
    );
    let described = clone.git(&["describe"]);
    agrees_with_git(
        &clone,
        &format!("{id} {tag} {id:.8} {id:.40} {id:.8}~1 {described}"),
    );
    // A ref comes before a short id.
    clone.git(&["branch", &id[..8], "HEAD~1"]);
    agrees_with_git(&clone, &id[..8]);
}

#[test]
fn names_work_with_refs_in_files() {
    names_agree_with_git(USUAL);
    names_agree_with_git(SHA256);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn names_work_with_reftable() {
    names_agree_with_git(REFTABLE);
    names_agree_with_git(BOTH);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn a_linked_worktree_has_its_own_private_refs() {
    let clone = clone_with_all_refs(REFTABLE);
    let linked = clone.sibling("linked");
    clone.git(&["worktree", "add", "-q", "../linked", "side"]);
    linked.commit("Linked");
    linked.git(&["update-ref", "refs/worktree/mine", "HEAD~1"]);
    for folder in [&clone, &linked] {
        agrees_with_git(folder, NAMES);
        agrees_with_git(
            folder,
            "refs/worktree/mine main-worktree/HEAD worktrees/linked/HEAD",
        );
        lists_what_git_lists(folder);
    }
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn names_that_a_reftable_cannot_answer_say_what_to_do() {
    let clone = REFTABLE.edition();
    let check = |name| clone.corpus(&["check", "--rev", name]).exits(2);
    check("main@{yesterday}").says("git rev-parse");
    check("main@{1700000000}").says("git rev-parse");
    check(":/Begin").says("git rev-parse");
}

#[track_caller]
fn lists_what_git_lists(folder: &Folder) {
    let names = folder.git(&["for-each-ref", "--format=%(refname)^{commit}"]);
    let peeled = Vec::from_iter(names.lines());
    let ids: Vec<String> = peeled
        .chunks(200)
        .map(|names| folder.git(&[&["rev-parse"], names].concat()))
        .collect();
    let expected = peeled.iter().zip(ids.iter().flat_map(|ids| ids.lines()));
    let refs = open(folder).refs(&|_| true).unwrap();
    assert_eq!(
        Vec::from_iter(
            refs.iter()
                .map(|(name, id)| format!("{name}^{{commit}} {id}"))
        ),
        Vec::from_iter(expected.map(|(name, id)| format!("{name} {id}")))
    );
}

fn update_refs(folder: &Folder, commands: &str) {
    let input = folder.sibling("input");
    input.write("commands", commands);
    let input = File::open(input.path.join("commands")).unwrap();
    Run::of(
        folder
            .command("git")
            .args(["update-ref", "--stdin"])
            .stdin(input),
    )
    .exits(0);
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn random_updates_give_the_refs_that_git_lists() {
    let mut random = fastrand::Rng::with_seed(1);
    for format in [REFTABLE, BOTH] {
        let clone = format.edition();
        clone.commit("Second");
        clone.git(&["tag", "-a", "-m", "Release", "v1"]);
        // Git keeps a stack of tables when each update is much smaller than the one before.
        for size in [3000, 600, 100, 20, 3, 1, 1, 800, 1] {
            let mut commands = String::new();
            for number in random.choose_multiple(0..3000, size) {
                let name = format!("refs/tags/{}/{number}", "long".repeat(number % 9 + 1));
                commands += &match random.choice(["HEAD", "HEAD~1", "v1", ""]).unwrap() {
                    "" => format!("delete {name}\n"),
                    value => format!("update {name} {value}\n"),
                };
            }
            update_refs(&clone, &commands);
            lists_what_git_lists(&clone);
        }
    }
}

#[test]
#[ignore = "needs git 2.45 or later"]
fn refs_can_be_read_while_git_merges_tables() {
    let clone = REFTABLE.edition();
    let git = open(&clone);
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let update = |number| format!("start\ncreate refs/heads/b{number} HEAD\ncommit\n");
            update_refs(&clone, &String::from_iter((0..300).map(update)));
        });
        let mut seen = 1;
        while !writer.is_finished() {
            let count = git.refs(&|_| true).unwrap().len();
            assert!(count >= seen);
            seen = count;
        }
    });
    assert_eq!(git.refs(&|_| true).unwrap().len(), 301);
}
