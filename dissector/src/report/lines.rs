//! What the lines of each report hold.

use std::borrow::Cow;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::datastore::SavedDatastore;
use crate::finding::Severity;
use crate::message::Outcome;

/// What a report is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A line for each value: a [`Row`], or in a stream an [`ExportRow`].
    Rows,
    /// A line for each finding: a [`Finding`], or in a stream a [`FindingWithDetail`].
    Findings,
    /// The known values at the end: a [`State`] for each device, or in a stream a
    /// [`DatastoreState`] for each datastore.
    State,
    /// One line of [`Counts`] at the end.
    Counts,
    /// One line of [`Sizes`](crate::encode::Sizes) at the end.
    Sizes,
    /// Works like [`State`](Self::State), but each line has only `data`.
    #[doc(hidden)]
    StateData,
    /// Works like [`State`](Self::State), but each line has only `saved`.
    #[doc(hidden)]
    SavedState,
    /// Works like [`Rows`](Self::Rows), but each line is a [`Table`](super::Table) of one message's rows.
    #[doc(hidden)]
    Tables,
    /// A [`Model`](super::Model) for each catalogue that a message needs, and for each module that is fetched.
    #[doc(hidden)]
    Models,
}

impl Kind {
    /// The kinds that only the command asks for, and only as streams.
    #[doc(hidden)]
    pub const OF_COMMAND: &[Self] = &[
        Self::StateData,
        Self::SavedState,
        Self::Tables,
        Self::Models,
    ];

    /// Every kind that is offered to users.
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
            Self::StateData => "data",
            Self::SavedState => "saved",
            Self::Tables => "tables",
            Self::Models => "models",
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
    /// Bare lines, for users' own scripts.
    Plain,
    /// A stream of [`Line`]s, for the command.
    Stream,
}

/// The version of the stream form. It grows whenever an older command would misread a new stream.
pub const STREAM_VERSION: u32 = 1;

/// One line of a stream, whose items are `T` and whose summary is `S`.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Line<T, S> {
    /// The first line, with [`STREAM_VERSION`].
    Begin(u32),
    /// One of the lines in between.
    Item(T),
    /// The last line, with the summary.
    End(S),
}

/// One value.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The frame that has the value, or that completes the value's transfer.
    pub frame: u32,
    /// The frame's time in RFC 3339. It is empty where the time is unknown, as in a log without times.
    pub time: Cow<'a, str>,
    /// The device whose value this is.
    pub device: Cow<'a, str>,
    /// The end that is not the device. It is empty for a payload that has no carrier and no addresses.
    pub client: Cow<'a, str>,
    /// The method, or `notification`.
    pub operation: Option<Cow<'a, str>>,
    /// A response's code.
    pub code: Option<Cow<'a, str>>,
    /// The instance path.
    pub path: Cow<'a, str>,
    /// The node's SID.
    pub sid: Option<u64>,
    /// The name of the node's YANG type.
    pub r#type: Option<Cow<'a, str>>,
    /// The value as text, whatever its type, or `None` for `null`.
    pub value: Option<Cow<'a, str>>,
}

/// A row, and what it means for the device.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExportRow<'a> {
    /// The row itself.
    #[serde(flatten)]
    pub row: Row<'a>,
    /// What became of the request, if it writes or calls.
    pub outcome: Option<Outcome>,
    /// Whether the node is absent or deleted; `None` where `null` may also be the node's value.
    pub absent: Option<bool>,
    #[serde(skip)]
    pub(super) is_number: bool,
}

/// One finding.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The frame that the finding is in.
    pub frame: u32,
    /// The frame's time in RFC 3339. It is empty where the time is unknown.
    pub time: String,
    /// The device whose message the finding is about.
    pub device: String,
    /// How much the finding matters.
    pub severity: Severity,
    /// The name of the finding's expert field.
    pub field: String,
    /// The id of the rule, if the finding is the decoder's.
    pub rule: Option<String>,
    /// The schema path of the node concerned.
    pub node: Option<String>,
    /// The instance path of the node concerned.
    pub path: Option<String>,
    /// The finding's text, for people to read.
    pub message: String,
}

/// A finding, with all that it takes to group it by its cause.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindingWithDetail {
    /// The finding.
    #[serde(flatten)]
    pub finding: Finding,
    /// Text that tells this finding's cause from others with the same field, rule and node. It may be empty.
    pub detail: String,
}

/// The known values of a device's main datastore.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct State {
    /// The device, as rows and findings name it.
    pub device: String,
    /// The values as one document of RFC 7951 JSON.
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
    /// The address of the device, or of its proxy.
    pub endpoint: String,
    /// The host name that requests give for the device.
    pub host: Option<String>,
    /// Each name that messages call the device by.
    #[doc(hidden)]
    #[serde(default)]
    pub names: Vec<String>,
    /// The datastore's path, if a request has named it.
    pub datastore: Option<String>,
    /// Whether the datastore is the device's main one.
    pub is_main: bool,
    /// The datastore with all that is known of its gaps, in a report of that kind.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saved: Option<SavedDatastore>,
    /// The values as one document of RFC 7951 JSON.
    pub data: Box<RawValue>,
    /// Each value with its path.
    pub values: Vec<(String, Box<RawValue>)>,
    /// The path of each list that is `ordered-by user`, with the predicates of its entries in order.
    pub orders: Vec<(String, Vec<String>)>,
}

/// How many payloads there are.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    /// The number of all payloads.
    pub payloads: u64,
    /// The number of payloads that fit no catalogue.
    pub unrecognised: u64,
    /// The number of payloads that the capture's snapshot length has cut short.
    pub cut: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.payloads += other.payloads;
        self.unrecognised += other.unrecognised;
        self.cut += other.cut;
    }
}
