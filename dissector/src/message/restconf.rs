//! What a RESTCONF URI names (RFC 8040 section 3, RFC 8527).

use super::payload::{Content, Extent};
use super::resource::Resource;

/// The offsets in a path of `/data`, `/operations` or `/ds/NAME`, and of what follows that.
struct Parts {
    root_end: usize,
    node_start: usize,
}

impl Resource {
    fn restconf_parts(&self) -> Option<Parts> {
        let path = &self.path;
        // Every message of CORECONF asks, and its path is nearly always this short.
        if path.len() < "/data".len() {
            return None;
        }
        path.match_indices('/').find_map(|(root_end, _)| {
            let mut segments = path[root_end + 1..].split('/');
            let length = match segments.next()? {
                name @ ("data" | "operations") => name.len(),
                "ds" => "ds/".len() + segments.next().filter(|name| has_module(name))?.len(),
                _ => return None,
            };
            segments.next().is_none_or(has_module).then_some(Parts {
                root_end,
                node_start: root_end + 1 + length,
            })
        })
    }

    /// The path above `/data`, `/operations` or `/ds`, if it has the shape of RESTCONF's.
    pub(crate) fn restconf_root(&self) -> Option<&str> {
        Some(&self.path[..self.restconf_parts()?.root_end])
    }

    /// The path of the node that it names in RESTCONF's way, such as `/m:list=a%2Fb`.
    pub fn node_path(&self) -> Option<&str> {
        let path = &self.path[self.restconf_parts()?.node_start..];
        (!path.is_empty()).then_some(path)
    }

    /// What a GET of it is bound to show; `None` if its query may hold back anything.
    pub(crate) fn restconf_extent(&self) -> Option<Extent> {
        let mut extent = Extent {
            is_whole_datastore: self.node_path().is_none(),
            content: Content::All,
            // Whether a server trims them unasked is its own choice.
            trims_defaults: true,
        };
        for parameter in &self.query {
            match parameter.split_once('=').unwrap_or((parameter, "")) {
                ("content", "config") => extent.content = Content::Config,
                ("content", "nonconfig") => extent.content = Content::State,
                ("with-defaults", "report-all" | "report-all-tagged") => {
                    extent.trims_defaults = false;
                }
                ("content", "all") | ("depth", "unbounded") => {}
                ("with-defaults" | "with-origin", _) => {}
                _ => return None,
            }
        }
        Some(extent)
    }
}

fn has_module(segment: &str) -> bool {
    let name = segment.split('=').next().unwrap_or_default();
    name.contains(':') || name.contains("%3A") || name.contains("%3a")
}
