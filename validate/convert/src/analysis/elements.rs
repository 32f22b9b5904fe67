//! One declaration for each name of an element.

use corpus_xml::ns;
use rustc_hash::FxHashMap;

use super::losses::{Loss, Losses};
use crate::markup::Name;
use crate::model::{Model, Pattern, documentation};

pub struct Element<'a> {
    pub name: Name<'a>,
    /// What any of its definitions allows.
    pub content: Pattern<'a>,
    pub documentation: Option<String>,
    pub losses: Losses,
}

pub struct Elements<'a> {
    pub all: Vec<Element<'a>>,
    /// The namespace of the first element that a document can begin with.
    pub target: &'a str,
    /// The members of `all` that each element of the model names.
    pub named_by: FxHashMap<usize, Vec<usize>>,
}

impl<'a> Elements<'a> {
    /// For an XSD, whose wildcards skip the elements that they match. Only a root is always checked.
    pub fn by_name(model: &Model<'a>) -> Self {
        Self::new(model, |name| name, &model.roots)
    }

    /// For a DTD, which knows no namespaces and checks an element wherever it is.
    pub fn by_local_name(model: &Model<'a>) -> Self {
        let key = |name: Name<'a>| {
            if name.0 == ns::XML {
                name
            } else {
                ("", name.1)
            }
        };
        Self::new(model, key, &model.reachable)
    }

    /// A wildcard among `checked` counts as a definition of each name that it covers.
    fn new(model: &Model<'a>, key: fn(Name<'a>) -> Name<'a>, checked: &[usize]) -> Self {
        let is_wildcard = |index: &usize| !model.elements[*index].names.wildcards.is_empty();
        let wildcards: Vec<usize> = checked.iter().copied().filter(is_wildcard).collect();
        let mut numbers = FxHashMap::default();
        let mut definitions: Vec<(Name, Vec<usize>)> = Vec::new();
        let mut named_by = FxHashMap::<usize, Vec<usize>>::default();
        for &index in &model.reachable {
            for &name in &model.elements[index].names.names {
                let number = *numbers.entry(key(name)).or_insert_with(|| {
                    definitions.push((name, Vec::new()));
                    definitions.len() - 1
                });
                named_by.entry(index).or_default().push(number);
                let covers = |it: &&usize| model.elements[**it].names.covers(name);
                let own = &mut definitions[number].1;
                for &found in [index].iter().chain(wildcards.iter().filter(covers)) {
                    if !own.contains(&found) {
                        own.push(found);
                    }
                }
            }
        }
        let names = model.roots.iter().chain(&model.reachable);
        let mut names = names.flat_map(|index| &model.elements[*index].names.names);
        let target = names.find(|name| name.0 != ns::XML);
        let each = definitions
            .iter()
            .map(|(name, own)| merged(*name, own, model));
        Elements {
            all: each.collect(),
            target: target.map_or("", |name| name.0),
            named_by,
        }
    }
}

fn merged<'a>(name: Name<'a>, definitions: &[usize], model: &Model<'a>) -> Element<'a> {
    let each = || definitions.iter().map(|index| &model.elements[*index]);
    let mut losses = Losses::new();
    if definitions.len() > 1 {
        losses.insert(Loss::SeveralDefinitions);
    }
    let mut content = Pattern::choice(each().map(|it| it.content.clone()).collect());
    if matches!(content, Pattern::NotAllowed) {
        losses.insert(Loss::Impossible);
        content = Pattern::Empty;
    }
    Element {
        name,
        content,
        documentation: each().find_map(|it| documentation(it.node)),
        losses,
    }
}
