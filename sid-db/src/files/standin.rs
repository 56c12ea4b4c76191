//! Which tag may stand in for which type (draft-bormann-cbor-yang-standin, table 5).

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::json;
use crate::defect::Defects;
use crate::source::bundle::SourceFile;
use crate::yang::keywords;

/// What a stand-in tag means, whatever its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIn {
    /// Seconds since 1970; tag 1 in the draft.
    DateTime,
    /// Days since 1970; tag 100.
    Date,
    /// The 16 bytes of a UUID; tag 37.
    Uuid,
    /// Bytes whose text is hex pairs with colons; tag 113.
    HexString,
    /// Four bytes whose text is a dotted quad; tag 114.
    DottedQuad,
    /// An IPv4 address or prefix; tag 52.
    Ipv4,
    /// An IPv6 address or prefix; tag 54.
    Ipv6,
}

impl StandIn {
    const ALL: [Self; 7] = [
        Self::DateTime,
        Self::Date,
        Self::Uuid,
        Self::HexString,
        Self::DottedQuad,
        Self::Ipv4,
        Self::Ipv6,
    ];

    /// The name that a stand-in file uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::DateTime => "date-and-time",
            Self::Date => "date",
            Self::Uuid => "uuid",
            Self::HexString => "hex-string",
            Self::DottedQuad => "dotted-quad",
            Self::Ipv4 => "ipv4",
            Self::Ipv6 => "ipv6",
        }
    }

    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|known| known.name() == name)
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// The stand-ins that one type allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StandInSet(u8);

impl StandInSet {
    /// Whether the set has `standin`.
    pub fn contains(self, standin: StandIn) -> bool {
        self.0 & standin.bit() != 0
    }

    /// The stand-ins in the set.
    pub fn iter(self) -> impl Iterator<Item = StandIn> {
        StandIn::ALL
            .into_iter()
            .filter(move |one| self.contains(*one))
    }

    fn with(self, standin: StandIn) -> Self {
        Self(self.0 | standin.bit())
    }
}

/// The meaning of each tag, and the meanings that each type allows.
#[derive(Clone, Debug, Default)]
pub(crate) struct StandInTable {
    tags: Vec<(u64, StandIn)>,
    types: FxHashMap<String, StandInSet>,
    /// The tag around an annotated value, if a file has moved it.
    moved_metadata: Option<u64>,
}

/// The name that a stand-in file uses for the tag of draft-ietf-core-yang-metadata.
const METADATA: &str = "metadata";
/// The number that the draft proposes for that tag.
const METADATA_TAG: u64 = 109;

static DRAFT: Lazy<StandInTable> = Lazy::new(|| {
    let file = SourceFile {
        name: "draft.standin".into(),
        text: include_str!("../../data/draft.standin").into(),
    };
    StandInTable::default().replaced_by(&file, &mut Defects::default())
});

impl StandInTable {
    pub fn draft() -> Self {
        DRAFT.clone()
    }

    pub fn meaning(&self, tag: u64) -> Option<StandIn> {
        self.tags
            .iter()
            .find(|(number, _)| *number == tag)
            .map(|(_, meaning)| *meaning)
    }

    pub fn tag(&self, meaning: StandIn) -> Option<u64> {
        let (tag, _) = self.tags.iter().find(|(_, own)| *own == meaning)?;
        Some(*tag)
    }

    pub fn metadata_tag(&self) -> Option<u64> {
        let tag = self.moved_metadata.unwrap_or(METADATA_TAG);
        self.meaning(tag).is_none().then_some(tag)
    }

    /// What the table lists for `module:typedef`, or for a built-in type.
    pub fn allowed(&self, name: &str) -> Option<StandInSet> {
        self.types.get(name).copied()
    }

    /// This table with the parts that `file` gives replaced. A faulty entry is reported and skipped.
    pub fn replaced_by(mut self, file: &SourceFile, defects: &mut Defects) -> Self {
        let Some(root) = json::parse(file, defects) else {
            return self;
        };
        if root.get("tags").is_none() && root.get("types").is_none() {
            let cause = "a stand-in file needs \"types\", \"tags\" or both";
            defects.error(&file.name, None, cause);
        }
        read_entries(&root, "tags", file, defects, |tag, meaning| {
            self.move_meaning(tag, meaning)
        });
        let mut types = FxHashMap::default();
        let replaces_types = read_entries(&root, "types", file, defects, |name, tags| {
            types.insert(name.to_owned(), self.read_set(name, tags)?);
            Ok(())
        });
        if replaces_types {
            self.types = types;
        }
        self
    }

    fn move_meaning(&mut self, tag: &str, name: &Value) -> Result<(), String> {
        let Ok(number) = tag.parse() else {
            return Err(format!("\"{tag}\" is not a tag number"));
        };
        if name.as_str() == Some(METADATA) {
            self.tags.retain(|(other, _)| *other != number);
            self.moved_metadata = Some(number);
            return Ok(());
        }
        let Some(meaning) = name.as_str().and_then(StandIn::from_name) else {
            let names = StandIn::ALL.map(StandIn::name).join(", ");
            return Err(format!("{name} is not one of {names}, {METADATA}"));
        };
        self.tags
            .retain(|(other, its_meaning)| *other != number && *its_meaning != meaning);
        self.tags.push((number, meaning));
        Ok(())
    }

    fn read_set(&self, name: &str, tags: &Value) -> Result<StandInSet, String> {
        if !name.contains(':') && !keywords::is_built_in_type(name) {
            return Err(format!(
                "\"{name}\" must be a built-in type, or be written module:typedef"
            ));
        }
        let Value::Array(tags) = tags else {
            return Err(format!("{name} needs an array of tags"));
        };
        let mut set = StandInSet::default();
        for tag in tags {
            match json::number(tag).and_then(|tag| self.meaning(tag)) {
                Some(meaning) => set = set.with(meaning),
                None => return Err(format!("{tag}, given for {name}, is not a stand-in tag")),
            }
        }
        Ok(set)
    }
}

/// Hands each entry of the object `member` to `read`, and reports each entry that `read` refuses.
///
/// Returns false if the member is absent or has only faulty entries, so that the caller ignores it.
fn read_entries(
    root: &Value,
    member: &str,
    file: &SourceFile,
    defects: &mut Defects,
    mut read: impl FnMut(&str, &Value) -> Result<(), String>,
) -> bool {
    let Some(value) = root.get(member) else {
        return false;
    };
    let mut lines = json::LineFinder::new(&file.text);
    let line = lines.find(member);
    let Value::Object(entries) = value else {
        defects.error(&file.name, line, format!("\"{member}\" must be an object"));
        return false;
    };
    let mut counts = entries.is_empty();
    for (name, value) in entries {
        match read(name, value) {
            Ok(()) => counts = true,
            Err(cause) => defects.error(&file.name, lines.find(name), cause),
        }
    }
    counts
}
