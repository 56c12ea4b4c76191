//! A datastore's known values, written out.

use sid_db::{Kind, Library, Node, Role};

use super::tree::{Datastore, ROOT, SlotId, Storage};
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
    /// Whether a node of the configuration that is missing here is known to be absent.
    #[doc(hidden)]
    pub has_all_configuration: bool,
    /// RFC 7951, on one line.
    pub json: String,
    /// Each value's path and its JSON.
    pub values: Vec<(String, String)>,
    /// For each list and leaf-list that is `ordered-by user`: its path, and its entries' predicates.
    pub orders: Vec<(String, Vec<String>)>,
}

impl KnownState {
    /// Leaves the device and the datastore to the caller.
    pub(crate) fn of(datastore: &Datastore, library: &Library, is_config_only: bool) -> Self {
        let mut writer = Writer {
            datastore,
            library,
            is_config_only,
            path: String::new(),
            state: Self::default(),
        };
        writer.members(ROOT);
        writer.state.has_all_configuration = datastore.has_all_configuration(ROOT, library);
        writer.state
    }
}

struct Writer<'w> {
    datastore: &'w Datastore,
    library: &'w Library,
    is_config_only: bool,
    path: String,
    state: KnownState,
}

impl Writer<'_> {
    fn slot(&mut self, id: SlotId, node: Node<'_>) {
        let description = self.datastore.description(id);
        let Some(value) = self.datastore.value(id) else {
            let is_list =
                matches!(node.kind, Kind::List | Kind::LeafList) && !description.is_entry();
            return if is_list {
                self.entries(id, node)
            } else {
                self.members(id)
            };
        };
        let is_string = match self.datastore.slot(id).storage {
            Storage::Integer => false,
            Storage::Integer64 => true,
            _ => description.is_string,
        };
        let mut json = value.to_string();
        if is_string {
            let text = std::mem::take(&mut json);
            push_json_string(&mut json, &text);
        }
        self.state.json.push_str(&json);
        self.state.values.push((self.path.clone(), json));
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
            let name = node.to_string();
            self.state.json.extend([separator, "\"", &name, "\":"]);
            separator = ",";
            self.path.extend(["/", &name]);
            self.slot(child, node);
            self.path.truncate(own_length);
        }
        self.state.json.push('}');
    }

    fn entries(&mut self, id: SlotId, node: Node<'_>) {
        let datastore = self.datastore;
        let predicates = |entry| &*datastore.description(entry).predicates;
        if node.is_user_ordered {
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
