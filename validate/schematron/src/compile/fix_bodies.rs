//! Compiles one quick fix. A fix that is called is compiled into its caller.

use std::collections::HashMap;

use corpus_edit::Position;
use corpus_xml::{Node, NodeKind};

use super::Compiler;
use super::expressions::Scope;
use super::fixes::{Catalog, no_such_fix, parts};
use super::patterns::is_abstract;
use super::source::{Element, element, quick_fix_name};
use super::templates::{
    Compiled, TemplateCompiler, Visible, fault, is_variable, required, unsupported,
};
use crate::fixes::{Action, Activity, Binding, Entry, NewContent, NodeType, QuickFix};
use crate::problems::excerpt;
use crate::template::{Source, Template};

pub(super) struct FixCompiler<'c, 's> {
    templates: TemplateCompiler<'c, 's>,
    local: &'c Catalog<'s>,
    fix: QuickFix,
    /// The fixes that are being compiled, each called by the one before it.
    trail: Vec<Node<'s>>,
}

/// What a fix takes over from the one that it calls, if it does nothing else and has none of its own.
#[derive(Clone, Copy)]
struct Wanted {
    title: bool,
    condition: bool,
}

impl<'c, 's> FixCompiler<'c, 's> {
    pub(super) fn compile(
        compiler: &'c mut Compiler<'s>,
        node: Node<'s>,
        local: &'c Catalog<'s>,
        scope: &'c Scope<'s>,
    ) -> Compiled<QuickFix> {
        let mut this = Self {
            templates: TemplateCompiler::of_fix(compiler, scope),
            local,
            fix: QuickFix::default(),
            trail: Vec::new(),
        };
        let mut visible = Visible::default();
        if let Some(group) = node
            .parent()
            .filter(|it| quick_fix_name(*it) == Some("group"))
        {
            let condition = this.templates.optional(group, "use-when", &visible)?;
            this.fix.conditions.extend(condition);
        }
        if let Some(items) = this.templates.optional(node, "use-for-each", &visible)? {
            let current = this.templates.input();
            visible.declare(node, "sqf:current", current);
            this.fix.for_each = Some((current, items));
        }
        let wanted = Wanted {
            title: true,
            condition: true,
        };
        this.body(node, visible, HashMap::new(), wanted)?;
        Ok(QuickFix {
            id: node.attribute("id").unwrap_or_default().to_owned(),
            of_rule: this.templates.of_rule,
            ..this.fix
        })
    }

    fn body(
        &mut self,
        fix: Node<'s>,
        mut visible: Visible,
        mut arguments: HashMap<&'s str, Source>,
        wanted: Wanted,
    ) -> Compiled<()> {
        self.templates.enter(fix)?;
        self.trail.push(fix);
        let only_calls =
            parts(fix, "call-fix").count() == 1 && !fix.child_elements().any(is_activity);
        let of_called = Wanted {
            title: wanted.title && only_calls && parts(fix, "description").next().is_none(),
            condition: wanted.condition && only_calls && fix.attribute("use-when").is_none(),
        };
        for node in fix.child_elements() {
            self.templates.grow(node, 0)?;
            match quick_fix_name(node) {
                Some("description") => {}
                Some("param") => self.parameter(node, &mut arguments, &mut visible)?,
                Some("user-entry") => self.user_entry(node, &mut visible)?,
                Some("call-fix") => self.call(node, &visible, of_called)?,
                Some(name) => {
                    let activity = self.activity(node, name, &visible)?;
                    self.fix.activities.push(activity);
                }
                None if is_variable(node) => {
                    let variable = self.templates.variable(node, &mut visible)?;
                    self.fix.bindings.push(Binding {
                        variable,
                        entry: None,
                    });
                }
                None if matches!(element(node), Element::Foreign | Element::Schematron("p")) => {}
                None => return unsupported(node),
            }
        }
        if let Some(name) = arguments.keys().min() {
            return fault(fix, format!("the fix has no parameter {}", excerpt(name)));
        }
        if wanted.title && !of_called.title {
            self.fix.title = self.title(fix, &visible)?;
        }
        if wanted.condition {
            let condition = self.templates.optional(fix, "use-when", &visible)?;
            self.fix.conditions.extend(condition);
        }
        self.trail.pop();
        self.templates.leave();
        Ok(())
    }

    fn title(&mut self, described: Node<'s>, visible: &Visible) -> Compiled<Template> {
        let mut titles = parts(described, "description").flat_map(|it| parts(it, "title"));
        titles.next().map_or(Ok(Vec::new()), |title| {
            self.templates.template(title, visible)
        })
    }

    fn parameter(
        &mut self,
        node: Node<'s>,
        arguments: &mut HashMap<&'s str, Source>,
        visible: &mut Visible,
    ) -> Compiled<()> {
        let name = required(node, "name")?.trim();
        let is_required = matches!(node.attribute("required"), Some("yes" | "true"));
        let source = match arguments.remove(name) {
            Some(source) => source,
            // The abstract pattern fills it in.
            None if is_abstract(node) => return Ok(()),
            None if is_required => {
                return fault(
                    node,
                    format!("the parameter {} needs a value", excerpt(name)),
                );
            }
            None => self.default(node, visible)?,
        };
        self.bind(node, source, None, visible)
    }

    fn user_entry(&mut self, node: Node<'s>, visible: &mut Visible) -> Compiled<()> {
        let entry = Entry {
            name: required(node, "name")?.trim().to_owned(),
            title: self.title(node, visible)?,
            has_default: node.attribute("default").is_some(),
        };
        let default = self.default(node, visible)?;
        self.bind(node, default, Some(entry), visible)
    }

    fn default(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<Source> {
        let text = node.attribute("default").unwrap_or("''");
        self.templates.selecting(node, text, visible)
    }

    fn bind(
        &mut self,
        node: Node<'s>,
        source: Source,
        entry: Option<Entry>,
        visible: &mut Visible,
    ) -> Compiled<()> {
        let declared_type = node.attribute("type").or(node.attribute("as"));
        let value = self
            .templates
            .value_of_variable(node, source, declared_type)?;
        let variable = self.templates.declare_as(node, value, visible)?;
        self.fix.bindings.push(Binding { variable, entry });
        Ok(())
    }

    fn call(&mut self, call: Node<'s>, visible: &Visible, wanted: Wanted) -> Compiled<()> {
        let id = required(call, "ref")?.trim();
        let global = &self.templates.compiler.fixes.global;
        let caller = call.parent().unwrap_or(call);
        let is_global = caller
            .attribute("id")
            .and_then(|own| global.get(own.trim()))
            == Some(caller);
        // A local fix may call the global one that it hides.
        let local = self
            .local
            .get(id)
            .filter(|local| !is_global && *local != caller);
        let called = local.or(global.get(id)).or(self.local.get(id));
        let Some(called) = called.filter(|called| quick_fix_name(*called) == Some("fix")) else {
            return no_such_fix(call, id);
        };
        if self.trail.contains(&called) {
            return fault(call, format!("the fix {} calls itself", excerpt(id)));
        }
        if called.attribute("use-for-each").is_some() {
            return fault(call, "a fix with `use-for-each` cannot be called");
        }
        let mut arguments = HashMap::new();
        for argument in parts(call, "with-param") {
            let name = required(argument, "name")?.trim();
            arguments.insert(name, self.templates.source(argument, visible)?);
        }
        self.body(called, Visible::default(), arguments, wanted)
    }

    fn activity(&mut self, node: Node<'s>, name: &str, visible: &Visible) -> Compiled<Activity> {
        let action = match name {
            "add" => Action::Add(position(node)?, self.new_content(node, visible)?),
            "delete" => Action::Delete,
            "replace" => Action::Replace(self.new_content(node, visible)?),
            "stringReplace" => {
                let (search, mut inner) = self.templates.search(node, visible)?;
                inner.is_replacement = true;
                Action::ReplaceMatches(search, self.templates.source(node, &inner)?)
            }
            _ => return unsupported(node),
        };
        Ok(Activity {
            anchors: self.templates.optional(node, "match", visible)?,
            condition: self.templates.optional(node, "use-when", visible)?,
            action,
        })
    }

    fn new_content(&mut self, node: Node<'s>, visible: &Visible) -> Compiled<NewContent> {
        let has_target = node.attribute("target").is_some();
        let node_type = node_type(node)?;
        let needs_target = match node_type {
            Some(NodeType::Given(kind)) => !matches!(kind, NodeKind::Comment | NodeKind::Text),
            None if has_target => return fault(node, "`target` needs a `node-type`"),
            _ => false,
        };
        let target =
            (has_target || needs_target).then(|| self.templates.name(node, "target", visible));
        Ok(NewContent {
            node_type,
            target: target.transpose()?,
            source: self.templates.source(node, visible)?,
        })
    }
}

fn position(add: Node) -> Compiled<Position> {
    match add.attribute("position").map(str::trim) {
        None | Some("first-child") => Ok(Position::FirstChild),
        Some("last-child") => Ok(Position::LastChild),
        Some("before") => Ok(Position::Before),
        Some("after") => Ok(Position::After),
        Some(other) => fault(add, format!("there is no position {}", excerpt(other))),
    }
}

fn node_type(activity: Node) -> Compiled<Option<NodeType>> {
    let kind = match activity.attribute("node-type").map(str::trim) {
        None => return Ok(None),
        Some("keep") => return Ok(Some(NodeType::OfAnchor)),
        Some("element") => NodeKind::Element,
        Some("attribute") => NodeKind::Attribute,
        Some("text") => NodeKind::Text,
        Some("comment") => NodeKind::Comment,
        Some("pi" | "processing-instruction") => NodeKind::ProcessingInstruction,
        Some(other) => {
            return fault(
                activity,
                format!("there is no node type {}", excerpt(other)),
            );
        }
    };
    Ok(Some(NodeType::Given(kind)))
}

fn is_activity(node: Node) -> bool {
    matches!(
        quick_fix_name(node),
        Some("add" | "delete" | "replace" | "stringReplace")
    )
}
