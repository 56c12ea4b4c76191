//! Reads the JSON that stands for a CBOR sequence: an array of paths, or of `{path: value}`.

use super::state::JsonReader;
use crate::builder::{Member, Usage};
use crate::json::{Atom, Name, Start, Stop};

impl<'a> JsonReader<'a> {
    /// Calls `item` for each entry of the array, or once if there is no array.
    pub fn sequence(&mut self, item: fn(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        if self.cursor.peek()? != Start::Array {
            return item(self);
        }
        let mut is_first = true;
        while self.cursor.has_entry(is_first)? {
            is_first = false;
            item(self)?;
        }
        Ok(())
    }

    pub fn identifier(&mut self) -> Result<(), Stop> {
        self.cursor.skip_white_space();
        let start = self.cursor.offset();
        let mut ahead = self.cursor.clone();
        let Atom::Text(path) = ahead.atom(1)? else {
            return self.stray_item("a path");
        };
        self.cursor = ahead;
        let read = self.builder.text_identifier(path, Usage::Key);
        let end = self.cursor.offset();
        let member = self.builder.identified_member(read, start..end);
        Ok(self.builder.add_listed(member, end)?)
    }

    #[cold]
    pub fn path_key(&mut self, name: &Name<'a>) -> Member<'a> {
        let read = self.builder.text_identifier(name.text.clone(), Usage::Key);
        let bytes = name.start..self.cursor.offset();
        self.builder.identified_member(read, bytes)
    }

    pub fn instance(&mut self) -> Result<(), Stop> {
        match self.cursor.peek()? {
            Start::Object => {}
            Start::Null => {
                let member = Member::unkeyed(self.cursor.offset());
                return self.element_with(member, 1, Self::value);
            }
            _ => return self.stray_item("an object with a path and its value"),
        }
        let mut is_first = true;
        while let Some(name) = self.cursor.next_name(is_first)? {
            is_first = false;
            let member = self.path_key(&name);
            let index = self.builder.next_index();
            self.element_with(member, 2, Self::value)?;
            self.builder.check_usable(index, member.schema, None);
            self.builder.check_keys_match_identifier(index);
        }
        Ok(())
    }
}
