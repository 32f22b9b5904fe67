//! Paths, steps and node tests.

use corpus_xml::{NodeKind, name_key, names, ns};

use super::lexer::{Qualifier, Token};
use super::parser::Parser;
use super::primary::string_literal;
use super::{Axis, Expr, NameTest, NodeTest, Operation};
use crate::error::{Error, Result, quote};
use crate::value::AtomicType;
use crate::value::lexical::trim;

const KIND_TESTS: [&str; 10] = [
    "node",
    "text",
    "comment",
    "processing-instruction",
    "document-node",
    "element",
    "attribute",
    "schema-element",
    "schema-attribute",
    "namespace-node",
];

impl Parser<'_> {
    pub fn path(&mut self) -> Result<Expr> {
        let mut expr = match self.word() {
            "/" if !starts_step(self.peek_ahead(1)) => {
                self.advance();
                return Ok(Expr::leaf(Operation::Root));
            }
            "/" | "//" => Expr::leaf(Operation::Root),
            _ => self.step()?,
        };
        while let separator @ ("/" | "//") = self.word() {
            self.advance();
            let step = self.step()?;
            expr = self.checked(if separator == "/" {
                Expr::path(expr, step)
            } else {
                Expr::deep_path(expr, step)
            })?;
        }
        Ok(expr)
    }

    fn step(&mut self) -> Result<Expr> {
        let (axis, test) = if self.accept("..") {
            (Axis::Parent, NodeTest::ANY)
        } else if let Some(axis) = self.axis()? {
            (axis, self.node_test(axis)?)
        } else {
            return self.filtered_primary();
        };
        let mut predicates = Vec::new();
        while let Some(predicate) = self.predicate()? {
            predicates.push(predicate);
        }
        self.build(Operation::Step(axis, test), predicates)
    }

    pub fn predicate(&mut self) -> Result<Option<Expr>> {
        if !self.accept("[") {
            return Ok(None);
        }
        let predicate = self.expression()?;
        self.expect("]").map(|()| Some(predicate))
    }

    /// Reads the axis, written or implied, if a step comes next.
    fn axis(&mut self) -> Result<Option<Axis>> {
        if self.accept("@") {
            return Ok(Some(Axis::Attribute));
        }
        if self.is_followed_by("::") {
            let axis = Axis::named(self.word()).ok_or_else(|| self.expected("an axis"))?;
            self.advance();
            self.advance();
            return Ok(Some(axis));
        }
        if self.is_at_kind_test() {
            return Ok(Some(match self.word() {
                "attribute" | "schema-attribute" => Axis::Attribute,
                "namespace-node" => Axis::Namespace,
                _ => Axis::Child,
            }));
        }
        let starts_primary = ["(", "#", "{"]
            .into_iter()
            .any(|symbol| self.is_followed_by(symbol));
        let is_name_test =
            self.word() == "*" || (matches!(self.peek(), Token::Name(..)) && !starts_primary);
        Ok(is_name_test.then_some(Axis::Child))
    }

    pub fn is_at_kind_test(&self) -> bool {
        self.is_followed_by("(") && KIND_TESTS.contains(&self.word())
    }

    fn node_test(&mut self, axis: Axis) -> Result<NodeTest> {
        if self.is_at_kind_test() {
            return self.kind_test();
        }
        let kind = match axis {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        };
        let name = match self.peek() {
            Token::Name(Qualifier::Wildcard, local) => NameTest::Local(local.into()),
            Token::Name(qualifier, "*") => {
                NameTest::Namespace(self.namespace(qualifier, "").into())
            }
            _ => {
                return Ok(NodeTest {
                    kind: Some(kind),
                    name: self.name_or_star(kind)?,
                });
            }
        };
        self.advance();
        Ok(NodeTest {
            kind: Some(kind),
            name,
        })
    }

    fn name_or_star(&mut self, kind: NodeKind) -> Result<NameTest> {
        if self.accept("*") {
            return Ok(NameTest::Any);
        }
        let (namespace, local) = self.name(if kind == NodeKind::Element {
            self.element_namespace()
        } else {
            ""
        })?;
        Ok(NameTest::Exact(name_key(&namespace, local)))
    }

    pub fn kind_test(&mut self) -> Result<NodeTest> {
        let (keyword, offset) = (self.word(), self.offset());
        self.advance();
        self.expect("(")?;
        let kind = match keyword {
            "node" => None,
            "text" => Some(NodeKind::Text),
            "comment" => Some(NodeKind::Comment),
            "processing-instruction" => Some(NodeKind::ProcessingInstruction),
            "document-node" => Some(NodeKind::Document),
            "element" | "schema-element" => Some(NodeKind::Element),
            "attribute" | "schema-attribute" => Some(NodeKind::Attribute),
            _ => Some(NodeKind::Namespace),
        };
        let name = match kind {
            _ if keyword.starts_with("schema-") => {
                let (_, local) = self.name("")?;
                self.defer(
                    Error::new("XPST0008", format!("no schema declares `{local}`")).at(offset),
                );
                NameTest::Never
            }
            _ if self.word() == ")" => NameTest::Any,
            Some(NodeKind::ProcessingInstruction) => self.target_test()?,
            Some(NodeKind::Document) if matches!(self.word(), "element" | "schema-element") => {
                NameTest::RootElement(Box::new(self.kind_test()?))
            }
            Some(kind @ (NodeKind::Element | NodeKind::Attribute)) => {
                let name = self.name_or_star(kind)?;
                if self.accept(",") && !self.admits_untyped(kind)? {
                    NameTest::Never
                } else {
                    name
                }
            }
            _ => return Err(self.expected("`)`")),
        };
        self.expect(")")?;
        Ok(NodeTest { kind, name })
    }

    fn target_test(&mut self) -> Result<NameTest> {
        let target = match self.peek() {
            Token::Name(Qualifier::None, target) => target.to_owned(),
            Token::String(literal) => trim(&string_literal(literal)).to_owned(),
            _ => return Err(self.expected("a name")),
        };
        if !names::is_ncname(&target) {
            self.defer(
                Error::mistyped(format!("{} is not a name", quote(&target))).at(self.offset()),
            );
        }
        self.advance();
        Ok(NameTest::Local(target.into()))
    }

    /// Reads the type of an element or attribute test, and tells whether nodes without a schema have it.
    fn admits_untyped(&mut self, kind: NodeKind) -> Result<bool> {
        let offset = self.offset();
        let (namespace, local) = self.name(self.element_namespace())?;
        if self.context.has_typed_nodes && (&*namespace, local) != (ns::XSD, "anyType") {
            let what = "a type in `element()` or `attribute()`";
            return Err(Error::unsupported("XPST0008", what).at(offset));
        }
        let is_known = AtomicType::named(local).is_some()
            || matches!(
                local,
                "anyType" | "untyped" | "anySimpleType" | "IDREFS" | "NMTOKENS" | "ENTITIES"
            );
        if namespace != ns::XSD || !is_known {
            self.defer(Error::new("XPST0008", format!("there is no type `{local}`")).at(offset));
        }
        if kind == NodeKind::Element {
            self.accept("?");
            return Ok(matches!(local, "anyType" | "untyped"));
        }
        Ok(matches!(
            local,
            "anyType" | "anySimpleType" | "anyAtomicType" | "untypedAtomic"
        ))
    }
}

fn starts_step(token: Token) -> bool {
    match token {
        Token::Symbol(symbol) => matches!(symbol, "@" | "." | ".." | "*" | "$" | "("),
        other => other != Token::End,
    }
}
