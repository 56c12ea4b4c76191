//! What an `rpc` means, by its operation and its parameters (RFC 6241 sections 7 and 8, RFC 8526).

use std::sync::Arc;

use super::filter;
use crate::message::{
    Addressed, Content, DatastoreName, Effect, Extent, Intent, Management, Placement, Rank, Reach,
    Request, Scope,
};
use crate::printable::{printable, quoted};
use crate::reader::xml::{Modules, operation_in};

/// The operations that are known by name. Any other is an `rpc`.
const OPERATIONS: [&str; 15] = [
    "get",
    "get-config",
    "get-data",
    "edit-config",
    "edit-data",
    "copy-config",
    "delete-config",
    "commit",
    "cancel-commit",
    "discard-changes",
    "validate",
    "lock",
    "unlock",
    "close-session",
    "kill-session",
];
const EDIT_PARAMETERS: [&str; 6] = [
    "target",
    "datastore",
    "default-operation",
    "test-option",
    "error-option",
    "config",
];

/// What is known of an `rpc` before its reply.
#[derive(Clone, Debug)]
pub struct Meaning {
    /// One of [`OPERATIONS`], or else `rpc`.
    pub operation: &'static str,
    /// The name of the operation's element, as printable text.
    pub name: Arc<str>,
    /// The datastore that the request names, which is not always that of its scope.
    pub datastore: Option<Arc<str>>,
    pub request: Request,
    /// Whether a refusal may leave a part of the edit in place.
    pub continues_on_error: bool,
}

struct Rpc<'t, 'a> {
    modules: Modules<'t, 'a>,
    /// The tag of the operation.
    tag: usize,
}

/// `tag` is the operation in an `rpc`. `has_lock` says that the session holds the candidate's lock.
pub fn of(modules: Modules<'_, '_>, tag: usize, has_lock: bool) -> Meaning {
    let rpc = Rpc { modules, tag };
    let own = &modules.tree.tags[tag];
    let namespace = modules.namespace(own.namespace);
    let is_standard = namespace.uri.is_empty()
        || matches!(namespace.module, Some("ietf-netconf" | "ietf-netconf-nmda"));
    let operation = OPERATIONS
        .into_iter()
        .find(|known| is_standard && *known == own.name);
    let named = ["target", "datastore", "source"]
        .into_iter()
        .find_map(|name| rpc.datastore(name));
    let datastore = match operation {
        Some("commit" | "discard-changes") => Some(DatastoreName::of_netconf("candidate")),
        Some("get") => Some(DatastoreName::running()),
        Some(_) => named,
        None => None,
    };
    let mut name = own.name;
    let request = match operation {
        Some(operation) => rpc.request(operation, datastore.clone(), has_lock),
        None => {
            let found = operation_in(modules, tag);
            name = found
                .as_ref()
                .map_or(name, |(inner, _)| modules.tree.tags[*inner].name);
            // Some routers have operations of their own in NETCONF's namespace, which no model describes.
            if found.is_none() && is_standard && !is_named_as_harmless(name) {
                let intent = not_understood("that no catalogue defines");
                request(intent, None, Addressed::Root, Vec::new())
            } else {
                call(found.map(|(_, path)| path))
            }
        }
    };
    Meaning {
        operation: operation.unwrap_or("rpc"),
        name: printable(name, 80).into(),
        datastore: datastore.map(|datastore| datastore.name),
        continues_on_error: request.is_edit()
            && rpc.text("error-option").as_deref() == Some("continue-on-error"),
        request,
    }
}

fn is_named_as_harmless(operation: &str) -> bool {
    ["get-", "lock-", "unlock-"]
        .iter()
        .any(|start| operation.starts_with(start))
}

/// The request for an RPC or an action, which has a path if a catalogue knows it.
fn call(path: Option<String>) -> Request {
    let node = path.map_or(Addressed::Root, |path| Addressed::Path {
        path,
        has_keys_as_steps: false,
    });
    request(Intent::Call, None, node, Vec::new())
}

fn request(
    intent: Intent,
    datastore: Option<DatastoreName>,
    node: Addressed,
    selected: Vec<String>,
) -> Request {
    let scope = Scope {
        datastore,
        node,
        is_managed: false,
        selected,
    };
    Request {
        scope: Some(Arc::new(scope)),
        ..Request::new(intent)
    }
}

fn not_understood(cause: &str) -> Intent {
    Intent::NotUnderstood(cause.into())
}

impl Rpc<'_, '_> {
    fn parameter(&self, name: &str) -> Option<usize> {
        self.modules.tree.child_named(self.tag, name)
    }

    fn text(&self, name: &str) -> Option<String> {
        self.modules.tree.text_named(self.tag, name)
    }

    /// The names of the parameters.
    fn names(&self) -> impl Iterator<Item = &str> {
        let tree = self.modules.tree;
        tree.children(Some(self.tag))
            .map(|child| tree.tags[child].name)
    }

    /// The datastore that a parameter names, by an element in it or by an identity.
    fn datastore(&self, parameter: &str) -> Option<DatastoreName> {
        let tree = self.modules.tree;
        let holder = self.parameter(parameter)?;
        let tag = tree.children(Some(holder)).next().unwrap_or(holder);
        let name = match tree.tags[tag].name {
            "datastore" => printable(tree.text(tag).trim().rsplit(':').next()?, 80),
            name @ ("running" | "candidate" | "startup") => name.into(),
            _ => return None,
        };
        Some(DatastoreName::of_netconf(&name))
    }

    fn request(
        &self,
        operation: &str,
        mut datastore: Option<DatastoreName>,
        has_lock: bool,
    ) -> Request {
        let is_candidate = datastore
            .as_ref()
            .is_some_and(|one| one.rank == Rank::Candidate);
        let mut selected = Vec::new();
        let intent = match operation {
            "get" | "get-config" | "get-data" if let Some(datastore) = &datastore => {
                let has_state = operation == "get" || &*datastore.name == "operational";
                let extent;
                (extent, selected) = self.read(has_state);
                Intent::Read(extent)
            }
            "edit-config" | "edit-data" if datastore.is_some() => self.edit(),
            "edit-config" | "edit-data" => not_understood("to a target that is no known datastore"),
            "copy-config" | "delete-config" if self.datastore("target").is_none() => {
                Intent::Inquiry
            }
            "copy-config" => self.copy(),
            "delete-config" => Intent::Delete,
            "commit" => {
                datastore = Some(DatastoreName::running());
                let is_confirmed = self.parameter("confirmed").is_some();
                Intent::Manage(Management::Commit { is_confirmed })
            }
            "validate" if is_candidate => Intent::Manage(Management::Validate),
            "discard-changes" => Intent::Manage(Management::Discard),
            // A candidate with changes cannot be locked, and loses its changes with its lock (section 8.3.5.2).
            "lock" | "unlock" if is_candidate => Intent::Manage(Management::Discard),
            "close-session" if has_lock => {
                datastore = Some(DatastoreName::of_netconf("candidate"));
                Intent::Manage(Management::Discard)
            }
            "cancel-commit" => Intent::Call,
            _ => Intent::Inquiry,
        };
        request(intent, datastore, Addressed::Root, selected)
    }

    fn edit(&self) -> Intent {
        let effect = match self.text("default-operation").as_deref() {
            None | Some("merge" | "none") => Effect::Merge,
            Some("replace") => Effect::ReplaceAll,
            Some(other) => {
                return not_understood(&format!("with the default-operation {}", quoted(other)));
            }
        };
        if self.text("test-option").as_deref() == Some("test-only") {
            return Intent::DryRun(effect);
        }
        match self.names().find(|name| !EDIT_PARAMETERS.contains(name)) {
            Some(name) => not_understood(&format!("with the parameter {}", quoted(name))),
            None if self.parameter("config").is_none() => not_understood("that has no config"),
            None => Intent::Write(effect, Placement::Usual),
        }
    }

    fn copy(&self) -> Intent {
        let source = self.parameter("source");
        let is_inline =
            source.is_some_and(|source| self.modules.tree.child_named(source, "config").is_some());
        match self.datastore("source") {
            Some(source) => Intent::Manage(Management::CopyFrom(source)),
            None if is_inline => Intent::Write(Effect::ReplaceAll, Placement::Usual),
            None => not_understood("from a source that is not in the capture"),
        }
    }

    /// What the reply is bound to show, and the paths that a filter selects whole.
    fn read(&self, has_state: bool) -> (Extent, Vec<String>) {
        let (modules, tree) = (self.modules, self.modules.tree);
        let mut extent = Extent {
            reach: Reach::Datastore,
            content: if has_state {
                Content::All
            } else {
                Content::Config
            },
            ..Extent::PART
        };
        let (mut selected, mut narrower) = (None, None);
        for tag in tree.children(Some(self.tag)) {
            match (tree.tags[tag].name, tree.text(tag).trim()) {
                ("filter", _) if let Some(xpath) = tree.attribute(tag, "select") => {
                    selected = Some(filter::of_xpath(modules, tag, xpath));
                }
                ("xpath-filter", xpath) => selected = Some(filter::of_xpath(modules, tag, xpath)),
                ("filter" | "subtree-filter", _) => {
                    selected = Some(filter::of_subtree(modules, tag))
                }
                ("config-filter", "true") => extent.content = Content::Config,
                ("config-filter", "false") if has_state => extent.content = Content::State,
                ("with-defaults", "report-all") => extent.trims_defaults = false,
                ("source" | "datastore" | "with-defaults" | "with-origin", _)
                | ("max-depth", "unbounded") => {}
                ("max-depth", _) => narrower = Some(Reach::Levels),
                _ => narrower = narrower.or(Some(Reach::Part)),
            }
        }
        extent.reach = narrower
            .or(selected.as_ref().map(|_| Reach::Part))
            .unwrap_or(Reach::Datastore);
        (
            extent,
            selected.filter(|_| narrower.is_none()).unwrap_or_default(),
        )
    }
}
