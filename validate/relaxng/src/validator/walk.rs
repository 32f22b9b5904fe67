//! One pass over a document. All that happens after an error is in `recover`.

use corpus_finding::{Code, Finding};
use corpus_xml::{Limits, Name, Node, NodeId, NodeKind, is_blank, ns};
use rustc_hash::FxHashMap;

use super::derive::{Deriver, MOST_ENTRIES, Opening, Step};
use super::ids;
use super::recover::Memory;
use super::values::Place;
use crate::grammar::{Declaration, Grammar};
use crate::names::NameId;
use crate::pattern::{EMPTY, NOT_ALLOWED, PatternId};
use crate::typed::Progress;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Document,
    Example,
    FeasibleExample,
}

/// The state inside an element of which nothing is known. No error is reported in it.
pub(super) const UNCHECKED: PatternId = NOT_ALLOWED;

/// How the walk goes into an element, and how it comes out.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub content: PatternId,
    /// The parent's state after the element.
    pub resume: PatternId,
    /// Whether `content` is a choice of `After`s, whose second halves add to `resume`.
    pub is_ambiguous: bool,
}

impl From<Step> for Entry {
    fn from(step: Step) -> Entry {
        Entry {
            content: step.content,
            resume: step.follow,
            is_ambiguous: step.follow == NOT_ALLOWED,
        }
    }
}

pub(super) struct OpenElement<'d> {
    pub node: Node<'d>,
    pub end: usize,
    pub entry: Entry,
}

pub(super) struct Walk<'a, 'd> {
    pub deriver: Deriver<'a>,
    pub mode: Mode,
    pub root: Node<'d>,
    /// The grammar's id for each of the document's names.
    names: Vec<NameId>,
    pub state: PatternId,
    pub open: Vec<OpenElement<'d>>,

    pub memory: Memory,
    pub findings: Vec<Finding>,
    most_findings: usize,

    pub limits: &'a Limits,
    /// Used only in a grammar with types.
    pub progress: Progress<'d>,
    /// For misplaced elements, by their name and content.
    pub labels: FxHashMap<(NameId, PatternId), Option<u32>>,
}

impl<'a, 'd> Walk<'a, 'd> {
    pub fn new(mut deriver: Deriver<'a>, root: Node<'d>, mode: Mode, limits: &'a Limits) -> Self {
        let grammar = deriver.grammar;
        let names = root.document().names().iter();
        let names = match mode {
            Mode::Document => names
                .map(|name| classify_again(&mut deriver, name))
                .collect(),
            _ => names.map(|name| classify(grammar, name, mode)).collect(),
        };
        Walk {
            deriver,
            mode,
            root,
            names,
            state: grammar.start,
            open: Vec::with_capacity(32),

            memory: Memory::default(),
            findings: Vec::new(),
            most_findings: limits.findings_per_file,

            limits,
            progress: Progress::default(),
            labels: FxHashMap::default(),
        }
    }

    /// Walks all of the root, and gives the findings.
    pub fn run(&mut self) -> Vec<Finding> {
        let stopped_at = self.walk();
        if self.mode == Mode::Document
            && stopped_at.is_none()
            && self.deriver.grammar.typing.is_none()
            && !self.deriver.grammar.id_kinds.is_empty()
            && !self.deriver.grammar.names.is_literal
        {
            let room = self
                .most_findings
                .saturating_sub(self.findings.len())
                .saturating_add(1);
            self.findings.extend(ids::check(
                self.deriver.grammar,
                self.root,
                &self.names,
                room,
            ));
        }
        let limit = self.limit_reached(stopped_at.unwrap_or(self.root));
        self.findings.truncate(self.most_findings);
        self.findings.extend(limit);
        std::mem::take(&mut self.findings)
    }

    /// The finding for a limit that ended the walk at `node`, if one did.
    fn limit_reached(&self, node: Node) -> Option<Finding> {
        let most = self.most_findings;
        if let Some(unlisted) = self.findings.get(most) {
            return Some(too_many_findings(unlisted, most));
        }
        let (reason, setting) = if self.deriver.exhausted {
            let reason = format!(
                "the schema allows too many ways to read this document (fixed limit `grammar-states` = {MOST_ENTRIES})"
            );
            (reason, "grammar-states")
        } else {
            (self.deriver.undecided.clone()?, "regex-size")
        };
        let message = format!("the rest was not checked: {reason}");
        Some(
            node.anchor()
                .finding(Code::RelaxNgLimit, message)
                .with_cause(setting),
        )
    }

    /// Gives the node at which a limit ended the walk.
    fn walk(&mut self) -> Option<Node<'d>> {
        let document = self.root.document();
        let mut index = self.root.id().index();
        loop {
            let node = document.node(NodeId::from_index(index));
            index = self.visit(node);
            while let Some(element) = self.open.pop_if(|element| element.end <= index) {
                self.end_element(&element);
            }
            if self.is_stopped() {
                return Some(node);
            }
            if self.open.is_empty() {
                return None;
            }
        }
    }

    /// Gives the index of the next node to visit.
    #[inline(always)]
    pub fn visit(&mut self, node: Node<'d>) -> usize {
        match node.kind() {
            NodeKind::Element => self.start_element(node),
            NodeKind::Text if !node.is_indentation() => self.text(node),
            _ => node.id().index() + 1,
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.findings.len() > self.most_findings
            || self.deriver.exhausted
            || self.deriver.undecided.is_some()
    }

    pub fn name_of(&self, node: Node) -> NameId {
        node.name_index()
            .and_then(|index| self.names.get(index))
            .copied()
            .unwrap_or(NameId::FOREIGN)
    }

    pub fn opening(&self) -> Opening {
        if self.mode == Mode::FeasibleExample {
            Opening::LaterElement
        } else {
            Opening::Element
        }
    }

    /// Enters an element. Its attributes come next.
    #[inline(always)]
    pub fn open_element(&mut self, element: Node<'d>) {
        if self.mode == Mode::Document && self.deriver.grammar.typing.is_none() {
            let name = self.name_of(element);
            let step = self.deriver.step(self.state, Opening::Element, name);
            if step.is_allowed() {
                return self.push_element(element, step.into());
            }
        }
        self.open_unusual_element(element);
    }

    #[inline(never)]
    fn open_unusual_element(&mut self, element: Node<'d>) {
        let entry = if self.mode != Mode::Document && self.open.is_empty() {
            self.enter_example(element)
        } else {
            let step = self
                .deriver
                .step(self.state, self.opening(), self.name_of(element));
            if let Some(typing) = &self.deriver.grammar.typing {
                self.typed_entry(&**typing, element, step)
            } else if step.is_allowed() {
                step.into()
            } else {
                self.misplaced_element(element)
            }
        };
        self.push_element(element, entry);
    }

    #[inline(always)]
    fn push_element(&mut self, element: Node<'d>, entry: Entry) {
        self.open.push(OpenElement {
            node: element,
            end: element.subtree_end(),
            entry,
        });
        self.state = entry.content;
    }

    /// Enters an element and reads its attributes. Gives the index of the node after them.
    #[inline(always)]
    fn open_start_tag(&mut self, element: Node<'d>) -> usize {
        self.open_element(element);
        let mut next = element.id().index() + 1;
        for attribute in element.attributes() {
            self.attribute(attribute);
            next += 1;
        }
        next
    }

    #[inline(always)]
    pub fn close_start_tag(&mut self, element: Node<'d>) {
        self.state = match self.deriver.close(self.state) {
            NOT_ALLOWED if self.state != UNCHECKED => self.missing_attributes(element),
            closed => closed,
        };
    }

    /// Whether the open element's text is one value of a datatype.
    #[inline]
    pub fn has_typed_content(&mut self, element: Node) -> bool {
        self.deriver.patterns().traits(self.state).has_data
            && element.child_elements().next().is_none()
    }

    /// Gives the index of the next node to visit.
    #[inline(always)]
    fn start_element(&mut self, element: Node<'d>) -> usize {
        let next = self.open_start_tag(element);
        self.close_start_tag(element);
        if self.mode != Mode::Document && element.has_name(ns::TEI_EXAMPLES, "egXML") {
            // An example of an example only shows markup.
            self.state = UNCHECKED;
            return element.subtree_end();
        }
        if self.has_typed_content(element) {
            self.typed_content(element);
            return element.subtree_end();
        }
        next
    }

    #[inline]
    pub fn attribute(&mut self, attribute: Node<'d>) {
        let step = self
            .deriver
            .step(self.state, Opening::Attribute, self.name_of(attribute));
        if !step.is_allowed() {
            return self.misplaced_attribute(attribute);
        }
        let follow = match step.follow {
            NOT_ALLOWED => self
                .deriver
                .follow(step, |it, content| it.allows_value(content, attribute)),
            follow if self.deriver.allows_value(step.content, attribute) => follow,
            _ => NOT_ALLOWED,
        };
        self.state = if follow == NOT_ALLOWED {
            self.invalid_attribute(attribute, step)
        } else {
            follow
        };
    }

    /// The state after `text`, which is all of the text of `element`.
    pub fn after_value(&mut self, element: Node<'d>, text: &str) -> PatternId {
        let derivative = self.deriver.after_data(self.state, text, &Place(element));
        if is_blank(text) {
            return self.deriver.patterns().either(derivative, self.state);
        }
        derivative
    }

    fn typed_content(&mut self, element: Node<'d>) {
        let text = element.string_value();
        let derivative = self.after_value(element, &text);
        // If the text fits and an element must follow, the end tag reports that.
        let awaits_element =
            self.deriver.patterns().traits(derivative).has_elements && !is_blank(&text);
        if awaits_element || self.deriver.may_end(derivative) {
            self.state = derivative;
        } else {
            self.invalid_content(element, &text);
        }
    }

    #[inline(always)]
    fn text(&mut self, text: Node<'d>) -> usize {
        let derivative = self.deriver.after_text(self.state);
        if derivative != self.state && !is_blank(text.value()) {
            if derivative == NOT_ALLOWED {
                return self.misplaced_text(text);
            }
            self.state = derivative;
        }
        text.id().index() + 1
    }

    #[inline(always)]
    pub fn end_element(&mut self, element: &OpenElement<'d>) {
        if !element.entry.is_ambiguous && self.deriver.patterns().is_nullable(self.state) {
            self.state = element.entry.resume;
        } else {
            self.end_unusual_element(element.node, element.entry);
        }
    }

    #[inline(never)]
    fn end_unusual_element(&mut self, element: Node<'d>, entry: Entry) {
        let Entry {
            resume,
            is_ambiguous,
            content,
        } = entry;
        let is_complete = self.state == UNCHECKED || self.deriver.may_end(self.state);
        if !is_complete {
            self.incomplete(element);
        }
        if !is_ambiguous {
            self.state = resume;
            return;
        }
        // After an error in it, the element counts as any of those that it could still be.
        let takes_any =
            !is_complete || self.state == UNCHECKED || self.mode == Mode::FeasibleExample;
        let step = Step {
            content: if self.state == UNCHECKED {
                content
            } else {
                self.state
            },
            follow: NOT_ALLOWED,
            declaration: None,
        };
        let follow = self.deriver.follow(step, |deriver, rest| {
            takes_any || deriver.patterns().is_nullable(rest)
        });
        self.state = self.deriver.patterns().either(follow, resume);
    }

    fn enter_example(&mut self, element: Node<'d>) -> Entry {
        let (grammar, name) = (self.deriver.grammar, self.name_of(element));
        let content = self.any_definition(name);
        let covers = |declared: &Declaration| declared.class.contains(name, &grammar.names);
        if !grammar.element_declarations().any(covers) {
            self.undefined_example(element);
        }
        Entry {
            content,
            resume: EMPTY,
            is_ambiguous: false,
        }
    }
}

/// The finding that takes the place of `unlisted` and all after it.
pub fn too_many_findings(unlisted: &Finding, most: usize) -> Finding {
    let message =
        format!("there are more errors, which are not listed (limit `findings-per-file` = {most})");
    Finding::new(Code::RelaxNgLimit, unlisted.place.clone(), message)
        .with_range(unlisted.range())
        .with_cause("findings-per-file")
}

/// As [`classify`], for a name of a document. Earlier documents have most likely had it too.
#[inline]
fn classify_again(deriver: &mut Deriver, name: &Name) -> NameId {
    deriver
        .recent_names()
        .get(name.serial())
        .unwrap_or_else(|| {
            let id = classify(deriver.grammar, name, Mode::Document);
            deriver.recent_names().insert(name.serial(), id);
            id
        })
}

fn classify(grammar: &Grammar, name: &Name, mode: Mode) -> NameId {
    let (namespace, local) = (name.namespace(), name.local());
    if grammar.names.is_literal && namespace != ns::XML {
        return grammar.names.classify("", name.qualified());
    }
    if mode != Mode::Document && namespace == ns::TEI_EXAMPLES {
        return grammar
            .names
            .find(namespace, local)
            .unwrap_or_else(|| grammar.names.classify(ns::TEI, local));
    }
    grammar.names.classify(namespace, local)
}
