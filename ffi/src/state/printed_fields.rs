//! What tshark prints of the tree. Wireshark 4.0 makes the whole tree visible for `-T fields`, and
//! does not tell a dissector that nobody reads the rest. Later versions do as this module does.
//!
//! The names come from tshark's own arguments. Whatever is not plainly such a run keeps the whole tree.

use std::sync::LazyLock;

use super::passes::tshark_options;
use crate::epan::{self, Field, Wanted};

/// The options that take a value, and that show no more of the tree.
const WITH_VALUE: &str = "abBcCdeEfFiKMNorRstTuwyY";
/// The options that take none, and that show no more of the tree.
const WITHOUT_VALUE: &str = "2glnpqQ";
/// The options that take none, and that print the tree or the bytes as text.
const OF_TEXT: &str = "PVx";

/// The printed fields, if they are known to be all that is read of a visible tree.
pub static PRINTED_FIELDS: LazyLock<Option<Wanted>> = LazyLock::new(|| {
    let options = tshark_options().filter(|_| !epan::primes_printed_fields())?;
    let names = printed_names(&options)?
        .into_iter()
        .filter(|name| !name.starts_with("_ws.col."));
    // A protocol is printed as its label, and the expert items of all dissectors would be wanted.
    let field =
        |name: &str| Field::find(name).filter(|_| name.contains('.') && !name.starts_with("_ws."));
    let fields: Option<Wanted> = names.map(field).collect();
    fields.filter(Wanted::are_plain)
});

/// Whether this is a tshark that prints the tree as text, as `-V` does, which leaves hidden items out.
pub static PRINTS_ONLY_LABELS: LazyLock<bool> = LazyLock::new(|| {
    let is_plain = |(letter, _): &(char, &str)| *letter != 'T';
    let words = tshark_options();
    let options = words.as_deref().and_then(|words| parse(words, OF_TEXT));
    options.is_some_and(|options| options.iter().all(is_plain))
});

fn printed_names(words: &[String]) -> Option<Vec<&str>> {
    let options = parse(words, "")?;
    let values_of = |wanted| {
        options
            .iter()
            .filter(move |(letter, _)| *letter == wanted)
            .map(|(_, value)| *value)
    };
    (values_of('T').next_back() == Some("fields")).then(|| values_of('e').collect())
}

/// Each option that has a value. The result is `None` for any option that is neither listed here nor among `also`.
fn parse<'w>(words: &'w [String], also: &str) -> Option<Vec<(char, &'w str)>> {
    let mut options = Vec::new();
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let letters = word.strip_prefix('-')?;
        let has_no_value = |letter| WITHOUT_VALUE.contains(letter) || also.contains(letter);
        let mut rest = letters.trim_start_matches(has_no_value).chars();
        let Some(letter) = rest.next() else {
            continue;
        };
        let value = match rest.as_str() {
            _ if !WITH_VALUE.contains(letter) => return None,
            "" => words.next()?,
            attached => attached,
        };
        options.push((letter, value));
    }
    Some(options)
}
