//! The reader against tables that git wrote, and against damaged copies of them.
//!
//! `samples/make` wrote the samples, so these tests run with any version of git.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use corpus_checks::IdFormat;
use tempfile::TempDir;

use super::block::{Cursor, Fault};
use super::log::read_log;
use super::stack::{KnownStacks, read_file, read_files};
use super::table::{Table, Value};
use crate::error::StoreError;

const SAMPLES: [(&str, IdFormat); 2] = [("sha1", IdFormat::Sha1), ("sha256", IdFormat::Sha256)];

fn sample(name: &str) -> PathBuf {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/git/reftable/samples");
    samples.join(name)
}

fn copy_of_sample() -> TempDir {
    let copy = TempDir::new().unwrap();
    let folder = copy.path().join("reftable");
    fs::create_dir(&folder).unwrap();
    for entry in fs::read_dir(sample("sha1").join("reftable")).unwrap() {
        let entry = entry.unwrap();
        fs::copy(entry.path(), folder.join(entry.file_name())).unwrap();
    }
    copy
}

fn tables(name: &str) -> Vec<Vec<u8>> {
    let files = read_files(&sample(name), read_file).unwrap();
    files.into_iter().map(|(_, bytes)| bytes).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn what_git_said(name: &str, file: &str) -> Vec<String> {
    let text = fs::read_to_string(sample(name).join(file)).unwrap();
    text.lines().map(str::to_owned).collect()
}

#[test]
fn a_stack_has_the_refs_that_git_lists() {
    for (name, format) in SAMPLES {
        let stack = KnownStacks::default().current(&sample(name), format);
        let stack = stack.unwrap();
        let line = |name: &[u8]| {
            let value = match stack.get(name).unwrap().0 {
                Value::Object(id) => hex(id.as_bytes()),
                Value::Symbolic(target) => String::from_utf8(target).unwrap(),
            };
            format!("{} {value}", str::from_utf8(name).unwrap())
        };
        let lines: Vec<String> = stack.names().map(line).collect();
        assert_eq!(lines, what_git_said(name, "refs.txt"));
    }
}

#[test]
fn a_stack_has_the_log_that_git_shows() {
    for (name, format) in SAMPLES {
        let log = read_log(&sample(name), format, b"refs/heads/main").unwrap();
        let lines = log
            .iter()
            .map(|entry| format!("{} {}", hex(entry.new.as_bytes()), entry.message.trim_end()));
        assert_eq!(Vec::from_iter(lines), what_git_said(name, "log.txt"));
    }
}

#[test]
fn varints_count_one_more_for_each_byte() {
    let read = |bytes: &[u8]| Cursor(bytes).varint();
    assert_eq!(read(&[0x7f]), Ok(127));
    assert_eq!(read(&[0x80, 0]), Ok(128));
    assert_eq!(read(&[0xff, 0x7f]), Ok(16_511));
    assert_eq!(read(&[0x80, 0x80, 0]), Ok(16_512));
    assert_eq!(read(&[0x80]), Err(Fault::BadBlock));
    assert_eq!(read(&[0xff; 20]), Err(Fault::BadBlock));
}

#[test]
fn a_table_that_is_cut_short_is_refused() {
    for (name, format) in SAMPLES {
        for bytes in tables(name) {
            for length in 0..bytes.len() {
                assert!(Table::parse(&bytes[..length], format).is_err(), "{length}");
            }
        }
    }
}

#[test]
fn another_version_or_id_format_is_refused() {
    let fault = |bytes: &[u8], format| Table::parse(bytes, format).err();
    let (mut sha1, sha256) = (tables("sha1").remove(0), tables("sha256").remove(0));
    assert_eq!(fault(&sha1, IdFormat::Sha256), Some(Fault::OtherIdFormat));
    assert_eq!(fault(&sha256, IdFormat::Sha1), Some(Fault::OtherIdFormat));
    sha1[4] = 3;
    assert_eq!(fault(&sha1, IdFormat::Sha1), Some(Fault::UnknownVersion(3)));
}

/// A changed letter or id cannot always be seen, because refs have no checksum.
#[test]
fn damage_causes_no_panic_and_loses_no_ref_unnoticed() {
    let mut random = fastrand::Rng::with_seed(1);
    for (name, format) in SAMPLES {
        for bytes in tables(name) {
            let count = Table::parse(&bytes, format).unwrap().refs().unwrap().len();
            for _ in 0..400 {
                let mut damaged = bytes.clone();
                let start = random.usize(..bytes.len());
                let end = bytes.len().min(start + random.usize(1..600));
                match random.u8(..4) {
                    0 => damaged[start] ^= 1 << random.u8(..8),
                    1 => damaged[start..end].fill(0),
                    2 => random.fill(&mut damaged[start..end]),
                    _ => drop(damaged.drain(start..end)),
                }
                let Ok(table) = Table::parse(&damaged, format) else {
                    continue;
                };
                drop(table.log(b"refs/heads/main"));
                if let Ok(refs) = table.refs() {
                    assert_eq!(refs.len(), count, "{name}: {start}..{end}");
                }
            }
        }
    }
}

#[test]
fn a_ref_block_with_another_type_does_not_end_the_refs() {
    let bytes = tables("sha1").remove(0);
    let later_blocks = (256..bytes.len()).step_by(256);
    let starts = Vec::from_iter(later_blocks.take_while(|start| bytes[*start] == b'r'));
    assert!(starts.len() > 10);
    for start in starts.into_iter().chain([24]) {
        for kind in *b"iog\0" {
            let mut damaged = bytes.clone();
            damaged[start] = kind;
            let table = Table::parse(&damaged, IdFormat::Sha1).unwrap();
            assert_eq!(table.refs(), Err(Fault::BadBlock), "{start}");
        }
    }
}

/// Does what a compaction does to a reader: the list changes, and then a table is gone.
fn replace_table(path: &Path) {
    let name = path.file_name().unwrap().to_str().unwrap();
    let (list, new_name) = (path.with_file_name("tables.list"), format!("n{name}"));
    let text = fs::read_to_string(&list).unwrap().replace(name, &new_name);
    fs::write(list, text).unwrap();
    fs::rename(path, path.with_file_name(new_name)).unwrap();
}

#[test]
fn tables_that_are_replaced_while_they_are_read_are_read_again() {
    let (copy, reads) = (copy_of_sample(), Cell::new(0));
    let files = read_files(copy.path(), |path| {
        if matches!(reads.replace(reads.get() + 1), 1 | 2) {
            replace_table(path);
        }
        read_file(path)
    });
    let bytes = files.unwrap().into_iter().map(|(_, bytes)| bytes);
    assert_eq!(Vec::from_iter(bytes), tables("sha1"));

    let endless = read_files(copy.path(), |path| {
        replace_table(path);
        read_file(path)
    });
    assert!(matches!(endless, Err(StoreError::RefsKeepChanging { .. })));
}

#[test]
fn a_known_stack_is_read_again_when_its_list_changes() {
    let (copy, known) = (copy_of_sample(), KnownStacks::default());
    let has_deleted_ref = || {
        let stack = known.current(copy.path(), IdFormat::Sha1).unwrap();
        stack.get(b"refs/heads/topic/7").is_some()
    };
    assert!(!has_deleted_ref());
    let list = copy.path().join("reftable/tables.list");
    let text = fs::read_to_string(&list).unwrap();
    fs::write(list, text.lines().next().unwrap()).unwrap();
    assert!(has_deleted_ref());
}
