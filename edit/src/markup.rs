//! Writes [`Content`] for one place in a file, and notes which pieces are bytes of that file.

use std::collections::HashMap;
use std::ops::Range;

use corpus_xml::{Document, Node, NodeKind, escaped};

use crate::content::{children, with_prefix};
use crate::editor::{not_written, parent_in_file};
use crate::element::{allowed, quoted_value};
use crate::habits::{Habit, MOST_STEPS};
use crate::namespaces::{Declaration, Scope, Spelling, StartTag};
use crate::style::Style;
use crate::text_map::{CDATA_END, CDATA_START, TextMap};
use crate::{Content, EditError, NewName};

type Done = Result<(), EditError>;

/// How deeply new elements may be nested. Each level takes space on the stack.
const DEEPEST: usize = 1000;

pub(crate) struct Markup<'a> {
    pub style: Style<'a>,
    habit: Habit,
    document: &'a Document,
    pub text: String,
    /// For each piece that comes from the file: its offset in `text`, and its bytes in the file.
    pub kept: Vec<(usize, Range<usize>)>,
    pub is_in_cdata: bool,
    pub steps: usize,
    depth: usize,
}

/// Text that is being replaced. New text that is found in it takes its bytes.
pub(crate) struct OldText<'m, 'a> {
    pub map: &'m TextMap<'a>,
    /// The part of its value that is not used yet.
    pub rest: Range<usize>,
}

/// Whether joining the two makes a `]]>`, which is not allowed in text and would end a CDATA section.
pub(crate) fn check_joint(before: &[u8], after: &[u8]) -> Done {
    if before.ends_with(b"]]") && after.starts_with(b">")
        || before.ends_with(b"]") && after.starts_with(b"]>")
    {
        return Err(EditError::Malformed("the text would contain ]]>"));
    }
    Ok(())
}

impl<'a> Markup<'a> {
    pub fn new(style: Style<'a>, habit: Habit, document: &'a Document) -> Self {
        Self {
            style,
            habit,
            document,
            text: String::new(),
            kept: Vec::new(),
            is_in_cdata: false,
            steps: 0,
            depth: 0,
        }
    }

    pub fn push(&mut self, piece: &str) -> Done {
        self.steps += piece.len() + 1;
        if self.steps > MOST_STEPS {
            return Err(EditError::TooLarge);
        }
        check_joint(self.text.as_bytes(), piece.as_bytes())?;
        self.text.push_str(piece);
        Ok(())
    }

    pub fn keep(&mut self, bytes: Range<usize>) -> Done {
        let Style(source) = self.style;
        self.kept.push((self.text.len(), bytes.clone()));
        self.push(&source.text[bytes])
    }

    /// Opens or closes a CDATA section, if need be.
    pub fn set_in_cdata(&mut self, is_in_cdata: bool) -> Done {
        if std::mem::replace(&mut self.is_in_cdata, is_in_cdata) == is_in_cdata {
            return Ok(());
        }
        self.push(if is_in_cdata { CDATA_START } else { CDATA_END })
    }

    pub fn new_text(&mut self, text: &str) -> Done {
        if text.is_empty() {
            return Ok(());
        }
        let fits_cdata = !text.contains([']', '>', '\r']) && self.can_encode(text);
        if self.is_in_cdata && fits_cdata {
            return self.push_lines(allowed(text)?);
        }
        self.set_in_cdata(false)?;
        self.push_lines(&escaped(allowed(text)?, None).replace('\r', "&#13;"))
    }

    /// Writes nodes other than attributes.
    pub fn children(
        &mut self,
        mut content: &[&Content<'a>],
        scope: &Scope,
        old: &mut Option<OldText<'_, 'a>>,
    ) -> Done {
        while let Some(first) = content.first() {
            let count = match self.whole_content(content, scope) {
                Some((bytes, count)) => {
                    self.set_in_cdata(false)?;
                    self.keep(bytes)?;
                    count
                }
                None => self.child(first, scope, old).map(|()| 1)?,
            };
            content = &content[count..];
        }
        Ok(())
    }

    /// Writes an element. It takes the namespace declarations and the spacing of the one that it replaces.
    pub fn element(
        &mut self,
        name: &NewName,
        content: &[Content<'a>],
        mut scope: Scope,
        replaced: Option<Node<'a>>,
        old: &mut Option<OldText<'_, 'a>>,
    ) -> Done {
        let spelling = scope.element(name)?;
        let tag = replaced.and_then(StartTag::of);
        let redeclared = spelling.declaration.as_ref().map(|(prefix, _)| &**prefix);
        let declarations = tag.iter().flat_map(|tag| &tag.declarations);
        let mut declarations = declarations
            .filter(|(prefix, _)| Some(*prefix) != redeclared)
            .map(|(_, bytes)| bytes.clone())
            .peekable();
        let quote = self.quote_in(replaced);
        self.push("<")?;
        self.name(&spelling.qualified)?;
        self.declarations(&spelling.declaration, quote)?;
        for attribute in distinct_attributes(content) {
            let Some((name, value)) = attribute.as_attribute() else {
                continue;
            };
            let same = replaced
                .and_then(|element| element.attribute_node(&name.namespace, &name.local))
                .filter(|same| same.value() == value);
            let in_place = same.and_then(|same| Some((same, self.reusable(same, &scope)?)));
            let start = in_place.as_ref().map_or(usize::MAX, |(_, at)| at.start);
            while let Some(bytes) = declarations.next_if(|bytes| bytes.start < start) {
                self.keep(bytes)?;
            }
            match in_place {
                Some((same, bytes)) => {
                    self.keep(bytes.start - self.style.space_before(same).len()..bytes.end)?
                }
                None => self.attribute(attribute, &mut scope, quote)?,
            }
        }
        declarations.try_for_each(|bytes| self.keep(bytes))?;
        if let Some(tag) = &tag {
            self.keep(tag.last_space.clone())?;
        }
        let children = children(content);
        if children.is_empty() && replaced.and_then(Node::written_end_name).is_none() {
            return self.push("/>");
        }
        self.push(">")?;
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(EditError::TooLarge);
        }
        self.children(&children, &scope, old)?;
        self.depth -= 1;
        self.set_in_cdata(false)?;
        self.push(&format!("</{}>", spelling.qualified))
    }

    /// Writes an attribute with a space before it.
    pub fn attribute(&mut self, attribute: &Content<'a>, scope: &mut Scope, quote: char) -> Done {
        if let Content::Copy(node) = attribute
            && let Some(bytes) = self.reusable(*node, scope)
        {
            self.push(" ")?;
            return self.keep(bytes);
        }
        let Some((name, value)) = attribute.as_attribute() else {
            return Ok(());
        };
        let Spelling {
            qualified,
            declaration,
        } = scope.attribute(&name)?;
        self.declarations(&declaration, quote)?;
        self.pair(&qualified, value, quote)
    }

    /// The quotation mark of `element`'s attributes, or else of the file.
    pub fn quote_in(&self, element: Option<Node<'a>>) -> char {
        let first = element.and_then(|element| self.style.own(element.attributes().next()?));
        let mark = first.and_then(|attribute| attribute.text().chars().next_back());
        mark.unwrap_or(self.habit.quote)
    }

    pub fn name(&mut self, name: &str) -> Done {
        if !self.can_encode(name) {
            return Err(EditError::Malformed(
                "the file's encoding may lack a character of a name or a comment",
            ));
        }
        self.push(name)
    }

    pub fn declarations<'d>(
        &mut self,
        declarations: impl IntoIterator<Item = &'d Declaration>,
        quote: char,
    ) -> Done {
        for (prefix, namespace) in declarations {
            let name = match prefix.as_str() {
                "" => "xmlns".to_owned(),
                prefix => with_prefix("xmlns", prefix),
            };
            self.pair(&name, namespace, quote)?;
        }
        Ok(())
    }

    fn pair(&mut self, name: &str, value: &str, quote: char) -> Done {
        self.push(" ")?;
        self.name(name)?;
        self.push(&format!("={quote}{}{quote}", quoted_value(value, quote)?))
    }

    /// The bytes of an attribute, if they mean the same in `scope`.
    fn reusable(&self, attribute: Node<'a>, scope: &Scope) -> Option<Range<usize>> {
        let name = attribute.name()?;
        let fits = name.prefix().is_empty() || scope.namespace(name.prefix()) == name.namespace();
        fits.then_some(self.style.own(attribute)?.bytes)
    }

    /// If `content` begins with copies of all children of an element: the bytes between its tags, and
    /// how many they are. So includes, and entities that hold markup, stay as they are written.
    fn whole_content(
        &mut self,
        content: &[&Content<'a>],
        scope: &Scope,
    ) -> Option<(Range<usize>, usize)> {
        let Content::Copy(first) = content.first()? else {
            return None;
        };
        let parent = first.parent().filter(|parent| parent.is_element())?;
        self.style.own(parent)?;
        let mut count = 0;
        for child in parent.children() {
            self.steps += 1;
            let is_included = child.written().is_some() && self.style.own(child).is_none();
            if !matches!(content.get(count), Some(Content::Copy(copied)) if *copied == child)
                || child.is_element() && !is_included && !scope.missing_for(child).is_empty()
            {
                return None;
            }
            count += 1;
        }
        (count > 0).then_some((parent.written_value()?.bytes, count))
    }

    fn child(
        &mut self,
        child: &Content<'a>,
        scope: &Scope,
        old: &mut Option<OldText<'_, 'a>>,
    ) -> Done {
        if !matches!(child, Content::Text(_)) {
            self.set_in_cdata(false)?;
        }
        match child {
            Content::Text(text) => self.old_or_new_text(text, old),
            Content::Copy(node) => self.copy(*node, scope),
            Content::Element(name, content) => {
                self.element(name, content, scope.clone(), None, old)
            }
            Content::Comment(text) => self.comment(text),
            Content::Instruction(target, data) => self.instruction(target, data),
            Content::Attribute(..) => Ok(()),
        }
    }

    fn old_or_new_text(&mut self, text: &str, old: &mut Option<OldText<'_, 'a>>) -> Done {
        if let Some(OldText { map, rest }) = old {
            let found = map.value[rest.clone()].find(text);
            self.steps += found.unwrap_or(rest.len());
            let found = found.map(|at| rest.start + at..rest.start + at + text.len());
            if let Some(found) = found
                && let Some((start, end)) = map.spots(found.clone())
            {
                rest.start = found.end;
                self.set_in_cdata(start.is_in_cdata)?;
                self.keep(start.byte..end.byte)?;
                self.is_in_cdata = end.is_in_cdata;
                return Ok(());
            }
        }
        self.new_text(text)
    }

    fn copy(&mut self, node: Node<'a>, scope: &Scope) -> Done {
        let is_sound = !node.is_text() || TextMap::of(node).is_some();
        if let Some(written) = self.style.own(node).filter(|_| is_sound) {
            let Some(name) = node.written_name().filter(|_| node.is_element()) else {
                return self.keep(written.bytes);
            };
            self.keep(written.bytes.start..name.bytes.end)?;
            self.declarations(&scope.missing_for(node), self.quote_in(Some(node)))?;
            return self.keep(name.bytes.end..written.bytes.end);
        }
        if std::ptr::eq(node.document(), self.document) {
            // Writing it out would silently replace a reference to an entity, or an include.
            let written = node.written().filter(|_| is_sound);
            let written = written.ok_or_else(|| not_written(node))?;
            parent_in_file(node, Style(written.source))?;
        }
        match node.kind() {
            NodeKind::Element => {
                let content = node.attributes().chain(node.children());
                let content: Vec<_> = content.map(Content::Copy).collect();
                self.element(&NewName::of(node), &content, scope.clone(), None, &mut None)
            }
            NodeKind::Text => self.new_text(node.value()),
            NodeKind::Comment => self.comment(node.value()),
            NodeKind::ProcessingInstruction => self.instruction(node.local_name(), node.value()),
            _ => Err(EditError::Malformed("this kind of node cannot be a child")),
        }
    }

    fn comment(&mut self, text: &str) -> Done {
        if text.contains("--") || text.ends_with('-') {
            return Err(EditError::Malformed("a comment would contain --"));
        }
        self.unescaped(&format!("<!--{text}-->"))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Done {
        if !corpus_xml::names::is_ncname(target) || target.eq_ignore_ascii_case("xml") {
            return Err(EditError::BadName(target.to_owned()));
        }
        if data.contains("?>") {
            return Err(EditError::Malformed(
                "a processing instruction would contain ?>",
            ));
        }
        let space = if data.is_empty() { "" } else { " " };
        self.unescaped(&format!("<?{target}{space}{data}?>"))
    }

    /// Writes markup in which references do not work.
    fn unescaped(&mut self, markup: &str) -> Done {
        self.name(&allowed(markup)?.replace('\n', self.habit.line_end))
    }

    fn push_lines(&mut self, text: &str) -> Done {
        self.push(&text.replace('\n', self.habit.line_end))
    }

    fn can_encode(&self, text: &str) -> bool {
        self.habit.is_unicode || text.is_ascii()
    }
}

/// The attributes among `content`. A later one takes the place of an earlier one with its name.
pub(crate) fn distinct_attributes<'c, 'a>(content: &'c [Content<'a>]) -> Vec<&'c Content<'a>> {
    let (mut attributes, mut places) = (Vec::new(), HashMap::new());
    for item in content {
        if let Some((name, _)) = item.as_attribute() {
            let key = (name.namespace, name.local);
            let place = *places.entry(key).or_insert(attributes.len());
            match attributes.get_mut(place) {
                Some(earlier) => *earlier = item,
                None => attributes.push(item),
            }
        }
    }
    attributes
}
