//! Tags that stand in for text (draft-bormann-cbor-yang-standin).

use sid_db::{StandIn, Type};

use super::item::{Item, encoding_of, wrong_item};
use crate::builder::Builder;
use crate::finding::Rule;
use crate::standin::Content;
use crate::typing::{self, Expected, Fault, Typed};
use crate::value::Value;

/// Reads `item`, a tag with this `meaning` and `content`, as a value of `ty`.
pub fn standin<'a>(
    builder: &Builder<'a>,
    ty: &'a Type,
    meaning: StandIn,
    content: &'a [u8],
    item: Item<'a, '_>,
) -> Typed<'a> {
    let is_allowed = ty.standins.is_some_and(|allowed| allowed.contains(meaning));
    let misused = Expected::NoStandIn(encoding_of(ty), ty, meaning);
    let value = Value::StandIn { meaning, content };
    match Content::read(meaning, content) {
        Ok(read) if is_allowed => Typed {
            value,
            fault: check_content(builder, ty, &read),
        },
        Ok(_) => Typed::faulty(value, Rule::WrongStandIn, misused),
        Err(expected) if is_allowed => item.refused(Rule::BadStandIn, Expected::Words(expected)),
        Err(_) => item.refused(Rule::WrongStandIn, misused),
    }
}

fn check_content<'a>(
    builder: &Builder<'a>,
    ty: &'a Type,
    content: &Content<'_>,
) -> Option<Fault<'a>> {
    let fits_shape = ty.shape.and_then(|shape| content.fits(shape));
    if fits_shape == Some(false) {
        return wrong_item(Rule::WrongStandIn, ty);
    }
    if content.has_host_bits() {
        return Some(Fault {
            rule: Rule::BadStandIn,
            expected: Expected::Words("no bit set beyond the prefix length"),
        });
    }
    // The well-known typedef's own patterns hold for any such text, so the text need not be built.
    if fits_shape == Some(true) && !ty.narrows_shape {
        return None;
    }
    typing::check_text(builder.typing(), ty, &content.to_string())
}

/// The value of a tag where no type is known, if it is a valid stand-in.
pub fn untyped_standin<'a>(
    builder: &Builder<'a>,
    tag: u64,
    content: &'a [u8],
) -> Option<Value<'a>> {
    let meaning = builder.document().catalogue.standin(tag)?;
    Content::read(meaning, content).ok()?;
    Some(Value::StandIn { meaning, content })
}
