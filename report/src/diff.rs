//! A change to a file as a unified diff, which `git apply` reads.

use std::borrow::Cow;
use std::io::{self, Write};

use corpus_checks::editing::FileChange;
use corpus_xml::decode_lossily;

use crate::text::escape_controls;

/// A path as git writes it in a diff.
fn quoted(side: &str, path: &str) -> String {
    if !path.contains(|it: char| it.is_control() || it == '"' || it == '\\') {
        return format!("{side}{path}");
    }
    let escaped = path.bytes().map(|byte| match byte {
        b'"' | b'\\' | ..b' ' | 0x7f.. => format!("\\{byte:03o}"),
        _ => char::from(byte).to_string(),
    });
    format!("\"{side}{}\"", String::from_iter(escaped))
}

/// The bytes whose lines are compared. Lines of UTF-16 cannot be mixed with the ASCII of a diff.
fn lines_of(bytes: &[u8], is_for_terminal: bool) -> Cow<'_, [u8]> {
    if is_for_terminal || bytes.contains(&0) {
        Cow::Owned(decode_lossily(bytes).into_owned().into_bytes())
    } else {
        Cow::Borrowed(bytes)
    }
}

/// Writes the diff of one file. For a terminal, the text is decoded and its control characters are escaped.
pub fn write(change: &FileChange, is_for_terminal: bool, out: &mut dyn Write) -> io::Result<()> {
    let (old, new) = (&change.old_path, change.path.as_ref());
    let (from, to) = (quoted("a/", old), quoted("b/", new.unwrap_or(old)));
    let mut diff = format!("diff --git {from} {to}\n").into_bytes();
    match new {
        None => writeln!(diff, "deleted file mode 100644")?,
        Some(new) if new != old => {
            writeln!(
                diff,
                "rename from {}\nrename to {}",
                quoted("", old),
                quoted("", new)
            )?;
        }
        Some(_) if change.is_new => writeln!(diff, "new file mode 100644")?,
        Some(_) => {}
    }
    let after = new.map_or(&[][..], |_| &change.after);
    let [before, after] = [&change.before, after].map(|it| lines_of(it, is_for_terminal));
    if before != after {
        let from = if change.is_new { "/dev/null" } else { &from };
        writeln!(diff, "--- {from}\n+++ {}", new.map_or("/dev/null", |_| &to))?;
        let patch = diffy::create_patch_bytes(&before, &after).to_bytes();
        // Its own first two lines have no paths.
        diff.extend(
            patch
                .splitn(3, |byte| *byte == b'\n')
                .nth(2)
                .unwrap_or_default(),
        );
    }
    if !is_for_terminal {
        return out.write_all(&diff);
    }
    for line in String::from_utf8_lossy(&diff).lines() {
        let pieces = Vec::from_iter(line.split('\t').map(escape_controls));
        writeln!(out, "{}", pieces.join("\t"))?;
    }
    Ok(())
}
