//! Reads the tags of containers, lists, anydata and operations.

use sid_db::{Kind, Node};

use super::state::XmlReader;
use crate::builder::{EnclosingMap, Full, KeySite, Layout, Member, OpenElement, Shape};
use crate::document::{Form, Key};
use crate::finding::Rule;
use crate::value::Value;
use crate::xml::NamespaceId;

impl<'a> XmlReader<'_, 'a> {
    /// Reads `tags`, which are siblings, as the members of `map`. A tag in the namespace `inherited`
    /// is in the module of the map's own node.
    pub fn members(
        &mut self,
        mut tags: impl Iterator<Item = usize> + Clone,
        map: &EnclosingMap<'a>,
        inherited: Option<NamespaceId>,
        holder: Option<usize>,
    ) -> Result<(), Full> {
        let tree = self.tree;
        let mut tally = self.builder.begin_tally();
        let mut entries = Vec::new();
        while let Some(tag) = tags.next() {
            let is_cut_value = !tree.tags[tag].is_closed && !tree.has_children(tag);
            if is_cut_value || (!self.read_ahead.is_empty() && self.read_ahead.remove(&tag)) {
                continue;
            }
            let mut member = self.key(tag, map, inherited);
            tally.count(member.schema);
            if map.is_top {
                self.builder.locate_top_member(map, &mut member);
            }
            let index = self.builder.next_index();
            let kind = member.schema.map_or(Kind::Unknown, |node| node.kind);
            entries.clear();
            if matches!(kind, Kind::List | Kind::LeafList | Kind::Unknown) {
                self.gather(tag, &mut tags, kind == Kind::Unknown, &mut entries);
            }
            if entries.len() > usize::from(kind == Kind::Unknown) {
                self.array(member, &entries)?;
                self.annotate_entries(index, &entries, map)?;
            } else {
                self.element(member, tag)?;
                self.annotate_value(index, tag, map)?;
            }
            self.builder.check_usable(index, member.schema, map.node);
            if map.is_top {
                self.builder.check_keys_match_identifier(index);
            }
        }
        match holder.map(|holder| &tree.tags[holder]) {
            Some(holder) if !holder.is_closed => {}
            holder => self
                .builder
                .check_map(map, &tally, holder.map_or(0, |holder| holder.end())),
        }
        Ok(())
    }

    /// Lists `first` and its later namesakes, which may have other siblings between them (RFC 7950
    /// section 7.8.5). Those that follow directly are taken from `later`.
    fn gather(
        &mut self,
        first: usize,
        later: &mut (impl Iterator<Item = usize> + Clone),
        is_unknown: bool,
        entries: &mut Vec<usize>,
    ) {
        let tree = self.tree;
        let own = &tree.tags[first];
        let is_namesake = |tag: &usize| {
            let other = &tree.tags[*tag];
            other.name == own.name
                && other.namespace == own.namespace
                && (other.is_closed || tree.has_children(*tag))
        };
        entries.push(first);
        while let Some(next) = later.clone().next().filter(is_namesake) {
            entries.push(next);
            later.next();
        }
        // A model bounds the number of lists among siblings, but nothing bounds that of unknown names.
        for tag in later.clone() {
            if is_unknown {
                let Some(left) = self.searches_left.checked_sub(1) else {
                    return;
                };
                self.searches_left = left;
            }
            if is_namesake(&tag) {
                entries.push(tag);
                self.read_ahead.insert(tag);
            }
        }
    }

    #[inline]
    fn key(
        &mut self,
        tag: usize,
        map: &EnclosingMap<'a>,
        inherited: Option<NamespaceId>,
    ) -> Member<'a> {
        let own = &self.tree.tags[tag];
        let is_inherited = inherited == Some(own.namespace);
        if is_inherited
            && let Some(parent) = self.builder.named_parent(map)
            && let Some(child) =
                parent
                    .catalogue()
                    .child_at(parent.path_hash, &parent.module, own.name)
        {
            return map.member(Key::Name, Some(child), own.start());
        }
        self.key_by_namespace(tag, map, is_inherited)
    }

    fn key_by_namespace(
        &mut self,
        tag: usize,
        map: &EnclosingMap<'a>,
        is_inherited: bool,
    ) -> Member<'a> {
        let tree = self.tree;
        let own = &tree.tags[tag];
        let site = KeySite {
            map,
            bytes: own.start()..own.content_start(),
        };
        let mut namespace = self.namespace(own.namespace);
        let module_above = map.node.map(|node| &*node.data().module);
        if is_inherited && let Some(parent) = map.node {
            // If the parent's namespace is wrong, the parent has the finding for that.
            let child = parent.child(&parent.module, own.name);
            namespace.module = child.and(module_above).or(namespace.module);
        }
        let is_in_module_above = match map.node {
            Some(parent) => !parent.is_mount_point() && namespace.module == module_above,
            None => is_inherited && !map.is_top,
        };
        let mut name = match namespace.module {
            Some(module) if !is_in_module_above => format!("{module}:{}", own.name),
            _ => own.name.to_owned(),
        };
        let member = if let Some(wrapper) = self.wrapper_name(tag, map) {
            name = wrapper;
            self.builder
                .name_key(&site, &name, &|builder, _| (builder, 0))
        } else if map.node.is_none() && is_in_module_above {
            self.name_key(&site, &name, tag)
        } else {
            let faulty = self
                .builder
                .key_with_bad_namespace(&site, namespace, own.name);
            faulty.unwrap_or_else(|| self.name_key(&site, &name, tag))
        };
        if member.schema.is_none() {
            self.builder.name_next(&name);
        }
        member
    }

    fn name_key(&mut self, site: &KeySite<'_, 'a>, name: &str, tag: usize) -> Member<'a> {
        let tree = self.tree;
        self.builder.name_key(site, name, &|builder, member| {
            let mut trial = XmlReader::new(tree, builder);
            trial.searches_left = 0;
            let entry = Member {
                position: 1,
                ..member
            };
            // A value that breaks off is judged by what came before the break.
            let _ = trial.element(entry, tag);
            (trial.builder, tree.markup(tag).len())
        })
    }

    pub fn array(&mut self, member: Member<'a>, entries: &[usize]) -> Result<(), Full> {
        let tags = &self.tree.tags;
        let end = entries
            .last()
            .map_or(member.start, |last| tags[*last].end());
        let array = self.builder.open(member, member.start, 0)?;
        self.nested(array, Form::Array, end, |reader| {
            (1..).zip(entries).try_for_each(|(position, tag)| {
                reader.element(
                    array.entry(member.schema, position, tags[*tag].start()),
                    *tag,
                )
            })
        })?;
        if member.schema.is_some() {
            self.builder
                .check_array(array.index, member.schema, entries.len() as u32);
        }
        Ok(())
    }

    /// Reads one tag, whatever is in it.
    #[inline]
    pub fn element(&mut self, member: Member<'a>, tag: usize) -> Result<(), Full> {
        let tree = self.tree;
        let element = self.open(member, tag)?;
        let was_deleting = self.is_deleting;
        if !tree.attributes(tag).is_empty() && member.schema.is_some() {
            self.mark(element.index, tag);
        }
        let kind = member.schema.map_or(Kind::Unknown, |node| node.kind);
        let takes_text = matches!(kind, Kind::Leaf | Kind::LeafList | Kind::Unknown);
        let shape = if tree.has_children(tag) || !(takes_text || tree.tags[tag].has_text) {
            Shape::Map
        } else {
            Shape::Scalar
        };
        let layout = self.builder.layout(element.index, shape);
        let result = self.value_as(element, tag, layout, shape);
        self.is_deleting = was_deleting;
        result
    }

    fn value_as(
        &mut self,
        element: OpenElement,
        tag: usize,
        layout: Layout<'a>,
        shape: Shape,
    ) -> Result<(), Full> {
        let own = &self.tree.tags[tag];
        match layout {
            Layout::Leaf => self.leaf(element, tag),
            Layout::Members(node) => {
                return self.map(element, tag, Form::Map, &element.as_map(node));
            }
            Layout::TopMembers(form) => return self.map(element, tag, form, &element.as_top_map()),
            Layout::Parameters(operation) => return self.parameters(element, tag, operation),
            // No tag has the shape of an array or of `null`.
            Layout::Opaque | Layout::Entries | Layout::Absent => {
                let text = if self.tree.has_children(tag) {
                    self.tree.markup(tag).trim_ascii().into()
                } else {
                    self.tree.text(tag)
                };
                self.builder
                    .close_with(element.index, Value::Text(text), own.end());
            }
            Layout::Misshapen(node) => {
                let untyped = self.builder.begin_misshapen(element.index, node, shape);
                let result = self.value_as(element.beneath_fault(), tag, untyped, shape);
                self.builder
                    .end_misshapen(element.index, node, result.is_ok());
                return result;
            }
        }
        Ok(())
    }

    pub fn map(
        &mut self,
        element: OpenElement,
        tag: usize,
        form: Form,
        map: &EnclosingMap<'a>,
    ) -> Result<(), Full> {
        let tree = self.tree;
        let own = &tree.tags[tag];
        self.nested(element, form, own.end(), |reader| {
            reader.members(
                tree.children(Some(tag)),
                map,
                Some(own.namespace),
                Some(tag),
            )?;
            if form == Form::Map {
                reader.annotate(tag, "@", map)?;
            }
            Ok(())
        })?;
        if own.has_text
            && let Some(node) = map.node
        {
            self.builder.report_on(Rule::WrongType, element.index, |_| {
                format!(
                    "{}: found text between its elements, expected none",
                    node.name
                )
            });
        }
        Ok(())
    }

    /// Reads the tag of an RPC or an action, which holds its input or its output directly.
    fn parameters(
        &mut self,
        element: OpenElement,
        tag: usize,
        operation: Node<'a>,
    ) -> Result<(), Full> {
        let tree = self.tree;
        let own = &tree.tags[tag];
        let map = element.as_operation_map(operation);
        let first = tree.children(Some(tag)).next();
        let first = first.and_then(|first| {
            self.builder
                .parameter_named(operation, tree.tags[first].name)
        });
        self.nested(element, Form::Map, own.end(), |reader| {
            let implied = reader
                .builder
                .open_parameters(&map, first, own.content_start())?;
            let inner = implied.as_ref().unwrap_or(&map);
            let result = reader.members(
                tree.children(Some(tag)),
                inner,
                Some(own.namespace),
                Some(tag),
            );
            if let Some(implied) = implied {
                reader
                    .builder
                    .close_nested(implied.element as usize, own.end());
            }
            result
        })
    }
}
