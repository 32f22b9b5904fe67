//! What is known of an expression before it runs.

use std::collections::HashMap;
use std::sync::Arc;

use corpus_xml::{Limits, Location, ns};

use crate::program::{Input, Variable};
use crate::routine::Functions;

pub(crate) const FUNCTIONS: &str = "http://www.w3.org/2005/xpath-functions";

/// The namespaces, variables and settings with which an expression is compiled. Cheap to clone.
///
/// The prefixes `xml`, `xs` and `fn` are bound from the start.
#[derive(Clone, Default)]
pub struct StaticContext {
    pub(crate) site: Arc<Site>,
    pub(crate) limits: Limits,
    /// Outermost first. The keys are expanded names.
    scopes: Vec<Arc<HashMap<String, Variable>>>,
    pub(crate) has_typed_nodes: bool,
    pub(crate) regex_groups: Option<Input>,
    pub(crate) current: Option<Input>,
    /// The group, and its key.
    pub(crate) group: Option<[Input; 2]>,
    pub(crate) functions: Option<Arc<Functions>>,
}

/// The part of the static context that functions need while they run.
#[derive(Clone, Default)]
pub(crate) struct Site {
    namespaces: Arc<HashMap<String, String>>,
    pub base_uri: Option<Arc<str>>,
    pub location: Option<Location>,
    pub is_compatible: bool,
}

impl Site {
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces
            .get(prefix)
            .map(String::as_str)
            .or(match prefix {
                "xml" => Some(ns::XML),
                "xs" => Some(ns::XSD),
                "fn" => Some(FUNCTIONS),
                _ => None,
            })
    }

    /// One spelling for a variable's or key's name, whichever prefix it is written with.
    pub fn expand(&self, name: &str) -> String {
        match name
            .split_once(':')
            .and_then(|(prefix, local)| Some((self.namespace(prefix)?, local)))
        {
            Some((namespace, local)) => expanded_name(namespace, local),
            None => name.to_owned(),
        }
    }
}

pub(crate) fn expanded_name(namespace: &str, local: &str) -> String {
    if namespace.is_empty() {
        local.to_owned()
    } else {
        format!("Q{{{namespace}}}{local}")
    }
}

impl StaticContext {
    /// Binds a prefix. The empty prefix sets the namespace of element and type names that have none.
    #[must_use]
    pub fn with_namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        Arc::make_mut(&mut Arc::make_mut(&mut self.site).namespaces)
            .insert(prefix.into(), uri.into());
        self
    }

    /// Sets the URI against which `doc()` and the like resolve relative references.
    #[must_use]
    pub fn with_base_uri(mut self, uri: impl Into<Arc<str>>) -> Self {
        Arc::make_mut(&mut self.site).base_uri = Some(uri.into());
        self
    }

    /// Says where the expression is written, for [`Error::location`](crate::Error::location).
    #[must_use]
    pub fn with_location(mut self, location: Location) -> Self {
        Arc::make_mut(&mut self.site).location = Some(location);
        self
    }

    /// Turns on XPath 1.0's conversions, such as taking the first node where one string is wanted.
    #[must_use]
    pub fn with_compatibility(mut self, is_compatible: bool) -> Self {
        Arc::make_mut(&mut self.site).is_compatible = is_compatible;
        self
    }

    /// Says whether a schema will give types to the nodes. Tests of those types are then refused.
    #[must_use]
    pub fn with_typed_nodes(mut self, has_typed_nodes: bool) -> Self {
        self.has_typed_nodes = has_typed_nodes;
        self
    }

    /// Sets the limits for compiling.
    #[must_use]
    pub fn with_limits(mut self, limits: &Limits) -> Self {
        self.limits = limits.clone();
        self
    }

    /// Names a variable of the [`Program`](crate::Program) that this context is used with.
    #[must_use]
    pub fn with_variable(mut self, name: &str, variable: Variable) -> Self {
        let name = self.site.expand(name);
        match self.scopes.last_mut().and_then(Arc::get_mut) {
            Some(scope) => drop(scope.insert(name, variable)),
            None => self
                .scopes
                .push(Arc::new(HashMap::from([(name, variable)]))),
        }
        self
    }

    /// Allows XSLT's `regex-group()`. `groups` holds the whole match and then each group, as strings.
    #[must_use]
    pub fn with_regex_groups(mut self, groups: Input) -> Self {
        self.regex_groups = Some(groups);
        self
    }

    /// Lets `current()` give the value of an input, which need not be a node.
    #[must_use]
    pub fn with_current(mut self, current: Input) -> Self {
        self.current = Some(current);
        self
    }

    /// Allows XSLT's `current-group()` and `current-grouping-key()`, which give these two inputs.
    #[must_use]
    pub fn with_group(mut self, group: [Input; 2]) -> Self {
        self.group = Some(group);
        self
    }

    /// Names routines of the [`Program`](crate::Program) that this context is used with.
    #[must_use]
    pub fn with_functions(mut self, functions: Functions) -> Self {
        self.functions = Some(Arc::new(functions));
        self
    }

    /// The namespace that a prefix is bound to.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.site.namespace(prefix)
    }

    pub(crate) fn variable(&self, expanded_name: &str) -> Option<&Variable> {
        self.scopes
            .iter()
            .rev()
            .find_map(|scope| scope.get(expanded_name))
    }
}
