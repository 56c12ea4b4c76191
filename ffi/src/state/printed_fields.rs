//! Which fields `tshark -T fields` prints. Wireshark 4.0 makes the whole tree visible for that, and
//! does not tell a dissector that nobody reads the rest. Later versions do as this module does.
//!
//! The names come from tshark's own arguments. Whatever is not plainly such a run keeps the whole tree.

use std::path::Path;
use std::sync::LazyLock;

use crate::epan::{self, Field, Wanted};

/// The options that take a value, and that show no more of the tree.
const WITH_VALUE: &str = "abBcCdeEfFiKMNorRstTuwyY";
/// The options that take none, and that show no more of the tree.
const WITHOUT_VALUE: &str = "2glnpqQ";

/// The printed fields, if they are known to be all that is read of a visible tree.
pub static PRINTED_FIELDS: LazyLock<Option<Wanted>> = LazyLock::new(|| {
    let arguments: Vec<_> = std::env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let (program, options) = arguments.split_first()?;
    if epan::primes_printed_fields() || Path::new(program).file_stem()? != "tshark" {
        return None;
    }
    let names = printed_names(options)?
        .into_iter()
        .filter(|name| !name.starts_with("_ws.col."));
    // A protocol is printed as its label, and the expert items of all dissectors would be wanted.
    let field =
        |name: &str| Field::find(name).filter(|_| name.contains('.') && !name.starts_with("_ws."));
    let fields: Option<Wanted> = names.map(field).collect();
    fields.filter(Wanted::are_plain)
});

fn printed_names(options: &[String]) -> Option<Vec<&str>> {
    let (mut names, mut format) = (Vec::new(), None);
    let mut words = options.iter();
    while let Some(word) = words.next() {
        let letters = word.strip_prefix('-')?;
        let mut rest = letters
            .trim_start_matches(|letter| WITHOUT_VALUE.contains(letter))
            .chars();
        let Some(letter) = rest.next() else {
            continue;
        };
        let value = match rest.as_str() {
            _ if !WITH_VALUE.contains(letter) => return None,
            "" => words.next()?,
            attached => attached,
        };
        match letter {
            'e' => names.push(value),
            'T' => format = Some(value),
            _ => {}
        }
    }
    (format == Some("fields")).then_some(names)
}
