//! Where two texts differ.

use std::ops::Range;

use similar::{Algorithm, DiffTag};

/// The comparison takes quadratic time at worst. Between texts with more words, all is one difference.
const MOST_WORDS: usize = 8000;

/// Bytes of the old text, and the bytes of the new text that take their place.
pub(crate) type Hunk = (Range<usize>, Range<usize>);

/// Runs of letters and digits, line ends, and each other character.
fn words(text: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = if first.is_alphanumeric() {
            let end = rest.find(|next: char| !next.is_alphanumeric());
            end.unwrap_or(rest.len())
        } else if rest.starts_with("\r\n") {
            2
        } else {
            first.len_utf8()
        };
        let (word, after) = rest.split_at(length);
        words.push(word);
        rest = after;
    }
    words
}

fn length(words: &[&str]) -> usize {
    words.iter().map(|word| word.len()).sum()
}

/// The words that are left of each list without those that both begin or end with.
fn middles<T: PartialEq>(old: &[T], new: &[T]) -> Hunk {
    let same = |(one, other): &(&T, &T)| one == other;
    let start = old.iter().zip(new).take_while(same).count();
    let from_the_end = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = from_the_end.take_while(same).count();
    (start..old.len() - end, start..new.len() - end)
}

fn bytes_of(words: &[&str], part: Range<usize>) -> Range<usize> {
    let start = length(&words[..part.start]);
    start..start + length(&words[part])
}

/// All from the first word that differs to the last.
pub(crate) fn differing_words(old: &str, new: &str) -> Hunk {
    let (old, new) = (words(old), words(new));
    let (in_old, in_new) = middles(&old, &new);
    (bytes_of(&old, in_old), bytes_of(&new, in_new))
}

/// `hunk` from the first character that differs to the last.
fn narrowed(old: &str, new: &str, (in_old, in_new): Hunk) -> Hunk {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        let same = pairs.take_while(|(one, other)| one == other);
        same.map(|(one, _)| one.len_utf8()).sum()
    }
    let (old, new) = (&old[in_old.clone()], &new[in_new.clone()]);
    let start = shared(old.chars().zip(new.chars()));
    let end = shared(old[start..].chars().rev().zip(new[start..].chars().rev()));
    (
        in_old.start + start..in_old.end - end,
        in_new.start + start..in_new.end - end,
    )
}

/// The characters that differ, in order, and about how many steps it took to find them.
pub(crate) fn differences(old: &str, new: &str) -> (Vec<Hunk>, usize) {
    let (old_words, new_words) = (words(old), words(new));
    let (in_old, in_new) = middles(&old_words, &new_words);
    let mut old_at = length(&old_words[..in_old.start]);
    let mut new_at = length(&new_words[..in_new.start]);
    let (old_words, new_words) = (&old_words[in_old], &new_words[in_new]);
    let count = old_words.len() + new_words.len();
    let mut steps = old.len() + new.len();
    let mut hunks = Vec::new();
    if count > MOST_WORDS {
        hunks.push((
            old_at..old_at + length(old_words),
            new_at..new_at + length(new_words),
        ));
    } else {
        let mut changed = 0;
        for operation in similar::capture_diff_slices(Algorithm::Myers, old_words, new_words) {
            let (tag, gone, come) = operation.as_tag_tuple();
            let old_end = old_at + length(&old_words[gone.clone()]);
            let new_end = new_at + length(&new_words[come.clone()]);
            if tag != DiffTag::Equal {
                changed += gone.len() + come.len();
                hunks.push((old_at..old_end, new_at..new_end));
            }
            (old_at, new_at) = (old_end, new_end);
        }
        steps += changed * changed / 4;
    }
    let hunks = hunks.into_iter().map(|hunk| narrowed(old, new, hunk));
    let is_change = |(gone, come): &Hunk| !gone.is_empty() || !come.is_empty();
    (hunks.filter(is_change).collect(), steps)
}
