//! Which tag may stand in for which type (draft-bormann-cbor-yang-standin, table 5).

use once_cell::sync::Lazy;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::json;
use crate::defect::Defects;
use crate::source::bundle::SourceFile;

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

    fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// The stand-ins that one type allows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StandInSet(u8);

impl StandInSet {
    /// Whether `standin` is one of them.
    pub fn contains(self, standin: StandIn) -> bool {
        self.0 & standin.bit() != 0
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
}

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

    pub fn allowed(&self, typedef: &str) -> Option<StandInSet> {
        self.types.get(typedef).copied()
    }

    /// This table with the parts that `file` gives replaced; unchanged if the file is faulty.
    pub fn replaced_by(self, file: &SourceFile, defects: &mut Defects) -> Self {
        let Some(root) = json::parse(file, defects) else {
            return self;
        };
        self.read(&root).unwrap_or_else(|(near, cause)| {
            defects.error(&file.name, json::line_of(&file.text, &near), cause);
            self
        })
    }

    /// An error is the text to look for in the file, and the cause.
    fn read(&self, root: &Value) -> Result<Self, (String, String)> {
        let object = |name: &str| match root.get(name) {
            None => Ok(None),
            Some(Value::Object(members)) => Ok(Some(members)),
            Some(_) => Err((name.to_owned(), format!("\"{name}\" must be an object"))),
        };
        let (tags, types) = (object("tags")?, object("types")?);
        if tags.is_none() && types.is_none() {
            return Err((
                String::new(),
                "a stand-in file needs \"types\", \"tags\" or both".into(),
            ));
        }
        let mut table = self.clone();
        for (tag, name) in tags.into_iter().flatten() {
            let fault = |cause: String| (tag.clone(), cause);
            let number = tag
                .parse()
                .map_err(|_| fault(format!("\"{tag}\" is not a tag number")))?;
            let meaning = StandIn::ALL
                .into_iter()
                .find(|known| Some(known.name()) == name.as_str());
            let names = StandIn::ALL.map(StandIn::name).join(", ");
            let meaning = meaning.ok_or_else(|| fault(format!("{name} is not one of {names}")))?;
            table
                .tags
                .retain(|(other, its_meaning)| *other != number && *its_meaning != meaning);
            table.tags.push((number, meaning));
        }
        if let Some(types) = types {
            table.types.clear();
            for (name, tags) in types {
                let allowed = table
                    .read_set(name, tags)
                    .map_err(|cause| (name.clone(), cause))?;
                table.types.insert(name.clone(), allowed);
            }
        }
        Ok(table)
    }

    fn read_set(&self, typedef: &str, tags: &Value) -> Result<StandInSet, String> {
        if !typedef.contains(':') {
            return Err(format!("\"{typedef}\" must be written module:typedef"));
        }
        let tags = tags
            .as_array()
            .ok_or_else(|| format!("{typedef} needs an array of tags"))?;
        tags.iter().try_fold(StandInSet(0), |set, tag| {
            let meaning = json::number(tag).and_then(|tag| self.meaning(tag));
            let meaning = meaning
                .ok_or_else(|| format!("{tag}, given for {typedef}, is not a stand-in tag"))?;
            Ok(set.with(meaning))
        })
    }
}
