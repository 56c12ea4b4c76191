//! Marks the nodes whose built-in SID is from a draft, which a device need not follow.

use crate::catalogue::Catalogue;
use crate::inputs::Inputs;

/// The modules whose built-in SIDs are published: RFC 9595 has those of ietf-system.
const PUBLISHED: [&str; 1] = ["ietf-system"];

pub fn mark_built_in(built_in: &mut Catalogue) {
    for node in &mut built_in.nodes {
        node.has_draft_sid = node.sid.is_some() && !PUBLISHED.contains(&&*node.module);
    }
}

/// Marks the nodes of a user's catalogue that have no SID but the built-in one.
///
/// `before_built_in` are the inputs of the catalogues in which a SID is sought first.
pub fn mark_unnumbered(
    catalogue: &mut Catalogue,
    built_in: &Catalogue,
    before_built_in: &[Inputs],
) {
    let user_numbers = |module: &str| {
        let mut files = before_built_in.iter().flat_map(|inputs| &inputs.sid_files);
        files.any(|file| file.module == module)
    };
    for node in built_in.nodes().filter(|node| node.has_draft_sid()) {
        if let Some(twin) = catalogue.unnumbered_twin(node)
            && !user_numbers(&node.module)
        {
            let index = twin.id().index();
            catalogue.nodes[index].has_draft_sid = true;
        }
    }
}
