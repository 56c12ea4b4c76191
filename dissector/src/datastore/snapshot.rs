//! A datastore's known values, written out.

use sid_db::{Kind, Library, Node, Role};

use super::changes::Previous;
use super::saved::SavedDatastore;
use super::tree::{Datastore, ROOT, SlotId};
use crate::document::push_json_string;
use crate::message::Device;

/// All that is known of one datastore of one device.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct KnownState {
    /// Whose it is.
    pub device: Device,
    /// Each name that messages call the device by.
    #[doc(hidden)]
    pub names: Vec<String>,
    /// The datastore's path; `None` if no request has named it.
    pub datastore: Option<String>,
    /// Whether it is the device's main datastore, which notifications update.
    pub is_main: bool,
    /// The datastore itself, if that is asked for in place of its values.
    pub(crate) saved: Option<SavedDatastore>,
    /// RFC 7951, on one line.
    pub json: String,
    /// Each value's path and its JSON.
    pub values: Vec<(String, String)>,
    /// For each list and leaf-list that is `ordered-by user`: its path, and its entries' predicates.
    pub orders: Vec<(String, Vec<String>)>,
}

impl KnownState {
    /// Leaves the device and the datastore's name to the caller.
    pub(crate) fn of(
        datastore: &Datastore,
        library: &Library,
        is_config_only: bool,
        detail: Detail,
    ) -> Self {
        if detail == Detail::Saved {
            let is_empty = datastore.children(ROOT).next().is_none();
            return Self {
                json: if is_empty { "{}" } else { "null" }.into(),
                saved: Some(SavedDatastore::of(datastore, library, is_config_only)),
                ..Self::default()
            };
        }
        let mut writer = Writer::new(datastore, library, is_config_only);
        writer.lists_values = detail == Detail::Values;
        writer.members(ROOT);
        writer.state
    }
}

/// In what form a state has its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Only as one document.
    Json,
    /// As one document, and each with its path.
    Values,
    /// Only as a [`SavedDatastore`].
    Saved,
}

impl Datastore {
    /// The configuration at and beneath a slot that exists, as RFC 7951 has it.
    pub fn configuration_json(&self, id: SlotId, node: Node<'_>, library: &Library) -> String {
        let mut writer = Writer::new(self, library, true);
        writer.slot(id, node);
        writer.state.json
    }

    /// Appends the JSON of a slot's value, and returns whether it has one.
    pub fn push_value_json(&self, out: &mut String, id: SlotId) -> bool {
        match (self.value(id), self.is_string(id)) {
            (None, _) => return false,
            (Some(Previous::Text(text)), true) => push_json_string(out, text),
            (Some(Previous::Text(text)), false) => out.push_str(text),
            (Some(Previous::Integer(number)), is_string) => {
                let quote = if is_string { "\"" } else { "" };
                out.extend([quote, itoa::Buffer::new().format(number), quote]);
            }
        }
        true
    }
}

struct Writer<'w> {
    datastore: &'w Datastore,
    library: &'w Library,
    is_config_only: bool,
    lists_values: bool,
    /// The path of the slot at hand, if the values are listed.
    path: String,
    state: KnownState,
}

impl<'w> Writer<'w> {
    fn new(datastore: &'w Datastore, library: &'w Library, is_config_only: bool) -> Self {
        Self {
            datastore,
            library,
            is_config_only,
            lists_values: false,
            path: String::new(),
            state: KnownState::default(),
        }
    }

    fn slot(&mut self, id: SlotId, node: Node<'_>) {
        let start = self.state.json.len();
        if self.datastore.push_value_json(&mut self.state.json, id) {
            if self.lists_values {
                let json = self.state.json[start..].into();
                self.state.values.push((self.path.clone(), json));
            }
        } else if matches!(node.kind, Kind::List | Kind::LeafList)
            && !self.datastore.description(id).is_entry()
        {
            self.entries(id, node)
        } else {
            self.members(id)
        }
    }

    fn members(&mut self, id: SlotId) {
        let datastore = self.datastore;
        let own_length = self.path.len();
        let mut separator = "";
        self.state.json.push('{');
        for child in datastore.children(id) {
            let Some(node) = datastore.description(child).node(self.library) else {
                continue;
            };
            if node.kind == Kind::Notification || (self.is_config_only && node.role != Role::Config)
            {
                continue;
            }
            let name = node.name_parts();
            self.state
                .json
                .extend([separator, "\""].into_iter().chain(name).chain(["\":"]));
            separator = ",";
            if self.lists_values {
                self.path.extend(["/"].into_iter().chain(name));
            }
            self.slot(child, node);
            self.path.truncate(own_length);
        }
        self.state.json.push('}');
    }

    fn entries(&mut self, id: SlotId, node: Node<'_>) {
        let datastore = self.datastore;
        let predicates = |entry| &*datastore.description(entry).predicates;
        if node.is_user_ordered && self.lists_values {
            let order = datastore
                .children(id)
                .map(|entry| predicates(entry).into())
                .collect();
            self.state.orders.push((self.path.clone(), order));
        }
        let own_length = self.path.len();
        let mut separator = "";
        self.state.json.push('[');
        for entry in datastore.children(id) {
            self.state.json.push_str(separator);
            separator = ",";
            self.path.push_str(predicates(entry));
            self.slot(entry, node);
            self.path.truncate(own_length);
        }
        self.state.json.push(']');
    }
}
