//! The rules of validity that only the parser can check. None of them stops it.

use corpus_finding::Code;

use crate::dtd::{Attribute, Content, ContentModel, Entity, Fault, Site, not_standalone};
use crate::parser::Parser;
use crate::parser::cursor::{Cursor, Parsed};
use crate::text::excerpt;

/// How many mistakes of a DTD are kept, and how many of a document's text.
const MOST_FAULTS: usize = 100;

impl Parser<'_> {
    /// Notes a mistake in the declaration at `offset`.
    pub(super) fn fault(&mut self, cursor: &Cursor<'_>, offset: usize, message: &str) {
        self.fault_with_code(cursor, offset, Code::SchemaInvalid, message);
    }

    pub(super) fn fault_with_code(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        code: Code,
        message: &str,
    ) {
        if self.dtd.shared.faults.len() < MOST_FAULTS {
            let (site, message) = (self.dtd.site(cursor, offset), message.to_owned());
            self.dtd.shared_mut().faults.push(Fault {
                site,
                code,
                message,
            });
        }
    }

    /// Checks what needs all the declarations.
    pub(super) fn end_declarations(&mut self) -> Parsed {
        if !self.dtd.shared.elements.is_empty() {
            self.dtd.sign("]>");
            self.shared_step(|parser| {
                parser.check_notations();
                Ok(())
            })?;
        }
        let dtd = &mut self.dtd;
        let uses = std::mem::take(&mut dtd.own_notation_uses).into_iter();
        let unknown = uses.filter(|(name, _)| !dtd.shared.notations.contains(name));
        let faults = unknown.map(|(name, anchor)| undeclared_notation(&name, Site::File(anchor)));
        dtd.own_faults = faults.take(MOST_FAULTS).collect();
        Ok(())
    }

    fn check_notations(&mut self) {
        let shared = &self.dtd.shared;
        let uses = shared.notation_uses.iter();
        let undeclared = uses
            .filter(|(name, _)| !shared.notations.contains(name))
            .map(|(name, site)| undeclared_notation(name, site.clone()));
        let is_empty = |name: &str| {
            shared
                .element(name)
                .is_some_and(|it| it.content == ContentModel::Empty)
        };
        let holders = shared.notation_holders.iter();
        let on_empty = holders.filter(|(name, _)| is_empty(name)).map(|(name, site)| Fault {
            site: site.clone(),
            code: Code::SchemaInvalid,
            message: format!(
                "<{}> is declared as EMPTY, so it cannot have an attribute of the type NOTATION; remove the word NOTATION",
                excerpt(name)
            ),
        });
        let faults: Vec<_> = undeclared.chain(on_empty).take(MOST_FAULTS).collect();
        if !faults.is_empty() {
            self.dtd.shared_mut().faults.extend(faults);
        }
    }

    /// The content model of the open element.
    fn current_model(&self) -> Option<&ContentModel> {
        if self.dtd.shared.elements.is_empty() || self.dtd.violations.len() >= MOST_FAULTS {
            return None;
        }
        Some(&self.dtd.shared.element(self.tree.current_name())?.content)
    }

    /// White space that is written as `what` is text, and not layout.
    pub(in crate::parser) fn check_disguised_space(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        what: &str,
    ) {
        let is_refused = match self.current_model() {
            Some(ContentModel::Elements(_)) => true,
            // In the tree, only an empty CDATA section leaves nothing to find.
            Some(ContentModel::Empty) => cursor.text[offset..].starts_with("<![CDATA[]]>"),
            _ => false,
        };
        if is_refused {
            self.refuse_text(cursor, offset, what);
        }
    }

    pub(in crate::parser) fn check_reference_in_empty(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        entity: &Entity,
    ) {
        let leaves_nothing = matches!(&entity.content, Content::Internal(text) if text.is_empty());
        if leaves_nothing && self.current_model() == Some(&ContentModel::Empty) {
            self.refuse_text(cursor, offset, "an entity");
        }
    }

    fn refuse_text(&mut self, cursor: &Cursor<'_>, offset: usize, what: &str) {
        let element = excerpt(self.tree.current_name());
        let message =
            format!("{what} counts as text, which is not allowed in <{element}>; remove it");
        let finding = cursor
            .anchor(offset)
            .finding(Code::DtdTextNotAllowed, message);
        self.dtd.violations.push(finding);
    }

    /// The declaration of an attribute has an `effect` on it in the tag at `offset`.
    pub(in crate::parser) fn check_standalone(
        &mut self,
        cursor: &Cursor<'_>,
        offset: usize,
        attribute: &Attribute,
        effect: &str,
    ) {
        let Some(claim) = self.standalone.as_ref().filter(|_| attribute.is_external) else {
            return;
        };
        let violations = &mut self.dtd.violations;
        if violations.iter().all(|it| it.code() != Code::DtdStandalone) {
            let depends = format!("its external DTD {effect} @{}", excerpt(&attribute.name));
            let finding = not_standalone(claim, &depends);
            violations.push(cursor.anchor(offset).relate_to(finding, "for example here"));
        }
    }
}

fn undeclared_notation(name: &str, site: Site) -> Fault {
    let name = excerpt(name);
    Fault {
        site,
        code: Code::SchemaInvalid,
        message: format!(
            "the notation \"{name}\" is not declared; add <!NOTATION {name} SYSTEM \"…\">"
        ),
    }
}

/// The first of `names` that comes twice.
pub(super) fn repeated(names: &[String]) -> Option<&str> {
    let mut seen = hashbrown::HashSet::new();
    names
        .iter()
        .map(String::as_str)
        .find(|name| !seen.insert(*name))
}
