//! Names that are probably typos of a name in the schema.

use corpus_finding::{Finding, Suggestion, SuggestionKind};
use corpus_xml::{is_only_case_variant, nearest, shortened};

use super::{Speller, name, prefix};
use crate::names::NameId;
use crate::pattern::Named;

/// A suggested attribute is compared with all others of its element, so an element with more gets none.
const MOST_ATTRIBUTES: usize = 200;

/// What a wrong name was probably meant to be.
#[derive(Clone, Copy)]
pub(in crate::validator) struct Typo {
    meant: NameId,
    /// No other allowed name differs from the wrong one in letter case alone.
    is_only_case_variant: bool,
}

impl Typo {
    /// `speller` stands at the node with the wrong name.
    pub fn new(speller: Speller, meant: NameId, allowed: &[NameId]) -> Typo {
        let names = &speller.grammar.names;
        let allowed = allowed.iter().map(|&name| names.local(name));
        Typo {
            meant,
            is_only_case_variant: is_only_case_variant(
                speller.place.local_name(),
                names.local(meant),
                allowed,
            ),
        }
    }

    /// For the outermost element of an example, which may be any element of its namespace.
    pub fn among_all_elements(speller: Speller) -> Option<Typo> {
        let (element, names) = (speller.place, &speller.grammar.names);
        let declarations = speller.grammar.element_declarations();
        let mut allowed: Vec<_> = declarations
            .flat_map(|declaration| declaration.class.names.iter().copied())
            .collect();
        allowed.retain(|&name| speller.is_same(element.namespace(), names.namespace(name)));
        allowed.sort_unstable();
        allowed.dedup();
        let near = nearest(
            element.local_name(),
            allowed.iter().map(|&name| names.local(name)),
        )?;
        let meant = allowed.iter().find(|&&name| names.local(name) == near)?;
        Some(Typo::new(speller, *meant, &allowed))
    }

    /// Adds the suggestion and its fix to the finding about the node at which `speller` stands.
    pub fn add_to(self, mut finding: Finding, speller: Speller) -> Finding {
        let (node, table) = (speller.place, &speller.grammar.names);
        let (namespace, local) = (table.namespace(self.meant), table.local(self.meant));
        let (kind, suggested) = if node.is_element() {
            (Named::Element, SuggestionKind::Element)
        } else {
            (Named::Attribute, SuggestionKind::Attribute)
        };
        let Some(typed) = speller.typed(self.meant, kind) else {
            let meant = speller.spell(self.meant, kind);
            finding.message += &match (shortened(namespace, 100).as_str(), kind) {
                ("", _) => format!("; the schema has {meant} in no namespace"),
                (namespace, Named::Element) => {
                    format!("; the schema has {meant} in the namespace {namespace}")
                }
                (namespace, Named::Attribute) => {
                    format!("; {meant} needs a prefix for the namespace {namespace}")
                }
            };
            return finding;
        };
        let owner = if node.is_element() {
            None
        } else {
            node.parent()
        };
        let mut others = owner
            .into_iter()
            .flat_map(|owner| owner.attributes())
            .filter(|other| *other != node);
        if others.clone().nth(MOST_ATTRIBUTES).is_some() {
            return finding;
        }
        if others.clone().any(|other| other.has_name(namespace, local)) {
            finding.message += &format!(
                "; remove it, since the element already has {}",
                speller.spell(self.meant, kind)
            );
            return finding;
        }
        // The prefixes of an including file are in scope in the tree, but not in the included file.
        let new_prefix = typed.split_once(':').map_or("", |(prefix, _)| prefix);
        let may_be_undeclared = ![prefix(node), "", "xml"].contains(&new_prefix)
            && *node.location().uri != *node.document().uri();
        if may_be_undeclared {
            return finding.with_suggestion(Suggestion::new(suggested, typed));
        }
        let has_rival = others.any(|other| name(other).to_lowercase() == typed.to_lowercase());
        let is_safe = self.is_only_case_variant && new_prefix == prefix(node) && !has_rival;
        node.suggest_name(finding, &typed, is_safe)
    }
}
