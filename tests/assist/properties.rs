//! At random places in valid documents: the validator accepts what is offered, and what the
//! document has there is offered.

use std::fs;
use std::ops::Range;
use std::path::Path;

use corpus_checks::assist::CompletionKind;
use corpus_finding::{Code, Finding};
use corpus_xml::{Document, Node};
use fastrand::Rng;

use super::*;
use crate::support::test_data;

struct Trial {
    checker: Checker,
    random: Rng,
    /// Each check reads the whole document, so at one place only so many offers are tried.
    most_offers: usize,
    offers_tried: usize,
}

impl Trial {
    /// `schema` is a path in `files`.
    fn new(files: Overlay, schema: &str, more: &str, most_offers: usize) -> Self {
        let rules = format!(
            "xinclude = false\n[[collection]]\nname = 'all'\nfiles = ['texts/*.xml']\nschemas = ['{schema}']\n{more}"
        );
        Self {
            checker: checker_of(files.with_file("corpus.toml", rules)),
            random: Rng::with_seed(16),
            most_offers,
            offers_tried: 0,
        }
    }

    fn errors(&self, text: &str) -> Vec<Finding> {
        let mut findings = self.checker.check_bytes(PATH, text.as_bytes()).findings;
        findings.retain(Finding::is_error);
        findings
    }

    fn document(&mut self, text: &str, places: usize) {
        let document = Document::parse_str(text, "").unwrap();
        let elements = document
            .nodes()
            .filter(|it| it.is_element() && it.written().is_some());
        let elements = Vec::from_iter(elements.skip(1));
        for _ in 0..places {
            let element = elements[self.random.usize(..elements.len())];
            self.element(text, element);
            let attributes = Vec::from_iter(element.attributes());
            if let Some(attribute) = self.random.choice(attributes) {
                self.attribute(text, element, attribute);
            }
        }
    }

    fn beginning_of<'a>(&mut self, name: &'a str) -> &'a str {
        &name[..name.floor_char_boundary(self.random.usize(..=name.len()))]
    }

    fn element(&mut self, text: &str, element: Node<'_>) {
        let (bytes, name) = (
            element.range().unwrap(),
            element.name().unwrap().qualified(),
        );
        let (half, start) = (format!("<{}", self.beginning_of(name)), bytes.start);
        let whole_start_tag = format!("<{name}");
        let offers = [
            self.offer(text, start..start, ""),
            self.offer(text, start..start, &half),
            self.offer(text, bytes, &half),
            self.offer(text, start..start + whole_start_tag.len(), &whole_start_tag),
        ];
        let is_declared_there = element.parent().unwrap().namespaces() == element.namespaces();
        for (typed, offer) in &offers {
            // A wildcard allows names that nobody can list.
            let is_known = element.namespace() == corpus_xml::ns::TEI;
            let is_offered = offer.items.iter().any(|item| item.label == name);
            assert!(
                is_offered || !is_known || !is_declared_there,
                "<{name}> at {:?} in\n{typed}",
                offer.range
            );
        }
        let (typed, offer) = &offers[self.random.usize(..3)];
        self.try_offers(typed, offer, Code::ElementNotAllowed);
    }

    fn attribute(&mut self, text: &str, element: Node<'_>, attribute: Node<'_>) {
        let Some(bytes) = attribute
            .range()
            .filter(|_| element.namespace() == corpus_xml::ns::TEI)
        else {
            return;
        };
        let name = attribute.name().unwrap().qualified();
        let half = self.beginning_of(name);
        let in_whole_tag = self.offer(text, bytes.clone(), half);
        let in_half_tag = self.offer(text, bytes.start..element.range().unwrap().end, half);
        for (typed, offer) in [&in_whole_tag, &in_half_tag] {
            let is_offered = offer.items.iter().any(|item| item.label == name);
            assert!(is_offered, "@{name} at {:?} in\n{typed}", offer.range);
        }
        self.try_offers(&in_whole_tag.0, &in_whole_tag.1, Code::AttributeNotAllowed);
        let value = attribute.written_value().unwrap().bytes;
        let (typed, offer) = self.offer(text, value, "");
        self.try_offers(&typed, &offer, Code::InvalidValue);
    }

    /// The text with `typed` in the place of `bytes`, and what is offered after it.
    fn offer(&self, text: &str, bytes: Range<usize>, typed: &str) -> (String, Completions) {
        let source = SourceText::new(
            "",
            [&text[..bytes.start], typed, &text[bytes.end..]].concat(),
        );
        let point = source.point(bytes.start + typed.len());
        let offer = Typed::new(&self.checker, PATH, &source.text, None).completions(point);
        (source.text.clone(), offer)
    }

    /// The validator may ask for more, and may object to what follows, but not to the item itself.
    fn try_offers(&mut self, text: &str, offer: &Completions, refusal: Code) {
        let count = self.most_offers.min(offer.items.len());
        for item in self.random.choose_multiple(&offer.items, count) {
            assert_ne!(item.kind, CompletionKind::EndTag, "{text}");
            let result = replaced(text, [(offer.range, item.text.plain())]);
            let written =
                TextRange::of_length(offer.range.start, item.text.plain().chars().count());
            for error in self.errors(&result) {
                assert!(
                    error.code().family().is_grammar()
                        || error.code() == Code::DuplicateId
                        || error.code() == Code::DuplicateXmlId,
                    "{error} after {item:?}"
                );
                let is_on_item = (written.start..written.end).contains(&error.range().start);
                assert!(
                    error.code() != refusal || !is_on_item,
                    "{error} after {item:?}"
                );
            }
            self.offers_tried += 1;
        }
    }
}

fn with_copy(files: Overlay, path: &str, source: &Path) -> Overlay {
    files.with_file(path, fs::read(source).unwrap())
}

#[test]
fn on_the_example_edition() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let files = with_copy(
        Overlay::default(),
        "s.rnc",
        &examples.join("schema/edition.rnc"),
    );
    let mut trial = Trial::new(files, "s.rnc", "", usize::MAX);
    for path in ["poems/p001.xml", "poems/p085.xml", "register.xml"] {
        let text = fs::read_to_string(examples.join(path)).unwrap();
        assert_eq!(trial.errors(&text), []);
        trial.document(&text, 40);
    }
    assert!(trial.offers_tried > 200, "{}", trial.offers_tried);
}

/// Tries `schema` on some of the documents in `folder` that it accepts.
fn on_shared_documents(schema: &str, folder: &str, documents: usize) {
    const LARGEST: u64 = 150_000;
    let (data, mut paths) = (test_data(), Vec::new());
    let mut pending = vec![data.join(folder)];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(
                fs::read_dir(path)
                    .unwrap()
                    .map(|entry| entry.unwrap().path()),
            );
        } else if path.extension().is_some_and(|it| it == "xml")
            && path.metadata().unwrap().len() < LARGEST
        {
            paths.push(path);
        }
    }
    paths.sort();
    let name = schema.rsplit('/').next().unwrap();
    let mut files = with_copy(Overlay::default(), name, &data.join(schema));
    let mut more = "";
    if name.ends_with(".odd") {
        files = with_copy(files, "p5subset.xml", &data.join("tei/p5subset.xml"));
        more = "[odd]\nsource = 'p5subset.xml'";
    }
    let mut trial = Trial::new(files, name, more, 6);
    trial.random.shuffle(&mut paths);
    let texts = paths
        .iter()
        .filter_map(|path| fs::read_to_string(path).ok());
    let valid = texts.filter(|text| !text.starts_with('\u{FEFF}') && trial.errors(text).is_empty());
    let valid = Vec::from_iter(valid.take(documents));
    assert_eq!(valid.len(), documents);
    valid.iter().for_each(|text| trial.document(text, 6));
    trial.most_offers = usize::MAX;
    trial.document(valid.iter().min_by_key(|text| text.len()).unwrap(), 3);
    assert!(
        trial.offers_tried > 20 * documents,
        "{}",
        trial.offers_tried
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_manuscript_descriptions() {
    on_shared_documents(
        "corpora/bodleian/schemas/msdesc.rng",
        "corpora/bodleian/collections",
        8,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_manuscript_descriptions_with_an_odd() {
    on_shared_documents("odd/msdesc/msdesc.odd", "corpora/bodleian/collections", 3);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_plays() {
    on_shared_documents(
        "corpora/gerdracor/schemas/dracor.rng",
        "corpora/gerdracor/tei",
        2,
    );
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_a_prosopography() {
    on_shared_documents("corpora/spear/schemas/SPEAR.rng", "corpora/spear/data", 4);
}

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn on_all_of_the_tei() {
    on_shared_documents("odd/tei_all/tei_all.rng", "odd/probes", 20);
}
