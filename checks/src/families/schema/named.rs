//! Which of the schemas that a document names apply to it.
//!
//! `xml-model` lines come first. `xsi:schemaLocation` counts only if they give no grammar, and the
//! DOCTYPE only if neither does. Documents often have these two for the sake of other programs.

use corpus_finding::{Code, Finding, Place, Severity};
use corpus_xml::{
    Document, NamedSchema, Naming, Node, SchemaKind, SchemaReference, SourceText, ns,
};

use super::choice::{Choice, Chosen, whole};
use super::origin::Origin;
use crate::model::{SchemaUse, quoted};
use crate::settings::{Settings, Unvalidated};
use crate::sources::Sources;

impl Choice {
    pub(super) fn follow_document(
        &mut self,
        named: Vec<NamedSchema>,
        path: &str,
        document: Option<&Document>,
        sources: &Sources,
    ) {
        let settings = &*sources.settings;
        let text = document
            .and_then(|it| it.root().written())
            .map(|whole| whole.source);
        let lines = || named.iter().filter(|it| group_of(it).is_some());
        let has_kind = |kinds: &[SchemaKind]| lines().any(|it| kinds.contains(&it.reference.kind));
        let has_relax_ng = has_kind(&[SchemaKind::RelaxNg, SchemaKind::Odd]);
        let has_grammar = has_relax_ng || has_kind(&[SchemaKind::Xsd, SchemaKind::Dtd]);
        let has_rules = has_kind(&[SchemaKind::Schematron]);
        let passes_without = |reason| {
            let root = document
                .and_then(corpus_xml::check_root)
                .map(|it| it.code());
            settings.tolerates(
                path,
                &Unvalidated {
                    root,
                    reason,
                    has_rules,
                },
            )
        };
        let only_warns = || has_relax_ng || passes_without(Some(Code::SchemaUnsupported));

        let external = named.iter().find(|it| it.naming == Naming::Doctype);

        let mut foreign = Vec::new();
        for reference in lines_in_force(&named) {
            let (grammar, rules) = match reference.kind {
                SchemaKind::RelaxNg | SchemaKind::Xsd | SchemaKind::Dtd => (true, false),
                SchemaKind::Schematron => (false, true),
                SchemaKind::Odd => (true, true),
                SchemaKind::Other => {
                    foreign.push(reference);
                    continue;
                }
            };
            let mut chosen = self.chosen(reference, grammar, rules, sources);
            chosen.only_warns =
                matches!(reference.kind, SchemaKind::Xsd | SchemaKind::Dtd) && only_warns();
            self.add(chosen);
        }
        if !has_grammar {
            if let Some(set) = self.instance_set(&named, sources) {
                self.schemas.push(Chosen {
                    only_warns: only_warns(),
                    ..set
                });
            } else if let Some(document) = document {
                let reason = if external.is_some() || !foreign.is_empty() {
                    Some(Code::SchemaUnsupported)
                } else if has_rules || corpus_odd::is_odd(document) {
                    None
                } else {
                    Some(Code::NoSchema)
                };
                let external = external.map(|it| &it.reference);
                let only_warns = || passes_without(reason);
                self.schemas
                    .extend(doctype(document, external, only_warns, settings));
            }
        }
        // What another schema finds too is reported with the higher severity.
        self.schemas.sort_by_key(|chosen| chosen.only_warns);

        let is_checked = has_relax_ng || self.schemas.iter().any(|it| it.set.first.grammar);
        for reference in foreign {
            let uri = self.uri_of(&reference.href, &reference.uri, sources);
            let mut problem = unsupported(reference, &uri, text, settings);
            if is_checked {
                problem.severity = Severity::Warning;
            }
            self.problems.push(problem);
        }
        if self.schemas.is_empty() && self.problems.is_empty() {
            let message = "this document names no schema, so it was not validated; add an <?xml-model?> line, or set `schemas` in corpus.toml";
            let mut problem = Finding::new(Code::NoSchema, Place::start_of(path), message);
            problem.hint = document.and_then(hint_for_lone_location);
            // A DTD that would only have warned does no more by declaring no elements.
            if external.is_some() && only_warns() {
                problem.severity = Severity::Warning;
            }
            self.problems.push(problem);
        }
    }

    fn chosen(
        &mut self,
        reference: &SchemaReference,
        grammar: bool,
        rules: bool,
        sources: &Sources,
    ) -> Chosen {
        let wanted = SchemaUse {
            grammar,
            rules,
            phase: if rules { reference.phase.clone() } else { None },
            ..whole(&self.uri_of(&reference.href, &reference.uri, sources))
        };
        Chosen::new(
            wanted,
            Origin::reference(reference, &sources.settings.locator),
        )
    }

    /// The one schema that all the `xsi:` attributes make together.
    fn instance_set(&mut self, named: &[NamedSchema], sources: &Sources) -> Option<Chosen> {
        let is_needed =
            |it: &&NamedSchema| matches!(it.naming, Naming::Instance(_)) && it.displaces_doctype();
        let mut references = named.iter().filter(is_needed).map(|it| &it.reference);
        let mut chosen = self.chosen(references.next()?, true, false, sources);
        for reference in references {
            let uri = self.uri_of(&reference.href, &reference.uri, sources);
            if !chosen.set.uris().any(|known| **known == uri) {
                chosen.origin.add_other(&uri, &reference.href);
                chosen.set.others.push(uri.into());
            }
        }
        Some(chosen)
    }

    /// Projects name one file twice, as grammar and as Schematron. It is read once.
    fn add(&mut self, chosen: Chosen) {
        let wanted = &chosen.set.first;
        let joins = |known: &&mut Chosen| {
            let (only_warns, known) = (known.only_warns, &known.set.first);
            only_warns == chosen.only_warns
                && known.uri == wanted.uri
                && (!known.rules || !wanted.rules || known.phase == wanted.phase)
        };
        match self.schemas.iter_mut().find(joins) {
            Some(known) => {
                let known = &mut known.set.first;
                known.grammar |= wanted.grammar;
                known.rules |= wanted.rules;
                known.phase = known.phase.take().or(wanted.phase.clone());
            }
            None => self.schemas.push(chosen),
        }
    }
}

/// The DOCTYPE as a grammar, if it declares elements, or names a DTD that may do so. `external` is
/// its reference to that DTD.
fn doctype(
    document: &Document,
    external: Option<&SchemaReference>,
    only_warns: impl FnOnce() -> bool,
    settings: &Settings,
) -> Option<Chosen> {
    let doctype = document.doctype()?;
    let declarations = &doctype.declarations;
    let may_declare_more = doctype.external.is_some() && !doctype.is_complete();
    if declarations.elements().is_empty() && !may_declare_more {
        return None;
    }
    let only_warns = only_warns();
    let root = document.root_element().and_then(Node::name)?.qualified();
    // A few declarations of elements are there for some other program.
    if only_warns && !may_declare_more && declarations.element(root).is_none() {
        return None;
    }
    let uri = match (&doctype.external, declarations.elements().first()) {
        (Some(external), _) => external.uri.as_str().into(),
        (None, first) => doctype.anchor(&first?.site).location.uri,
    };
    let origin = match external {
        Some(reference) => Origin::reference(reference, &settings.locator),
        None => Origin::at(settings.locator.place(&doctype.location)),
    };
    let wanted = SchemaUse {
        rules: false,
        ..whole(&uri)
    };
    Some(Chosen {
        only_warns,
        doctype: Some(doctype.clone()),
        ..Chosen::new(wanted, origin)
    })
}

/// People often write only the file into `xsi:schemaLocation`.
fn hint_for_lone_location(document: &Document) -> Option<String> {
    let root = document.root_element()?;
    let value = root.attribute_ns(ns::XSI, "schemaLocation")?.trim();
    let is_lone = value.split_ascii_whitespace().count() == 1;
    is_lone.then(|| {
        format!(
            "xsi:schemaLocation needs a namespace and then a file, as in \"{} schema.xsd\", but it has only {}",
            ns::TEI,
            quoted(value)
        )
    })
}

fn group_of(named: &NamedSchema) -> Option<&str> {
    match &named.naming {
        Naming::Instruction(group) => Some(group),
        _ => None,
    }
}

/// The lines without a `group`. The others are alternatives that a user must ask for. But if only
/// they have a grammar, or anything to check, the first such group is better than no check.
fn lines_in_force(named: &[NamedSchema]) -> impl Iterator<Item = &SchemaReference> {
    let group_with = |is_wanted: fn(&&NamedSchema) -> bool| {
        let groups = named.iter().filter(is_wanted).filter_map(group_of);
        groups.min_by_key(|group| !group.is_empty())
    };
    let chosen = group_with(|it| it.displaces_doctype())
        .or_else(|| group_with(|it| it.reference.kind != SchemaKind::Other));
    let is_in_force = move |group: &str| group.is_empty() || chosen.is_none_or(|it| it == group);
    named
        .iter()
        .filter(move |it| group_of(it).is_some_and(is_in_force))
        .map(|it| &it.reference)
}

fn unsupported(
    reference: &SchemaReference,
    uri: &str,
    text: Option<&SourceText>,
    settings: &Settings,
) -> Finding {
    let name = settings.locator.display(uri);
    let what = match reference.kind {
        _ if reference.href.is_empty() => "this <?xml-model?> has no href".to_owned(),
        _ => format!("{name} is in a schema language that corpus does not know"),
    };
    let message = format!(
        "{what}, so the document was not checked against it; use the project's ODD or a RELAX NG schema instead, and name it under `schemas` in corpus.toml"
    );
    Origin::reference(reference, &settings.locator).finding(Code::SchemaUnsupported, message, text)
}
