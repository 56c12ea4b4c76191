//! The readers. Each reader walks one encoding, and drives the [builder](crate::builder).

mod cbor;
mod json;
pub mod xml;

use crate::builder::{Builder, FirstKey, ReadIdentifier, Usage, choose_catalogue};
use crate::document::{Document, is_envelope_name};
use crate::format::{Encoding, Format};
use crate::options::DecodeOptions;
use crate::xml::Tree;

impl<'a> Document<'a> {
    /// Decodes all of `payload` that can be decoded. What is wrong with it becomes findings.
    pub fn decode(payload: &'a [u8], options: &DecodeOptions<'a>) -> Self {
        if options.encoding == Encoding::Xml {
            let tree = Tree::parse(payload, options.most_elements);
            let first_key =
                || key_of_request(options).or_else(|| xml::first_key(&tree, options.library));
            return build(payload, options, first_key, |builder| {
                xml::read(&tree, builder)
            })
            .finish();
        }
        let mut builder = build(payload, options, || first_key(payload, options), read);
        builder.judge_numbering(read);
        builder.finish()
    }
}

/// Chooses the catalogue, and has `read` fill a builder.
#[inline]
fn build<'a>(
    payload: &'a [u8],
    options: &DecodeOptions<'a>,
    first_key: impl FnOnce() -> Option<FirstKey<'a>>,
    read: impl Fn(Builder<'a>) -> Builder<'a>,
) -> Builder<'a> {
    let catalogue = options
        .catalogue
        .or_else(|| choose_catalogue(&first_key()?, options));
    let mut builder = read(Builder::new(payload, options, catalogue));
    // An edit's value can be read only once its target is known, and the target may come after the value.
    if let Some(targets) = builder.late_targets() {
        builder = read(Builder::new(payload, options, catalogue).foreseeing(targets));
    }
    builder.resolve_targets();
    builder
}

/// Reads only the node that the request names in its URI, into a document with no elements.
pub fn read_target<'a>(options: &DecodeOptions<'a>) -> Option<(Document<'a>, ReadIdentifier<'a>)> {
    let mut options = DecodeOptions {
        format: Format::Instances,
        encoding: Encoding::Cbor,
        ..*options
    };
    let key = first_key(&[], &options)?;
    if let FirstKey::Number(number) = key
        && choose_catalogue(&key, &options).is_none()
        && options
            .library
            .with_number(number)
            .any(|one| one.yid_module(number).is_some())
    {
        options.format = Format::Yid;
    }
    let catalogue = options
        .catalogue
        .or_else(|| choose_catalogue(&key, &options));
    let mut builder = Builder::new(&[], &options, catalogue);
    let read = match key {
        FirstKey::Name(_) => builder.resource_identifier(options.request_path),
        FirstKey::Number(_) => {
            cbor::identifier(&mut builder, options.request_identifiers, Usage::Key, 0)
        }
    };
    Some((builder.finish(), read))
}

/// Reads CBOR or JSON.
fn read(mut builder: Builder<'_>) -> Builder<'_> {
    builder.take_request_path();
    if builder.options().encoding == Encoding::Cbor {
        cbor::read(builder)
    } else {
        json::read(builder)
    }
}

fn key_of_request<'a>(options: &DecodeOptions<'a>) -> Option<FirstKey<'a>> {
    let decoded = || percent_encoding::percent_decode_str(options.request_path).decode_utf8_lossy();
    (!options.request_path.is_empty()).then(|| FirstKey::Name(decoded()))
}

/// The key that chooses the catalogue for CBOR or JSON.
fn first_key<'a>(payload: &'a [u8], options: &DecodeOptions<'a>) -> Option<FirstKey<'a>> {
    if let Some(key) = key_of_request(options) {
        return Some(key);
    }
    if options.encoding == Encoding::Cbor {
        return cbor::first_data_key(payload, options);
    }
    let name = crate::json::first_name(payload);
    name.or_else(|| crate::json::first_path(payload))
        .map(FirstKey::Name)
}

/// Whether the first name in a payload names a notification's envelope.
pub fn starts_with_envelope(payload: &[u8], encoding: Encoding) -> bool {
    let first_name = match encoding {
        Encoding::Json => crate::json::first_name(payload),
        Encoding::Xml => return xml::is_envelope(&Tree::parse(payload, 1)),
        Encoding::Cbor => match cbor::first_key(payload) {
            Some(FirstKey::Name(name)) => Some(name),
            _ => None,
        },
    };
    first_name.is_some_and(|name| is_envelope_name(&name))
}
