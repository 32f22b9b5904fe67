//! Git may change line ends when it checks a file out. That is no edit.

use super::snapshot::Snapshot;

/// Whether two snapshots hold the same at these paths. Line ends count only between two commits.
///
/// Files of more than `largest` bytes are the same only if all their bytes are.
pub fn has_same_content(
    (one, path): (&dyn Snapshot, &str),
    (other, other_path): (&dyn Snapshot, &str),
    largest: usize,
) -> bool {
    if one.id(path) == other.id(other_path) {
        return true;
    }
    if one.tree_id().is_some() && other.tree_id().is_some() {
        return false;
    }
    one.read(path, largest).is_ok_and(|one| {
        let other = other.read(other_path, largest);
        other.is_ok_and(|other| same_lines(&one.bytes, &other.bytes))
    })
}

/// Whether two files differ in nothing but LF and CR LF.
pub(crate) fn same_lines(one: &[u8], other: &[u8]) -> bool {
    fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        let lines = bytes.split(|byte| *byte == b'\n');
        lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line))
    }
    lines(one).eq(lines(other))
}
