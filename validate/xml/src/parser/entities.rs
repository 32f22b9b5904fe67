//! Entities: finding them, reading their files, and keeping their expansion within limits.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use corpus_finding::{Code, Edit, Finding, Suggestion, SuggestionKind};

use super::cursor::{Cursor, Parsed};
use super::repairs::{self, html_characters};
use super::{Parser, check_size};
use crate::source::Source;
use crate::text::excerpt;
use crate::{Decoded, ResolveError, limits, nearest_identifier, uri};

/// What a document has used of its limits, with all the files that it includes.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Usage {
    expansion: usize,
    defaults: usize,
    entity_files: usize,
}

pub(super) struct Entity {
    pub name: String,
    pub content: Content,
    /// It is declared in the document's own file, outside any parameter entity.
    pub is_declared_in_document: bool,
}

pub(super) enum Content {
    Internal(String),
    External(EntityFile),
    /// An image or the like, which can be named but not expanded.
    Unparsed,
}

pub(super) struct EntityFile {
    pub uri: String,
    /// What messages call it.
    pub name: String,
    source: OnceCell<Result<Arc<Source>, ResolveError>>,
}

impl EntityFile {
    /// The file whose address is `written` in the file at `base`.
    pub fn new(base: &str, written: &str) -> Self {
        let uri = uri::resolve(base, written);
        Self {
            name: uri::shown(&uri, written),
            uri,
            source: OnceCell::new(),
        }
    }
}

impl Parser<'_> {
    /// The entity that `&name;` at `offset` stands for.
    pub(super) fn general_entity(
        &self,
        cursor: &Cursor<'_>,
        offset: usize,
        name: &str,
    ) -> Parsed<Rc<Entity>> {
        let Some(entity) = self.dtd.general.get(name) else {
            return Err(self.undeclared_entity(cursor, offset, name));
        };
        if self.is_standalone && !entity.is_declared_in_document && !self.dtd.is_in_external_part {
            let message = format!(
                "&{}; is declared in another file, but this one says standalone=\"yes\"; delete standalone=\"yes\"",
                excerpt(name)
            );
            return Err(cursor.malformed_at(offset, message));
        }
        Ok(entity.clone())
    }

    #[cold]
    fn undeclared_entity(&self, cursor: &Cursor<'_>, offset: usize, name: &str) -> Box<Finding> {
        let shown = excerpt(name);
        let html = html_characters(name);
        let meant = match html {
            Some(_) => None,
            None => nearest_identifier(name, self.dtd.general.keys().map(String::as_str)),
        };
        let remedy = match (html, meant) {
            (Some(references), _) => Some(format!("write {references} or the character itself")),
            (None, Some(_)) => None,
            (None, None) => Some(format!(
                "declare it in the DOCTYPE, or write &amp;{shown}; if it is plain text"
            )),
        };
        let mut message = format!("the entity &{shown}; is not declared");
        let (code, before_remedy) = match &self.dtd.first_unread {
            None => (Code::UndeclaredEntity, "; "),
            Some((file, reason)) => {
                message += &format!(
                    ", and {file}, which may declare it, cannot be read ({reason}); add that file"
                );
                (Code::EntityUnavailable, ", or ")
            }
        };
        if let Some(remedy) = remedy {
            message.extend([before_remedy, &remedy]);
        }
        let anchor = cursor.anchor_of(offset, &format!("&{name};"));
        let range = anchor.range;
        let mut error = cursor
            .error(anchor, code, message)
            .with_cause(format!("&{shown};"));
        if let Some(meant) = meant {
            let suggestion = Suggestion::new(SuggestionKind::Entity, meant);
            if !cursor.is_in_internal_entity() {
                // Never safe: an entity stands for transcribed text.
                let edit = Edit::new(&*cursor.file.uri, range, format!("&{meant};"));
                error = error.with_fixes([suggestion.fix(vec![edit])]);
            }
            error = error.with_suggestion(suggestion);
        }
        let is_declared = |name: &str| self.dtd.general.contains_key(name);
        let bytes = offset..offset + "&;".len() + name.len();
        let is_certain = code == Code::UndeclaredEntity;
        cursor.repairable(Box::new(error), |text| {
            // If the file that declares it is only missing, the reference is no plain text.
            let may_fix = (is_certain && meant.is_none()) || html_characters(name).is_some();
            may_fix.then(|| repairs::undeclared_entity(text, bytes, is_certain, &is_declared))
        })
    }

    /// Calls `read` on the text of `entity`, whose reference is at `offset`.
    pub(super) fn expand(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        entity: &Rc<Entity>,
        read: impl FnOnce(&mut Self, &mut Cursor<'_>) -> Parsed,
    ) -> Parsed {
        let address = Rc::as_ptr(entity).addr();
        let name = || excerpt(&entity.name);
        if self.expanding.contains(&address) {
            return Err(cursor.malformed_at(
                offset,
                format!(
                    "the entity \"{}\" contains itself; remove the reference that makes the loop",
                    name()
                ),
            ));
        }
        let limit = self.options.limits.entity_depth;
        if self.expanding.len() >= limit {
            let what = "entities are nested too deeply";
            return Err(limits::exceeded(
                what,
                "entity-depth",
                limit,
                cursor.anchor(offset),
            ));
        }
        self.expanding.push(address);
        match &entity.content {
            Content::Internal(text) => {
                self.charge_expansion(cursor, offset, text.len())?;
                read(self, &mut cursor.enter(offset, &entity.name, text))?;
            }
            Content::External(file) => {
                let is_first_use = self.dtd.used_files.insert(address);
                let source = self.load(file)?.map_err(|reason| {
                    let message = format!(
                        "the entity \"{}\" is in the file {}, which cannot be read: {reason}",
                        name(),
                        file.name
                    );
                    Box::new(
                        cursor
                            .error_at(offset, Code::EntityUnavailable, message)
                            .with_cause(name()),
                    )
                })?;
                if !is_first_use {
                    self.charge_expansion(cursor, offset, source.text.len())?;
                }
                let mut inner = self.open(&source)?;
                read(self, &mut inner)?;
            }
            Content::Unparsed => {
                let message = format!(
                    "the entity \"{}\" is not XML (it is declared with NDATA), so it cannot be used in the text",
                    name()
                );
                return Err(cursor.malformed_at(offset, message));
            }
        }
        self.expanding.pop();
        Ok(())
    }

    /// The text of an entity file or DTD, or why it is not available. It is read once.
    pub(super) fn load(&mut self, file: &EntityFile) -> Parsed<Result<Arc<Source>, ResolveError>> {
        if let Some(known) = file.source.get() {
            return Ok(known.clone());
        }
        let bytes = self.options.resolver.read(&file.uri);
        let size = bytes.as_ref().map_or(0, |bytes| bytes.len());
        self.usage.entity_files += size.max(limits::LEAST_FILE_SIZE);
        check_size(self.usage.entity_files, &file.uri, self.options.limits)?;
        let source = match bytes {
            Ok(bytes) => {
                let decoded = Decoded::new(&bytes, &file.uri)?;
                decoded
                    .warning
                    .into_iter()
                    .for_each(|warning| self.tree.warn(warning));
                Ok(Source::new(&file.uri, decoded.text.into_owned()))
            }
            Err(reason) => Err(reason),
        };
        Ok(file.source.get_or_init(|| source).clone())
    }

    /// A cursor on an entity file or DTD, after its declaration.
    pub(super) fn open<'a>(&mut self, source: &'a Arc<Source>) -> Parsed<Cursor<'a>> {
        let mut cursor = Cursor::of_file(source, self.tree.add_source(source))?;
        self.declaration(&mut cursor, true)?;
        Ok(cursor)
    }

    fn charge_expansion(&mut self, cursor: &Cursor<'_>, offset: usize, size: usize) -> Parsed {
        self.usage.expansion += size;
        let limit = self.options.limits.entity_expansion;
        if self.usage.expansion > limit {
            let what = "entities expand to too much text";
            return Err(limits::exceeded(
                what,
                "entity-expansion",
                limit,
                cursor.anchor(offset),
            ));
        }
        self.check_limits()
    }

    /// Counts a declaration, or a warning about one, which costs far more than its text.
    pub(super) fn count_declaration(&mut self, cursor: &Cursor<'_>, offset: usize) -> Parsed {
        // Far above any real DTD.
        const MOST_DECLARATIONS: usize = 1 << 20;
        self.dtd.declaration_count += 1;
        if self.dtd.declaration_count > MOST_DECLARATIONS {
            return Err(cursor.error_at(
                offset,
                Code::XmlLimit,
                format!("a DTD can have at most {MOST_DECLARATIONS} declarations"),
            ));
        }
        Ok(())
    }

    /// Counts a defaulted attribute. A large file may have many, so its size adds to the limit.
    pub(super) fn charge_default(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        size: usize,
    ) -> Parsed {
        self.usage.defaults += size + " =\"\"".len();
        let limit = self.options.limits.entity_expansion;
        if self.usage.defaults > limit.saturating_add(cursor.file.text.len()) {
            let what = "the attribute defaults of the DTD add too much text";
            return Err(limits::exceeded(
                what,
                "entity-expansion",
                limit,
                cursor.anchor(offset),
            ));
        }
        Ok(())
    }
}
