//! The templates of `equals`: text with `{stem}`, `{number}` or `{= XPath}` in it.

use corpus_config::{ConfigError, Setting};
use corpus_finding::{Suggestion, SuggestionKind};
use corpus_xml::{Limits, Node};
use corpus_xpath::Expression;
use regex::{Captures, Regex};

use crate::model::{comparable, file_name};
use crate::settings::{Compiler, TemplatePart, template_parts};

const BUILT_IN: [&str; 4] = ["stem", "name", "dir", "path"];

pub(super) struct Template(Vec<Piece>);

enum Piece {
    Text(String),
    Field(String),
    XPath(Box<Expression>),
}

impl Piece {
    /// `None` for a field that the path does not supply. `node` is the context of an XPath.
    fn text(
        &self,
        fields: &Fields<'_>,
        node: Node<'_>,
        limits: &Limits,
    ) -> Result<Option<String>, corpus_xpath::Error> {
        Ok(match self {
            Self::Text(text) => Some(text.clone()),
            Self::Field(name) => fields.get(name).map(str::to_owned),
            Self::XPath(expression) => {
                let items = expression.select(node, limits)?;
                let texts = items.iter().map(|item| comparable(&item.string_value()));
                Some(Vec::from_iter(texts).join(" "))
            }
        })
    }
}

/// What a file's path supplies.
pub(super) struct Fields<'a> {
    path: &'a str,
    pattern: Option<&'a Regex>,
    groups: Option<Captures<'a>>,
}

impl<'a> Fields<'a> {
    pub fn new(path: &'a str, pattern: Option<&'a Regex>) -> Self {
        Self {
            path,
            pattern,
            groups: pattern.and_then(|pattern| pattern.captures(path)),
        }
    }

    /// `None` for a group of a pattern that the path does not match, which is reported on its own.
    pub fn get(&self, field: &str) -> Option<&'a str> {
        if self
            .pattern
            .is_some_and(|pattern| pattern.capture_names().any(|name| name == Some(field)))
        {
            return Some(
                self.groups
                    .as_ref()?
                    .name(field)
                    .map_or("", |group| group.as_str()),
            );
        }
        let name = file_name(self.path);
        Some(match field {
            "stem" => name.rsplit_once('.').map_or(name, |(stem, _)| stem),
            "name" => name,
            "dir" => self.path.rsplit_once('/').map_or("", |(folder, _)| folder),
            _ => self.path,
        })
    }
}

impl Template {
    pub fn compile(
        setting: &Setting,
        path: Option<&Regex>,
        compiler: &Compiler<'_>,
    ) -> Result<Self, ConfigError> {
        let groups = path
            .into_iter()
            .flat_map(|pattern| pattern.capture_names().flatten());
        let known: Vec<&str> = BUILT_IN.into_iter().chain(groups).collect();
        let mut pieces = Vec::new();
        for part in template_parts(setting, compiler)? {
            pieces.push(match part {
                TemplatePart::Text(text) => Piece::Text(text.to_owned()),
                TemplatePart::XPath(source) => {
                    Piece::XPath(Box::new(compiler.xpath(setting, source)?))
                }
                TemplatePart::Field(inside) if known.contains(&inside) => {
                    Piece::Field(inside.to_owned())
                }
                TemplatePart::Field(inside) => {
                    let mut message = format!(
                        "unknown field {{{inside}}} (the fields are {{{}}})",
                        known.join("}, {")
                    );
                    if let Some(nearest) = corpus_xml::nearest(inside, known.iter().copied()) {
                        message += &format!("; {}", Suggestion::new(SuggestionKind::Word, nearest));
                    }
                    return Err(compiler.error(setting, message));
                }
            });
        }
        Ok(Self(pieces))
    }

    /// The value for `node`, which is the context of any XPath.
    pub fn fill(
        &self,
        fields: &Fields<'_>,
        node: Node<'_>,
        limits: &Limits,
    ) -> Result<Option<String>, corpus_xpath::Error> {
        let texts = self.0.iter().map(|piece| piece.text(fields, node, limits));
        let value: Option<String> = texts.collect::<Result<_, _>>()?;
        Ok(value.as_deref().map(comparable))
    }

    /// The value, if the path alone decides it.
    pub fn fill_from_path(&self, fields: &Fields<'_>) -> Option<String> {
        let texts = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => Some(text.as_str()),
            Piece::Field(name) => fields.get(name),
            Piece::XPath(_) => None,
        });
        texts.collect()
    }
}

/// A piece of a template that is not fixed text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot<'a> {
    Field(&'a str),
    /// The XPath that is the piece with this number.
    Computed(usize),
}

impl Template {
    /// The text of each piece for `node`, and where it comes from unless it is fixed.
    pub fn pieces(
        &self,
        fields: &Fields<'_>,
        node: Node<'_>,
        limits: &Limits,
    ) -> Option<Vec<(Option<Slot<'_>>, String)>> {
        let each = self.0.iter().enumerate().map(|(number, piece)| {
            let slot = match piece {
                Piece::Text(_) => None,
                Piece::Field(name) => Some(Slot::Field(name)),
                Piece::XPath(_) => Some(Slot::Computed(number)),
            };
            Some((slot, piece.text(fields, node, limits).ok()??))
        });
        each.collect()
    }
}
