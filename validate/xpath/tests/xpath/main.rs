//! The crate through its public API.

mod growth;
mod language;
mod limits;
mod patterns;
mod rewriting;

use std::sync::Arc;

use corpus_xml::{Document, Limits, MemoryResolver};
use corpus_xpath::{DocumentPool, Error, Expression, StaticContext};

const LETTER: &str = r#"<TEI xmlns="urn:tei" xml:lang="de-AT"><!--draft--><p n="1" xml:id="a">One <hi>two</hi></p><p n="2" xml:id="b" when="1850-03-27">three</p><?pi x?></TEI>"#;

fn document(xml: &str) -> Document {
    Document::parse_str(xml, "file:///letters/one.xml").unwrap()
}

fn context() -> StaticContext {
    StaticContext::default().with_namespace("tei", "urn:tei")
}

fn pool() -> DocumentPool {
    DocumentPool::new(Arc::new(MemoryResolver::default()), Limits::default(), 0)
}

/// The string values of an expression on a document's root, joined by `|`.
fn select(
    text: &str,
    document: &Document,
    context: &StaticContext,
    limits: &Limits,
) -> Result<String, Error> {
    let items = Expression::compile(text, context)?.select(document.root(), limits)?;
    Ok(items
        .iter()
        .map(|item| item.string_value())
        .collect::<Vec<_>>()
        .join("|"))
}

fn evaluate(text: &str) -> Result<String, Error> {
    select(text, &document(LETTER), &context(), &Limits::default())
}

/// Runs `work` with the stack that callers give their threads.
fn with_large_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(64 << 20)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}
