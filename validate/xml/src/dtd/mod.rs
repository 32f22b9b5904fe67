//! What a DTD declares. This module is internal to `corpus`.
//!
//! The parser fills these types while it reads a DOCTYPE, and notes the rules of validity that only
//! it can see broken. `corpus-dtd` validates documents against them.

mod cache;
mod declarations;

use std::sync::Arc;

use corpus_finding::{Code, Finding};

use crate::{Anchor, Document, Limits, Location, ResolveError, Resolver};
pub(crate) use cache::Snapshot;
pub use cache::{DtdCache, Slots};
pub use declarations::{
    Attribute, AttributeList, AttributeType, ContentModel, Declarations, Element, Particle,
    Presence, Site,
};
pub(crate) use declarations::{Content, Entity, EntityFile, Fault};

/// Gives the files of DTDs to the parser, and lets documents share what was read from them.
pub trait DtdFiles {
    /// Reads an external DTD or the file of a parameter entity.
    fn read_declarations(&self, uri: &str) -> Result<Arc<[u8]>, ResolveError>;

    /// Whether the DTD decides if the document is valid.
    fn is_grammar(&self) -> bool;

    /// What earlier documents have read. Their files must be the same as those of this one.
    fn cache(&self) -> &DtdCache;

    /// Is told of a file that would have been asked for without the cache.
    fn recall(&self, request: &Request);

    /// The DTD to read in place of the one that a DOCTYPE names. `uris` stand for that one.
    fn replacement(&self, uris: &[&str]) -> Option<String>;
}

/// A file that was asked for.
#[derive(Clone)]
pub struct Request {
    /// The file.
    pub uri: String,
    /// Whether [`DtdFiles::read_declarations`] was asked, and not [`Resolver::read`].
    pub is_for_declarations: bool,
}

/// The external DTD that a DOCTYPE names.
pub struct ExternalSubset {
    /// The file that was tried. A catalog may have given it for the public identifier.
    pub uri: String,
    /// Why it cannot be read.
    pub unavailable: Option<ResolveError>,
}

/// A DOCTYPE with all that it declares.
pub struct Doctype {
    /// The name that the root element must have. A DTD on its own has none.
    pub root: Option<String>,
    /// Where it begins.
    pub location: Location,
    /// The external DTD.
    pub external: Option<ExternalSubset>,
    /// Documents with the same DTD share these.
    pub declarations: Arc<Declarations>,
    /// The URIs of the files that the declarations were read from.
    pub files: Vec<Arc<str>>,
    /// `standalone="yes"` in the XML declaration, with the space before it.
    pub standalone: Option<Anchor>,
    /// What makes the document invalid, but leaves no trace in its tree.
    pub violations: Vec<Finding>,
    pub(crate) own_sites: Vec<Anchor>,
    pub(crate) own_faults: Vec<Fault>,
}

impl Doctype {
    /// Reads the DTD at `uri` on its own.
    pub fn read(uri: &str, resolver: &dyn Resolver, limits: &Limits) -> Result<Self, Box<Finding>> {
        crate::parser::parse_dtd(uri, resolver, limits).map_err(crate::as_schema_fault)
    }

    /// Where a declaration stands.
    pub fn anchor(&self, site: &Site) -> Anchor {
        match site {
            Site::File(anchor) => anchor.clone(),
            Site::Own(index) => match self.own_sites.get(*index) {
                Some(anchor) => anchor.clone(),
                None => self.location.clone().into(),
            },
        }
    }

    /// The mistakes in the declarations, and the files of parameter entities that cannot be read.
    pub fn faults(&self) -> impl Iterator<Item = Finding> {
        let faults = self.declarations.faults.iter().chain(&self.own_faults);
        faults.map(|fault| {
            self.anchor(&fault.site)
                .finding(fault.code, &*fault.message)
        })
    }

    /// Whether all its files could be read.
    pub fn is_complete(&self) -> bool {
        self.declarations.first_unread.is_none()
    }
}

/// The finding for a document that says `standalone="yes"` at `claim`, although it `depends` on
/// another file.
pub fn not_standalone(claim: &Anchor, depends: &str) -> Finding {
    let message =
        format!("the file says standalone=\"yes\", but {depends}; remove standalone=\"yes\"");
    let edit = corpus_finding::Edit::new(&*claim.location.uri, claim.range, "");
    let fix = corpus_finding::Fix::new("Remove standalone=\"yes\"", vec![edit]).safe_if(true);
    claim
        .finding(Code::DtdStandalone, message)
        .with_cause("standalone")
        .with_fixes([fix])
}

impl Document {
    /// Its DOCTYPE.
    #[doc(hidden)]
    pub fn doctype(&self) -> Option<&Arc<Doctype>> {
        self.doctype.as_ref()
    }
}
