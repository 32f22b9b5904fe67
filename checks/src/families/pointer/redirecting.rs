//! Writes a link again so that it reaches what it should after a rename.
//!
//! Prefixes, bases and `[urls]` cannot be run backwards. So spellings are tried, those first that
//! keep most of the old form, and the reading itself says which one reaches the goal.

use corpus_xml::uri;
use percent_encoding::{AsciiSet, utf8_percent_encode};

use super::links::{Form, Link};
use super::reach::{Reach, Reading, decoded};
use super::site::{Site, shared_ends};
use crate::model::{as_reference, comparable, relative_path};

/// So much of the beginning, and of the end, of a name may come from a prefix or a base.
const LONGEST_HIDDEN: usize = 200;

impl<'a> Reading<'a> {
    /// Reads as if a file had `moved`, and as if the document had `new_ids` too.
    #[must_use]
    pub fn after(mut self, moved: Option<(&'a str, &'a str)>, new_ids: Vec<String>) -> Self {
        (self.moved, self.new_ids) = (moved, new_ids);
        self.own_path = self.path_after_move(&self.own_path);
        self
    }

    /// Reads as if the path in a `replacementPattern`, which is `link`, were `new`.
    pub fn change_pattern(&mut self, link: &Link<'a>, new: &str) {
        if let Site::Value(attribute, bytes) = &link.site {
            let pattern = format!("{new}{}", &attribute.value()[bytes.end..]);
            self.prefixes.set_replacement(*attribute, pattern);
        }
    }

    pub(super) fn path_after_move(&self, path: &str) -> String {
        match self.moved {
            Some((old, new)) if old == path => new.to_owned(),
            _ => path.to_owned(),
        }
    }

    /// A base follows the file that it names, as the `xml:base` that it comes from does.
    pub(super) fn after_move(&self, base: String) -> String {
        let names = |base: &str, path: &str| self.local_path(base, "").as_deref() == Some(path);
        match self.moved {
            Some((old, new)) if names(&base, old) && uri::to_path(&base).is_some() => {
                uri::from_path(new)
            }
            Some((old, new)) if names(&base, old) => {
                let moved = substitutions(&base, old, new, true).find(|url| names(url, new));
                moved.unwrap_or(base)
            }
            _ => base,
        }
    }

    /// How `link` must be written to reach `goal`. That may be as it is.
    pub fn respelled(&mut self, link: &Link<'a>, goal: &Reach) -> Option<String> {
        let (old_file, old_name) = parts(&link.reach);
        let (new_file, new_name) = parts(goal);
        let value = link.value.as_str();
        let files = match old_file.zip(new_file) {
            Some((old, new)) => self.with_file(link, old, new),
            None => vec![value.to_owned()],
        };
        let mut reaches = |candidate: &str, is_wanted: &dyn Fn(&Reach) -> bool| {
            let is_cut = link.is_token && candidate.contains(' ') && !value.contains(' ');
            !is_cut
                && self
                    .reach(&link.form, candidate)
                    .is_some_and(|it| is_wanted(&it))
        };
        if old_name == new_name {
            return files.into_iter().find(|it| reaches(it, &|it| it == goal));
        }
        let mut starts = files.into_iter();
        let start = starts.find(|it| reaches(it, &|it| parts(it).0 == new_file));
        // The first is for the usual case, and the second for a prefix that makes both file and identifier of one name.
        for start in start.as_deref().into_iter().chain([value]) {
            let whole_fragment = start
                .split_once('#')
                .map(|(file, _)| format!("{file}#{new_name}"));
            let is_uri = matches!(link.form, Form::Uri(_)) || new_file.is_some();
            let mut candidates =
                substitutions(start, old_name, new_name, is_uri).chain(whole_fragment);
            if let Some(found) = candidates.find(|it| reaches(it, &|it| it == goal)) {
                return Some(found);
            }
        }
        None
    }

    /// Spellings of `link` that may lead to the path `new` in place of `old`.
    fn with_file(&mut self, link: &Link<'a>, old: &str, new: &str) -> Vec<String> {
        let value = link.value.as_str();
        let (file, rest) = value.split_at(value.find(['#', '?']).unwrap_or(value.len()));
        let base = match &link.form {
            Form::Uri(node) | Form::Key(node, ..) => node.base_uri(),
            Form::Reference(base) | Form::Folder(base) => base.clone(),
            _ => return vec![value.to_owned()],
        };
        let new_base = self.after_move(base.clone());
        if old == new && base == new_base {
            return vec![value.to_owned()];
        }
        let is_folder = matches!(link.form, Form::Folder(_));
        let shortest = |base: &str, path: &str| {
            let relative = relative_path(&self.local_path(base, "")?, path);
            Some(if relative.is_empty() && !is_folder {
                "./".to_owned()
            } else {
                relative
            })
        };
        let plain = file
            .strip_prefix("./")
            .filter(|it| !it.is_empty())
            .unwrap_or(file);
        let start = &file[..file.len() - plain.len()];
        let relative = shortest(&new_base, new).filter(|_| !file.contains(':'));
        let relative = relative.map(|path| {
            // A colon in the first name would make it a prefix.
            let path = spelled_like(file, &as_reference(&path).replace(':', "%3A"));
            format!("{start}{path}{rest}")
        });
        let is_shortest = shortest(&base, old).is_some_and(|it| comparable(&it) == decoded(plain));
        let mut candidates = Vec::new();
        if is_shortest {
            let is_unchanged = shortest(&base, old) == shortest(&new_base, new);
            candidates.extend(relative.clone().filter(|_| !is_unchanged));
        }
        candidates.push(value.to_owned());
        let others = substitutions(file, old, new, true).map(|file| file + rest);
        candidates.extend(others.chain(relative));
        candidates
    }
}

/// The path and the identifier that it names.
fn parts(reach: &Reach) -> (Option<&str>, &str) {
    match reach {
        Reach::File { path, id } => (Some(path), id),
        Reach::Scheme { path } => (Some(path), ""),
        Reach::Key { key, file, .. } => (file.as_deref(), key),
        Reach::Bare(name) | Reach::Url(name) | Reach::Name(name) | Reach::Own { key: name, .. } => {
            (None, name)
        }
        Reach::EmptyFragment => (None, ""),
    }
}

/// `text` with its letters outside ASCII percent-encoded, if `model` has them so.
fn spelled_like(model: &str, text: &str) -> String {
    let mut escapes = model.split('%').skip(1).filter_map(|rest| rest.get(..2));
    let Some(escape) = escapes.find(|it| u8::from_str_radix(it, 16).is_ok_and(|it| it > 0x7f))
    else {
        return text.to_owned();
    };
    let is_lowercase = escape.contains(|digit: char| digit.is_ascii_lowercase());
    let pieces = utf8_percent_encode(text, &AsciiSet::EMPTY).map(|piece| {
        if is_lowercase && piece.len() == 3 && piece.starts_with('%') {
            piece.to_ascii_lowercase()
        } else {
            piece.to_owned()
        }
    });
    pieces.collect()
}

/// `text` with `new` in place of `old`. The beginning and the end that they share may be missing in it.
fn substitutions<'t>(
    text: &'t str,
    old: &'t str,
    new: &'t str,
    is_uri: bool,
) -> impl Iterator<Item = String> + 't {
    let shared_start = shared_ends(old, new).0.min(LONGEST_HIDDEN);
    let starts = (0..=shared_start).filter(move |at| old != new && old.is_char_boundary(*at));
    let cuts = starts.flat_map(move |start| {
        let (old, new) = (&old[start..], &new[start..]);
        let pairs = old.bytes().rev().zip(new.bytes().rev());
        let shared_end = pairs.take_while(|(one, other)| one == other).count();
        (0..=shared_end.min(LONGEST_HIDDEN))
            .filter_map(move |end| old.get(..old.len() - end).zip(new.get(..new.len() - end)))
    });
    let spellings = cuts
        .filter(|(old, _)| !old.is_empty())
        .flat_map(move |(old, new)| {
            let encoded = |name: &str| spelled_like(text, &as_reference(&format!("x{name}"))[1..]);
            let as_uri = is_uri.then(|| (encoded(old), encoded(new)));
            as_uri.into_iter().chain([(old.to_owned(), new.to_owned())])
        });
    spellings.flat_map(move |(old, new)| {
        let places = text.rmatch_indices(&old).map(|(offset, _)| offset);
        Vec::from_iter(places.map(|at| format!("{}{new}{}", &text[..at], &text[at + old.len()..])))
    })
}
