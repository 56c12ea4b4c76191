//! A parsed text of XML: one flat list of its elements, which are called tags here to tell them from a document's.

use std::borrow::Cow;
use std::iter::successors;
use std::ops::Range;

use xmlparser::{Token, Tokenizer};

use super::text::{unescape, with_line_feeds};

/// An index in [`Tree::namespaces`].
pub type NamespaceId = u32;
pub const NO_NAMESPACE: NamespaceId = 0;

/// One element of XML.
#[derive(Clone, Debug)]
pub struct Tag<'a> {
    /// The name without its prefix.
    pub name: &'a str,
    pub namespace: NamespaceId,
    /// The innermost of [`Tree::bindings`] that holds here.
    pub(super) scope: u32,
    pub(super) start: u32,
    pub(super) content: Range<u32>,
    pub(super) end: u32,
    pub(super) subtree_end: u32,
    pub(super) attributes: Range<u32>,
    /// Whether the content is its own text, with no reference, comment or CDATA.
    pub(super) is_plain: bool,
    /// Whether there is other text directly in it than white space.
    pub has_text: bool,
    /// False if parsing has stopped inside it.
    pub is_closed: bool,
}

impl Tag<'_> {
    pub fn start(&self) -> usize {
        self.start as usize
    }

    pub fn content_start(&self) -> usize {
        self.content.start as usize
    }

    pub fn end(&self) -> usize {
        self.end as usize
    }
}

/// An attribute that declares no namespace.
#[derive(Clone, Debug)]
pub struct Attribute<'a> {
    pub prefix: &'a str,
    pub name: &'a str,
    pub namespace: NamespaceId,
    pub value: Cow<'a, str>,
    pub bytes: Range<usize>,
}

/// One declaration of a namespace. The default namespace has the empty prefix.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding<'a> {
    pub prefix: &'a str,
    pub namespace: NamespaceId,
    /// The binding that was declared before this one, and still holds.
    pub outer: Option<u32>,
    /// How many bindings hold, with this one.
    pub count: u32,
}

/// Why parsing has stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    Truncated,
    /// The text follows "The payload".
    IllFormed(String),
    TooDeep,
    TooManyTags,
}

#[derive(Debug)]
pub struct Tree<'a> {
    pub(super) source: &'a str,
    /// The tags in the order of their starts.
    pub tags: Vec<Tag<'a>>,
    pub(super) attributes: Vec<Attribute<'a>>,
    pub(super) bindings: Vec<Binding<'a>>,
    pub(super) namespaces: Vec<Cow<'a, str>>,
    /// Why the tree lacks the rest of the text, and from which offset.
    pub flaw: Option<(Flaw, usize)>,
}

impl<'a> Tree<'a> {
    /// The indexes of the tags directly in `parent`, or of the outermost ones.
    pub fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> + Clone {
        let (first, end) = match parent {
            Some(parent) => (parent + 1, self.tags[parent].subtree_end as usize),
            None => (0, self.tags.len()),
        };
        let within = move |index: usize| (index < end).then_some(index);
        successors(within(first), move |index| {
            within(self.tags[*index].subtree_end as usize)
        })
    }

    pub fn has_children(&self, index: usize) -> bool {
        self.tags[index].subtree_end as usize > index + 1
    }

    /// The first tag with this name directly in `parent`, in any namespace.
    pub fn child_named(&self, parent: usize, name: &str) -> Option<usize> {
        self.children(Some(parent))
            .find(|child| self.tags[*child].name == name)
    }

    /// The text of [`Self::child_named`], without the white space around it.
    pub fn text_named(&self, parent: usize, name: &str) -> Option<String> {
        Some(self.text(self.child_named(parent, name)?).trim().into())
    }

    pub fn attributes(&self, index: usize) -> &[Attribute<'a>] {
        let range = &self.tags[index].attributes;
        &self.attributes[range.start as usize..range.end as usize]
    }

    /// The value of the attribute with this name, in any namespace.
    pub fn attribute(&self, index: usize, name: &str) -> Option<&str> {
        let found = self.attributes(index).iter().find(|one| one.name == name);
        found.map(|attribute| &*attribute.value)
    }

    /// The URI of a namespace, which is empty for [`NO_NAMESPACE`].
    pub fn namespace(&self, id: NamespaceId) -> &str {
        &self.namespaces[id as usize]
    }

    /// The namespace that `prefix` has in a tag, if it is declared there.
    pub fn namespace_of_prefix(&self, index: usize, prefix: &str) -> Option<NamespaceId> {
        self.bound(self.tags[index].scope, prefix)
    }

    pub(super) fn bound(&self, scope: u32, prefix: &str) -> Option<NamespaceId> {
        let at = |index: u32| &self.bindings[index as usize];
        let mut holding = successors(Some(at(scope)), |binding| binding.outer.map(at));
        Some(holding.find(|binding| binding.prefix == prefix)?.namespace)
    }

    /// All that is between a tag's start and its end, as it was sent.
    pub fn markup(&self, index: usize) -> &'a str {
        let content = &self.tags[index].content;
        &self.source[content.start as usize..content.end as usize]
    }

    /// The characters in a tag.
    #[inline]
    pub fn text(&self, index: usize) -> Cow<'a, str> {
        let markup = self.markup(index);
        if self.tags[index].is_plain {
            return markup.into();
        }
        let mut text = String::with_capacity(markup.len());
        for token in Tokenizer::from_fragment(markup, 0..markup.len()).flatten() {
            match token {
                Token::Text { text: raw } => {
                    text.push_str(&unescape(raw.as_str()).unwrap_or_default())
                }
                Token::Cdata { text: raw, .. } => text.push_str(&with_line_feeds(raw.as_str())),
                _ => {}
            }
        }
        text.into()
    }
}
