//! Files of a DTD that only a catalog's `public` entry leads to.
//!
//! Catalogs are shared with other programs, and list DTDs that a project has long left behind. So
//! unless the DTD is the document's grammar, such a file cannot make the document fail: it gives
//! its entities, but no defaults, and if it is not well-formed it counts as missing.

use crate::ResolveError;
use crate::dtd::EntityFile;
use crate::parser::Parser;
use crate::parser::cursor::Parsed;

/// An error has the URI that was tried, and why that failed.
type Availability = Result<(), (String, ResolveError)>;

impl Parser<'_> {
    /// The URI for the public identifier of `file`, if its address leads to no local file.
    pub(in crate::parser) fn address_by_public_id(&mut self, file: &EntityFile) -> Option<String> {
        let listed = self
            .options
            .resolver
            .by_public_id(file.public_id.as_ref()?)?;
        self.request(&file.uri, false).is_err().then_some(listed)
    }

    /// Runs `read`, which reads the declarations in `file`.
    pub(super) fn read_dtd_file(
        &mut self,
        file: &EntityFile,
        read: impl FnOnce(&mut Self) -> Parsed<Availability>,
    ) -> Parsed<Availability> {
        let files = self.options.resolver.dtd_files();
        let is_on_its_own = self.dtd.head.is_none();
        if is_on_its_own || files.is_some_and(|files| files.is_grammar()) {
            return read(self);
        }
        let Some(uri) = self.address_by_public_id(file) else {
            return read(self);
        };
        let left_tree_alone = std::mem::replace(&mut self.dtd.leaves_tree_alone, true);
        let (depth, sections) = (self.expanding.len(), self.dtd.open_sections);
        let was_external = self.dtd.is_in_external_part;
        let outcome = read(self);
        self.dtd.leaves_tree_alone = left_tree_alone;
        let fault = match outcome {
            Err(fault) if !fault.code().is_limit() => fault,
            outcome => return outcome,
        };
        self.expanding.truncate(depth);
        (self.dtd.open_sections, self.dtd.is_in_external_part) = (sections, was_external);
        let reason = format!(
            "line {} of {} is not well-formed: {}",
            fault.place.line,
            crate::uri::shown(&fault.place.path, ""),
            fault.message
        );
        Ok(Err((uri, ResolveError::Unavailable(reason))))
    }
}
