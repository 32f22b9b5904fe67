//! Which release of P5 an ODD asks for, and which one it gets.

use corpus_xml::{Document, Node, NodeKind, uri};

use super::schema_specs;
use crate::loader::Loader;
use crate::markup::{child, trimmed};
use crate::pointers;
use crate::problems::{Problems, WrongValue};

/// The source that a `schemaSpec` or a reference names.
pub struct Request<'a> {
    pub uri: String,
    holder: Node<'a>,
    /// The numbered release that it asks for.
    release: Option<String>,
    /// Whether the settings put `uri` in the place of the TEI's web site.
    is_replaced: bool,
}

impl<'a> Request<'a> {
    /// What the `source` of `holder` names, or else the default source.
    pub fn of(holder: Node<'a>, loader: &Loader) -> Self {
        let source = pointers::expanded(written(holder).unwrap_or("tei:current"), holder, loader);
        let uri = match source.strip_prefix("tei:") {
            Some(version) => {
                format!("https://www.tei-c.org/Vault/P5/{version}/xml/tei/odd/p5subset.xml")
            }
            None => uri::resolve(&holder.base_uri(), &source),
        };
        let path = path_on_tei_site(&uri);
        let release = path.and_then(|path| {
            let mut steps = path.split('/');
            steps.find(|step| step.starts_with(|first: char| first.is_ascii_digit()))
        });
        let replacement = loader.default_source().filter(|_| path.is_some());
        Request {
            holder,
            release: release.map(str::to_owned),
            is_replaced: replacement.is_some(),
            uri: replacement.map_or(uri.clone(), str::to_owned),
        }
    }

    /// Warns unless the source, which says that it is the release `used`, is the one asked for.
    pub fn check(&self, used: Option<&str>, problems: &Problems) {
        let Some(asked) = &self.release else { return };
        let file = uri::shown(&self.uri, "");
        let difference = match used {
            Some(used) if number(used) == number(asked) => return,
            Some(used) => format!("release {used} is used, from {file}"),
            None if self.is_replaced => {
                format!("{file} is used, which does not say what release it is")
            }
            None => return,
        };
        problems.warn_of_value(
            &WrongValue::new(
                self.holder,
                "source",
                written(self.holder).unwrap_or_default(),
            ),
            format!(
                "the ODD asks for TEI P5 {asked}, but {difference}; releases allow different \
                 elements and attributes, so use the p5subset.xml of {asked} or change @source"
            ),
        );
    }
}

fn written(holder: Node<'_>) -> Option<&str> {
    trimmed(holder, "source")?.split_ascii_whitespace().next()
}

/// The release of P5 that a source says it is, or that it was compiled from.
pub fn release_of(source: &Document) -> Option<String> {
    let root = source.root_element()?;
    // The header of a compiled ODD gives the project's own edition.
    let statement = if schema_specs(source).next().is_some() {
        root.children().find(|node| {
            node.kind() == NodeKind::ProcessingInstruction && node.local_name() == "TEIVERSION"
        })
    } else {
        ["teiHeader", "fileDesc", "editionStmt", "edition"]
            .into_iter()
            .try_fold(root, child)
    };
    statement?
        .string_value()
        .split(|character: char| !character.is_ascii_alphanumeric() && character != '.')
        .map(|word| word.trim_matches('.'))
        .find(|word| is_release(word))
        .map(str::to_owned)
}

/// A release without the letter of a preview, as in 4.9.0a.
fn number(release: &str) -> &str {
    release.trim_end_matches(|character: char| character.is_ascii_alphabetic())
}

fn is_release(word: &str) -> bool {
    let parts = || number(word).split('.');
    parts().count() == 3 && parts().all(|part| part.parse::<u16>().is_ok())
}

/// The path of a release of P5, and not for example of one of the site's customizations.
fn path_on_tei_site(uri: &str) -> Option<&str> {
    let (host, path) = uri.split_once("://")?.1.split_once('/')?;
    (matches!(host, "tei-c.org" | "www.tei-c.org") && path.contains("p5subset")).then_some(path)
}
