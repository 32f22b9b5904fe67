//! The DOCTYPE. Its entities and attribute lists shape the tree, and the rest is kept for validation.

mod attribute_lists;
mod content_models;
mod declarations;
mod public_ids;
mod sharing;
mod state;
mod validity;

use corpus_finding::{Code, Finding, Severity};

use super::Parser;
use super::content::{scan_comment, scan_instruction};
use super::cursor::{Cursor, Parsed};
use crate::Location;
use crate::dtd::{Content, Doctype, EntityFile, ExternalSubset};
use crate::text::excerpt;
pub(super) use state::Dtd;

/// How far the gathering of one declaration has come.
#[derive(Default)]
struct Gathered {
    text: String,
    /// The character that ends it.
    end: char,
    is_complete: bool,
    has_references: bool,
    open_groups: isize,
    /// The fewest groups that were open since the innermost entity began.
    fewest_groups: isize,
    /// An entity opens or closes a group, but does not do both.
    splits_group: bool,
    /// An entity holds the character that ends it.
    ends_in_entity: bool,
}

impl Parser<'_> {
    pub(super) fn doctype(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let position = cursor.origin(cursor.offset).position;
        cursor.offset += "<!DOCTYPE".len();
        cursor.expect_space("after <!DOCTYPE")?;
        let root = cursor.name("the root element")?.to_owned();
        self.dtd.head = Some((Some(root), self.tree.document.location(position)));
        self.begin_sharing();
        let has_identifier = cursor.skip_space() && cursor.is_at_name();
        let system = if has_identifier {
            Some(declarations::external_identifier(cursor)?)
        } else {
            None
        };
        self.tree.document.external_dtd = system.map(|(system, _)| (system.to_owned(), position));
        cursor.skip_space();
        if cursor.eat("[") {
            self.declarations(cursor)?;
            cursor.expect("]", "to end the declarations of the DOCTYPE")?;
            cursor.skip_space();
        }
        cursor.expect(">", "to end the DOCTYPE")?;
        if let Some((system, public_id)) = system.filter(|(system, _)| !system.is_empty()) {
            self.external_subset(EntityFile::new(&cursor.file.uri, system, public_id))?;
        }
        self.end_declarations()
    }

    pub(super) fn lone_dtd(&mut self, uri: &str) -> Parsed<Doctype> {
        let location = Location::start_of(uri);
        self.external_subset(EntityFile::new(uri, uri, None))?;
        self.end_declarations()?;
        Ok(self.doctype_at(None, location))
    }

    fn external_subset(&mut self, mut file: EntityFile) -> Parsed {
        let resolver = self.options.resolver;
        let listed = file
            .public_id
            .as_ref()
            .and_then(|id| resolver.by_public_id(id));
        let uris: Vec<&str> = [&file.uri]
            .into_iter()
            .chain(&listed)
            .map(String::as_str)
            .collect();
        if let Some(other) = resolver.dtd_files().and_then(|it| it.replacement(&uris)) {
            file = EntityFile::new(&other, &other, None);
        }
        self.dtd.sign_file(&file);
        let (first, mut unavailable) = (self.dtd.sources.len(), None);
        self.shared_step(|parser| {
            let read = parser.read_dtd_file(&file, |parser| match parser.load(&file, true)? {
                Ok(source) => {
                    let mut cursor = parser.open(&source)?;
                    parser.whole_declarations(&mut cursor).map(Ok)
                }
                Err(unavailable) => Ok(Err(unavailable)),
            });
            if let Err((tried, reason)) = read? {
                parser.dtd.is_private = true;
                let unread = (file.name_of(&tried), reason.clone());
                parser.dtd.shared_mut().first_unread.get_or_insert(unread);
                unavailable = Some((tried, reason));
            }
            Ok(())
        })?;
        self.dtd.external = match (unavailable, self.dtd.sources.get(first)) {
            (Some((uri, reason)), _) => Some(ExternalSubset {
                uri,
                unavailable: Some(reason),
            }),
            (None, source) => source.map(|source| ExternalSubset {
                uri: source.uri.to_string(),
                unavailable: None,
            }),
        };
        Ok(())
    }

    /// Reads an external subset or a parameter entity, which must hold whole declarations.
    fn whole_declarations(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let was_external = self.dtd.is_in_external_part;
        self.dtd.is_in_external_part |= !cursor.is_in_internal_entity();
        let outer_sections = std::mem::take(&mut self.dtd.open_sections);
        self.declarations(cursor)?;
        if cursor.peek().is_some() {
            return Err(not_a_declaration(cursor));
        }
        if self.dtd.open_sections > 0 {
            return Err(cursor.expected("\"]]>\" to end the INCLUDE section"));
        }
        self.dtd.open_sections = outer_sections;
        self.dtd.is_in_external_part = was_external;
        Ok(())
    }

    /// Reads declarations up to a `]` or the end of the text.
    fn declarations(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        loop {
            cursor.skip_space();
            if cursor.is_at("<!--") {
                let range = scan_comment(cursor)?;
                self.dtd.note_comment(cursor, range);
            } else if cursor.is_at("<?") {
                scan_instruction(cursor)?;
            } else if cursor.is_at("<![") && !cursor.is_in_own_file() {
                self.conditional_section(cursor)?;
            } else if cursor.is_at("<!") {
                let start = cursor.offset;
                self.declaration_with_references(cursor)?;
                self.dtd.end_declaration(cursor, start);
            } else if cursor.is_at("%") && cursor.is_in_own_file() {
                self.own_reference(cursor)?;
            } else if cursor.is_at("%") {
                self.expand_parameter(cursor, Self::whole_declarations)?;
            } else if self.dtd.open_sections > 0 && cursor.eat("]]>") {
                self.dtd.open_sections -= 1;
            } else if matches!(cursor.peek(), None | Some(b']')) {
                return Ok(());
            } else {
                return Err(not_a_declaration(cursor));
            }
        }
    }

    fn declaration_with_references(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        if self.dtd.is_in_external_part {
            let mut ahead = cursor.clone();
            let gathered = self.gather(&mut ahead, '>')?;
            if gathered.has_references {
                let mut inner = cursor.enter(cursor.offset, "", &gathered.text);
                self.markup_declaration(&mut inner)?;
                inner.skip_space();
                if inner.peek().is_some() {
                    return Err(inner.expected("the parameter entity to end with the declaration"));
                }
                if gathered.ends_in_entity {
                    self.fault(cursor, cursor.offset, "a parameter entity holds the \">\" of this declaration, but not its beginning; move the \">\" out of the entity");
                } else if gathered.splits_group && cursor.is_at("<!ELEMENT") {
                    self.fault(cursor, cursor.offset, "a parameter entity in this declaration holds only one of a pair of parentheses; put both into the entity, or neither");
                }
                *cursor = ahead;
                return Ok(());
            }
        }
        self.markup_declaration(cursor)
    }

    /// The text up to and with `end`, with the parameter entities outside literals replaced.
    fn gather(&mut self, cursor: &mut Cursor<'_>, end: char) -> Parsed<Gathered> {
        let mut gathered = Gathered {
            end,
            ..Gathered::default()
        };
        self.gather_into(cursor, &mut gathered, false)?;
        Ok(gathered)
    }

    fn gather_into(
        &mut self,
        cursor: &mut Cursor<'_>,
        gathered: &mut Gathered,
        is_entity: bool,
    ) -> Parsed {
        while !gathered.is_complete {
            let start = cursor.offset;
            let Some(next) = cursor.rest().chars().next() else {
                return Ok(());
            };
            if next == '%' && cursor.rest()[1..].starts_with(crate::names::is_name_start) {
                gathered.has_references = true;
                gathered.text.push(' ');
                let (open, fewest) = (gathered.open_groups, gathered.fewest_groups);
                gathered.fewest_groups = open;
                self.expand_parameter(cursor, |parser, inner| {
                    parser.gather_into(inner, gathered, true)
                })?;
                gathered.splits_group |=
                    gathered.open_groups != open || gathered.fewest_groups < open;
                gathered.fewest_groups = gathered.fewest_groups.min(fewest);
                gathered.ends_in_entity = gathered.is_complete;
                gathered.text.push(' ');
                continue;
            }
            if matches!(next, '"' | '\'') {
                cursor.literal("a value")?;
            } else if next.is_ascii_alphanumeric() {
                cursor.token();
            } else {
                cursor.offset += next.len_utf8();
                gathered.open_groups += isize::from(next == '(') - isize::from(next == ')');
                gathered.fewest_groups = gathered.fewest_groups.min(gathered.open_groups);
            }
            gathered.is_complete = next == gathered.end;
            cursor.append(start..cursor.offset, &mut gathered.text);
        }
        if is_entity {
            cursor.append(cursor.offset..cursor.text.len(), &mut gathered.text);
        }
        Ok(())
    }

    fn conditional_section(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.offset;
        cursor.offset += "<![".len();
        let gathered = self.gather(cursor, '[')?;
        if gathered.ends_in_entity {
            self.fault(cursor, start, "a parameter entity holds the \"[\" of this conditional section, but not its beginning; move the \"[\" out of the entity");
        }
        let keyword = gathered
            .text
            .trim_matches(crate::is_space)
            .strip_suffix('[');
        match keyword.map(|keyword| keyword.trim_matches(crate::is_space)) {
            Some("INCLUDE") => self.dtd.open_sections += 1,
            Some("IGNORE") => {
                self.dtd.comment = None;
                let mut depth = 1;
                while depth > 0 {
                    let Some(ignored) = cursor.until("]]>") else {
                        return Err(cursor.malformed_at(
                            start,
                            "this IGNORE section is never closed; end it with ]]>",
                        ));
                    };
                    depth = depth + ignored.matches("<![").count() - 1;
                }
            }
            _ => {
                return Err(cursor.malformed_at(
                    start,
                    "a conditional section must begin <![INCLUDE[ or <![IGNORE[",
                ));
            }
        }
        Ok(())
    }

    /// Passes `%name;` and calls `read` on the entity's text. One that is undeclared or cannot be
    /// read is a warning: it becomes an error where something that it should declare is used.
    fn expand_parameter(
        &mut self,
        cursor: &mut Cursor<'_>,
        read: impl FnOnce(&mut Self, &mut Cursor<'_>) -> Parsed,
    ) -> Parsed {
        let start = cursor.offset;
        cursor.offset += "%".len();
        let name = cursor.name("a parameter entity after \"%\"")?;
        cursor.expect(";", "to end the reference to a parameter entity")?;
        let Some(entity) = self.dtd.shared.parameter.get(name).cloned() else {
            let message = format!(
                "the parameter entity %{}; is not declared; declare it before this place, or delete it",
                excerpt(name)
            );
            if self.standalone.is_some() && !self.dtd.is_in_external_part {
                return Err(cursor.error_at(start, Code::UndeclaredEntity, message));
            }
            self.fault(cursor, start, &message);
            self.tree.warn(
                cursor
                    .anchor(start)
                    .finding(Code::UndeclaredEntity, message)
                    .with_severity(Severity::Warning),
            );
            return self.count_declaration(cursor, start);
        };
        let Content::External(file) = &entity.content else {
            return self.expand(cursor, start, &entity, read);
        };
        let was_used = self.dtd.shared.used_files.contains(name);
        let outcome =
            self.read_dtd_file(file, |parser| match parser.load_entity(&entity, file)? {
                Ok(_) => parser.expand(cursor, start, &entity, read).map(Ok),
                Err(unavailable) => Ok(Err(unavailable)),
            });
        if let Err((tried, reason)) = outcome?
            && !was_used
        {
            self.dtd.shared_mut().used_files.insert(name.to_owned());
            let message = format!(
                "%{}; is in the file {}, which cannot be read: {reason}",
                excerpt(name),
                file.name_of(&tried)
            );
            self.fault_with_code(cursor, start, Code::SchemaUnavailable, &message);
            let warning = cursor
                .anchor(start)
                .finding(Code::EntityUnavailable, message);
            self.tree.warn(
                warning
                    .with_severity(Severity::Warning)
                    .with_cause(excerpt(name)),
            );
            let unread = (file.name_of(&tried), reason);
            self.dtd.shared_mut().first_unread.get_or_insert(unread);
        }
        Ok(())
    }
}

fn not_a_declaration(cursor: &Cursor<'_>) -> Box<Finding> {
    cursor.expected("a declaration such as <!ENTITY …>, or the end of the DOCTYPE")
}
