//! YANG-Push's notifications, in JSON.

use serde_json::{Value, json};

/// The envelope of the current draft. `time` is as in RFC 3339.
pub fn envelope(hostname: &str, time: &str, sequence_number: u32, contents: Value) -> Value {
    json!({"ietf-yp-notification:envelope": {
        "event-time": time,
        "hostname": hostname,
        "sequence-number": sequence_number,
        "contents": contents,
    }})
}

/// Starts a subscription to the operational datastore. With no period, it is on change.
pub fn started(id: u32, filter: &str, period_seconds: Option<u32>) -> Value {
    const CENTISECONDS_A_SECOND: u32 = 100;
    let mut terms = json!({
        "id": id,
        "ietf-yang-push:datastore": "ietf-datastores:operational",
        "ietf-yang-push:datastore-xpath-filter": filter,
    });
    match period_seconds {
        Some(seconds) => {
            terms["ietf-yang-push:periodic"] = json!({"period": seconds * CENTISECONDS_A_SECOND});
        }
        None => terms["ietf-yang-push:on-change"] = json!({}),
    }
    json!({"ietf-subscribed-notifications:subscription-started": terms})
}

/// `data` is from the root of the datastore.
pub fn update(id: u32, data: Value) -> Value {
    json!({"ietf-yang-push:push-update": {"id": id, "datastore-contents": data}})
}

/// A change of one edit. `target` is a RESTCONF path; a `delete` has no value.
pub fn change(id: u32, operation: &str, target: &str, value: Option<Value>) -> Value {
    let mut edit = json!({"edit-id": "1", "operation": operation, "target": target});
    if let Some(value) = value {
        edit["value"] = value;
    }
    json!({"ietf-yang-push:push-change-update": {
        "id": id,
        "datastore-changes": {"yang-patch": {"patch-id": "0", "edit": [edit]}},
    }})
}
