//! Runs the examples in the README and under docs/.
//!
//! A `toml` block must load as one of the settings files. A `console` block is run in a copy of the
//! example edition, whose `origin` has the gate; `…` in its output stands for any text, and on a line
//! of its own for any lines. The `corpus` commands of an `sh` block must have legal arguments.
//! Each relative link must lead to a file and, if it names one, to a heading.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use corpus_config::{CorpusConfig, Lock, ServerConfig};

use super::{checkout, example};
use crate::support::{BINARY, Folder, Run};

struct Block {
    /// `path:line`.
    place: String,
    language: String,
    text: String,
}

fn pages() -> Vec<PathBuf> {
    let mut pages = Vec::new();
    let mut waiting = vec![checkout().join("README.md"), checkout().join("docs")];
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(
                fs::read_dir(path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

fn read_blocks(path: &Path, blocks: &mut Vec<Block>) {
    let page =
        fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut lines = page.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        let Some((indent, language)) = line
            .split_once("```")
            .filter(|(indent, _)| indent.trim().is_empty())
        else {
            continue;
        };
        let inside = lines
            .by_ref()
            .map(|(line, _)| line)
            .take_while(|line| line.trim() != "```");
        let text = inside
            .map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line)))
            .collect();
        let place = format!(
            "{}:{number}",
            path.strip_prefix(checkout()).unwrap().display()
        );
        blocks.push(Block {
            place,
            language: language.to_owned(),
            text,
        });
    }
}

/// Fails with the faults of all blocks in `language`, of which there must be some.
fn try_each(language: &str, attempt: impl Fn(&str) -> Result<(), String>) {
    let mut blocks = Vec::new();
    for page in pages() {
        read_blocks(&page, &mut blocks);
    }
    blocks.retain(|block| block.language == language);
    assert!(!blocks.is_empty(), "the manual has no {language} block");
    let faults: Vec<String> = blocks
        .iter()
        .filter_map(|block| Some(format!("{}: {}", block.place, attempt(&block.text).err()?)))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

fn load(text: &str) -> Result<(), String> {
    let as_rules = match (
        CorpusConfig::parse("as corpus.toml", text.as_bytes()),
        ServerConfig::parse("as server.toml", text.as_bytes()),
    ) {
        (Ok(rules), _) => rules,
        (_, Ok(_)) => return Ok(()),
        _ if Lock::parse(text.as_bytes()).is_ok() => return Ok(()),
        (Err(as_rules), Err(as_settings)) => return Err(format!("{as_rules}\n{as_settings}")),
    };
    // Its XPaths, patterns and templates are compiled only by a check, which also reads its catalogs.
    let folder = Folder::plain();
    for catalog in &as_rules.catalogs {
        folder.write(
            catalog,
            r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>"#,
        );
    }
    let run = folder.write("corpus.toml", text).corpus(&["check"]);
    if run.stderr.contains("no document matched") {
        Ok(())
    } else {
        Err(run.text())
    }
}

/// Whether `actual` is `expected`, in which a wildcard stands for any number of items.
fn fits<T>(
    expected: &[T],
    actual: &[T],
    is_wildcard: fn(&T) -> bool,
    is_same: fn(&T, &T) -> bool,
) -> bool {
    match (expected.split_first(), actual.split_first()) {
        (None, _) => actual.is_empty(),
        (Some((first, rest)), _) if is_wildcard(first) => {
            (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..], is_wildcard, is_same))
        }
        (Some((first, rest)), next) => next.is_some_and(|(item, others)| {
            is_same(first, item) && fits(rest, others, is_wildcard, is_same)
        }),
    }
}

fn is_shown_by(expected: &str, actual: &str) -> bool {
    let lines = |text: &str| -> Vec<Vec<char>> {
        text.trim_end()
            .lines()
            .map(|line| line.trim_end().chars().collect())
            .collect()
    };
    let is_gap = |line: &Vec<char>| line.iter().collect::<String>().trim() == "…";
    fits(
        &lines(expected),
        &lines(actual),
        is_gap,
        |expected, actual| fits(expected, actual, |letter| *letter == '…', char::eq),
    )
}

fn run_session(text: &str) -> Result<(), String> {
    let (folder, text) = (example(), format!("\n{}", text.replace("\\\n", "")));
    folder.gated_origin();
    folder.git(&["branch", "--quiet", "--set-upstream-to", "origin/main"]);
    let programs = folder.sibling("bin");
    programs.write(
        "corpus",
        format!("#!/bin/sh\nexec '{BINARY}' --offline \"$@\"\n"),
    );
    fs::set_permissions(
        programs.path.join("corpus"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    if !text.starts_with("\n$ ") {
        return Err("a console block begins with `$ ` and a command".to_owned());
    }
    for exchange in text.split("\n$ ").skip(1) {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let script = format!(
            "exec 2>&1; PATH='{}':$PATH; {line}",
            programs.path.display()
        );
        let actual = Run::of(folder.command("sh").args(["-c", &script])).stdout;
        if !is_shown_by(expected, &actual) {
            return Err(format!("`{line}` printed:\n{actual}"));
        }
    }
    Ok(())
}

/// The simple commands of a line of shell, as words, without redirections and comments.
fn commands(line: &str) -> Vec<Vec<String>> {
    let (mut commands, mut words, mut word) = (Vec::new(), Vec::new(), String::new());
    let mut quote = None;
    for letter in line.chars().chain([';']) {
        match (quote, letter) {
            (Some(open), _) if letter == open => quote = None,
            (None, '\'' | '"') => quote = Some(letter),
            (None, ' ' | ';' | '|' | '&' | '>' | '<' | '(' | ')' | '#')
                if letter != '#' || word.is_empty() =>
            {
                words.extend(Some(std::mem::take(&mut word)).filter(|word| !word.is_empty()));
                commands.extend((letter != ' ').then(|| std::mem::take(&mut words)));
                if letter == '#' {
                    break;
                }
            }
            _ => word.push(letter),
        }
    }
    commands
}

fn parse_commands(text: &str) -> Result<(), String> {
    let folder = Folder::plain();
    for words in text.replace("\\\n", " ").lines().flat_map(commands) {
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let (["corpus", arguments @ ..]
        | ["sudo", "corpus", arguments @ ..]
        | ["sudo", "-u", _, "corpus", arguments @ ..]) = &words[..]
        else {
            continue;
        };
        let mut arguments = arguments.to_vec();
        if let Some(option) = arguments.iter().position(|word| *word == "-C") {
            arguments.drain(option..option + 2);
        }
        // The folder is looked for once the arguments are parsed, so no command gets to run.
        let run = Run::of(
            folder
                .command(BINARY)
                .args(["-C", "absent"])
                .args(&arguments),
        );
        if run.code != 0 && !run.stderr.contains("cannot work in absent") {
            return Err(format!("`{}`: {}", words.join(" "), run.stderr));
        }
    }
    Ok(())
}

/// The anchor that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    heading
        .trim_start_matches('#')
        .trim()
        .to_lowercase()
        .replace(' ', "-")
        .replace(
            |letter: char| !letter.is_alphanumeric() && !"-_".contains(letter),
            "",
        )
}

fn link_works(page: &Path, link: &str) -> bool {
    let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.parent().unwrap().join(file),
    };
    if wanted.is_empty() {
        return target.exists();
    }
    fs::read_to_string(target).is_ok_and(|text| {
        text.lines()
            .any(|line| line.starts_with('#') && anchor(line) == wanted)
    })
}

#[test]
fn links_have_a_target() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if !link.contains("://") && !link_works(&page, link) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn settings_load() {
    try_each("toml", load);
}

#[test]
fn sessions_print_what_they_show() {
    try_each("console", run_session);
}

#[test]
fn commands_have_legal_arguments() {
    try_each("sh", parse_commands);
}

#[test]
fn wrong_examples_are_noticed() {
    let readme = checkout().join("README.md");
    assert!(!link_works(&readme, "docs/absent.md"));
    assert!(!link_works(&readme, "docs/gate.md#absent"));
    assert!(load("[gate]\nblok = \"all\"\n").is_err());
    assert!(load("[[collection]]\nname = \"a\"\nfiles = []\npath = '('\n").is_err());
    assert!(run_session("$ corpus check\n…\nChecked 14 documents: …\n").is_err());
    assert!(parse_commands("cd x && sudo -u git corpus -C y check --formt json | less\n").is_err());
    assert!(
        parse_commands("corpus mark 'a step' a.xml --who '#editor' > log # not --this\n").is_ok()
    );
}
