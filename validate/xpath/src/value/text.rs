//! Strings that are borrowed where they can be, and always cheap to clone.

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Text<'a> {
    Borrowed(&'a str),
    Shared(Arc<str>),
}

impl<'a> Text<'a> {
    pub const EMPTY: Self = Self::Borrowed("");

    /// The part at a byte range, which must lie on character boundaries.
    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Borrowed(text) => Self::Borrowed(&text[range]),
            Self::Shared(text) if range.len() == text.len() => self.clone(),
            Self::Shared(text) => Self::Shared(text[range].into()),
        }
    }

    /// Applies a function that borrows from its argument when it changes little.
    pub fn map(&self, change: impl for<'t> FnOnce(&'t str) -> Cow<'t, str>) -> Self {
        match self {
            Self::Borrowed(text) => change(text).into(),
            Self::Shared(text) => match change(text) {
                Cow::Borrowed(same) if same.len() == text.len() => self.clone(),
                changed => Self::Shared(changed.as_ref().into()),
            },
        }
    }

    pub fn into_owned(self) -> Text<'static> {
        match self {
            Self::Borrowed(text) => Text::Shared(text.into()),
            Self::Shared(text) => Text::Shared(text),
        }
    }

    pub fn heap_size(&self) -> usize {
        match self {
            Self::Borrowed(_) => 0,
            Self::Shared(text) => text.len() + 2 * size_of::<usize>(),
        }
    }
}

impl Deref for Text<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match self {
            Self::Borrowed(text) => text,
            Self::Shared(text) => text,
        }
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self::Borrowed(text)
    }
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Self::Shared(text.into())
    }
}

impl<'a> From<Cow<'a, str>> for Text<'a> {
    fn from(text: Cow<'a, str>) -> Self {
        match text {
            Cow::Borrowed(text) => text.into(),
            Cow::Owned(text) => text.into(),
        }
    }
}
