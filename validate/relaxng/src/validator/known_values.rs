//! Short attribute values that were found valid lately. Most values in a corpus come from a few.

use std::hash::BuildHasher;

use corpus_xml::ShortText;
use rustc_hash::FxBuildHasher;

use crate::pattern::PatternId;

const PLACES: usize = 1024;

/// A value, and the pattern that it must match.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct KnownValue {
    pattern: PatternId,
    text: ShortText,
}

impl KnownValue {
    #[inline]
    pub fn of(pattern: PatternId, text: &str) -> Option<Self> {
        ShortText::of(text).map(|text| Self { pattern, text })
    }

    #[inline]
    fn place(&self) -> usize {
        FxBuildHasher.hash_one(self) as usize % PLACES
    }
}

/// Each value has one place, which it takes from the value that was there.
pub(super) struct KnownValues(Box<[Option<KnownValue>; PLACES]>);

impl Default for KnownValues {
    fn default() -> Self {
        Self(Box::new([None; PLACES]))
    }
}

impl KnownValues {
    #[inline]
    pub fn has(&self, value: &KnownValue) -> bool {
        self.0[value.place()] == Some(*value)
    }

    pub fn add(&mut self, value: KnownValue) {
        self.0[value.place()] = Some(value);
    }
}
