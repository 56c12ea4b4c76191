//! Reads the user's options for tshark as its `getopt` does, to find the options that the command
//! must know of.

use std::ffi::OsString;

/// The short options that take no value.
const SWITCHES: &str = "2DghIlLnpPqQvVx";

/// Stands for `--disable-protocol`, which has no letter.
const DISABLE_PROTOCOL: char = '-';

/// Each long option of interest: its name, its shortest unambiguous form, and its letter.
const LONG_OPTIONS: [(&str, &str, char); 4] = [
    ("autostop", "au", 'a'),
    ("display-filter", "disp", 'Y'),
    ("read-filter", "read-filt", 'R'),
    ("disable-protocol", "disable-p", DISABLE_PROTOCOL),
];

/// Each option that has a value, by its letter.
pub struct UserOptions(Vec<(char, String)>);

impl UserOptions {
    pub fn parse(arguments: &[OsString]) -> Self {
        let mut options = Vec::new();
        let mut bare_words = Vec::new();
        let mut arguments = arguments
            .iter()
            .map(|argument| argument.to_string_lossy().into_owned())
            .peekable();
        while let Some(argument) = arguments.next() {
            if !argument.starts_with('-') {
                bare_words.push(argument);
                continue;
            }
            let Some((letter, joined_value)) = split_option(&argument) else {
                if may_take_next_word(&argument) {
                    arguments.next_if(|next| !next.starts_with('-'));
                }
                continue;
            };
            if let Some(value) = joined_value.map(Into::into).or_else(|| arguments.next()) {
                options.push((letter, value));
            }
        }
        // tshark takes bare words for a display filter.
        if !bare_words.is_empty() {
            options.push(('Y', bare_words.join(" ")));
        }
        Self(options)
    }

    fn values_of(&self, letter: char) -> impl Iterator<Item = &str> {
        let own = self.0.iter().filter(move |(found, _)| *found == letter);
        own.map(|(_, value)| value.as_str())
    }

    /// The value of an option. As in tshark, the last of several values counts.
    fn value_of(&self, letter: char) -> Option<&str> {
        self.values_of(letter).last()
    }

    pub fn display_filter(&self) -> Option<&str> {
        self.value_of('Y')
    }

    /// Whether there is a display filter or a read filter.
    pub fn has_filter(&self) -> bool {
        self.value_of('Y').is_some() || self.value_of('R').is_some()
    }

    /// Whether tshark is told to stop after some number of frames.
    pub fn limits_frames(&self) -> bool {
        let mut conditions = self.values_of('a');
        self.value_of('c').is_some() || conditions.any(|stop| stop.starts_with("packets:"))
    }

    pub fn names_a_profile(&self) -> bool {
        self.value_of('C').is_some()
    }

    pub fn disables(&self, protocol: &str) -> bool {
        let mut lists = self.values_of(DISABLE_PROTOCOL);
        lists.any(|list| list.split(',').any(|name| name == protocol))
    }

    /// Whether the plugin may have other catalogues than the command can find.
    pub fn may_change_schemas(&self) -> bool {
        let mut preferences = self.values_of('o');
        self.names_a_profile() || preferences.any(|value| value.contains("yangcbor.schema_path"))
    }
}

/// Whether the next word may be this option's value. Which long options have a value differs
/// between versions of tshark.
fn may_take_next_word(argument: &str) -> bool {
    let name = argument.strip_prefix("--").unwrap_or_default();
    !name.is_empty() && !name.contains('=')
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
    match rest.as_str() {
        "" => Some((letter, None)),
        value => Some((letter, Some(value))),
    }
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
            "coap",
            "-2 -d udp.port==1,coap --enable-heuristic x coap",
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
            "--export-objects yangcbor,saved",
        ] {
            assert_eq!(parse(arguments).display_filter(), None, "{arguments}");
        }
    }
}
