//! Entities: finding them, reading their files, and keeping their expansion within limits.

use std::sync::Arc;

use corpus_finding::{Code, Edit, Finding, Suggestion, SuggestionKind};

use super::cursor::{Cursor, Parsed};
use super::repairs::{self, html_characters};
use super::{Parser, check_size};
use crate::dtd::{Content, Entity, EntityFile, Request};
use crate::source::Source;
use crate::text::excerpt;
use crate::{Decoded, Limits, ResolveError, limits, nearest_identifier};

/// What a document has used of its limits, with all the files that it includes.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Usage {
    expansion: usize,
    defaults: usize,
    entity_files: usize,
}

impl Usage {
    pub(super) fn since(&self, earlier: &Self) -> Self {
        Self {
            expansion: self.expansion - earlier.expansion,
            defaults: self.defaults - earlier.defaults,
            entity_files: self.entity_files - earlier.entity_files,
        }
    }

    /// The sum, unless it passes a limit.
    pub(super) fn plus(&self, more: &Self, limits: &Limits) -> Option<Self> {
        let sum = Self {
            expansion: self.expansion + more.expansion,
            defaults: self.defaults + more.defaults,
            entity_files: self.entity_files + more.entity_files,
        };
        (sum.expansion <= limits.entity_expansion && sum.entity_files <= limits.file_size)
            .then_some(sum)
    }
}

/// The text of an entity file or DTD, or else the URI that was tried and why that failed.
pub(super) type Loaded = Result<Arc<Source>, (String, ResolveError)>;

impl Parser<'_> {
    /// The entity that `&name;` at `offset` stands for.
    pub(super) fn general_entity(
        &self,
        cursor: &Cursor<'_>,
        offset: usize,
        name: &str,
    ) -> Parsed<Arc<Entity>> {
        let Some(entity) = self.dtd.general(name) else {
            return Err(self.undeclared_entity(cursor, offset, name));
        };
        if self.standalone.is_some()
            && !self.dtd.own_general.contains_key(name)
            && !self.dtd.is_in_external_part
        {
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
            None => nearest_identifier(name, self.dtd.general_names()),
        };
        let remedy = match (html, meant) {
            (Some(references), _) => Some(format!("write {references} or the character itself")),
            (None, Some(_)) => None,
            (None, None) => Some(format!(
                "declare it in the DOCTYPE, or write &amp;{shown}; if it is plain text"
            )),
        };
        let mut message = format!("the entity &{shown}; is not declared");
        let (code, before_remedy) = match &self.dtd.shared.first_unread {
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
        let is_declared = |name: &str| self.dtd.general(name).is_some();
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
        entity: &Arc<Entity>,
        read: impl FnOnce(&mut Self, &mut Cursor<'_>) -> Parsed,
    ) -> Parsed {
        let address = Arc::as_ptr(entity).addr();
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
                let is_first_use = self.dtd.is_first_use(entity);
                let source = self.load_entity(entity, file)?.map_err(|(tried, reason)| {
                    let message = format!(
                        "the entity \"{}\" is in the file {}, which cannot be read: {reason}",
                        name(),
                        file.name_of(&tried)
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

    /// The file of `entity`. It is read once.
    pub(super) fn load_entity(&mut self, entity: &Entity, file: &EntityFile) -> Parsed<Loaded> {
        let key = (entity.is_parameter, entity.name.clone());
        if let Some(known) = self.dtd.loaded.get(&key) {
            return Ok(known.clone());
        }
        let loaded = self.load(file, entity.is_parameter)?;
        self.dtd.loaded.insert(key, loaded.clone());
        Ok(loaded)
    }

    pub(super) fn load(&mut self, file: &EntityFile, has_declarations: bool) -> Parsed<Loaded> {
        let listed = self.address_by_public_id(file);
        let uri = listed.unwrap_or_else(|| file.uri.clone());
        let bytes = self.request(&uri, has_declarations);
        let size = bytes.as_ref().map_or(0, |bytes| bytes.len());
        self.usage.entity_files += size.max(limits::LEAST_FILE_SIZE);
        check_size(self.usage.entity_files, &uri, self.options.limits)?;
        let bytes = match bytes {
            Ok(bytes) => bytes,
            Err(reason) => return Ok(Err((uri, reason))),
        };
        let decoded = Decoded::new(&bytes, &uri)?;
        if let Some(warning) = decoded.warning {
            self.tree.warn(warning);
        }
        let source = Source::new(&uri, decoded.text.into_owned());
        if has_declarations {
            self.dtd.sources.push(source.clone());
        }
        Ok(Ok(source))
    }

    pub(super) fn request(
        &mut self,
        uri: &str,
        is_for_declarations: bool,
    ) -> Result<Arc<[u8]>, ResolveError> {
        let resolver = self.options.resolver;
        self.dtd.requests.push(Request {
            uri: uri.to_owned(),
            is_for_declarations,
        });
        match is_for_declarations.then(|| resolver.dtd_files()).flatten() {
            Some(files) => files.read_declarations(uri),
            None => resolver.read(uri),
        }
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
        if self.dtd.own_count + self.dtd.shared.count >= MOST_DECLARATIONS {
            return Err(cursor.error_at(
                offset,
                Code::XmlLimit,
                format!("a DTD can have at most {MOST_DECLARATIONS} declarations"),
            ));
        }
        if cursor.is_in_own_file() {
            self.dtd.own_count += 1;
        } else {
            self.dtd.shared_mut().count += 1;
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
