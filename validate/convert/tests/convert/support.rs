//! A grammar with all that is written of it, loaded again.

use std::sync::Arc;

use corpus_convert::{Format, Schema, Written, flatten};
use corpus_relaxng::{Grammar, Validator, read_schema_files};
use corpus_xml::dtd::Doctype;
use corpus_xml::{Document, Limits, MemoryResolver};

pub const SOURCE: &str = "file:///schema";

pub struct Converted {
    pub rnc: String,
    pub xsd: Written,
    pub dtd: Written,
    /// The source, and what was written in the XML syntax and in the compact syntax.
    grammars: [Validator; 3],
    xsd_validator: (corpus_xmlschema::Schema, Validator),
    dtd_validator: (Doctype, Validator),
}

/// Whether each language accepts a document.
#[derive(Debug)]
pub struct Verdicts {
    pub grammar: bool,
    pub xsd: bool,
    pub dtd: bool,
}

impl Converted {
    pub fn of(grammar: &str) -> Self {
        Self::of_files(&MemoryResolver::default().with(SOURCE, grammar))
    }

    pub fn of_files(source: &MemoryResolver) -> Self {
        let limits = Limits::default();
        let documents = read_schema_files(SOURCE, source, &limits).unwrap();
        let original = Grammar::compile_files(&documents, &limits).unwrap();
        let flat = flatten(&documents);
        let uri =
            |format: Format| format!("file:///out/a b.{}", format.extension()).replace(' ', "%20");
        let mut files = MemoryResolver::default();
        let [rng, rnc, _, xsd, dtd] = Format::ALL.map(|format| {
            let written = Schema::new(&flat, None).write(format, &uri(format));
            files = files.clone().with(uri(format), &written.text);
            for (name, text) in &written.companions {
                let uri = corpus_xml::uri::from_path(&format!("out/{name}"));
                files = files.clone().with(uri, text);
            }
            written
        });
        let reread = |format, text: &str| {
            let grammar = Grammar::read(&uri(format), &files, &limits);
            grammar.unwrap_or_else(|faults| panic!("{faults:?} in\n{text}"))
        };
        let grammars = [
            original,
            reread(Format::Rng, &rng.text),
            reread(Format::Rnc, &rnc.text),
        ];
        let schema = corpus_xmlschema::Schema::read(&[&uri(Format::Xsd)], &files, &limits);
        let schema = schema.unwrap_or_else(|faults| panic!("{faults:?} in\n{}", xsd.text));
        let validator = Validator::new(schema.grammar().clone());
        let doctype = Doctype::read(&uri(Format::Dtd), &files, &limits);
        let doctype = doctype.unwrap_or_else(|fault| panic!("{fault:?} in\n{}", dtd.text));
        assert_eq!(Vec::from_iter(doctype.faults()), [], "{}", dtd.text);
        let patterns = Arc::new(corpus_dtd::compile(&doctype, &limits).unwrap());
        Converted {
            grammars: grammars.map(|grammar| Validator::new(Arc::new(grammar))),
            xsd_validator: (schema, validator),
            dtd_validator: (doctype, Validator::new(patterns)),
            rnc: rnc.text,
            xsd,
            dtd,
        }
    }

    /// It fails unless both syntaxes of RELAX NG agree with the source.
    #[track_caller]
    pub fn verdicts(&mut self, text: &str) -> Verdicts {
        let limits = Limits::default();
        let document = Document::parse_str(text, "file:///document.xml").unwrap();
        let accepts = |validator: &mut Validator| validator.check(&document, &limits).is_empty();
        let all = self.grammars.each_mut().map(accepts);
        assert_eq!(all, [all[0]; 3], "{text} with\n{}", self.rnc);
        let (schema, validator) = &mut self.xsd_validator;
        let xsd = schema.check(validator, &document, &limits, 0).findings;
        let (doctype, validator) = &mut self.dtd_validator;
        Verdicts {
            grammar: all[0],
            xsd: xsd.is_empty(),
            dtd: corpus_dtd::validate(validator, doctype, &document, &limits).is_empty(),
        }
    }
}
