//! What the parser knows of the DTD so far.

use std::ops::Range;
use std::sync::Arc;

use corpus_finding::Finding;
use hashbrown::{HashMap, HashSet};

use crate::dtd::{
    AttributeList, Declarations, Doctype, Entity, EntityFile, ExternalSubset, Fault, Request, Site,
};
use crate::parser::Parser;
use crate::parser::cursor::Cursor;
use crate::parser::entities::Loaded;
use crate::source::Source;
use crate::{Anchor, Location};

/// A longer comment is about a whole file, or is a part of the DTD that was put aside.
const LONGEST_COMMENT: usize = 1000;

#[derive(Default)]
pub(in crate::parser) struct Dtd {
    /// The name of the root, and the place of the DOCTYPE.
    pub head: Option<(Option<String>, Location)>,
    pub external: Option<ExternalSubset>,
    pub shared: Arc<Declarations>,
    /// All in the document that `shared` depends on. See `sharing.rs`.
    pub signature: String,
    /// `shared` depends on more than that.
    pub is_private: bool,

    /// The general entities that are declared in the document's own file.
    pub own_general: HashMap<String, Arc<Entity>>,
    pub own_notation_uses: Vec<(String, Anchor)>,
    pub own_sites: Vec<Anchor>,
    pub own_faults: Vec<Fault>,
    pub own_count: usize,
    pub violations: Vec<Finding>,

    pub requests: Vec<Request>,
    /// The files of declarations that were read.
    pub sources: Vec<Arc<Source>>,
    /// By whether the entity is a parameter entity, and its name.
    pub loaded: HashMap<(bool, String), Loaded>,
    /// The general entities whose files have been referred to before.
    used_files: HashSet<String>,

    /// What is being read lies outside the document's own file, where parameter entities may
    /// stand inside declarations.
    pub is_in_external_part: bool,
    pub is_in_default: bool,
    /// The attributes that are being declared get no defaults. See `public_ids.rs`.
    pub leaves_tree_alone: bool,
    /// The number of INCLUDE sections that have not ended.
    pub open_sections: usize,
    /// The comment since the last declaration.
    pub comment: Option<String>,
}

impl Dtd {
    pub fn shared_mut(&mut self) -> &mut Declarations {
        Arc::make_mut(&mut self.shared)
    }

    #[inline]
    pub fn has_attribute_lists(&self) -> bool {
        !self.shared.attribute_lists.is_empty()
    }

    pub fn attribute_list(&self, element: &str) -> Option<Arc<AttributeList>> {
        self.shared.attribute_lists.get(element).cloned()
    }

    pub fn general(&self, name: &str) -> Option<&Arc<Entity>> {
        self.own_general
            .get(name)
            .or_else(|| self.shared.general.get(name))
    }

    pub fn general_names(&self) -> impl Iterator<Item = &str> + Clone {
        let all = self.own_general.keys().chain(self.shared.general.keys());
        all.map(String::as_str)
    }

    /// Notes a reference to the file of `entity`.
    pub fn is_first_use(&mut self, entity: &Entity) -> bool {
        if entity.is_parameter {
            self.shared_mut().used_files.insert(entity.name.clone())
        } else {
            self.used_files.insert(entity.name.clone())
        }
    }

    /// Notes that an attribute's value has a reference to the general entity `name`.
    pub fn note_use_in_value(&mut self, name: &str) {
        if self.is_in_default {
            self.is_private |= self.own_general.contains_key(name);
            let used = &mut self.shared_mut().entities_in_defaults;
            used.insert(name.to_owned());
        }
    }

    pub fn site(&mut self, cursor: &Cursor<'_>, offset: usize) -> Site {
        if !cursor.is_anchored_in_own_file() {
            return Site::File(cursor.anchor(offset));
        }
        self.own_sites.push(cursor.anchor(offset));
        Site::Own(self.own_sites.len() - 1)
    }

    pub fn note_comment(&mut self, cursor: &Cursor<'_>, range: Range<usize>) {
        let is_kept = range.len() <= LONGEST_COMMENT;
        self.comment = is_kept.then(|| cursor.text[range].to_owned());
    }

    /// The declaration that begins at `start` has been read.
    pub fn end_declaration(&mut self, cursor: &Cursor<'_>, start: usize) {
        self.comment = None;
        let text = &cursor.text[start..cursor.offset];
        let is_general_entity = text
            .strip_prefix("<!ENTITY")
            .is_some_and(|rest| !rest.trim_start_matches(crate::is_space).starts_with('%'));
        if cursor.is_in_own_file() && !is_general_entity {
            self.sign(text);
        }
    }

    pub fn sign(&mut self, text: &str) {
        // No XML text has this character.
        self.signature.extend([text, "\0"]);
    }

    /// The same address stands for other files in other folders.
    pub fn sign_file(&mut self, file: &EntityFile) {
        self.sign(&file.uri);
        self.sign(file.public_id.as_deref().unwrap_or_default());
    }
}

impl Parser<'_> {
    pub(in crate::parser) fn take_doctype(&mut self) -> Option<Doctype> {
        let (root, location) = self.dtd.head.take()?;
        Some(self.doctype_at(root, location))
    }

    pub(super) fn doctype_at(&mut self, root: Option<String>, location: Location) -> Doctype {
        let dtd = std::mem::take(&mut self.dtd);
        Doctype {
            root,
            location,
            external: dtd.external,
            declarations: dtd.shared,
            files: dtd.sources.iter().map(|it| it.uri.clone()).collect(),
            standalone: self.standalone.clone(),
            violations: dtd.violations,
            own_sites: dtd.own_sites,
            own_faults: dtd.own_faults,
        }
    }
}
