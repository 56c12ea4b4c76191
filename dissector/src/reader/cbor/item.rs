//! An item that is to be read as a leaf's value.

use sid_db::{Base, NodeData, Type};

use crate::cbor::Atom;
use crate::finding::Rule;
use crate::typing::{Expected, Fault, Typed};
use crate::value::Value;

#[derive(Clone, Copy)]
pub struct Item<'a, 'i> {
    pub atom: &'i Atom<'a>,
    pub encoded: &'a [u8],
    /// The leaf's node, or `None` if no catalogue has it.
    pub leaf: Option<&'a NodeData>,
    /// How many maps, arrays and tags the item lies in.
    pub depth: usize,
}

impl<'a> Item<'a, '_> {
    /// The content of this item, which is a tag.
    pub fn inside<'i>(self, atom: &'i Atom<'a>, encoded: &'a [u8]) -> Item<'a, 'i> {
        Item {
            atom,
            encoded,
            leaf: self.leaf,
            depth: self.depth + 1,
        }
    }

    /// The item's CBOR value, with no type.
    pub fn plain(self) -> Value<'a> {
        Value::plain(self.atom.clone(), self.encoded)
    }

    pub fn refused(self, rule: Rule, expected: Expected<'a>) -> Typed<'a> {
        Typed::faulty(self.plain(), rule, expected)
    }
}

/// The fault for an item that does not encode `ty`.
pub fn wrong_item(rule: Rule, ty: &Type) -> Option<Fault<'_>> {
    Some(Fault {
        rule,
        expected: Expected::Encoding(encoding_of(ty), ty),
    })
}

pub fn encoding_of(ty: &Type) -> &'static str {
    match &ty.base {
        Base::Integer { kind, .. } if !kind.signed => "an unsigned integer",
        Base::Integer { .. } | Base::Enumeration(_) => "an integer",
        Base::Decimal { .. } => "tag 4 around two integers",
        Base::String { .. } => "text",
        Base::Binary { .. } => "a byte string",
        Base::Boolean => "true or false",
        Base::Empty => "null",
        Base::Bits(_) => "a byte string, or an array of those and offsets",
        Base::IdentityRef(_) => "a SID or a name",
        Base::InstanceIdentifier => "a SID, [SID, keys] or a path",
        Base::Union(_) | Base::LeafRef(_) | Base::Unknown => "a value of one of the member types",
    }
}
