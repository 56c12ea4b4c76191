//! Chooses the member of a union that a value is for (RFC 9254 section 6.12).

use std::sync::Arc;

use sid_db::{Base, Type};

use super::Decoder;
use super::leaves::{BITS, ENUMERATION, IDENTIFIER, IDENTITY, Reading, Sent, enum_named, unless};
use super::report::{Expected, Fault};
use crate::cbor::Atom;
use crate::{Class, Rule, Value};

impl<'a> Decoder<'a> {
    /// The first member that allows the value, or else the one that comes closest.
    pub(super) fn union(
        &mut self,
        ty: &'a Type,
        members: &'a [Arc<Type>],
        sent: Sent<'a, '_>,
    ) -> Reading<'a> {
        let distance = |fault: &Fault<'_>| match (fault.rule, fault.rule.class()) {
            (Rule::UnionTag, _) => 1,
            (_, Class::TypeMismatch) => 2,
            _ => 0,
        };
        let mut closest: Option<(Value<'a>, Fault<'a>)> = None;
        let mut has_read_identifier = false;
        for member in members {
            // One reading is as good as another, and identifiers nest.
            if matches!(member.base, Base::InstanceIdentifier)
                && std::mem::replace(&mut has_read_identifier, true)
            {
                continue;
            }
            match self.union_member(member, sent) {
                Some((value, None)) => return (value, None),
                Some((value, Some(fault)))
                    if closest
                        .as_ref()
                        .is_none_or(|best| distance(&fault) < distance(&best.1)) =>
                {
                    closest = Some((value, fault));
                }
                _ => {}
            }
        }
        match closest {
            Some((value, fault)) if fault.rule != Rule::WrongType => (value, Some(fault)),
            _ => (
                self.untyped_value(sent).0,
                Some(Fault {
                    rule: Rule::WrongType,
                    expected: Expected::Type(ty),
                }),
            ),
        }
    }

    /// `None` where the item is plainly meant for another member.
    fn union_member(&mut self, member: &'a Type, sent: Sent<'a, '_>) -> Option<Reading<'a>> {
        let (tag, expected) = match member.base {
            Base::Bits(_) => (BITS, "tag 43 around the names of bits in a union"),
            Base::Enumeration(_) => (ENUMERATION, "tag 44 around the name of an enum in a union"),
            Base::IdentityRef(_) => (IDENTITY, "tag 45 around an identity in a union"),
            Base::InstanceIdentifier => (
                IDENTIFIER,
                "tag 46 around an instance-identifier in a union",
            ),
            _ if matches!(sent.atom, Atom::Tagged(BITS..=IDENTIFIER, _))
                && !matches!(member.base, Base::Unknown) =>
            {
                return None;
            }
            _ => return Some(self.value(Some(member), sent)),
        };
        let Atom::Tagged(sent_tag, content) = sent.atom else {
            let (value, fault) = self.value(Some(member), sent);
            let is_meant = fault.is_none() || matches!(value, Value::Enum { .. });
            return is_meant.then_some((
                value,
                unless(false, Rule::UnionTag, Expected::Text(expected)),
            ));
        };
        let inner = Sent {
            atom: &Atom::of(content),
            encoded: content,
            depth: sent.depth + 1,
            ..sent
        };
        Some(match (&member.base, inner.atom) {
            _ if *sent_tag != tag => return None,
            (Base::Enumeration(symbols), Atom::Text(name)) => match enum_named(symbols, name) {
                Some(value) => (value, None),
                None => inner.refused(Rule::NoSuchEnum, Expected::Symbol(symbols)),
            },
            (Base::Bits(symbols), Atom::Text(names)) => {
                let are_known = names
                    .split_whitespace()
                    .all(|name| symbols.number(name).is_some());
                (
                    inner.plain(),
                    unless(are_known, Rule::NoSuchBit, Expected::Symbol(symbols)),
                )
            }
            (Base::Enumeration(_) | Base::Bits(_), _) => (
                self.value(Some(member), inner).0,
                unless(false, Rule::UnionTag, Expected::Text(expected)),
            ),
            _ => self.value(Some(member), inner),
        })
    }
}
