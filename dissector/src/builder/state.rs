//! What the builder holds while a payload is read.

use std::iter::once;
use std::ops::Range;

use sid_db::{Catalogue, NameHash, Node, Numbering};

use super::edit_targets::EditTargets;
use super::evidence::Evidence;
use crate::document::{Document, Markup};
use crate::finding::Class;
use crate::format::Encoding;
use crate::options::DecodeOptions;
use crate::typing::Typing;
use crate::value::Value;

pub struct Builder<'a> {
    pub(super) options: DecodeOptions<'a>,
    pub(super) document: Document<'a>,
    /// The chosen catalogue's nodes, by the kind of number that the format has.
    pub(super) numbering: Numbering<'a>,
    /// The indexes of the request's identifiers among the document's.
    pub(super) requested: Range<u32>,
    /// The request's identifier that is due to be answered next.
    pub(super) next_unanswered: u32,
    /// The keys of the identifiers being read; those of a nested identifier are on top.
    pub(super) key_stack: Vec<Value<'a>>,
    /// Scratch space for sorting a map's or a list's members, kept between uses.
    pub(super) sorting_room: Vec<(u64, u32)>,
    /// How many findings of each class there are, including findings that are not kept.
    pub(super) finding_counts: [usize; Class::ALL.len()],
    pub(super) evidence: Evidence,
    /// The bytes that may still be spent on finding out what an unclear name means.
    pub(super) search_budget: usize,
    /// Whether this builder only tries a candidate for an ambiguous name.
    pub(super) is_trial: bool,
    /// False while the contents of an envelope may still choose another catalogue.
    pub(super) is_catalogue_final: bool,
    /// The missing modules that have been reported.
    pub(super) reported_modules: Vec<String>,
    pub(super) edit_targets: EditTargets,
}

impl<'a> Builder<'a> {
    /// Makes a builder. `catalogue` is `None` if no catalogue knows the payload; the first one is then used.
    pub fn new(
        payload: &'a [u8],
        options: &DecodeOptions<'a>,
        catalogue: Option<&'a Catalogue>,
    ) -> Self {
        // A little fewer bytes per element than real payloads have, so that the vector seldom grows.
        let bytes_an_element = match options.encoding {
            Encoding::Cbor => 3,
            Encoding::Json | Encoding::Xml => 16,
        };
        let expected_elements = (payload.len() / bytes_an_element + 2).min(4096);
        Self::with_capacity(payload, options, catalogue, expected_elements)
    }

    fn with_capacity(
        payload: &'a [u8],
        options: &DecodeOptions<'a>,
        chosen: Option<&'a Catalogue>,
        elements: usize,
    ) -> Self {
        let catalogue = chosen.unwrap_or_else(|| options.library.catalogue(0));
        let numbering = if options.format.uses_yids() {
            catalogue.by_yid()
        } else {
            catalogue.by_sid()
        };
        Self {
            options: *options,
            document: Document {
                payload,
                format: options.format,
                encoding: options.encoding,
                catalogue,
                is_recognised: chosen.is_some(),
                elements: Vec::with_capacity(elements),
                findings: Vec::new(),
                is_complete: true,
                identifiers: Vec::new(),
                key_values: Vec::new(),
                binaries: Vec::new(),
                extensions: Vec::new(),
                edits: Vec::new(),
                markup: Markup::default(),
                named_by_draft: None,
            },
            numbering,
            requested: 0..0,
            next_unanswered: 0,
            key_stack: Vec::new(),
            sorting_room: Vec::new(),
            finding_counts: [0; Class::ALL.len()],
            evidence: Evidence::default(),
            search_budget: payload.len().saturating_mul(8).saturating_add(1 << 16),
            is_trial: false,
            is_catalogue_final: options.catalogue.is_some() || !options.request_path.is_empty(),
            reported_modules: Vec::new(),
            edit_targets: EditTargets::default(),
        }
    }

    /// A builder for the same payload whose findings are only counted.
    pub(super) fn trial(&self) -> Self {
        let catalogue = Some(self.document.catalogue);
        Self {
            is_trial: true,
            is_catalogue_final: true,
            search_budget: 1 << 16,
            ..Self::with_capacity(self.document.payload, &self.options, catalogue, 0)
        }
    }

    #[inline(always)]
    pub fn options(&self) -> &DecodeOptions<'a> {
        &self.options
    }

    /// The document as built so far.
    #[inline(always)]
    pub fn document(&self) -> &Document<'a> {
        &self.document
    }

    /// Records that `node` is named by its SID, if the SID is built in and comes from a draft.
    #[inline(always)]
    pub(super) fn record_draft_sid(&mut self, node: Node<'a>) {
        if node.has_draft_sid() {
            self.document.named_by_draft.get_or_insert(node);
        }
    }

    /// The index that the next element gets.
    #[inline(always)]
    pub fn next_index(&self) -> usize {
        self.document.elements.len()
    }

    /// The chosen catalogue, and then the others.
    pub(super) fn catalogues(&self) -> impl Iterator<Item = &'a Catalogue> + use<'a> {
        self.options.library.starting_with(self.document.catalogue)
    }

    /// The context for typing the payload's values.
    #[inline(always)]
    pub fn typing(&self) -> Typing<'a> {
        Typing {
            library: self.options.library,
            catalogue: self.document.catalogue,
            checks_values: self.options.check_values,
            audience: self.options.audience,
        }
    }

    pub(super) fn child_named(
        &self,
        parent: NameHash,
        module: &str,
        name: &str,
    ) -> Option<Node<'a>> {
        self.typing()
            .catalogues_with(module)
            .find_map(|catalogue| catalogue.child_at(parent, module, name))
    }

    /// The chosen catalogue, and then the catalogues that may assign the SID or YID. No other is loaded.
    pub(super) fn catalogues_numbering(
        &self,
        number: u64,
    ) -> impl Iterator<Item = &'a Catalogue> + use<'a> {
        once(self.document.catalogue).chain(self.options.library.with_number(number))
    }
}
