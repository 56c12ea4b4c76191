//! Takes a router's message out of the record that a collector has put around it.
//!
//! A record that lacks what its collector always writes stays as it is. It is then decoded as any
//! message is, and so has findings.

use std::time::Duration;

use chrono::DateTime;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::Message;

/// What a collector knows of a message. The message's own envelope overrules it.
#[derive(Default)]
pub struct Origin {
    /// The router's address.
    pub sender: Option<String>,
    /// The time since 1970.
    pub time: Option<Duration>,
}

/// NetGauze's record, which follows the module ietf-telemetry-message.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NetGauze<'a> {
    #[serde(borrow, rename = "ietf-telemetry-message:message")]
    message: TelemetryMessage<'a>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct TelemetryMessage<'a> {
    #[serde(borrow)]
    payload: &'a RawValue,
    #[serde(default)]
    telemetry_message_metadata: Value,
}

/// The record of pmacct's pmtelemetryd.
#[derive(Deserialize)]
struct Pmacct<'a> {
    /// An object, or a string that has the object's text.
    #[serde(borrow)]
    telemetry_data: Option<&'a RawValue>,
    telemetry_node: Option<String>,
    timestamp: Option<String>,
    event_type: Option<String>,
}

/// Whether a text has one of pmacct's records.
pub fn is_of_pmacct(text: &str) -> bool {
    text.contains("\"telemetry_data\"") || text.contains("\"telemetry_node\"")
}

/// Returns the message in a record, or else the record itself. `None` for a record that only marks
/// the start or the end of a collector's log.
pub fn unwrap(record: Message) -> Option<Message> {
    const MARKS: [&str; 4] = ["log_init", "log_close", "dump_init", "dump_close"];
    let Ok(text) = str::from_utf8(&record.bytes) else {
        return Some(record);
    };
    let (json, origin) = if let Ok(NetGauze { message }) = serde_json::from_str(text) {
        let member = |name: &str| message.telemetry_message_metadata[name].as_str();
        let time = member("node-export-timestamp").or(member("collection-timestamp"));
        let origin = Origin {
            sender: member("export-address").map(Into::into),
            time: time.and_then(since_1970),
        };
        (message.payload.get().to_owned(), origin)
    } else if is_of_pmacct(text)
        && let Ok(pmacct) = serde_json::from_str::<Pmacct<'_>>(text)
    {
        let Some(data) = pmacct.telemetry_data else {
            let is_mark = pmacct
                .event_type
                .is_some_and(|name| MARKS.contains(&&*name));
            return (!is_mark).then_some(record);
        };
        let origin = Origin {
            sender: pmacct.telemetry_node,
            time: pmacct.timestamp.as_deref().and_then(time_of_pmacct),
        };
        (without_quotes(data), origin)
    } else {
        return Some(record);
    };
    Some(Message {
        bytes: json.into(),
        origin,
        ..record
    })
}

/// The text of an object, which may be inside a string. Any other string stays a string.
fn without_quotes(data: &RawValue) -> String {
    match serde_json::from_str::<String>(data.get()) {
        Ok(inside) if inside.trim_start().starts_with('{') => inside,
        _ => data.get().into(),
    }
}

/// Reads a time in the form of RFC 3339.
pub fn since_1970(text: &str) -> Option<Duration> {
    let time = DateTime::parse_from_rfc3339(text).ok()?;
    (time.to_utc() - DateTime::UNIX_EPOCH).to_std().ok()
}

/// pmacct writes seconds since 1970, or a date and a time. A time with no zone is taken as UTC.
fn time_of_pmacct(text: &str) -> Option<Duration> {
    let (seconds, fraction) = text.split_once('.').unwrap_or((text, ""));
    match seconds.parse::<u32>() {
        Ok(seconds) => {
            let nanoseconds = format!("{fraction:0<9.9}").parse().ok()?;
            Some(Duration::new(seconds.into(), nanoseconds))
        }
        Err(_) => since_1970(text).or_else(|| since_1970(&format!("{text}Z"))),
    }
}
