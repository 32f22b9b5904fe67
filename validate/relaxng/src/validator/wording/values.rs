//! Values that are not allowed.

use std::cell::RefCell;
use std::collections::HashMap;

use corpus_xml::{Node, is_blank, is_only_case_variant, nearest, normalize_space, shortened};
use corpus_xsd::{Datatype, read_date};

use super::{MANY, MOST_ADVICE, Words, name};
use crate::describe::is_date_among;
use crate::grammar::Grammar;
use crate::pattern::{Pattern, PatternId};
use crate::phrases::{listed, quoted};
use crate::validator::values::Place;

/// The most values in a message.
const FEW_VALUES: usize = 20;

/// Why a value is refused.
pub(in crate::validator) struct Explanation {
    pub words: Words,
    /// The listed value that was probably meant.
    pub meant: Option<String>,
    /// No other listed value differs from the refused one in letter case alone.
    pub is_only_case_variant: bool,
    pub respellings: Respellings,
}

/// The refused value as its datatype writes it.
#[derive(Default)]
pub(in crate::validator) struct Respellings {
    pub values: Vec<String>,
    /// Whether nothing else can have been meant.
    pub is_certain: bool,
}

/// What a value should have been.
pub(in crate::validator) struct Expectation {
    leaves: Vec<PatternId>,
    values: Vec<String>,
    /// The listed value nearest to each refused one.
    guesses: RefCell<HashMap<String, Option<String>>>,
    /// The listed values and the other kinds of value: `"high", "low" or a number`.
    summary: String,
    /// The listed values with their glosses.
    hint: Option<String>,
    /// The items of the list, if a list is all that is allowed.
    pub only_list: Option<PatternId>,
}

impl Expectation {
    pub fn new(grammar: &Grammar, leaves: &[PatternId]) -> Expectation {
        let values = grammar.listed_values(leaves);
        let mut choices: Vec<_> = values.iter().map(|value| quoted(&value.value)).collect();
        if choices.len() > FEW_VALUES {
            choices = vec![format!(
                "one of the {} values that the schema lists",
                values.len()
            )];
        }
        choices.extend(grammar.kinds_of_value(leaves));
        let mut lines = vec!["The schema lists these values:".to_owned()];
        lines.extend(values.iter().take(MANY).map(|value| match &value.gloss {
            Some(gloss) => format!(
                "  {}: {}",
                shortened(&value.value, 60),
                shortened(gloss, 160)
            ),
            None => format!("  {}", shortened(&value.value, 60)),
        }));
        lines
            .extend((values.len() > MANY).then(|| format!("  and {} others", values.len() - MANY)));
        let adds_something =
            values.len() > FEW_VALUES || values.iter().any(|value| value.gloss.is_some());
        let data: Vec<_> = leaves
            .iter()
            .filter(|&&leaf| grammar.patterns.traits(leaf).has_data)
            .collect();
        Expectation {
            leaves: leaves.to_vec(),
            values: values
                .iter()
                .map(|value| value.value.trim_ascii().to_owned())
                .collect(),
            guesses: RefCell::default(),
            summary: shortened(&listed(choices, "or", FEW_VALUES + 4), 500),
            hint: adds_something.then(|| lines.join("\n")),
            only_list: match data
                .iter()
                .map(|&&leaf| grammar.patterns.get(leaf))
                .collect::<Vec<_>>()[..]
            {
                [Pattern::List(items)] => Some(items),
                _ => None,
            },
        }
    }

    /// A hint for an attribute that is missing.
    pub fn advice(&self) -> Option<String> {
        let is_worth_saying = !matches!(self.summary.as_str(), "" | "text");
        self.hint
            .clone()
            .or_else(|| is_worth_saying.then(|| format!("Its value must be {}.", self.summary)))
    }

    /// Why `text`, the value of `node`, is refused. In a list, `word` is the refused word, which
    /// is empty if the list ends too soon.
    pub fn explain(
        &self,
        grammar: &Grammar,
        node: Node,
        text: &str,
        word: Option<&str>,
    ) -> Explanation {
        let holder = match node.parent() {
            Some(element) if !node.is_element() => {
                format!("@{} on <{}>", name(node), name(element))
            }
            _ => format!("<{}>", name(node)),
        };
        let subject = match (
            word.filter(|word| *word != text.trim_ascii()),
            node.parent(),
        ) {
            (Some(word), _) => format!("{} in {holder}", quoted(word)),
            (None, Some(element)) if !node.is_element() => {
                format!("@{}={} on <{}>", name(node), quoted(text), name(element))
            }
            (None, _) => format!("the text {} in {holder}", quoted(&normalize_space(text))),
        };
        let (summary, refused) = (&self.summary, word.unwrap_or(text));
        let meant = self.meant(grammar, node, refused, word.is_some());
        let message = match word {
            _ if is_blank(text) => format!("{holder} is empty; expected {summary}"),
            Some("") => format!("{holder} has too few items; add {summary}"),
            Some(_) if summary.is_empty() => format!("{subject} is one item too many; remove it"),
            None if summary.is_empty() => format!("{subject} is not allowed; it must be empty"),
            _ if meant.is_some() => format!("{subject} is not allowed"),
            _ => format!("{subject} {}", self.fault(grammar, node, refused)),
        };
        let mut hint = self.hint.clone();
        if meant.is_some() && self.values.len() > 1 {
            hint = hint.or_else(|| Some(format!("Expected {summary}.")));
        }
        let listed = self.values.iter().map(String::as_str);
        Explanation {
            words: Words { message, hint },
            respellings: match meant {
                Some(_) => Respellings::default(),
                None => self.respellings(grammar, node, refused),
            },
            is_only_case_variant: meant.as_ref().is_some_and(|meant| {
                is_only_case_variant(&normalize_space(refused), meant, listed)
            }),
            meant,
        }
    }

    fn respellings(&self, grammar: &Grammar, node: Node, refused: &str) -> Respellings {
        let datatypes = grammar.datatypes_among(&self.leaves);
        let fits = |text: &str, is_kind: &dyn Fn(&str) -> bool| {
            let mut of_kind = datatypes.iter().filter(|datatype| is_kind(datatype.name()));
            of_kind.any(|datatype| datatype.check(text, &Place(node)).is_ok())
        };
        let lower = refused.trim_ascii().to_lowercase();
        if lower != refused.trim_ascii() && fits(&lower, &|name| name == "boolean") {
            return Respellings {
                values: vec![lower],
                is_certain: true,
            };
        }
        let is_date = |name: &str| matches!(name, "date" | "dateTime" | "gYear" | "gYearMonth");
        let readings = read_date(refused, |date| fits(date, &is_date));
        Respellings {
            values: readings.dates,
            is_certain: readings.is_certain,
        }
    }

    /// The nearest listed value, if it would be accepted in place of `refused`.
    fn meant(
        &self,
        grammar: &Grammar,
        node: Node,
        refused: &str,
        is_in_list: bool,
    ) -> Option<String> {
        if is_blank(refused) {
            return None;
        }
        let meant = self.guess(&normalize_space(refused))?;
        if is_in_list && meant.contains(corpus_xml::is_space) {
            return None;
        }
        // White space around it stays, and a prefix must be bound here.
        let corrected = refused.replacen(refused.trim_ascii(), &meant, 1);
        let accepts = |&leaf: &PatternId| match grammar.patterns.get(leaf) {
            Pattern::Values(index) => grammar.lists_value(index, &corrected, &Place(node)),
            _ => false,
        };
        self.leaves.iter().any(accepts).then_some(meant)
    }

    fn guess(&self, text: &str) -> Option<String> {
        let mut guesses = self.guesses.borrow_mut();
        if guesses.len() < MOST_ADVICE && !guesses.contains_key(text) {
            let meant = nearest(text, self.values.iter().map(String::as_str));
            guesses.insert(text.to_owned(), meant.map(str::to_owned));
        }
        guesses.get(text).cloned().flatten()
    }

    fn fault(&self, grammar: &Grammar, node: Node, text: &str) -> String {
        let summary = &self.summary;

        let datatypes = grammar.datatypes_among(&self.leaves);
        let verdicts: Vec<_> = datatypes
            .iter()
            .map(|datatype| (datatype, datatype.check(text, &Place(node))))
            .collect();
        if verdicts.iter().any(|(_, verdict)| verdict.is_ok()) {
            return "is not allowed; the schema excludes this value".to_owned();
        }
        let explained = verdicts.iter().find_map(|(datatype, verdict)| {
            let rejection = verdict.as_ref().err()?;
            Some((datatype, rejection.is_by_facet(), rejection.reason()?))
        });
        match explained {
            Some((_, true, reason)) => format!("is not allowed: {reason}"),
            Some((datatype, _, reason)) if is_date_among(datatype, &datatypes) => {
                format!("is not a date: {reason}")
            }
            Some((datatype, _, reason)) => format!("is not {}: {reason}", datatype.describe()),
            None if !self.values.is_empty() => format!("is not allowed; expected {summary}"),
            None => match examples(&datatypes) {
                examples if examples.is_empty() => format!("is not {summary}"),
                examples => format!(
                    "is not {summary}; write it like {}",
                    listed(examples, "or", 3)
                ),
            },
        }
    }
}

/// Of many forms of a date, only those that most people want are shown.
fn examples(datatypes: &[&Datatype]) -> Vec<String> {
    let is_usual = |datatype: &Datatype| matches!(datatype.name(), "date" | "gYearMonth" | "gYear");
    let has_usual = datatypes.iter().any(|datatype| is_usual(datatype));
    let shown = datatypes
        .iter()
        .filter(|datatype| !has_usual || is_usual(datatype));
    let mut examples: Vec<_> = shown
        .filter_map(|datatype| datatype.example())
        .map(str::to_owned)
        .collect();
    examples.sort();
    examples.dedup();
    examples.truncate(3);
    examples
}
