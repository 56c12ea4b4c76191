//! What a payload's first key tells: its catalogue, and its format if nothing announced that.

use sid_db::{Catalogue, Library};

use crate::carrier::voucher::Signed;
use crate::cbor::{Atom, Header, Reader};
use crate::{Context, Format};

/// The first number or text that is not inside a value.
fn first_key(payload: &[u8]) -> Option<Atom<'_>> {
    let mut reader = Reader::new(payload);
    for _ in 0..8 {
        let mut ahead = reader;
        match ahead.head().ok()? {
            Header::Map(_) | Header::Array(_) | Header::Tag(_) | Header::Simple(_) => {
                reader = ahead
            }
            _ => return reader.atom(0).ok(),
        }
    }
    None
}

/// The first catalogue that assigns the payload's first SID, or has its first module.
pub fn catalogue_for<'a>(payload: &[u8], context: &Context<'a>) -> Option<&'a Catalogue> {
    let mut catalogues = context.library.catalogues().iter();
    let signed = (context.format == Format::Voucher)
        .then(|| Signed::find(payload))
        .flatten();
    let payload = &payload[signed.map_or(0, |signed| signed.content.start)..];
    match first_key(payload).or_else(|| first_key(context.addressed))? {
        Atom::Integer(number) => {
            let number = u64::try_from(number).ok()?;
            if context.format.uses_yids() {
                return catalogues.find(|catalogue| catalogue.yid_module(number).is_some());
            }
            let is_voucher = |catalogue: &&Catalogue| {
                context.format == Format::Voucher
                    && catalogue
                        .node_by_sid(number)
                        .is_some_and(|n| &*n.name == "voucher")
            };
            (catalogues.clone().find(is_voucher))
                .or_else(|| {
                    catalogues
                        .clone()
                        .find(|catalogue| catalogue.node_by_sid(number).is_some())
                })
                .or_else(|| {
                    catalogues
                        .clone()
                        .find(|catalogue| catalogue.item(number).is_some())
                })
                .or_else(|| catalogues.find(|catalogue| catalogue.reserves(number)))
        }
        Atom::Text(name) => {
            let (module, _) = name.trim_start_matches('/').split_once(':')?;
            let rank = |catalogue: &'a Catalogue| {
                Some((catalogue.module(module)?.borrowed_from.is_some(), catalogue))
            };
            catalogues
                .filter_map(rank)
                .min_by_key(|ranked| ranked.0)
                .map(|ranked| ranked.1)
        }
        _ => None,
    }
}

pub fn infer_format(payload: &[u8], library: &Library) -> Format {
    let mut reader = Reader::new(payload);
    let (first, second) = (reader.head(), reader.head());
    let is_yid = first_key(payload).is_some_and(|key| {
        let Atom::Integer(number @ 0..) = key else {
            return false;
        };
        let mut catalogues = library.catalogues().iter();
        catalogues
            .clone()
            .all(|catalogue| catalogue.node_by_sid(number as u64).is_none())
            && catalogues.any(|catalogue| catalogue.yid_module(number as u64).is_some())
    });
    match (first, second) {
        (Ok(Header::Tag(18)), _) | (Ok(Header::Array(Some(4))), Ok(Header::Bytes(_))) => {
            Format::Voucher
        }
        (Ok(Header::Array(_)), Ok(Header::Map(_))) if is_yid => {
            let is_number =
                reader.skip(0).is_ok() && matches!(reader.head(), Ok(Header::Positive(_)));
            if is_number {
                Format::YidIdentifiers
            } else {
                Format::Yid
            }
        }
        (Ok(Header::Map(_)), _) if is_yid => Format::Yid,
        (Ok(Header::Array(_)), Ok(Header::Map(_))) | (Ok(Header::Map(_)), Ok(Header::Array(_))) => {
            Format::Instances
        }
        (Ok(Header::Positive(_) | Header::Array(_) | Header::Text(_)), _) => Format::Identifiers,
        _ => {
            // A map is followed by another, or has `null` for a whole node, only in a sequence.
            let mut whole = Reader::new(payload);
            let is_followed = whole.skip(0).is_ok()
                && matches!(whole.head(), Ok(Header::Map(_) | Header::Simple(22)));
            let is_null = matches!(
                (first, reader.head()),
                (Ok(Header::Simple(22)), _) | (_, Ok(Header::Simple(22)))
            );
            if is_followed || is_null {
                Format::Instances
            } else {
                Format::DATA
            }
        }
    }
}
