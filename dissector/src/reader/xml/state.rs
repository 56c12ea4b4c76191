//! What the reader holds, and the steps that all its parts share.

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Modules;
use crate::builder::{Builder, Full, Member, OpenElement, SentNamespace};
use crate::document::Form;
use crate::xml::{NamespaceId, Tree};

pub struct XmlReader<'t, 'a> {
    pub tree: &'t Tree<'a>,
    pub builder: Builder<'a>,
    /// A cache of each namespace's module.
    namespaces: FxHashMap<NamespaceId, SentNamespace<'t>>,
    /// The entries that have been read with their list, ahead of the siblings before them.
    pub read_ahead: FxHashSet<usize>,
    /// How many more siblings may be looked at for the namesakes of tags that have no node.
    pub searches_left: usize,
    /// The marks that still lack an identifier.
    pub unresolved: Vec<Unresolved>,
    /// Whether the tags being read lie in a node that is to be deleted.
    pub is_deleting: bool,
}

/// A mark whose identifiers can be made only once the keys above its element are read.
pub struct Unresolved {
    pub mark: usize,
    pub needs_target: Option<bool>,
    /// Whether the entry goes before another, or else after it, and that one's predicates.
    pub point: Option<(bool, String)>,
}

impl<'t, 'a> XmlReader<'t, 'a> {
    pub fn new(tree: &'t Tree<'a>, builder: Builder<'a>) -> Self {
        Self {
            tree,
            builder,
            namespaces: FxHashMap::default(),
            read_ahead: FxHashSet::default(),
            searches_left: tree.tags.len().saturating_mul(32),
            unresolved: Vec::new(),
            is_deleting: false,
        }
    }

    pub fn modules(&self) -> Modules<'t, 'a> {
        Modules {
            tree: self.tree,
            library: self.builder.options().library,
        }
    }

    pub fn namespace(&mut self, id: NamespaceId) -> SentNamespace<'t> {
        let modules = self.modules();
        *self
            .namespaces
            .entry(id)
            .or_insert_with(|| modules.namespace(id))
    }

    /// Has `content` read what is in an element, which ends at `end`. The element is closed even if
    /// `content` fails, so that what came before is kept.
    #[inline]
    pub fn nested(
        &mut self,
        element: OpenElement,
        form: Form,
        end: usize,
        content: impl FnOnce(&mut Self) -> Result<(), Full>,
    ) -> Result<(), Full> {
        self.builder.nest(element.index, form);
        let result = content(self);
        self.builder.close_nested(element.index, end);
        result
    }

    /// Opens the element for a tag.
    #[inline]
    pub fn open(&mut self, member: Member<'a>, tag: usize) -> Result<OpenElement, Full> {
        // The parser has bounded the depth already.
        self.builder
            .open(member, self.tree.tags[tag].content_start(), 0)
    }
}
