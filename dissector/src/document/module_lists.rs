//! The modules that a device lists in its `hello`, in its YANG library (RFC 8525), or in the constrained one.

use sid_db::{Item, Library};

use super::element::Form;
use super::nodes::Document;
use super::terms::NamedRevision;
use crate::value::Value;

const LIBRARIES: [&str; 2] = ["ietf-yang-library", "ietf-constrained-yang-library"];

impl Document<'_> {
    /// The modules that a `hello` lists, each with its revision (RFC 6020 section 5.6.4).
    pub(crate) fn revisions_in_hello(&self) -> Vec<NamedRevision> {
        let named_by = |element: usize| {
            let capability = self.text(&self.elements[element].value);
            let (_, query) = capability.trim().split_once('?')?;
            let parameter = |name| query.split('&').find_map(|one| one.strip_prefix(name));
            Some(NamedRevision {
                element,
                module: parameter("module=")?.into(),
                revision: parameter("revision=")?.into(),
            })
        };
        let all = (0..self.elements.len()).filter(|_| self.markup.is_hello);
        all.filter(|index| self.elements[*index].form == Form::Value)
            .filter_map(named_by)
            .collect()
    }

    /// Each implemented module that the payload lists with a revision.
    pub(crate) fn revisions_in_library(&self, library: &Library) -> Vec<NamedRevision> {
        let is_of_library = |index: &usize| {
            let node = self.elements[*index].schema;
            node.is_some_and(|node| LIBRARIES.contains(&&*node.module))
        };
        let is_module = |index: &usize| {
            let element = &self.elements[*index];
            element.form == Form::Map && element.schema.is_some_and(|node| &*node.name == "module")
        };
        let subtrees = self.roots().filter(is_of_library);
        subtrees
            .flat_map(|root| root..self.elements[root].subtree_end as usize)
            .filter(is_module)
            .filter_map(|entry| self.listed_revision(entry, library))
            .collect()
    }

    fn listed_revision(&self, entry: usize, library: &Library) -> Option<NamedRevision> {
        // A device may import several revisions of one module.
        let value_of = |names| Some(&self.elements[self.member_named(entry, names)?].value);
        match value_of(&["conformance-type"]) {
            Some(Value::Enum { name: "import", .. }) => return None,
            Some(Value::Text(text)) if text == "import" => return None,
            _ => {}
        }
        let module = match value_of(&["name", "identifier", "sid"])? {
            Value::Integer(sid) | Value::Integer64(sid) => {
                match library.item(self.catalogue, (*sid).try_into().ok()?)? {
                    Item::Module(name) => name.into(),
                    _ => return None,
                }
            }
            name => self.text(name),
        };
        let revision = match value_of(&["revision"])? {
            Value::Bytes(bytes) => date_in(bytes)?,
            date => self.text(date),
        };
        Some(NamedRevision {
            element: entry,
            module,
            revision,
        })
    }
}

/// The date in a constrained library's revision. Its drafts differ in what the four bytes are.
fn date_in(bytes: &[u8]) -> Option<String> {
    let [century, year, month, day] = *bytes else {
        return None;
    };
    let radix = match century {
        19 | 20 => 10,
        0x19 | 0x20 => 16,
        _ => return None,
    };
    let mut date = String::with_capacity("2000-01-01".len());
    for (separator, part) in [("", century), ("", year), ("-", month), ("-", day)] {
        let part = u32::from(part);
        let hundreds = Some(part / (radix * radix)).filter(|digit| *digit > 0);
        let digits = hundreds
            .into_iter()
            .chain([part / radix % radix, part % radix]);
        date.push_str(separator);
        date.extend(digits.filter_map(|digit| char::from_digit(digit, radix)));
    }
    Some(date)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_revision_is_read_as_numbers_and_as_digits() {
        assert_eq!(date_in(&[20, 18, 9, 21]).unwrap(), "2018-09-21");
        assert_eq!(date_in(&[0x20, 0x18, 0x09, 0x21]).unwrap(), "2018-09-21");
        assert_eq!(date_in(&[20, 118, 0, 21]).unwrap(), "20118-00-21");
        assert_eq!(date_in(&[20, 18, 9]), None);
    }
}
