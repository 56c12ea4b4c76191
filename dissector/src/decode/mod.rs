//! The one decoder. SIDs, names and YIDs differ only in how [`keys`] resolves a map key.

mod checks;
mod choose;
mod elements;
mod identifiers;
mod keys;
mod leaves;
mod maps;
mod mismatch;
mod names;
mod nodes;
mod payloads;
mod report;
mod text_identifiers;
mod unions;

pub(crate) use choose::infer_format;
pub(crate) use identifiers::key_slots;
use sid_db::{Catalogue, Node, Numbering};

use crate::cbor::Reader;
use crate::{Class, Context, Document, Value};

/// Decodes all of `payload` that can be decoded. What is wrong with it becomes findings.
pub fn decode<'a>(payload: &'a [u8], context: &Context<'a>) -> Document<'a> {
    let chosen = context
        .catalogue
        .or_else(|| choose::catalogue_for(payload, context));
    let mut decoder = Decoder::new(
        payload,
        context,
        chosen.unwrap_or(&context.library.catalogues()[0]),
    );
    decoder.document.is_recognised = chosen.is_some();
    decoder.payload();
    decoder.judge_numbering();
    decoder.finish()
}

struct Decoder<'a> {
    context: Context<'a>,
    reader: Reader<'a>,
    document: Document<'a>,
    /// The chosen catalogue's nodes, by the kind of number that the format has.
    numbering: Numbering<'a>,
    /// The keys of the identifiers being read; those of a nested identifier are on top.
    key_stack: Vec<Value<'a>>,
    /// The index of the first identifier of the request.
    first_addressed: u32,
    /// Room for sorting a map's or a list's members, kept between uses.
    sorted: Vec<(u64, u32)>,
    reported: [usize; Class::ALL.len()],
    evidence: mismatch::Evidence,
    /// The bytes that may still be spent on finding out what an unclear name means.
    search_budget: usize,
    /// Set while a candidate is tried for an ambiguous name.
    is_trial: bool,
    /// Where the item that is being read began, and its node, for when it turns out broken.
    last_start: usize,
    stopped_in: Option<Node<'a>>,
}

impl<'a> Decoder<'a> {
    fn new(payload: &'a [u8], context: &Context<'a>, catalogue: &'a Catalogue) -> Self {
        let document = Document {
            payload,
            format: context.format,
            catalogue,
            is_recognised: true,
            // Real payloads have about four bytes an element.
            elements: Vec::with_capacity((payload.len() / 3 + 2).min(4096)),
            findings: Vec::new(),
            is_complete: true,
            identifiers: Vec::new(),
            key_values: Vec::new(),
            binaries: Vec::new(),
            addressed: 0,
        };
        Self {
            context: *context,
            reader: Reader::new(payload),
            document,
            numbering: if context.format.uses_yids() {
                catalogue.by_yid()
            } else {
                catalogue.by_sid()
            },
            key_stack: Vec::new(),
            first_addressed: 0,
            sorted: Vec::new(),
            reported: [0; Class::ALL.len()],
            evidence: mismatch::Evidence::default(),
            search_budget: payload.len().saturating_mul(8).saturating_add(1 << 16),
            is_trial: false,
            last_start: 0,
            stopped_in: None,
        }
    }

    fn finish(mut self) -> Document<'a> {
        self.report_omitted();
        self.document
            .findings
            .sort_by_key(|finding| finding.element.unwrap_or(usize::MAX));
        self.document
    }
}
