//! Compiles customizations of `source.xml` and validates fragments against them.

use std::sync::Arc;

use corpus_finding::Finding;
use corpus_odd::{Dialect, Options, Schemas};
use corpus_relaxng::{Grammar, Validator};
use corpus_schematron::{DocumentPool, Schema};
use corpus_xml::{Document, Limits, MemoryResolver};

pub const SOURCE: &str = include_str!("source.xml");
pub const MODULES: &str =
    r#"<moduleRef key="tei"/><moduleRef key="core"/><moduleRef key="textstructure"/>"#;
pub const NAMESPACES: &str = r#"xmlns="http://www.tei-c.org/ns/1.0" xmlns:rng="http://relaxng.org/ns/structure/1.0" xmlns:sch="http://purl.oclc.org/dsdl/schematron" xmlns:x="urn:x" xmlns:y="urn:y""#;

/// An ODD whose declarations start on line 2.
pub fn odd(attributes: &str, declarations: &str) -> String {
    format!(
        "<TEI {NAMESPACES}><schemaSpec ident=\"test\" {attributes}>\n{declarations}</schemaSpec></TEI>"
    )
}

/// An ODD that makes `changes` to the three main modules.
pub fn changing(changes: &str) -> String {
    odd("", &format!("{MODULES}{changes}"))
}

/// A change to `element` that gives it `attributes`, and lets it stand in the root.
pub fn with_attributes(element: &str, attributes: &str) -> String {
    format!(
        r#"<elementSpec ident="{element}" mode="change"><classes mode="change"><memberOf key="model.pLike"/></classes><attList>{attributes}</attList></elementSpec>"#
    )
}

/// A change that gives the root this content model.
pub fn with_root_content(content: &str) -> String {
    format!(r#"<elementSpec ident="TEI" mode="change"><content>{content}</content></elementSpec>"#)
}

pub fn compile(
    odd: &str,
    files: &[(&str, &str)],
    limits: &Limits,
) -> Result<Schemas, Vec<Finding>> {
    compile_dialect(odd, files, limits, Dialect::default())
}

pub fn compile_dialect(
    odd: &str,
    files: &[(&str, &str)],
    limits: &Limits,
    dialect: Dialect,
) -> Result<Schemas, Vec<Finding>> {
    let resolver = [("test.odd", odd), ("source.xml", SOURCE)]
        .iter()
        .chain(files)
        .fold(MemoryResolver::default(), |resolver, (path, text)| {
            resolver.with(format!("file:///{path}"), text.as_bytes())
        });
    corpus_odd::compile_dialect(
        "file:///test.odd",
        &Options {
            source: Some("file:///source.xml"),
            resolver: &resolver,
            limits,
        },
        dialect,
    )
}

/// The only error of an ODD, as "line code: message".
#[track_caller]
pub fn error(odd: &str, files: &[(&str, &str)]) -> String {
    only_error(compile(odd, files, &Limits::default()))
}

#[track_caller]
pub fn only_error(result: Result<Schemas, Vec<Finding>>) -> String {
    let Err(errors) = result else {
        panic!("the ODD compiled")
    };
    assert_eq!(errors.len(), 1, "{errors:#?}");
    summary(&errors[0])
}

pub fn summary(finding: &Finding) -> String {
    format!(
        "{} {}: {}",
        finding.place.line,
        finding.code(),
        finding.full_message()
    )
}

pub struct Customization {
    /// The grammar as compiled, and as read back from its file.
    grammars: [Arc<Grammar>; 2],
    /// The rules as compiled, from their file, and from the grammar's file.
    rules: [Arc<Document>; 3],
    pub rng_text: String,
    pub warnings: Vec<String>,
}

impl Customization {
    #[track_caller]
    pub fn new(odd: &str, files: &[(&str, &str)]) -> Self {
        Self::of(compile(odd, files, &Limits::default()).unwrap())
    }

    #[track_caller]
    pub fn of(compiled: Schemas) -> Self {
        let limits = Limits::default();
        let rng_text = compiled.rng_text();
        let reread = |text: &str| Arc::new(Document::parse_str(text, "file:///written").unwrap());
        let (rng_file, sch_file) = (reread(&rng_text), reread(&compiled.sch_text()));
        let grammars = [Arc::new(compiled.grammar), rng_file.clone()].map(|document| {
            Arc::new(Grammar::compile(document, &MemoryResolver::default(), &limits).unwrap())
        });
        Customization {
            grammars,
            rules: [Arc::new(compiled.rules), sch_file, rng_file],
            rng_text,
            warnings: compiled.warnings.iter().map(summary).collect(),
        }
    }

    #[track_caller]
    pub fn changing(changes: &str) -> Self {
        Customization::new(&changing(changes), &[])
    }

    /// Checks that there is one warning for each of `parts`, in that order, that has the part.
    #[track_caller]
    pub fn warns(&self, parts: &[&str]) -> &Self {
        let mut pairs = self.warnings.iter().zip(parts);
        assert!(
            self.warnings.len() == parts.len() && pairs.all(|(it, part)| it.contains(part)),
            "{:#?}",
            self.warnings
        );
        self
    }

    pub fn accepts_document(&self, text: &str) -> bool {
        let document = Document::parse_str(text, "file:///document.xml").unwrap();
        let [direct, reread] = self.grammars.clone().map(|grammar| {
            Validator::new(grammar)
                .check(&document, &Limits::default())
                .is_empty()
        });
        assert_eq!(direct, reread, "{text}");
        direct
    }

    /// Checks the verdicts on contents of the root element.
    #[track_caller]
    pub fn verdicts(&self, valid: &[&str], invalid: &[&str]) {
        for content in valid {
            assert!(
                self.accepts_document(&document(content)),
                "refused {content}\n{}",
                self.rng_text
            );
        }
        for content in invalid {
            assert!(
                !self.accepts_document(&document(content)),
                "accepted {content}\n{}",
                self.rng_text
            );
        }
    }

    /// What the rules say of a content of the root element, each as "Severity: message".
    pub fn findings(&self, content: &str) -> Vec<String> {
        let document = Document::parse_str(&document(content), "file:///document.xml").unwrap();
        let (resolver, limits) = (MemoryResolver::default(), Limits::default());
        let pool = DocumentPool::new(Arc::new(MemoryResolver::default()), limits.clone(), 0);
        let [direct, from_sch, from_rng] = self.rules.clone().map(|rules| {
            let loaded = Schema::compile(&[rules], None, &resolver, &limits);
            assert_eq!(loaded.problems, []);
            let findings = loaded.schema.check(&document, &pool, &limits).findings;
            let mut found: Vec<String> = findings
                .iter()
                .map(|finding| format!("{:?}: {}", finding.severity, finding.message))
                .collect();
            found.sort();
            found
        });
        assert_eq!((&direct, &direct), (&from_sch, &from_rng));
        direct
    }
}

fn document(content: &str) -> String {
    format!("<TEI {NAMESPACES}>{content}</TEI>")
}
