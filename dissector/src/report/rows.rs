//! A row for each value of a message.

use std::borrow::Cow;

use super::json::rfc3339;
use super::lines::{ExportRow, Row};
use crate::capture::Described;
use crate::carrier::Details;
use crate::document::{self, Document, Key, Paths};
use crate::endpoint::Endpoint;
use crate::message::Outcome;
use crate::value::Value;

/// With `wanted_names`, this may leave out the rows that are beneath no node of those names.
pub fn for_each_row(
    described: &Described<'_>,
    wanted_names: &[String],
    outcome: Option<Outcome>,
    mut visit: impl FnMut(ExportRow<'_>),
) {
    let Some(document) = described.document() else {
        return;
    };
    let message = &described.message;
    let time = rfc3339(described.sighting.time);
    let device = message.device.to_string();
    // The empty endpoint is a serial line, unless the payload has come by no carrier.
    let client = match described.details {
        Details::None if message.client == Endpoint::default() => String::new(),
        _ => message.client.to_string(),
    };
    let mut paths = Paths::new(document);
    let mut text = String::new();
    let mut wanted_until = if wanted_names.is_empty() {
        usize::MAX
    } else {
        0
    };
    for (index, element) in document.elements.iter().enumerate() {
        if index >= wanted_until && may_be_named(document, index, wanted_names) {
            wanted_until = element.subtree_end();
        }
        if element.form != document::Form::Value || index >= wanted_until {
            continue;
        }
        text.clear();
        document.push_text(&mut text, &element.value);
        let is_null = matches!(element.value, Value::Null);
        // With no model, or in a read of an `empty` leaf, `null` may be a value too.
        let is_unclear = (element.schema.is_none() && element.parent().is_some())
            || (message.status.is_some() && document.may_be_empty_value(index));
        visit(ExportRow {
            row: Row {
                frame: described.sighting.frame,
                time: Cow::Borrowed(&time),
                device: Cow::Borrowed(&device),
                client: Cow::Borrowed(&client),
                operation: message.operation.map(Cow::Borrowed),
                code: message.status.as_ref().map(|status| status.code().into()),
                path: paths.of(index).into(),
                sid: document.sid(index),
                r#type: document.type_name(index).map(Cow::Borrowed),
                value: (!is_null).then_some(Cow::Borrowed(&text)),
            },
            outcome,
            is_number: matches!(
                element.value,
                Value::Integer(_) | Value::Integer64(_) | Value::Decimal { .. } | Value::Float(_)
            ),
            absent: if is_null && is_unclear {
                None
            } else {
                Some(is_null)
            },
        });
    }
}

/// Whether one of the steps that an element adds to its path may have one of these names.
#[inline]
fn may_be_named(document: &Document<'_>, index: usize, names: &[String]) -> bool {
    let element = &document.elements[index];
    let is_named = |name: &str| names.iter().any(|wanted| wanted == name);
    let Some(node) = element.schema else {
        return element.locating_identifier().is_some()
            || element.key != Key::Name
            || is_named(&document.local_name(index));
    };
    if !document.starts_path(index) {
        return is_named(&node.name);
    }
    document.instance_of(index, node).mount.is_some()
        || node.ancestry().any(|step| is_named(&step.name))
}

pub fn owned(borrowed: ExportRow<'_>) -> ExportRow<'static> {
    let own = |text: Cow<'_, str>| Cow::Owned(text.into_owned());
    let ExportRow {
        row,
        outcome,
        absent,
        is_number,
    } = borrowed;
    let row = Row {
        frame: row.frame,
        time: own(row.time),
        device: own(row.device),
        client: own(row.client),
        operation: row.operation.map(own),
        code: row.code.map(own),
        path: own(row.path),
        sid: row.sid,
        r#type: row.r#type.map(own),
        value: row.value.map(own),
    };
    ExportRow {
        row,
        outcome,
        absent,
        is_number,
    }
}
