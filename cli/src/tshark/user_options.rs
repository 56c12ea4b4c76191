//! Reads the user's options for tshark as its `getopt` does, to find those that the command must know of.

use std::ffi::OsString;

/// The short options that take no value.
const SWITCHES: &str = "2DghIlLnpPqQvVx";

/// Each long option of interest: its name, its shortest unambiguous form, and its letter.
const LONG_OPTIONS: [(&str, &str, char); 2] = [
    ("display-filter", "disp", 'Y'),
    ("read-filter", "read-filt", 'R'),
];

/// Each option that has a value, by its letter.
pub struct UserOptions(Vec<(char, String)>);

impl UserOptions {
    pub fn parse(arguments: &[OsString]) -> Self {
        let mut options = Vec::new();
        let mut arguments = arguments
            .iter()
            .map(|argument| argument.to_string_lossy().into_owned());
        while let Some(argument) = arguments.next() {
            let Some((letter, joined_value)) = split_option(&argument) else {
                continue;
            };
            if let Some(value) = joined_value.map(Into::into).or_else(|| arguments.next()) {
                options.push((letter, value));
            }
        }
        Self(options)
    }

    /// As in tshark, the last of several counts.
    fn value_of(&self, letter: char) -> Option<&str> {
        let (_, value) = self.0.iter().rfind(|(found, _)| *found == letter)?;
        Some(value)
    }

    pub fn display_filter(&self) -> Option<&str> {
        self.value_of('Y')
    }

    pub fn read_filter(&self) -> Option<&str> {
        self.value_of('R')
    }

    /// Whether the plugin may have other catalogues than the command can find.
    pub fn may_change_schemas(&self) -> bool {
        let sets_path = |(letter, value): &(char, String)| {
            *letter == 'o' && value.contains("yangcbor.schema_path")
        };
        self.value_of('C').is_some() || self.0.iter().any(sets_path)
    }
}

/// The letter of an option that takes a value, and that value if it is in the same argument.
fn split_option(argument: &str) -> Option<(char, Option<&str>)> {
    if let Some(long) = argument.strip_prefix("--") {
        let (given, value) = match long.split_once('=') {
            Some((given, value)) => (given, Some(value)),
            None => (long, None),
        };
        let (_, _, letter) = LONG_OPTIONS
            .iter()
            .find(|(name, shortest, _)| name.starts_with(given) && given.starts_with(shortest))?;
        return Some((*letter, value));
    }
    let cluster = argument.strip_prefix('-')?;
    let mut rest = cluster
        .trim_start_matches(|letter| SWITCHES.contains(letter))
        .chars();
    let letter = rest.next()?;
    Some((
        letter,
        Some(rest.as_str()).filter(|value| !value.is_empty()),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(arguments: &str) -> UserOptions {
        UserOptions::parse(&arguments.split(' ').map(Into::into).collect::<Vec<_>>())
    }

    #[test]
    fn a_display_filter_is_found_however_it_is_written() {
        for arguments in [
            "-Y coap",
            "-Ycoap",
            "-2VY coap",
            "--display-filter coap",
            "--display-filter=coap",
            "--disp coap",
            "-Y udp -Y coap",
        ] {
            assert_eq!(
                parse(arguments).display_filter(),
                Some("coap"),
                "{arguments}"
            );
        }
    }

    #[test]
    fn the_value_of_another_option_is_no_filter() {
        for arguments in [
            "-S -Y",
            "-w -Y.pcap",
            "-oY:1",
            "--disable-protocol udp",
            "-2 -R coap",
        ] {
            assert_eq!(parse(arguments).display_filter(), None, "{arguments}");
        }
    }
}
