//! What a session takes from outside its document: other files and the clock.

use corpus_xml::Node;

use super::Session;
use crate::collection::Collection;
use crate::error::{Error, Result};
use crate::pool::{DocumentPool, Failure};
use crate::value::StoredList;

/// The price of asking for a file for the first time, which bounds how many a session can ask for.
const FILE_STEPS: usize = 5000;

impl<'a> Session<'a> {
    /// The root of the document at an absolute URI. The outer error says that it could not even be asked for.
    pub(crate) fn load_document(
        &mut self,
        uri: &str,
    ) -> Result<std::result::Result<Node<'a>, &'a Failure>> {
        if let Some(document) = self.document.filter(|document| document.uri() == uri) {
            return Ok(Ok(document.root()));
        }
        let parsed = self.pool_for_reading(uri)?.parsed(uri);
        for read in &parsed.reads {
            self.note_read(read);
        }
        Ok(parsed
            .document
            .as_ref()
            .inspect(|document| self.budget.admit(document))
            .map(|document| document.root()))
    }

    /// As [`Self::load_document`], for a text file.
    pub(crate) fn load_text(
        &mut self,
        uri: &str,
    ) -> Result<std::result::Result<&'a str, &'a Failure>> {
        Ok(self.pool_for_reading(uri)?.text(uri).as_deref())
    }

    /// The collection at an absolute URI, with what followed its `?`.
    pub(crate) fn load_collection(
        &mut self,
        location: &str,
        parameters: Option<&str>,
    ) -> Result<&'a Collection> {
        let collection = self.pool_for_files()?.collection(location, parameters)?;
        for read in &collection.reads {
            self.pool_for_reading(read)?;
        }
        Ok(collection)
    }

    /// The roots of a collection's documents. As in Saxon, none is the very document that is checked.
    pub(crate) fn load_members(
        &mut self,
        collection: &'a Collection,
    ) -> Result<&'a std::result::Result<StoredList, (String, Failure)>> {
        let documents = collection.documents(self.pool_for_files()?);
        self.budget.admit_all(&documents.parsed);
        self.budget.spend(documents.reads.len())?;
        for read in &documents.reads {
            self.note_read(read);
        }
        Ok(&documents.roots)
    }

    /// Seconds since 1970.
    pub(crate) fn read_clock(&mut self) -> Result<i64> {
        let (pool, _) = self
            .pool
            .ok_or_else(|| Error::unsupported("XPDY0002", "reading the clock in this place"))?;
        self.usage.used_clock = true;
        Ok(pool.now_unix_seconds)
    }

    /// Tells whether the URI is new to this session.
    pub(super) fn note_read(&mut self, uri: &str) -> bool {
        !self.usage.reads.contains(uri) && self.usage.reads.insert(uri.to_owned())
    }

    fn pool_for_files(&self) -> Result<&'a DocumentPool> {
        let pool = self.pool.map(|(pool, _)| pool);
        pool.ok_or_else(|| Error::unsupported("FODC0002", "reading another file in this place"))
    }

    fn pool_for_reading(&mut self, uri: &str) -> Result<&'a DocumentPool> {
        let pool = self.pool_for_files()?;
        if self.note_read(uri) {
            self.budget.retain(4 * uri.len())?;
            self.budget.spend(FILE_STEPS)?;
        }
        Ok(pool)
    }
}
