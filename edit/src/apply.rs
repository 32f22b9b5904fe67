//! Carries out edits on the bytes of one file.

use corpus_finding::Edit;
use corpus_xml::{Decoded, SourceText};

use crate::EditError;

/// `bytes` with all of `edits` made, or an error if one of them cannot be made. Their paths are not looked at.
///
/// An edit that is given twice is made once. Insertions at one place keep their order.
pub fn apply<'a>(
    bytes: &[u8],
    edits: impl IntoIterator<Item = &'a Edit>,
) -> Result<Vec<u8>, EditError> {
    let decoded = Decoded::new(bytes, "").map_err(|fault| EditError::Undecodable(fault.message))?;
    if decoded.encode(&decoded.text) != bytes {
        return Err(EditError::LossyEncoding);
    }
    let source = SourceText::new("", decoded.text.to_string());
    let mut edits: Vec<&Edit> = edits.into_iter().collect();
    edits.sort_by_key(|edit| edit.range);

    let (mut edited, mut done) = (String::with_capacity(source.text.len()), 0);
    for at_one_range in edits.chunk_by(|one, other| one.range == other.range) {
        for (index, edit) in at_one_range.iter().enumerate() {
            if at_one_range[..index]
                .iter()
                .any(|made| made.text == edit.text)
            {
                continue;
            }
            let start = edit.range.start;
            let replaced = source.bytes(edit.range);
            let replaced = replaced.ok_or(EditError::OutsideFile(start))?;
            let kept = source.text.get(done..replaced.start);
            edited.extend([kept.ok_or(EditError::Overlap(start))?, &edit.text]);
            done = replaced.end;
        }
    }
    edited.push_str(&source.text[done..]);
    Ok(decoded.encode(&edited))
}
