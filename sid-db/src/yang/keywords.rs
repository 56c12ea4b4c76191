//! The keywords of YANG (RFC 7950 section 14) that define no node, and its built-in types.

use once_cell::sync::Lazy;
use rustc_hash::FxHashSet;

/// Statements that nothing reads, and that the parser drops to save memory.
const UNREAD: [&str; 4] = ["reference", "contact", "organization", "status"];

static KEPT: Lazy<FxHashSet<&str>> = Lazy::new(|| {
    "argument augment base belongs-to bit config default description deviate deviation enum \
     error-app-tag error-message extension feature fraction-digits grouping identity if-feature \
     import include key length mandatory max-elements min-elements modifier must namespace \
     ordered-by path pattern position prefix presence range refine require-instance revision \
     revision-date type typedef unique units value when yang-version yin-element"
        .split(' ')
        .collect()
});

const BUILT_IN_TYPES: &str = "binary bits boolean decimal64 empty enumeration identityref \
    instance-identifier int8 int16 int32 int64 leafref string uint8 uint16 uint32 uint64 union";

pub fn is_built_in_type(name: &str) -> bool {
    BUILT_IN_TYPES.split(' ').any(|built_in| built_in == name)
}

pub fn is_unread(keyword: &str) -> bool {
    UNREAD.contains(&keyword)
}

/// Whether this is a statement that the parser keeps, and that is no node and no `uses`.
pub fn defines_no_node(keyword: &str) -> bool {
    KEPT.contains(keyword)
}
