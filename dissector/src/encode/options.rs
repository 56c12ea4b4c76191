//! The choices that an encoder has.

use sid_db::Library;

use crate::format::{Format, KeyStyle};
use crate::options::Audience;

/// What stands for a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    /// The node's SID, as a delta. Identities and instance-identifiers have SIDs too.
    Sid,
    /// The node's name.
    Name,
    /// The node's YID, as a delta. Identities and instance-identifiers are text.
    Yid,
}

impl Keys {
    /// Each kind of key, with the name that users give it.
    pub const NAMED: [(Self, &str); 3] =
        [(Self::Sid, "sid"), (Self::Name, "name"), (Self::Yid, "yid")];

    /// Reads a name of [`Self::NAMED`].
    pub fn from_name(name: &str) -> Option<Self> {
        let named = Self::NAMED.iter().find(|(_, known)| *known == name);
        named.map(|(keys, _)| *keys)
    }

    /// The only keys that a payload of this kind can have, if it leaves no choice.
    pub(super) fn demanded_by(format: Format) -> Option<Self> {
        match format {
            Format::Data(KeyStyle::Sid) => Some(Self::Sid),
            Format::Data(KeyStyle::Name) => Some(Self::Name),
            _ if format.uses_yids() => Some(Self::Yid),
            _ => None,
        }
    }
}

/// How to encode one payload. Start from [`EncodeOptions::new`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EncodeOptions<'a> {
    /// Every catalogue in use. The first name in the JSON chooses among them.
    pub library: &'a Library,
    /// What stands for a node. `None` chooses the keys that the format demands, or else SIDs.
    pub keys: Option<Keys>,
    /// The kind of payload. `None` chooses the kind that the shape of the JSON implies.
    pub format: Option<Format>,
    /// Whether a text becomes a tag where the catalogue allows one, and the text comes back unchanged.
    pub uses_standins: bool,
    /// Whether a lone root that has a YID is put in its module's map, as several are.
    pub keeps_yid_module: bool,
    /// Whom the advice in problems is for.
    pub audience: Audience,
}

impl<'a> EncodeOptions<'a> {
    /// Makes the default options: SIDs, and no stand-ins.
    pub fn new(library: &'a Library) -> Self {
        Self {
            library,
            keys: None,
            format: None,
            uses_standins: false,
            keeps_yid_module: false,
            audience: Audience::Command,
        }
    }
}
