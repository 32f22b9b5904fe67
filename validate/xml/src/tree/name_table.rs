//! Gives each distinct name and namespace a number while a document is written.
//!
//! The documents of a corpus use the same few names, and making a [`Name`] takes longer than
//! reading several tags. So each thread keeps a vocabulary from one document to the next.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::num::NonZeroU32;
use std::ops::Range;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::{HashMap, HashTable};

use super::Name;
use crate::bytes::ShortText;
use crate::ns;

const PLACES: usize = 2048;
/// A word is in one of so many places, which follow each other.
const PLACES_PER_WORD: usize = 4;
/// A vocabulary with more of either is begun again.
const MOST_WORDS: usize = PLACES / 2;
const MOST_NAMESPACES: usize = 64;
/// Enough for most TEI documents.
const USUAL_NAMES: usize = 112;

thread_local! {
    /// While a table has it, the thread's other tables get one without places for words.
    static IDLE_VOCABULARY: Cell<Vocabulary> = Cell::new(Vocabulary::with_places());
}

/// An index into a document's names.
pub(crate) type NameId = u32;

/// A namespace within one [`NameTable`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct NamespaceId(u32);

impl NamespaceId {
    pub const NONE: Self = Self(0);
    pub const XML: Self = Self(1);
}

/// A short name that the thread has met.
#[derive(Clone, Copy)]
struct Word {
    text: ShortText,
    namespace: NamespaceId,
    /// Its index in the vocabulary's names.
    index: u32,
    /// The latest document that has it, and its number there.
    document: NonZeroU32,
    id: NameId,
}

#[derive(Default)]
struct Vocabulary {
    words: Vec<Option<Word>>,
    names: Vec<Name>,
    namespaces: Vec<Arc<str>>,
    namespace_ids: HashMap<Arc<str>, NamespaceId>,
    /// The number of documents that were written with it.
    documents: u32,
}

impl Vocabulary {
    fn with_places() -> Self {
        Self {
            words: vec![None; PLACES + PLACES_PER_WORD],
            ..Self::default()
        }
    }

    fn is_worn_out(&self) -> bool {
        self.names.len() > MOST_WORDS
            || self.namespaces.len() > MOST_NAMESPACES
            || self.documents == u32::MAX
    }
}

pub(super) struct NameTable {
    pub names: Vec<Name>,
    vocabulary: Vocabulary,
    /// Which of the vocabulary's documents this is.
    document: NonZeroU32,
    /// The names that are long, or that have found no place in the vocabulary.
    others: HashTable<(NameId, NamespaceId)>,
    hasher: RandomState,
}

impl NameTable {
    pub fn new() -> Self {
        let vocabulary = IDLE_VOCABULARY.take();
        let mut table = Self {
            names: Vec::with_capacity(USUAL_NAMES),
            document: NonZeroU32::MIN.saturating_add(vocabulary.documents),
            vocabulary,
            others: HashTable::new(),
            hasher: RandomState::default(),
        };
        if table.vocabulary.namespaces.is_empty() {
            table.namespace_id("");
            table.namespace_id(ns::XML);
        }
        table
    }

    pub fn namespace_id(&mut self, uri: &str) -> NamespaceId {
        let vocabulary = &mut self.vocabulary;
        if let Some(id) = vocabulary.namespace_ids.get(uri) {
            return *id;
        }
        let id = NamespaceId(vocabulary.namespaces.len() as u32);
        let uri: Arc<str> = uri.into();
        vocabulary.namespaces.push(uri.clone());
        vocabulary.namespace_ids.insert(uri, id);
        id
    }

    pub fn namespace(&self, id: NamespaceId) -> &Arc<str> {
        &self.vocabulary.namespaces[id.0 as usize]
    }

    /// The number of the name that stands at `bytes` in `text`.
    #[inline(always)]
    pub fn intern(&mut self, text: &str, bytes: Range<usize>, namespace: NamespaceId) -> NameId {
        let Some(short) = ShortText::at_start(&text.as_bytes()[bytes.start..], bytes.len()) else {
            return self.intern_other(&text[bytes], namespace);
        };
        let Vocabulary { words, names, .. } = &mut self.vocabulary;
        let first = short.place_among(PLACES);
        for place in first..first + PLACES_PER_WORD {
            match words.get_mut(place) {
                Some(Some(word)) if word.text == short && word.namespace == namespace => {
                    if word.document != self.document {
                        (word.document, word.id) = (self.document, self.names.len() as NameId);
                        push_copy(&mut self.names, &names[word.index as usize]);
                    }
                    return word.id;
                }
                Some(None) => return self.add_word(place, short, &text[bytes], namespace),
                _ => {}
            }
        }
        self.intern_other(&text[bytes], namespace)
    }

    #[cold]
    fn add_word(
        &mut self,
        place: usize,
        text: ShortText,
        qualified: &str,
        namespace: NamespaceId,
    ) -> NameId {
        let name = Name::new(self.namespace(namespace), qualified);
        let id = self.names.len() as NameId;
        self.vocabulary.words[place] = Some(Word {
            text,
            namespace,
            index: self.vocabulary.names.len() as u32,
            document: self.document,
            id,
        });
        self.vocabulary.names.push(name.clone());
        self.names.push(name);
        id
    }

    #[cold]
    fn intern_other(&mut self, qualified: &str, namespace: NamespaceId) -> NameId {
        let (names, vocabulary) = (&mut self.names, &self.vocabulary);
        let key = |&(id, namespace): &(NameId, _)| (names[id as usize].qualified(), namespace);
        let entry = self.others.entry(
            self.hasher.hash_one((qualified, namespace)),
            |other| key(other) == (qualified, namespace),
            |other| self.hasher.hash_one(key(other)),
        );
        let (id, _) = *entry.or_insert((names.len() as NameId, namespace)).get();
        if id as usize == names.len() {
            let namespace = &vocabulary.namespaces[namespace.0 as usize];
            names.push(Name::new(namespace, qualified));
        }
        id
    }
}

impl Drop for NameTable {
    fn drop(&mut self) {
        if self.vocabulary.words.is_empty() {
            return;
        }
        self.vocabulary.documents = self.document.get();
        if self.vocabulary.is_worn_out() {
            self.vocabulary = Vocabulary::with_places();
        }
        IDLE_VOCABULARY.set(std::mem::take(&mut self.vocabulary));
    }
}

/// Unlike `push`, this makes the copy where it is to stay.
#[inline(never)]
fn push_copy(names: &mut Vec<Name>, name: &Name) {
    names.extend_from_slice(std::slice::from_ref(name));
}

#[cfg(test)]
mod tests {
    use super::PLACES;
    use crate::Document;

    fn names_in(text: &str) -> Vec<String> {
        let document = Document::parse_str(text, "").unwrap();
        document
            .names()
            .iter()
            .map(|it| format!("{it:?}"))
            .collect()
    }

    #[test]
    fn a_document_has_its_own_names_whatever_came_before() {
        let many: String = (0..2 * PLACES).map(|n| format!("<n{n}/>")).collect();
        for _ in 0..2 {
            assert_eq!(names_in("<a xmlns='x' b=''><a/></a>"), ["{x}a", "{}b"]);
            assert_eq!(
                names_in("<b xmlns='y'><a b=''/></b>"),
                ["{y}b", "{y}a", "{}b"]
            );
            let long = "<longerThanAShortText xmlns='y'/><longerThanAShortText/>".repeat(2);
            assert_eq!(names_in(&format!("<a>{long}</a>")).len(), 3);
            assert_eq!(
                names_in(&format!("<a>{many}{many}</a>")).len(),
                2 * PLACES + 1
            );
        }
    }
}
