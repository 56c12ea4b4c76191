//! Finds the tag that can stand in for a text (draft-bormann-cbor-yang-standin).
//!
//! Nothing is normalised. Each candidate is read back, and is used only if that gives the same text.

use std::net::{IpAddr, Ipv4Addr};

use chrono::{DateTime, NaiveDate};
use sid_db::{Catalogue, IpForm, Shape, StandIn, Type};

use crate::cbor::{self, Header, simple};
use crate::standin::Content;

/// Returns the number and the content of a tag for `text`, if there is such a tag.
pub fn for_text(catalogue: &Catalogue, ty: &Type, text: &str) -> Option<(u64, Vec<u8>)> {
    ty.standins?.iter().find_map(|meaning| {
        let tag = catalogue.standin_tag(meaning)?;
        let content = content_for(meaning, ty.shape, text)?;
        let read = Content::read(meaning, &content).ok()?;
        let fits = ty.shape.and_then(|shape| read.fits(shape)) != Some(false);
        let comes_back = fits && !read.has_host_bits() && read.to_string() == text;
        comes_back.then_some((tag, content))
    })
}

fn content_for(meaning: StandIn, shape: Option<Shape>, text: &str) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    match meaning {
        StandIn::DateTime => {
            let time = DateTime::parse_from_rfc3339(text).ok()?;
            match time.timestamp_subsec_nanos() {
                0 => cbor::push_integer(&mut out, time.timestamp()),
                nanoseconds => {
                    let seconds = time.timestamp() as f64 + f64::from(nanoseconds) / 1e9;
                    cbor::push_head(&mut out, Header::Float(seconds));
                }
            }
        }
        StandIn::Date => {
            let since_1970 = text.parse::<NaiveDate>().ok()? - DateTime::UNIX_EPOCH.date_naive();
            cbor::push_integer(&mut out, since_1970.num_days());
        }
        StandIn::Uuid => cbor::push_bytes(&mut out, &hex::decode(text.replace('-', "")).ok()?),
        StandIn::HexString => cbor::push_bytes(&mut out, &hex::decode(text.replace(':', "")).ok()?),
        StandIn::DottedQuad => {
            cbor::push_integer(&mut out, text.parse::<Ipv4Addr>().ok()?.to_bits().into());
        }
        StandIn::Ipv4 | StandIn::Ipv6 => push_address(&mut out, shape, text)?,
    }
    Some(out)
}

/// Appends an address in one of the three forms of RFC 9164 section 3.
fn push_address(out: &mut Vec<u8>, shape: Option<Shape>, text: &str) -> Option<()> {
    let (text, zone) = split_off(text, '%');
    let (address, length) = split_off(text, '/');
    let length = length.map(str::parse::<u8>).transpose().ok()?;
    let mut bytes = match address.parse().ok()? {
        IpAddr::V4(address) => address.octets().to_vec(),
        IpAddr::V6(address) => address.octets().to_vec(),
    };
    let is_prefix = matches!(
        shape,
        Some(Shape::Ipv4(IpForm::Prefix) | Shape::Ipv6(IpForm::Prefix))
    );
    match (length, zone) {
        (None, None) => cbor::push_bytes(out, &bytes),
        (Some(length), None) if is_prefix => {
            while bytes.pop_if(|last| *last == 0).is_some() {}
            cbor::push_head(out, Header::Array(Some(2)));
            cbor::push_integer(out, length.into());
            cbor::push_bytes(out, &bytes);
        }
        _ => {
            cbor::push_head(out, Header::Array(Some(2 + usize::from(zone.is_some()))));
            cbor::push_bytes(out, &bytes);
            match length {
                Some(length) => cbor::push_integer(out, length.into()),
                None => cbor::push_head(out, Header::Simple(simple::NULL)),
            }
            if let Some(zone) = zone {
                push_zone(out, zone);
            }
        }
    }
    Some(())
}

fn split_off(text: &str, separator: char) -> (&str, Option<&str>) {
    match text.split_once(separator) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

/// Appends a zone. A zone's name is bytes, as in the draft's example.
fn push_zone(out: &mut Vec<u8>, zone: &str) {
    match zone.parse::<u64>() {
        Ok(index) if index.to_string() == zone => cbor::push_head(out, Header::Positive(index)),
        _ => cbor::push_bytes(out, zone.as_bytes()),
    }
}
