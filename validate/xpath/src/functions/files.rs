//! Functions that read other files.

use corpus_xml::{Node, uri};

use super::{Call, Function, Outcome};
use crate::collection::Collection;
use crate::error::{Error, ErrorKind, Result, quote};
use crate::eval::{MadeTrees, sort_nodes};
use crate::pool::Failure;
use crate::syntax::Uses;
use crate::value::lexical::trim;
use crate::value::{Atomic, Item, Sequence, Text};

pub(super) const TABLE: &[Function] = &[
    Function::nodes("doc", 1..=1, |call| {
        Ok(target(call)?
            .map(|file| load(call, &file))
            .transpose()?
            .into())
    })
    .using(Uses::OUTSIDE),
    Function::nodes("document", 1..=2, document).using(Uses::OUTSIDE),
    Function::nodes("collection", 1..=1, |call| {
        let collection = collection(call)?;
        match call.session.load_members(collection)? {
            Ok(roots) => Ok(roots.sequence()),
            Err((member, failure)) => {
                let file = Target {
                    uri: member.clone(),
                    written: String::new(),
                };
                Err(unavailable(call, "FODC0002", &file, failure))
            }
        }
    })
    .using(Uses::OUTSIDE),
    Function::plain("uri-collection", 1..=1, |call| {
        Ok(collection(call)?.uris().sequence())
    })
    .using(Uses::OUTSIDE),
    Function::plain("doc-available", 1..=1, |call| {
        let Some(file) = target(call)? else {
            return Ok(false.into());
        };
        let loaded = call.session.load_document(without_fragment(&file.uri))?;
        is_available(call, &file, loaded.err())
    })
    .using(Uses::OUTSIDE),
    Function::plain("unparsed-text", 1..=2, |call| {
        Ok(text(call)?.map(Atomic::string).into())
    })
    .using(Uses::OUTSIDE),
    Function::plain("unparsed-text-lines", 1..=2, |call| {
        let lines = text(call)?
            .unwrap_or("")
            .lines()
            .flat_map(|line| line.split('\r'));
        call.give_strings(lines.map(Text::from))
    })
    .using(Uses::OUTSIDE),
    Function::plain("unparsed-text-available", 1..=2, |call| {
        let Some(file) = text_target(call)? else {
            return Ok(false.into());
        };
        let loaded = call.session.load_text(&file.uri)?;
        is_available(call, &file, loaded.err())
    })
    .using(Uses::OUTSIDE),
];

/// The price of resolving a reference and finding it in the pool.
const REQUEST_STEPS: usize = 100;

const CANNOT_READ: &str = "cannot read ";

impl Error {
    /// The web address that could not be read, if that is what went wrong.
    pub fn unavailable_url(&self) -> Option<&str> {
        let (name, _) = self.message.strip_prefix(CANNOT_READ)?.split_once(": ")?;
        let (scheme, _) = name.split_once("://")?;
        (self.kind == ErrorKind::Unavailable && scheme != "file").then_some(name)
    }
}

/// A file that an expression asks for.
struct Target {
    /// Absolute, with any fragment.
    uri: String,
    /// As the expression gave it.
    written: String,
}

/// The file that the first argument names.
fn target(call: &mut Call) -> Result<Option<Target>> {
    call.session.budget.spend(REQUEST_STEPS)?;
    Ok(call.optional_string(0)?.map(|reference| Target {
        uri: call.resolve(trim(&reference)),
        written: (*reference).to_owned(),
    }))
}

/// The collection that the first argument names.
fn collection<'a>(call: &mut Call<'_, 'a>) -> Result<&'a Collection> {
    call.session.budget.spend(REQUEST_STEPS)?;
    let Some(reference) = call.optional_string(0)? else {
        return Err(Error::new(
            "FODC0002",
            "a collection needs the name of a folder",
        ));
    };
    // Resolving would change the backslashes of a pattern.
    let (location, parameters) = match trim(&reference).split_once('?') {
        Some((location, parameters)) => (location, Some(parameters)),
        None => (trim(&reference), None),
    };
    let written = if location.is_empty() { "." } else { location };
    let file = Target {
        uri: call.resolve(written),
        written: written.to_owned(),
    };
    let collection = call
        .session
        .load_collection(without_fragment(&file.uri), parameters)?;
    match &collection.members {
        Ok(_) => Ok(collection),
        Err(Failure::Missing) => {
            let failure =
                Failure::Unavailable("there is no such folder, or it is empty".to_owned());
            Err(unavailable(call, "FODC0002", &file, &failure))
        }
        Err(failure) => Err(unavailable(call, "FODC0002", &file, failure)),
    }
}

fn without_fragment(uri: &str) -> &str {
    uri.split_once('#').map_or(uri, |(file, _)| file)
}

fn load<'a>(call: &mut Call<'_, 'a>, file: &Target) -> Result<Node<'a>> {
    call.session
        .load_document(without_fragment(&file.uri))?
        .map_err(|failure| unavailable(call, "FODC0002", file, failure))
}

/// A file that is out of reach may well exist, so that is no ground for saying that it does not.
fn is_available<'a>(call: &Call, file: &Target, failure: Option<&Failure>) -> Outcome<'a> {
    match failure {
        Some(failure @ Failure::Unavailable(_)) => {
            Err(unavailable(call, "FODC0002", file, failure))
        }
        _ => Ok(failure.is_none().into()),
    }
}

fn unavailable(call: &Call, code: &'static str, file: &Target, failure: &Failure) -> Box<Error> {
    let reason = match failure {
        Failure::Missing => "there is no such file",
        Failure::Unavailable(reason) | Failure::Malformed(reason) => reason,
    };
    let name = uri::shown(without_fragment(&file.uri), without_fragment(&file.written));
    let mut error = Error::of_kind(
        ErrorKind::Unavailable,
        code,
        format!("{CANNOT_READ}{name}: {reason}"),
    );
    error.location = call.callee.site.location.clone().map(Box::new);
    error
}

/// XSLT's `document()`: a reference in a node is relative to that node, and a fragment names an element.
fn document<'a>(call: &mut Call<'_, 'a>) -> Outcome<'a> {
    let (references, anchor) = (call.sequence(0)?, call.node(1)?);
    let mut found = Vec::new();
    for item in references.iter() {
        call.session.budget.spend(REQUEST_STEPS)?;
        let holder = anchor.or(item.as_node());
        let base = holder
            .filter(|node| !MadeTrees::is_made(*node))
            .map(|node| node.base_uri());
        let reference = call.session.atomize(item)?;
        let reference = call.as_string(0, reference)?;
        let uri = base.map_or_else(
            || call.resolve(trim(&reference)),
            |base| uri::resolve(&base, trim(&reference)),
        );
        let file = Target {
            uri,
            written: (*reference).to_owned(),
        };
        let root = load(call, &file)?;
        found.extend(
            file.uri
                .split_once('#')
                .map_or(Some(root), |(_, id)| root.document().element_by_id(id))
                .map(Item::Node),
        );
    }
    sort_nodes(call.session, &mut found)?;
    Ok(Sequence::from(found))
}

fn text_target(call: &mut Call) -> Result<Option<Target>> {
    match call.required_string(1)? {
        encoding
            if matches!(
                &*encoding.to_uppercase(),
                "" | "UTF-8" | "UTF8" | "UTF-16" | "US-ASCII"
            ) =>
        {
            target(call)
        }
        encoding => Err(Error::unsupported(
            "FOUT1190",
            format_args!("reading text in the encoding {}", quote(&encoding)),
        )),
    }
}

fn text<'a>(call: &mut Call<'_, 'a>) -> Result<Option<&'a str>> {
    let Some(file) = text_target(call)? else {
        return Ok(None);
    };
    call.session
        .load_text(&file.uri)?
        .map(Some)
        .map_err(|failure| unavailable(call, "FOUT1170", &file, failure))
}
