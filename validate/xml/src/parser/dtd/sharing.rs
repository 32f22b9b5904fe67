//! Reads the files of a DTD once for all the documents that use them in the same way.
//!
//! What a file declares depends on the declarations before it, because parameter entities switch
//! its parts on and off. So the parser keeps a *signature*: the text of the document's own
//! declarations so far. General entities are left out of it, since documents often add their own,
//! and nothing in a DTD but the default of an attribute can use one. Each *step* that reads a file
//! is looked up under the signature, and so is the end of the DOCTYPE.

use std::sync::Arc;

use corpus_finding::Finding;

use crate::dtd::{Content, DtdFiles, Snapshot};
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};

impl Parser<'_> {
    pub(super) fn begin_sharing(&mut self) {
        let modes = format!("{} {}", self.is_version_1_1, self.standalone.is_some());
        self.dtd.sign(&modes);
    }

    /// Reads `%name;` between the document's own declarations.
    pub(super) fn own_reference(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let mut after = cursor.clone();
        after.eat("%");
        let (name, _) = after.token();
        self.dtd.sign(&cursor.text[cursor.offset..after.offset]);
        self.dtd.comment = None;
        let entity = self.dtd.shared.parameter.get(name);
        let is_file = entity.is_some_and(|it| matches!(it.content, Content::External(_)));
        if !is_file || !after.eat(";") {
            return self.expand_parameter(cursor, Self::whole_declarations);
        }
        self.shared_step(|parser| parser.expand_parameter(cursor, Self::whole_declarations))?;
        *cursor = after;
        Ok(())
    }

    /// Runs `step`, or takes over what it did for another document.
    pub(super) fn shared_step(&mut self, step: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.dtd.comment = None;
        let resolver = self.options.resolver;
        let outcome = match (!self.dtd.is_private)
            .then(|| resolver.dtd_files())
            .flatten()
        {
            Some(files) => files.cache().0.with(self.dtd.signature.clone(), |slot| {
                if let Some(known) = slot.as_ref().filter(|known| self.take_over(known, files)) {
                    return known.outcome.clone();
                }
                let (outcome, snapshot) = self.record(step);
                if let Some(snapshot) = snapshot {
                    *slot = Some(Arc::new(snapshot));
                }
                outcome
            }),
            None => step(self),
        };
        self.dtd.comment = None;
        outcome
    }

    fn take_over(&mut self, snapshot: &Snapshot, files: &dyn DtdFiles) -> bool {
        let mut used = snapshot.declarations.entities_in_defaults.iter();
        if used.any(|name| self.dtd.own_general.contains_key(name)) {
            return false;
        }
        // A limit is reported at the place where it is reached.
        let Some(usage) = self.usage.plus(&snapshot.usage, self.options.limits) else {
            return false;
        };
        *self.usage = usage;
        self.dtd.shared = snapshot.declarations.clone();
        for request in &snapshot.requests {
            files.recall(request);
        }
        for source in &snapshot.sources {
            self.tree.add_source(source);
            self.dtd.sources.push(source.clone());
        }
        for warning in &snapshot.warnings {
            self.tree.warn(warning.clone());
        }
        true
    }

    /// Runs `step`, and gives what it did, unless that holds only for this document.
    fn record(&mut self, step: impl FnOnce(&mut Self) -> Parsed) -> (Parsed, Option<Snapshot>) {
        let usage = self.usage.clone();
        let (requests, sources) = (self.dtd.requests.len(), self.dtd.sources.len());
        let (warnings, sites) = (self.tree.document.warnings.len(), self.dtd.own_sites.len());
        let outcome = step(self);
        let (dtd, document) = (&self.dtd, &self.tree.document);
        let warnings = &document.warnings[warnings..];
        let is_about_document =
            |finding: &Finding| finding.place.path == document.uri() || finding.code().is_limit();
        let mut findings = warnings
            .iter()
            .chain(outcome.as_ref().err().map(|it| &**it));
        if dtd.is_private || dtd.own_sites.len() > sites || findings.any(is_about_document) {
            return (outcome, None);
        }
        let snapshot = Snapshot {
            outcome: outcome.clone(),
            declarations: dtd.shared.clone(),
            requests: dtd.requests[requests..].to_vec(),
            sources: dtd.sources[sources..].to_vec(),
            warnings: warnings.to_vec(),
            usage: self.usage.since(&usage),
        };
        (outcome, Some(snapshot))
    }
}
