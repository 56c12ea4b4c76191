//! What a RESTCONF URI names (RFC 8040 section 3, RFC 8527), also in the dialects of controllers.

use percent_encoding::percent_decode_str;

use crate::message::{Addressed, DatastoreName, Rank, Resource, Scope};

/// Servers call their root one of these. Any other root shows itself by a media type.
const USUAL_ROOTS: [&str; 2] = ["restconf", "rests"];

/// A path of RESTCONF's shape, in its parts.
pub struct Uri<'u> {
    /// The path above the area, such as `/restconf`.
    root: &'u str,
    pub area: Area<'u>,
    /// The root with the area, such as `/restconf/data`.
    datastore: &'u str,
    /// All that follows the area.
    rest: &'u str,
}

/// The part of a server that a URI is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area<'u> {
    Data,
    Operations,
    /// `/ds/MODULE:NAME`, with the name alone.
    Datastore(&'u str),
    /// `/config` or `/operational`, as OpenDaylight had them before RFC 8040. It holds the name
    /// that the datastore has today.
    Draft(&'static str),
}

/// A device that a controller offers beneath one of its own nodes.
pub struct Mount<'u> {
    pub device: String,
    /// The path within that device.
    pub rest: &'u str,
    /// Whether the controller has only the device's configuration there.
    pub is_config_only: bool,
}

impl<'u> Uri<'u> {
    pub fn of(path: &'u str) -> Option<Self> {
        path.match_indices('/').find_map(|(root_end, _)| {
            let root = &path[..root_end];
            let mut segments = path[root_end + 1..].split('/');
            let first = segments.next()?;
            let mut length = first.len();
            let area = match first {
                "data" => Area::Data,
                "operations" => Area::Operations,
                "config" if is_usual_root(root) => Area::Draft("running"),
                "operational" if is_usual_root(root) => Area::Draft("operational"),
                "ds" => {
                    let identity = segments.next()?;
                    length += 1 + identity.len();
                    Area::Datastore(after_module(identity)?)
                }
                _ => return None,
            };
            // Other web servers have a `/data` too, so only a usual root may go without a module.
            let is_qualified = |segment| after_module(segment).is_some();
            let (datastore, rest) = path.split_at(root_end + 1 + length);
            (segments.next().is_none_or(is_qualified) || is_usual_root(root)).then_some(Self {
                root,
                area,
                datastore,
                rest,
            })
        })
    }

    pub fn has_usual_root(&self) -> bool {
        is_usual_root(self.root)
    }

    pub fn mount(&self) -> Option<Mount<'u>> {
        mount_in(self.rest)
    }

    pub fn scope(&self) -> Scope {
        let path = self.mount().map_or(self.rest, |mount| mount.rest);
        let node = if path.is_empty() {
            Addressed::Root
        } else {
            Addressed::Path {
                path: path.into(),
                has_keys_as_steps: matches!(self.area, Area::Draft(_)),
            }
        };
        Scope {
            datastore: self.datastore_name(),
            node,
            is_managed: self.mount().is_some_and(|mount| mount.is_config_only),
            selected: Vec::new(),
        }
    }

    fn datastore_name(&self) -> Option<DatastoreName> {
        let (key, rank) = match self.area {
            Area::Operations => return None,
            Area::Data if self.has_usual_root() => (self.datastore.into(), Rank::Usual),
            Area::Data => (self.datastore.into(), Rank::Other),
            Area::Datastore("running") | Area::Draft("running") => {
                (format!("{}/data", self.root), Rank::Running)
            }
            // A subscription names these by their identity alone.
            Area::Datastore(name) | Area::Draft(name) => (name.into(), Rank::of_name(name)),
        };
        Some(DatastoreName {
            name: self.datastore.into(),
            key: key.into(),
            rank,
        })
    }
}

impl Resource {
    /// The path of the node that it names in RESTCONF's way, such as `/m:list=a%2Fb`.
    pub fn node_path(&self) -> Option<&str> {
        Some(Uri::of(&self.path)?.rest).filter(|path| !path.is_empty())
    }
}

fn is_usual_root(root: &str) -> bool {
    USUAL_ROOTS.contains(&root.rsplit('/').next().unwrap_or_default())
}

pub fn is_beneath_usual_root(path: &str) -> bool {
    path.split('/')
        .any(|segment| USUAL_ROOTS.contains(&segment))
}

/// The name in a segment, if a module comes before it.
fn after_module(segment: &str) -> Option<&str> {
    let name = segment.split('=').next().unwrap_or_default();
    let colons = [":", "%3A", "%3a"].into_iter();
    colons
        .filter_map(|colon| Some(name.split_once(colon)?.1))
        .next()
}

/// Finds OpenDaylight's `node=NAME/yang-ext:mount`, or NSO's `tailf-ncs:devices/device=NAME/config`.
pub fn mount_in(path: &str) -> Option<Mount<'_>> {
    let mut end = 0;
    let mut before = [String::new(), String::new()];
    for raw in path.split('/').skip(1) {
        end += 1 + raw.len();
        let segment = percent_decode_str(raw).decode_utf8_lossy().into_owned();
        let [second_last, last] = before;
        let device = match segment.as_str() {
            "yang-ext:mount" if second_last == "node" => Some(last.as_str()),
            "yang-ext:mount" => last.strip_prefix("node="),
            "config" | "tailf-ncs:config" if second_last == "tailf-ncs:devices" => {
                last.strip_prefix("device=")
            }
            _ => None,
        };
        if let Some(device) = device {
            return Some(Mount {
                device: device.into(),
                rest: &path[end..],
                is_config_only: segment != "yang-ext:mount",
            });
        }
        before = [last, segment];
    }
    None
}
