//! What only XML Schema itself can derive: lists, unions, enumerations and rules for white space.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use corpus_xml::{normalize_space, token_ranges};

use super::builtin::Builtin;
use super::rejection::Fault;
use super::{Datatype, Facet, IdKind, ValueContext};

/// Whose reading of the built-in types holds. They differ in rare forms of dates and numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dialect {
    Jing,
    Xerces,
}

#[derive(Clone, Debug)]
pub(super) enum Variety {
    Atomic,
    List(Arc<Datatype>),
    Union(Arc<[Arc<Datatype>]>),
}

/// From the weakest rule to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    pub fn apply(self, text: &str) -> Cow<'_, str> {
        const REPLACED: [char; 3] = ['\t', '\n', '\r'];
        match self {
            Self::Replace if text.contains(REPLACED) => Cow::Owned(text.replace(REPLACED, " ")),
            Self::Preserve | Self::Replace => Cow::Borrowed(text),
            Self::Collapse => normalize_space(text),
        }
    }
}

impl Datatype {
    /// As [`Datatype::named`], for an XML Schema: it reads values as Xerces does, and not as Jing.
    pub fn of_xml_schema(name: &str) -> Result<Datatype, String> {
        Ok(Datatype {
            dialect: Dialect::Xerces,
            ..Self::named(name)?
        })
    }

    /// A list, with white space between its items.
    pub fn list(item: Arc<Datatype>) -> Datatype {
        Self::composite("list", Variety::List(item), WhiteSpace::Collapse)
    }

    /// A union. The first member that accepts a text gives its value.
    pub fn union(members: Vec<Arc<Datatype>>) -> Datatype {
        let variety = Variety::Union(members.into());
        Self::composite("union", variety, WhiteSpace::Preserve)
    }

    fn composite(name: &'static str, variety: Variety, white_space: WhiteSpace) -> Datatype {
        Datatype {
            name,
            noun: "",
            builtin: Builtin::String,
            facets: Vec::new(),
            dialect: Dialect::Xerces,
            white_space,
            variety,
        }
    }

    /// Adds a `whiteSpace` facet. The error is a message for people.
    pub fn set_white_space(&mut self, rule: &str) -> Result<(), String> {
        let rule = match crate::trim(rule) {
            "preserve" => WhiteSpace::Preserve,
            "replace" => WhiteSpace::Replace,
            "collapse" => WhiteSpace::Collapse,
            _ => return Err("whiteSpace must be preserve, replace or collapse".into()),
        };
        if rule < self.white_space {
            return Err("whiteSpace must not keep more white space than the base type".into());
        }
        self.white_space = rule;
        Ok(())
    }

    /// Allows only the values with these [keys](Datatype::key).
    pub fn add_enumeration(&mut self, keys: impl IntoIterator<Item = String>) {
        // Each of the keys has passed any earlier enumeration.
        self.facets
            .retain(|facet| !matches!(facet, Facet::Enumeration(_)));
        let keys = Arc::new(keys.into_iter().collect());
        self.facets.push(Facet::Enumeration(keys));
    }

    /// Whether it has no facets, and every text is a value of it.
    pub fn accepts_any_text(&self) -> bool {
        use Builtin::{NormalizedString, String, Token};
        matches!(self.variety, Variety::Atomic)
            && matches!(self.builtin, String | NormalizedString | Token)
            && self.facets.is_empty()
    }

    /// Whether a value of it can hold an identifier or a reference to one.
    pub fn has_id_kind(&self) -> bool {
        match &self.variety {
            Variety::Atomic => self.id_kind().is_some(),
            Variety::List(item) => item.has_id_kind(),
            Variety::Union(members) => members.iter().any(|member| member.has_id_kind()),
        }
    }

    /// `text` with its white space treated by the rule of this type.
    pub fn normalize<'a>(&self, text: &'a str) -> Cow<'a, str> {
        self.white_space.apply(text)
    }

    /// As [`Datatype::key`], but it can also be compared with that of another type.
    pub fn typed_key(&self, text: &str, context: &dyn ValueContext) -> Option<String> {
        let key = self.key(text, context)?;
        Some(match (&self.variety, self.builtin) {
            (Variety::Atomic, Builtin::Names(_) | Builtin::Entities) => {
                let items = key.split(' ').map(|item| format!("string {item}"));
                Vec::from_iter(items).join("\0")
            }
            (Variety::Atomic, builtin) => [builtin.primitive(self.name), " ", &key].concat(),
            _ => key.into_owned(),
        })
    }

    /// The atomic values in a valid `text`: the bytes of each, and its type.
    pub fn atoms(&self, text: &str, context: &dyn ValueContext) -> Vec<(Range<usize>, &Datatype)> {
        match &self.variety {
            Variety::Atomic if matches!(self.builtin, Builtin::Names(_) | Builtin::Entities) => {
                token_ranges(text).map(|bytes| (bytes, self)).collect()
            }
            Variety::Atomic if self.white_space == WhiteSpace::Collapse => {
                let start = text.len() - text.trim_ascii_start().len();
                vec![(start..start + text.trim_ascii().len(), self)]
            }
            Variety::Atomic => vec![(0..text.len(), self)],
            Variety::List(item) => token_ranges(text)
                .flat_map(|bytes| {
                    let atoms = item.atoms(&text[bytes.clone()], context).into_iter();
                    atoms.map(move |(_, datatype)| (bytes.clone(), datatype))
                })
                .collect(),
            Variety::Union(members) => member_for(members, text, context)
                .map_or(Vec::new(), |member| member.atoms(text, context)),
        }
    }

    /// Whether its values are identifiers, or else references to them.
    pub fn is_identifier(&self) -> bool {
        self.id_kind() == Some(IdKind::Id)
    }

    /// Checks all but the facets, and gives the text that patterns must match.
    pub(super) fn check_form<'a>(
        &self,
        text: &'a str,
        context: &dyn ValueContext,
    ) -> Result<Cow<'a, str>, Fault> {
        match &self.variety {
            Variety::Atomic => self.builtin.check(text, self.dialect, context)?,
            Variety::List(item) => {
                for word in text.split_ascii_whitespace() {
                    item.check(word, context).map_err(|it| it.into_plain())?;
                }
            }
            Variety::Union(members) => {
                return Ok(member_for(members, text, context)?.normalize(text));
            }
        }
        Ok(Cow::Borrowed(text))
    }

    /// The key of a normalized and valid text, if it is not the text itself.
    pub(super) fn other_key(&self, text: &str, context: &dyn ValueContext) -> Option<String> {
        match &self.variety {
            Variety::Atomic => self.builtin.key(text, self.dialect, context),
            Variety::List(item) => {
                let words = text.split_ascii_whitespace();
                let keys = words.filter_map(|word| item.typed_key(word, context));
                Some(Vec::from_iter(keys).join("\0"))
            }
            Variety::Union(members) => member_for(members, text, context)
                .ok()?
                .typed_key(text, context),
        }
    }

    pub(super) fn length_unit(&self) -> Option<&'static str> {
        match self.variety {
            Variety::Atomic => self.builtin.length_unit(),
            Variety::List(_) => Some("items"),
            Variety::Union(_) => None,
        }
    }

    pub(super) fn length(&self, text: &str) -> usize {
        match self.variety {
            Variety::List(_) => text.split_ascii_whitespace().count(),
            _ => self.builtin.length(text),
        }
    }

    /// What to call a value, whatever the facets say.
    pub(super) fn noun(&self) -> Cow<'static, str> {
        match &self.variety {
            Variety::Atomic => self.noun.into(),
            Variety::List(item) => format!("a list (each item {})", item.describe()).into(),
            Variety::Union(members) if members.is_empty() => "nothing".into(),
            Variety::Union(members) => {
                let mut nouns = Vec::from_iter(members.iter().map(|member| member.describe()));
                nouns.dedup();
                corpus_xml::shortened(&nouns.join(" or "), 300).into()
            }
        }
    }
}

fn member_for<'t>(
    members: &'t [Arc<Datatype>],
    text: &str,
    context: &dyn ValueContext,
) -> Result<&'t Datatype, Fault> {
    for member in members {
        match member.check(text, context).map_err(|it| it.into_plain()) {
            Ok(()) => return Ok(member),
            Err(fault @ Fault::Undecided(_)) => return Err(fault),
            Err(_) => {}
        }
    }
    Err(Fault::Form)
}
