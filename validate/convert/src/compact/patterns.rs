//! Patterns and name classes.

use corpus_xml::Node;

use super::Writer;
use super::annotations::{Child, is_plain};
use super::tokens::{block, identifier, joined, literal, parenthesized};
use crate::markup::{Name, indent, inherited, is_name_value, single_name, trimmed};

/// How firmly text holds together. The syntax has no precedence, only parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    /// It can be given annotations.
    Primary,
    /// It can be repeated.
    Annotated,
    /// It can be an operand.
    Particle,
    Compound,
}

pub struct Piece {
    pub text: String,
    binding: Binding,
}

impl Piece {
    fn new(text: impl Into<String>, binding: Binding) -> Self {
        let text = text.into();
        Piece { text, binding }
    }

    fn primary(text: impl Into<String>) -> Self {
        Piece::new(text, Binding::Primary)
    }

    /// The text for a place that takes nothing looser than `loosest`.
    fn within(self, loosest: Binding) -> String {
        if self.binding > loosest {
            parenthesized(&self.text)
        } else {
            self.text
        }
    }
}

fn operator_of(node: Node) -> Option<&'static str> {
    match node.local_name() {
        "group" => Some(","),
        "choice" | "except" => Some(" |"),
        "interleave" => Some(" &"),
        _ => None,
    }
}

impl Writer<'_> {
    /// A pattern or a name class, with the annotations that follow it.
    pub(super) fn pattern(&mut self, node: Node, mut following: &[Node]) -> Piece {
        let (mut leading, children) = self.children(node);
        // Its annotations are written among its definitions.
        if node.local_name() == "grammar" {
            leading.clear();
        }
        // These hold only text, so their documentation follows them.
        if matches!(node.local_name(), "value" | "name") {
            let count = following.iter().take_while(|it| is_plain(**it)).count();
            leading.extend(&following[..count]);
            following = &following[count..];
        }
        let lead = self.lead(node, &leading);
        let mut piece = self.bare(node, &children);
        if !lead.is_empty() {
            piece = Piece::new(lead + &piece.within(Binding::Primary), Binding::Annotated);
        }
        if !following.is_empty() {
            let mut text = piece.within(Binding::Particle);
            for annotation in following {
                text += &format!("\n{}", indent(&format!(">> {}", self.foreign(*annotation))));
            }
            piece = Piece::new(text, Binding::Particle);
        }
        piece
    }

    fn child(&mut self, child: &Child) -> Piece {
        let piece = self.pattern(child.node, &child.following);
        if child.comments.is_empty() {
            return piece;
        }
        Piece::new(child.comments.clone() + &piece.text, piece.binding)
    }

    pub(super) fn combination(&mut self, children: &[Child], operator: &str) -> Piece {
        match children {
            [] => Piece::primary("empty"),
            [only] => self.child(only),
            _ => {
                let operands = self.operands(children, operator);
                Piece::new(joined(&operands, operator), Binding::Compound)
            }
        }
    }

    /// A child that has the same operator and no annotations needs no parentheses.
    fn operands(&mut self, children: &[Child], operator: &str) -> Vec<String> {
        let mut operands = Vec::new();
        for child in children {
            let (leading, inner) = self.children(child.node);
            let is_plain = operator_of(child.node) == Some(operator)
                && (child.comments.is_empty() && child.following.is_empty())
                && self.lead(child.node, &leading).is_empty();
            if is_plain {
                operands.extend(self.operands(&inner, operator));
            } else {
                operands.push(self.child(child).within(Binding::Particle));
            }
        }
        operands
    }

    fn bare(&mut self, node: Node, children: &[Child]) -> Piece {
        let name = || identifier(trimmed(node, "name"));
        if let Some(operator) = operator_of(node) {
            return self.combination(children, operator);
        }
        match node.local_name() {
            "optional" => self.repetition(children, "?"),
            "zeroOrMore" => self.repetition(children, "*"),
            "oneOrMore" => self.repetition(children, "+"),
            kind @ ("list" | "mixed") => self.enclosure(kind, children),
            "element" | "attribute" => self.declaration(node, children),
            "ref" => Piece::primary(name()),
            "parentRef" => Piece::primary(format!("parent {}", name())),
            "externalRef" => Piece::primary(format!("external {}", literal(trimmed(node, "href")))),
            "grammar" => self.nested_grammar(node),
            "value" => self.value(node),
            "data" => self.data(node, children),
            "name" => Piece::primary(self.name(single_name(node).unwrap_or_default(), node)),
            "anyName" => self.excepting("*".to_owned(), children.first()),
            "nsName" => {
                let prefix = self.prefixes.of(inherited(node, "ns"), node);
                self.excepting(format!("{prefix}:*"), children.first())
            }
            keyword => Piece::primary(keyword),
        }
    }

    fn nested_grammar(&mut self, node: Node) -> Piece {
        Piece::primary(format!("grammar {{\n{}\n}}", indent(&self.members(node))))
    }

    fn repetition(&mut self, children: &[Child], mark: &str) -> Piece {
        let repeated = self.combination(children, ",").within(Binding::Annotated);
        Piece::new(repeated + mark, Binding::Particle)
    }

    fn enclosure(&mut self, head: &str, children: &[Child]) -> Piece {
        let content = self.combination(children, ",").text;
        Piece::primary(block(&format!("{head} {{"), &[content], "}"))
    }

    fn declaration(&mut self, node: Node, children: &[Child]) -> Piece {
        let (names, content) = match (single_name(node), children) {
            (Some(name), _) => (self.name(name, node), children),
            (None, [names, content @ ..]) => (self.child(names).text, content),
            (None, []) => ("*".to_owned(), children),
        };
        let head = format!("{} {names}", node.local_name());
        if content.is_empty() && node.local_name() == "attribute" {
            return Piece::primary(format!("{head} {{ text }}"));
        }
        if self.levels_left == 0 {
            return Piece::primary(format!("{head} {{ … }}"));
        }
        self.levels_left -= 1;
        let piece = self.enclosure(&head, content);
        self.levels_left += 1;
        piece
    }

    /// `place` is the `element` or `attribute` that has this name, or a part of its name class.
    fn name(&mut self, (namespace, local): Name, place: Node) -> String {
        let around = std::iter::once(place).chain(place.ancestors());
        let mut kinds = around.map(Node::local_name);
        let default = match kinds.find(|kind| matches!(*kind, "element" | "attribute")) {
            Some("attribute") => "",
            _ => self.default_namespace,
        };
        self.qualified((namespace, local), default, place)
    }

    fn qualified(&mut self, (namespace, local): Name, default: &str, place: Node) -> String {
        if namespace == default {
            local.to_owned()
        } else {
            format!("{}:{local}", self.prefixes.of(namespace, place))
        }
    }

    fn excepting(&mut self, text: String, except: Option<&Child>) -> Piece {
        let Some(except) = except else {
            return Piece::primary(text);
        };
        let excepted = self.child(except).within(Binding::Annotated);
        Piece::new(format!("{text} - {excepted}"), Binding::Compound)
    }

    fn value(&mut self, node: Node) -> Piece {
        let text = match single_name(node).filter(|_| is_name_value(node)) {
            Some(name) => literal(&self.qualified(name, self.default_namespace, node)),
            None => literal(&node.string_value()),
        };
        match (inherited(node, "datatypeLibrary"), trimmed(node, "type")) {
            (_, "") | ("", "token") => Piece::primary(text),
            (library, name) => Piece::primary(format!("{} {text}", self.datatype(library, name))),
        }
    }

    fn data(&mut self, node: Node, children: &[Child]) -> Piece {
        let mut text = self.datatype(inherited(node, "datatypeLibrary"), trimmed(node, "type"));
        let (parameters, except): (Vec<&Child>, _) = children
            .iter()
            .partition(|child| child.node.local_name() == "param");
        let each = parameters.into_iter().map(|parameter| {
            let (node, value) = (parameter.node, parameter.node.string_value());
            let lead = self.lead(node, &parameter.following);
            format!("{lead}{} = {}", trimmed(node, "name"), literal(&value))
        });
        let parameters: Vec<String> = each.collect();
        if !parameters.is_empty() {
            text = block(&format!("{text} {{"), &parameters, "}");
        }
        self.excepting(text, except.first().copied())
    }
}
