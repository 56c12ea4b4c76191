//! Whether a frame can be dissected again. epan does not say so, and tshark's own arguments do.

use std::path::Path;
use std::sync::LazyLock;

/// Whether this is a tshark that dissects each frame once. In any doubt it is false, and all is kept.
pub static IS_ONE_PASS: LazyLock<bool> = LazyLock::new(|| {
    tshark_options().is_some_and(|options| !options.iter().any(|word| may_ask_for_two_passes(word)))
});

/// The arguments of this process, if it is tshark.
pub fn tshark_options() -> Option<Vec<String>> {
    let mut words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    (Path::new(&words.next()?).file_stem()? == "tshark").then(|| words.collect())
}

/// `-2` can stand among other letters, as in `-n2`, and a long option can be cut short.
fn may_ask_for_two_passes(word: &str) -> bool {
    word.starts_with('-') && (word.contains('2') || word.starts_with("--tw"))
}
