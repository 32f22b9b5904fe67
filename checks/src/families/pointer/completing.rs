//! Writes a new pointer in the form that its rule and its document use.
//!
//! Each spelling is only a guess until it has been read back and leads to the target.

use corpus_xml::{Node, ns};

use super::links::{Form, Link, is_pointer_attribute};
use super::reach::{Reach, Reading};
use super::{Lookup, PointerRule};
use crate::model::{as_reference, relative_path};
use crate::settings::{CollectionRules, select_values};

/// So many different spellings of a document's other pointers are tried.
const MOST_HABITS: usize = 12;

/// Where the targets of a pointer are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// In the key space with this number.
    Keys(usize),
    /// Among what the rule with this number selects in the same document.
    Own(usize),
    /// In any file.
    Uri,
    /// Among the identifiers of the same document.
    Identifiers,
    /// In any authority list, since no rule says where.
    Names,
}

/// What a pointer has before and after the name of its target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Habit {
    pub attribute: String,
    pub space: Option<usize>,
    around: (String, String),
}

impl Habit {
    pub fn of(link: &Link<'_>) -> Option<Self> {
        let (name, space) = match &link.reach {
            Reach::Key { space, key, .. } => (key, Some(*space)),
            Reach::File { id: name, .. } | Reach::Own { key: name, .. } | Reach::Name(name) => {
                (name, None)
            }
            _ => return None,
        };
        let (before, after) = link.value.rsplit_once(name).filter(|_| !name.is_empty())?;
        Some(Self {
            attribute: link.site.node()?.local_name().to_owned(),
            space,
            around: (before.to_owned(), after.to_owned()),
        })
    }
}

/// An attribute into which a pointer is being typed.
pub(crate) struct Blank<'a> {
    node: Node<'a>,
    form: Form<'a>,
    pub scope: Scope,
    /// Whether white space parts its pointers.
    pub is_list: bool,
    /// What may stand round a name, the most likely first.
    spellings: Vec<(String, String)>,
}

impl<'a> Blank<'a> {
    fn rule(&self) -> Option<&'a PointerRule> {
        match self.form {
            Form::Key(_, rule, _) | Form::Own(rule, _) => Some(rule),
            _ => None,
        }
    }

    /// Takes its spellings from `start`, which is typed already, and from `habits`.
    pub fn learn(&mut self, start: &str, habits: impl Iterator<Item = Habit>) {
        let mut spellings = Vec::new();
        let space = match self.scope {
            Scope::Keys(space) => Some(space),
            _ => None,
        };
        // Any URI is a model for another. A key is written as each attribute has it.
        let fits = |habit: &Habit| {
            habit.space == space
                && (self.scope == Scope::Uri || habit.attribute == self.node.local_name())
        };
        for habit in habits.filter(fits) {
            if spellings.len() < MOST_HABITS && !spellings.contains(&habit.around) {
                spellings.push(habit.around);
            }
        }
        let mut starts = Vec::new();
        if is_pointer_attribute(self.node) {
            let all = self.node.document().nodes();
            let definitions = all.filter(|it| it.is_element() && it.has_name(ns::TEI, "prefixDef"));
            starts
                .extend(definitions.filter_map(|it| Some(format!("{}:", it.attribute("ident")?))));
        }
        starts.extend(self.rule().iter().flat_map(|rule| rule.strip.clone()));
        starts.extend(is_pointer_attribute(self.node).then(|| "#".to_owned()));
        starts.push(String::new());
        let typed = (!start.is_empty()).then(|| start.to_owned());
        let alone = |start| (start, String::new());
        self.spellings = (typed.into_iter().map(alone))
            .chain(spellings)
            .chain(starts.into_iter().map(alone))
            .collect();
    }
}

impl<'a> Reading<'a> {
    /// `attribute` of a document of `collection`, if it holds pointers.
    pub fn blank(
        &self,
        attribute: Node<'a>,
        collection: Option<&CollectionRules>,
    ) -> Option<Blank<'a>> {
        let selects_it = |(_, rule): &(usize, &PointerRule)| {
            let selected = select_values(&rule.select, self.document, self.settings.limits());
            selected.is_ok_and(|all| all.iter().any(|it| it.node.id() == attribute.id()))
        };
        let rules = self.rules.of(collection).iter().enumerate();
        let ruled =
            (rules.filter(selects_it)).min_by_key(|(_, it)| matches!(it.lookup, Lookup::Uri));
        let (form, scope) = match ruled.map(|(number, rule)| (number, rule, &rule.lookup)) {
            Some((_, rule, &Lookup::Keys(space))) => {
                (Form::Key(attribute, rule, space), Scope::Keys(space))
            }
            Some((number, rule, Lookup::OwnDocument(_))) => {
                (Form::Own(rule, number), Scope::Own(number))
            }
            Some(_) => (Form::Uri(attribute), Scope::Uri),
            None if attribute.is_id_reference() => (Form::IdReference, Scope::Identifiers),
            None if attribute.local_name() == "key" => (Form::Name, Scope::Names),
            None if is_pointer_attribute(attribute) => {
                match self.rules.stripping(attribute.value()) {
                    Some((rule, space)) => (Form::Key(attribute, rule, space), Scope::Keys(space)),
                    None => (Form::Uri(attribute), Scope::Uri),
                }
            }
            None => return None,
        };
        Some(Blank {
            node: attribute,
            form,
            scope,
            is_list: ruled.is_none_or(|(_, rule)| rule.is_list),
            spellings: Vec::new(),
        })
    }

    /// The file that the beginning of a URI in `blank` names.
    pub fn file_named(&mut self, blank: &Blank<'a>, start: &str) -> Option<String> {
        match self.reach(&blank.form, start)? {
            Reach::File { path, .. } if path != self.own_path => Some(path),
            _ => None,
        }
    }

    /// The pointer from `blank` to `name` in the file at `path`, or with no name to that file.
    pub fn spelled(&mut self, blank: &Blank<'a>, path: &str, name: &str) -> Option<String> {
        let usual =
            (blank.spellings.iter()).map(|(before, after)| format!("{before}{name}{after}"));
        let base = self.local_path(&self.base_of(blank.node), "");
        let relative =
            base.map(|base| as_reference(&relative_path(&base, path)).replace(':', "%3A"));
        let mut candidates = Vec::new();
        if name.is_empty() {
            candidates.extend(relative);
        } else {
            let is_own = blank.scope == Scope::Uri && path == self.own_path;
            candidates.extend(is_own.then(|| format!("#{name}")));
            candidates.extend(usual.chain(relative.map(|file| format!("{file}#{name}"))));
        }
        candidates
            .into_iter()
            .find(|candidate| match self.reach(&blank.form, candidate) {
                Some(Reach::File { path: file, id }) => file == path && id == name,
                Some(Reach::Key { key, file, .. }) => {
                    key == name && file.is_none_or(|it| it == path)
                }
                Some(Reach::Own { key, .. } | Reach::Name(key)) => key == name,
                Some(Reach::Bare(id)) => blank.scope == Scope::Identifiers && id == name,
                _ => false,
            })
    }
}
