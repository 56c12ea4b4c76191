//! What an accepted RPC or action does to a device's values. No model says that, so this goes by its name.

use sid_db::Library;

use super::datastores::{Datastores, Named};
use super::findings;
use crate::datastore::Datastore;
use crate::message::MessageFinding;
use crate::printable::printable;

const RESTART_WORDS: [&str; 4] = ["restart", "reboot", "reload", "shutdown"];
/// These words say that a restart or a reset is of the whole device, and not of one of its parts.
const DEVICE_WORDS: [&str; 7] = ["system", "device", "chassis", "node", "cold", "warm", "now"];
/// NETCONF's operations that change a datastore, which some servers offer over RESTCONF too.
const EDITING_OPERATIONS: [&str; 7] = [
    "cancel-commit",
    "commit",
    "copy-config",
    "delete-config",
    "discard-changes",
    "edit-config",
    "edit-data",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consequence {
    /// The device loses its state, and all edits that were not saved.
    Restart,
    FactoryReset,
    /// The configuration of any datastore may change.
    Edit,
    /// The startup configuration changes.
    Save,
    /// The name suggests none of the others.
    Unsuspected,
}

impl Consequence {
    /// `path` is the instance path of the operation.
    pub fn of(path: &str) -> Self {
        // An action on one entry, such as a port or a session, is not about the whole device.
        if path.contains('[') {
            return Self::Unsuspected;
        }
        let lower_case = path.to_ascii_lowercase();
        let names = lower_case
            .split('/')
            .filter_map(|step| step.rsplit(':').next());
        let words: Vec<_> = names
            .flat_map(|name| name.split(['-', '_']))
            .filter(|word| !word.is_empty())
            .collect();
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
        let is_of_device = words.iter().all(|word| {
            *word == "reset" || RESTART_WORDS.contains(word) || DEVICE_WORDS.contains(word)
        });
        // O-RAN's radios restart on a bare `reset`. In other modules that may clear a counter.
        let resets_device = has(&["reset"]) && (has(&DEVICE_WORDS) || path.starts_with("/o-ran-"));
        if has(&["get", "show", "cancel", "status"]) && !has(&["commit"]) {
            Self::Unsuspected
        } else if has(&["factory"]) && has(&["reset", "restore", "default", "defaults"]) {
            Self::FactoryReset
        } else if has(&["reboot"]) || (is_of_device && (has(&RESTART_WORDS) || resets_device)) {
            Self::Restart
        } else if has(&["rollback"]) || EDITING_OPERATIONS.contains(&&*words.join("-")) {
            Self::Edit
        } else if has(&["save"]) {
            Self::Save
        } else {
            Self::Unsuspected
        }
    }
}

/// Forgets the values that the call at `path` may have changed, and gives the finding that says so.
pub fn apply(
    consequence: Consequence,
    path: &str,
    datastores: &mut Datastores,
    library: &Library,
) -> Option<MessageFinding> {
    let all = datastores.all_mut().iter_mut();
    let mut changeable = all.filter(|datastore| !datastore.is_called("factory"));
    let forget_all = |datastore: &mut Named| datastore.values = Datastore::default();
    let forget_configuration = |datastore: &mut Named| datastore.forget_configuration(library);
    let (kind, effect) = match consequence {
        Consequence::Restart => {
            changeable
                .filter(|datastore| !datastore.is_called("startup"))
                .for_each(forget_all);
            (
                &findings::RESTART,
                "Edits that were not saved are lost in a restart, so its values are",
            )
        }
        Consequence::FactoryReset => {
            changeable.for_each(forget_all);
            (
                &findings::RESTART,
                "It restarts with its factory settings, so its values are",
            )
        }
        Consequence::Edit => {
            changeable.for_each(forget_configuration);
            (
                &findings::UNKNOWN_WRITE,
                "That operation is not followed, so its configuration is",
            )
        }
        Consequence::Save => {
            forget_configuration(changeable.find(|datastore| datastore.is_called("startup"))?);
            (
                &findings::UNKNOWN_WRITE,
                "That operation is not followed, so its startup configuration is",
            )
        }
        Consequence::Unsuspected => return None,
    };
    let message = format!(
        "The device has accepted {}. {effect} no longer known",
        printable(path, 80)
    );
    Some(MessageFinding::in_carrier(kind, 0..0, message))
}

#[cfg(test)]
mod tests {
    use super::Consequence::{self, *};

    #[test]
    fn only_what_concerns_the_whole_device_counts() {
        for (path, consequence) in [
            ("/ietf-system:system-restart", Restart),
            ("/ietf-system:system-shutdown", Restart),
            ("/Vendor-rpc:reload", Restart),
            ("/m:system/reboot", Restart),
            ("/o-ran-operations:reset", Restart),
            ("/ietf-factory-default:factory-reset", FactoryReset),
            ("/m:reset-factory-setting", FactoryReset),
            ("/ietf-netconf:commit", Edit),
            ("/m:save-config", Save),
            ("/m:request-reboot", Restart),
            ("/m:get-factory-defaults", Unsuspected),
            ("/m:cancel-reboot", Unsuspected),
            ("/m:reset", Unsuspected),
            ("/m:restart-process", Unsuspected),
            ("/m:ntp/restart", Unsuspected),
            ("/m:system[id='1']/restart", Unsuspected),
        ] {
            assert_eq!(Consequence::of(path), consequence, "{path}");
        }
    }
}
