//! What the lines of each report hold.

use std::borrow::Cow;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::finding::Severity;
use crate::message::Outcome;

/// What a report is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Each value: [`Row`], or in a stream [`ExportRow`].
    Rows,
    /// Each finding: [`Finding`], or in a stream [`FindingWithDetail`].
    Findings,
    /// What is known at the end: [`State`], or in a stream [`DatastoreState`].
    State,
    /// One line of [`Counts`] at the end.
    Counts,
    /// One line of [`Sizes`](crate::encode::Sizes) at the end.
    Sizes,
}

impl Kind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Rows,
        Self::Findings,
        Self::State,
        Self::Counts,
        Self::Sizes,
    ];

    /// The argument of tshark's `-z` that starts the report. A comma and a filter may follow.
    pub fn argument(self, form: Form) -> String {
        let name = match self {
            Self::Rows => "rows",
            Self::Findings => "findings",
            Self::State => "state",
            Self::Counts => "counts",
            Self::Sizes => "sizes",
        };
        match form {
            Form::Plain => format!("yangcbor,{name}"),
            Form::Stream => format!("yangcbor,stream,{name}"),
        }
    }
}

/// Whom a report is for: see the [module](super).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// For users.
    Plain,
    /// For the command.
    Stream,
}

/// It grows when a reader of the streams before it would misread a new one.
pub const STREAM_VERSION: u32 = 1;

/// One line of a stream, whose items are `T` and whose summary is `S`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Line<T, S> {
    /// The first, with [`STREAM_VERSION`].
    Begin(u32),
    /// Any number of these.
    Item(T),
    /// The last.
    End(S),
}

/// One value.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The frame that has it, or that completes its transfer.
    pub frame: u32,
    /// That frame's, in RFC 3339.
    pub time: Cow<'a, str>,
    /// Whose value it is.
    pub device: Cow<'a, str>,
    /// The other end.
    pub client: Cow<'a, str>,
    /// The method, or `notification`.
    pub operation: Option<Cow<'a, str>>,
    /// A response's code.
    pub code: Option<Cow<'a, str>>,
    /// The instance path.
    pub path: Cow<'a, str>,
    /// The node's SID.
    pub sid: Option<u64>,
    /// The name of its YANG type.
    pub r#type: Option<Cow<'a, str>>,
    /// As text, whatever its type; `None` for `null`.
    pub value: Option<Cow<'a, str>>,
}

/// A row, and what it means for the device.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExportRow<'a> {
    /// The value.
    #[serde(flatten)]
    pub row: Row<'a>,
    /// In a request that writes or calls: what became of that.
    pub outcome: Option<Outcome>,
    /// Whether the node is absent or deleted; `None` where `null` may be its value as well.
    pub absent: Option<bool>,
}

/// One finding.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The frame that it is in.
    pub frame: u32,
    /// That frame's, in RFC 3339.
    pub time: String,
    /// Whose message it is about.
    pub device: String,
    /// How much it matters.
    pub severity: Severity,
    /// Its expert field.
    pub field: String,
    /// The id of its rule, if the decoder has made it.
    pub rule: Option<String>,
    /// The schema path of the node concerned.
    pub node: Option<String>,
    /// The instance path of that node.
    pub path: Option<String>,
    /// For people.
    pub message: String,
}

/// A finding, with all that it takes to group it by its cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindingWithDetail {
    /// The finding.
    #[serde(flatten)]
    pub finding: Finding,
    /// What tells its cause from others with the same field, rule and node. It may be empty.
    pub detail: String,
}

/// The known values of a device's main datastore.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct State {
    /// Whose they are.
    pub device: String,
    /// As RFC 7951 has them.
    pub data: Box<RawValue>,
    /// Each value by its path, as one object.
    #[serde(serialize_with = "as_object")]
    pub values: Vec<(String, Box<RawValue>)>,
}

fn as_object<S: Serializer>(
    values: &[(String, Box<RawValue>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().map(|(path, value)| (path, value)))
}

/// The known values of any one datastore.
#[derive(Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DatastoreState {
    /// The device, as rows and findings name it.
    pub device: String,
    /// Its address, or that of its proxy.
    pub endpoint: String,
    /// The host that requests name it by.
    pub host: Option<String>,
    /// Each name that messages call the device by.
    #[doc(hidden)]
    #[serde(default)]
    pub names: Vec<String>,
    /// The datastore's path, if a request has named it.
    pub datastore: Option<String>,
    /// Whether that is the device's main one.
    pub is_main: bool,
    /// As RFC 7951 has them.
    pub data: Box<RawValue>,
    /// Each value with its path.
    pub values: Vec<(String, Box<RawValue>)>,
    /// For each list that is `ordered-by user`: its path, and its entries' predicates.
    pub orders: Vec<(String, Vec<String>)>,
}

/// How many payloads there are.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// In all.
    pub payloads: u64,
    /// Those that fit no catalogue.
    pub unrecognised: u64,
    /// Those that the capture's snapshot length has cut short.
    pub cut: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.payloads += other.payloads;
        self.unrecognised += other.unrecognised;
        self.cut += other.cut;
    }
}
