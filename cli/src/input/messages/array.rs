//! Parts a JSON array into its entries, and holds only one at a time.

use std::io::{BufRead, Bytes};

use anyhow::{Result, bail, ensure};

use super::{Message, Position, check_length};

/// The entries of one array, or of several arrays that follow each other.
///
/// Only brackets, quotes and commas are looked at. The decoder finds any other fault in an entry.
pub struct Entries {
    source: Bytes<Box<dyn BufRead>>,
    /// The most bytes that an entry may have.
    limit: usize,
    count: u32,
    is_in_array: bool,
    has_failed: bool,
}

impl Entries {
    pub fn of(source: Box<dyn BufRead>, limit: usize) -> Self {
        Self {
            source: std::io::Read::bytes(source),
            limit,
            count: 0,
            is_in_array: false,
            has_failed: false,
        }
    }

    fn read_entry(&mut self) -> Result<Option<Message>> {
        while self.is_in_array || self.enter_array()? {
            let bytes = self.read_to_separator()?;
            if !bytes.trim_ascii().is_empty() {
                self.count = self.count.saturating_add(1);
                let position = Position::Entry(self.count);
                return Ok(Some(Message::new(position, bytes.trim_ascii().into())));
            }
        }
        Ok(None)
    }

    /// Reads up to the next opening bracket. Returns false at the end of the input.
    fn enter_array(&mut self) -> Result<bool> {
        for byte in &mut self.source {
            let byte = byte?;
            self.is_in_array = byte == b'[';
            if self.is_in_array {
                return Ok(true);
            }
            ensure!(
                byte.is_ascii_whitespace(),
                "other text follows its array, after entry {}",
                self.count
            );
        }
        Ok(false)
    }

    /// Returns the bytes before the array's next comma, or before its closing bracket.
    fn read_to_separator(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut depth = 0_usize;
        let mut is_in_string = false;
        let mut is_escaped = false;
        for byte in &mut self.source {
            let byte = byte?;
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' if is_in_string => is_escaped = true,
                b'"' => is_in_string = !is_in_string,
                _ if is_in_string => {}
                b',' | b']' if depth == 0 => {
                    self.is_in_array = byte == b',';
                    return Ok(bytes);
                }
                b'{' | b'[' => depth += 1,
                b'}' | b']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            bytes.push(byte);
            check_length(&bytes, self.limit)?;
        }
        bail!(
            "its array breaks off in entry {}; a bracket or a quote is not closed",
            self.count.saturating_add(1)
        )
    }
}

impl Iterator for Entries {
    type Item = Result<Message>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let entry = self.read_entry();
        self.has_failed = entry.is_err();
        entry.transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entries(text: &'static str) -> Vec<String> {
        let shown = |entry: Result<Message>| match entry {
            Ok(entry) => format!("{}: {}", entry.position, entry.bytes.escape_ascii()),
            Err(error) => error.to_string(),
        };
        Entries::of(Box::new(text.as_bytes()), 1000)
            .map(shown)
            .collect()
    }

    #[test]
    fn only_the_arrays_own_commas_part_its_entries() {
        assert_eq!(
            entries("[{\"a\":\"],\\\"\"},\n {b:[1,2]} ]\n[]\n[3]"),
            [
                r#"entry 1: {\"a\":\"],\\\"\"}"#,
                "entry 2: {b:[1,2]}",
                "entry 3: 3"
            ]
        );
    }

    #[test]
    fn the_entries_before_a_fault_are_kept() {
        let cut = "its array breaks off in entry 2; a bracket or a quote is not closed";
        assert_eq!(entries("[{}, {\"a\": [1]"), ["entry 1: {}", cut]);
        let other = "other text follows its array, after entry 1";
        assert_eq!(entries("[{}] {}"), ["entry 1: {}", other]);
    }
}
