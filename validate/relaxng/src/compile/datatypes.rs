//! Reads `data` and `value` patterns.

use std::borrow::Cow;

use corpus_finding::Code;
use corpus_xml::{Node, ns};
use corpus_xsd::{Datatype, Regex, RegexError, ValueContext};

use super::syntax::{children, misplaced, name_attribute, text};
use super::{Combine, Context, Form, Reader, Wrapper, fault_at, fault_in, unknown_name};
use crate::Fault;
use crate::grammar::Enumeration;
use crate::pattern::{NOT_ALLOWED, Pattern, PatternId};

const DTD_DATATYPES: &str = "http://relaxng.org/ns/compatibility/datatypes/1.0";

/// A type's name and parameters. The TEI repeats a few of them hundreds of times.
pub(super) type Key<'d> = (&'d str, Vec<(&'d str, Cow<'d, str>)>);

impl<'d> Reader<'d> {
    pub(super) fn data(&mut self, node: Node<'d>, context: Context<'d>) -> Result<Form, Fault> {
        let children = children(node)?;
        let count = children
            .iter()
            .take_while(|child| child.local_name() == "param")
            .count();
        let (parameters, rest) = children.split_at(count);
        let datatype = self.datatype(node, name_attribute(node, "type")?, parameters, context)?;
        match *rest {
            [] => Ok(Form::Finished(self.grammar.patterns.data(Pattern::Data {
                datatype,
                except: NOT_ALLOWED,
            }))),
            [except] if except.local_name() == "except" => {
                let context = self.enter(except, context)?;
                Ok(Form::Wrap(
                    Wrapper::Except(datatype),
                    self.content(Combine::Choice, except, context)?,
                ))
            }
            [.., last] => Err(misplaced(last)),
        }
    }

    /// Adds a value to the enumeration `open` if that has its type, else to a new one.
    pub(super) fn value(
        &mut self,
        node: Node<'d>,
        context: Context<'d>,
        open: Option<PatternId>,
    ) -> Result<PatternId, Fault> {
        let datatype = match node.attribute("type") {
            Some(_) => self.datatype(node, name_attribute(node, "type")?, &[], context)?,
            None => self.datatype(
                node,
                "token",
                &[],
                Context {
                    library: "",
                    ..context
                },
            )?,
        };
        let (text, grammar) = (text(node)?, &mut self.grammar);
        let place = SchemaPlace {
            node,
            default_namespace: context.namespace,
        };
        let Some(key) = grammar.datatype(datatype).key(&text, &place) else {
            return Err(fault_in_text(
                node,
                format!(
                    "the value {text:?} is not {}",
                    grammar.datatype(datatype).describe()
                ),
            ));
        };
        let index = match open.map(|open| grammar.patterns.get(open)) {
            Some(Pattern::Values(index)) if grammar.enumeration(index).datatype == datatype => {
                index
            }
            _ => {
                grammar.enumerations.push(Enumeration {
                    datatype,
                    keys: Default::default(),
                    values: Vec::new(),
                });
                grammar.enumerations.len() as u32 - 1
            }
        };
        let enumeration = &mut grammar.enumerations[index as usize];
        enumeration.keys.insert(key.into());
        enumeration.values.push(context.origin(node));
        Ok(grammar.patterns.data(Pattern::Values(index)))
    }

    fn datatype(
        &mut self,
        node: Node<'d>,
        name: &'d str,
        parameters: &[Node<'d>],
        context: Context<'d>,
    ) -> Result<u32, Fault> {
        check_library(node, context.library, name, parameters)?;
        let mut key: Key = (name, Vec::new());
        for &parameter in parameters {
            self.enter(parameter, context)?;
            key.1
                .push((name_attribute(parameter, "name")?, text(parameter)?));
        }
        if let Some(&known) = self.datatypes.get(&key) {
            return Ok(known);
        }
        let mut datatype = Datatype::named(name)
            .map_err(|message| unknown_name(node, "type", message, Datatype::nearest_name(name)))?;
        for (&parameter, (name, value)) in parameters.iter().zip(&key.1) {
            if *name == "pattern" {
                // An escape can stand for a large table of characters.
                self.charge(100 * value.matches('\\').count(), parameter)?;
                datatype
                    .add_pattern(value, self.limits)
                    .and_then(|size| Regex::charge(&mut self.regex_total, size, self.limits))
                    .map_err(|error| regex_fault(parameter, &error))?;
            } else {
                datatype
                    .add_facet(name, value)
                    .map_err(|message| fault_at(parameter, message))?;
            }
        }
        let index = self.grammar.datatypes.len() as u32;
        self.grammar.datatypes.push(datatype);
        self.datatypes.insert(key, index);
        Ok(index)
    }
}

/// The two small libraries are parts of XML Schema's, without parameters.
fn check_library(node: Node, library: &str, name: &str, parameters: &[Node]) -> Result<(), Fault> {
    let types: &[&str] = match library {
        ns::XSD_DATATYPES => return Ok(()),
        "" => &["string", "token"],
        DTD_DATATYPES => &["ID", "IDREF", "IDREFS"],
        _ => {
            let mut fault = fault_at(
                node,
                format!(
                    "the datatype library {library} is not supported; use {}",
                    ns::XSD_DATATYPES
                ),
            );
            *fault = fault.with_code(Code::SchemaUnsupported);
            return Err(fault);
        }
    };
    let lack = match parameters {
        _ if !types.contains(&name) => format!("no type {name:?}"),
        [_, ..] => "no parameters".to_owned(),
        [] => return Ok(()),
    };
    Err(fault_in(
        node,
        "type",
        format!(
            "the datatype library {library:?} has {lack}; for the types of XML Schema, write datatypeLibrary={:?}",
            ns::XSD_DATATYPES
        ),
    ))
}

fn fault_in_text(element: Node, message: String) -> Fault {
    Box::new(fault_at(element, message).with_range(element.value_range()))
}

fn regex_fault(parameter: Node, error: &RegexError) -> Fault {
    let mut fault = fault_in_text(parameter, format!("the pattern cannot be used: {error}"));
    if matches!(error, RegexError::TooLarge(_)) {
        *fault = fault.with_code(Code::SchemaLimit);
    }
    fault
}

struct SchemaPlace<'d> {
    node: Node<'d>,
    default_namespace: &'d str,
}

impl ValueContext for SchemaPlace<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        if prefix.is_empty() {
            Some(self.default_namespace)
        } else {
            self.node.lookup_namespace(prefix)
        }
    }

    /// The entities are those of the documents to come.
    fn is_unparsed_entity(&self, name: &str) -> bool {
        corpus_xsd::is_ncname(name)
    }
}
