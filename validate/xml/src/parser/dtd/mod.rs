//! The DOCTYPE: its entities and attribute lists are used, and the rest is checked for syntax.

mod attribute_lists;
mod declarations;

use std::rc::Rc;

use corpus_finding::{Code, Finding, Severity};
use hashbrown::{HashMap, HashSet};

use super::Parser;
use super::content::{scan_comment, scan_instruction};
use super::cursor::{Cursor, Parsed};
use super::entities::{Content, Entity, EntityFile};
use crate::ResolveError;
use crate::text::excerpt;
use attribute_lists::AttributeList;

#[derive(Default)]
pub(super) struct Dtd {
    pub general: HashMap<String, Rc<Entity>>,
    parameter: HashMap<String, Rc<Entity>>,
    attribute_lists: HashMap<String, Rc<AttributeList>>,
    /// The name of the first part of the DTD that could not be read, and why.
    pub first_unread: Option<(String, ResolveError)>,
    /// The addresses of the external entities that have been referred to before.
    pub used_files: HashSet<usize>,
    /// What is being read lies outside the document's own file, where parameter entities may
    /// stand inside declarations.
    pub is_in_external_part: bool,
    /// The number of INCLUDE sections that have not ended.
    open_sections: usize,
    pub declaration_count: usize,
}

impl Dtd {
    #[inline]
    pub fn has_attribute_lists(&self) -> bool {
        !self.attribute_lists.is_empty()
    }

    pub fn attribute_list(&self, element: &str) -> Option<Rc<AttributeList>> {
        self.attribute_lists.get(element).cloned()
    }
}

/// How far the gathering of one declaration has come.
struct Gathered {
    text: String,
    /// The character that ends it.
    end: char,
    is_complete: bool,
    has_references: bool,
}

impl Parser<'_> {
    pub(super) fn doctype(&mut self, cursor: &mut Cursor<'_>) -> Parsed {
        let position = cursor.origin(cursor.offset).position;
        cursor.offset += "<!DOCTYPE".len();
        cursor.expect_space("after <!DOCTYPE")?;
        cursor.name("the root element")?;
        let has_identifier = cursor.skip_space() && cursor.is_at_name();
        let system = if has_identifier {
            Some(declarations::system_identifier(cursor)?)
        } else {
            None
        };
        self.tree.document.external_dtd = system.map(|system| (system.to_owned(), position));
        cursor.skip_space();
        if cursor.eat("[") {
            self.declarations(cursor)?;
            cursor.expect("]", "to end the declarations of the DOCTYPE")?;
            cursor.skip_space();
        }
        cursor.expect(">", "to end the DOCTYPE")?;
        match system.filter(|system| !system.is_empty()) {
            Some(system) => self.external_subset(EntityFile::new(&cursor.file.uri, system)),
            None => Ok(()),
        }
    }

    fn external_subset(&mut self, file: EntityFile) -> Parsed {
        match self.load(&file)? {
            Ok(source) => {
                let mut cursor = self.open(&source)?;
                self.whole_declarations(&mut cursor)
            }
            Err(reason) => {
                self.dtd.first_unread.get_or_insert((file.name, reason));
                Ok(())
            }
        }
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
                scan_comment(cursor)?;
            } else if cursor.is_at("<?") {
                scan_instruction(cursor)?;
            } else if cursor.is_at("<![") && !cursor.is_in_own_file() {
                self.conditional_section(cursor)?;
            } else if cursor.is_at("<!") {
                self.declaration_with_references(cursor)?;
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
                *cursor = ahead;
                return Ok(());
            }
        }
        self.markup_declaration(cursor)
    }

    /// The text up to and with `end`, with the parameter entities outside literals replaced.
    fn gather(&mut self, cursor: &mut Cursor<'_>, end: char) -> Parsed<Gathered> {
        let mut gathered = Gathered {
            text: String::new(),
            end,
            is_complete: false,
            has_references: false,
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
                self.expand_parameter(cursor, |parser, inner| {
                    parser.gather_into(inner, gathered, true)
                })?;
                gathered.text.push(' ');
                continue;
            }
            if matches!(next, '"' | '\'') {
                cursor.literal("a value")?;
            } else {
                cursor.offset += next.len_utf8();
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
        let keyword = gathered
            .text
            .trim_matches(crate::is_space)
            .strip_suffix('[');
        match keyword.map(|keyword| keyword.trim_matches(crate::is_space)) {
            Some("INCLUDE") => self.dtd.open_sections += 1,
            Some("IGNORE") => {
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
        let Some(entity) = self.dtd.parameter.get(name).cloned() else {
            let message = format!(
                "the parameter entity %{}; is not declared; declare it before this place, or delete it",
                excerpt(name)
            );
            if self.is_standalone && !self.dtd.is_in_external_part {
                return Err(cursor.error_at(start, Code::UndeclaredEntity, message));
            }
            self.tree.warn(
                cursor
                    .anchor(start)
                    .finding(Code::UndeclaredEntity, message)
                    .with_severity(Severity::Warning),
            );
            return self.count_declaration(cursor, start);
        };
        if let Content::External(file) = &entity.content
            && let Err(reason) = self.load(file)?
        {
            if !self.dtd.used_files.insert(Rc::as_ptr(&entity).addr()) {
                return Ok(());
            }
            let message = format!(
                "%{}; is in the file {}, which cannot be read: {reason}",
                excerpt(name),
                file.name
            );
            let warning = cursor
                .anchor(start)
                .finding(Code::EntityUnavailable, message);
            self.tree.warn(
                warning
                    .with_severity(Severity::Warning)
                    .with_cause(excerpt(name)),
            );
            self.dtd
                .first_unread
                .get_or_insert((file.name.clone(), reason));
            return Ok(());
        }
        self.expand(cursor, start, &entity, read)
    }
}

fn not_a_declaration(cursor: &Cursor<'_>) -> Box<Finding> {
    cursor.expected("a declaration such as <!ENTITY …>, or the end of the DOCTYPE")
}
