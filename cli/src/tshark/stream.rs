//! Reads a report in its stream form.

use std::io::BufRead;

use anyhow::{Context, Result, bail};
use dissector::report::{Line, STREAM_VERSION, Summary};
use serde_json::value::RawValue;

use super::failure::Unusable;

/// How far a stream got.
pub enum Ending {
    NeverBegun,
    CutShort,
    Whole(Summary),
}

/// Hands `visit` the JSON of each item.
pub fn read(mut input: impl BufRead, mut visit: impl FnMut(&str) -> Result<()>) -> Result<Ending> {
    let mut ending = Ending::NeverBegun;
    let mut text = Vec::new();
    loop {
        text.clear();
        input.read_until(b'\n', &mut text)?;
        if !text.ends_with(b"\n") {
            return Ok(ending);
        }
        let line = serde_json::from_slice::<Line<&RawValue, Summary>>(&text);
        match ending {
            Ending::NeverBegun => match line {
                Ok(Line::Begin(STREAM_VERSION)) => ending = Ending::CutShort,
                Ok(Line::Begin(_)) => bail!(Unusable::other_version("newer")),
                // tshark may print something before the plugin takes its output over.
                _ => {}
            },
            Ending::CutShort => match line.context("the plugin's report is damaged")? {
                Line::Item(item) => visit(item.get())?,
                Line::End(summary) => ending = Ending::Whole(summary),
                Line::Begin(_) => bail!("the plugin's report begins twice"),
            },
            Ending::Whole(_) => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole() -> String {
        let end = serde_json::to_string(&Line::<(), _>::End(Summary::default())).unwrap();
        format!("{{\"item\":0}}\n{{\"begin\":1}}\n{{\"item\":1}}\n{{\"item\":2}}\n{end}\n")
    }

    #[test]
    fn only_the_items_between_the_markers_count() {
        let mut items = String::new();
        let ending = read(whole().as_bytes(), |item| {
            items.push_str(item);
            Ok(())
        });
        assert!(matches!(ending, Ok(Ending::Whole(_))));
        assert_eq!(items, "12");
    }

    #[test]
    fn a_stream_that_is_cut_anywhere_is_not_whole() {
        let whole = whole();
        for length in 0..whole.len() {
            let ending = read(&whole.as_bytes()[..length], |_| Ok(())).unwrap();
            assert!(!matches!(ending, Ending::Whole(_)), "{length}");
        }
    }

    #[test]
    fn foreign_text_within_a_stream_is_an_error() {
        let mixed = whole().replace("{\"item\":2}", "Frame 2{\"item\":2}");
        assert!(read(mixed.as_bytes(), |_| Ok(())).is_err());
    }
}
