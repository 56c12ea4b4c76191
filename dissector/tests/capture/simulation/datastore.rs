//! The model device's data, as RFC 7951 JSON, and what reads and writes do with it.

use serde_json::{Map, Value, json};

use super::schema::{Kind, Node, Place, ROOT, Step};

/// The `c` parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    All,
    Config,
    State,
}

impl Content {
    pub fn includes(self, node: &Node) -> bool {
        match self {
            Self::All => true,
            Self::Config => !node.is_state,
            Self::State => node.is_state,
        }
    }
}

/// The `c` and `d` parameters.
#[derive(Clone, Copy, Debug)]
pub struct Filter {
    pub content: Content,
    pub shows_defaults: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Datastore(pub Value);

impl Datastore {
    pub fn empty() -> Self {
        Self(json!({}))
    }

    /// What a read shows of it. Lists whose order means nothing are sorted.
    pub fn filtered(&self, filter: Filter) -> Self {
        Self(shown_members(&ROOT, Some(&self.0), filter).into())
    }

    /// A form of the datastore that is equal for any two that have one meaning.
    pub fn canonical(&self) -> Self {
        self.filtered(Filter {
            content: Content::All,
            shows_defaults: false,
        })
    }

    pub fn get(&self, place: &Place) -> Option<&Value> {
        let mut value = &self.0;
        for step in &place.0 {
            value = value.get(step.node.name)?;
            if let Some(key) = step.key {
                value = entry_with(value, &key.into())?;
            }
        }
        Some(value)
    }

    /// Puts a value at a place, with all above it that is lacking. `None` deletes.
    pub fn set(&mut self, place: &Place, value: Option<Value>) {
        if value.is_some() || self.get(place).is_some() {
            set_beneath(&ROOT, &mut self.0, &place.0, value);
        }
    }

    /// Puts a value at a place as a client's write does, which leaves the device's own state alone.
    pub fn replace(&mut self, place: &Place, value: Option<&Value>) {
        let kept = replaced(place.node(), self.get(place), value);
        self.set(place, kept);
    }
}

fn entry_with<'v>(list: &'v Value, key: &Value) -> Option<&'v Value> {
    list.as_array()?.iter().find(|entry| entry["id"] == *key)
}

fn shown_members(node: &Node, value: Option<&Value>, filter: Filter) -> Map<String, Value> {
    let mut members = Map::new();
    for child in node.children {
        let member = value.and_then(|value| value.get(child.name));
        if let Some(member) = shown(child, member, filter) {
            members.insert(child.name.into(), member);
        }
    }
    members
}

fn shown(node: &Node, value: Option<&Value>, filter: Filter) -> Option<Value> {
    match node.kind {
        Kind::Container => {
            let members = shown_members(node, value, filter);
            (!members.is_empty()).then(|| members.into())
        }
        Kind::PresenceContainer => shown_entry(node, value?, filter),
        Kind::List | Kind::KeylessList => {
            let entries = value?.as_array()?.iter();
            let entries = entries.filter_map(|entry| shown_entry(node, entry, filter));
            shown_list(node, entries.collect())
        }
        Kind::Key => value.cloned(),
        _ if !filter.content.includes(node) => None,
        Kind::NumberList | Kind::TextList => shown_list(node, value?.as_array()?.clone()),
        Kind::Number {
            default: Some(default),
        } => {
            let value = value.cloned().unwrap_or(default.into());
            (filter.shows_defaults || value != default).then_some(value)
        }
        Kind::Number { default: None } | Kind::Text | Kind::Empty => value.cloned(),
    }
}

/// An entry that is not asked for itself is shown for the sake of what is in it.
fn shown_entry(node: &Node, entry: &Value, filter: Filter) -> Option<Value> {
    let members = shown_members(node, Some(entry), filter);
    let has_content = members.keys().any(|name| name != "id");
    (has_content || filter.content.includes(node)).then(|| members.into())
}

fn shown_list(node: &Node, mut entries: Vec<Value>) -> Option<Value> {
    if !node.is_ordered {
        entries.sort_by_cached_key(Value::to_string);
    }
    (!entries.is_empty()).then(|| entries.into())
}

fn set_beneath(parent: &Node, members: &mut Value, steps: &[Step], value: Option<Value>) {
    let Some((step, rest)) = steps.split_first() else {
        *members = value.unwrap_or(json!({}));
        return;
    };
    let members = members.as_object_mut().unwrap();
    let name = step.node.name;
    let is_deleted = rest.is_empty() && value.is_none();
    if !is_deleted {
        for rival in parent
            .children
            .iter()
            .filter(|child| step.node.excludes(child))
        {
            members.remove(rival.name);
        }
    }
    let Some(key) = step.key else {
        if is_deleted {
            members.remove(name);
        } else {
            set_beneath(
                step.node,
                members.entry(name).or_insert(json!({})),
                rest,
                value,
            );
        }
        return;
    };
    let entries = members
        .entry(name)
        .or_insert(json!([]))
        .as_array_mut()
        .unwrap();
    let found = entries.iter().position(|entry| entry["id"] == key);
    let index = found.unwrap_or_else(|| {
        entries.push(json!({ "id": key }));
        entries.len() - 1
    });
    if is_deleted {
        entries.remove(index);
    } else {
        set_beneath(step.node, &mut entries[index], rest, value);
    }
}

/// `new`, with the state in `old` whose entry or presence container stays.
fn replaced(node: &Node, old: Option<&Value>, new: Option<&Value>) -> Option<Value> {
    match (node.kind, new) {
        _ if node.is_state => old.cloned(),
        (Kind::List, Some(Value::Array(entries))) => {
            let replaced_entry = |entry: &Value| {
                let old_entry = old.and_then(|old| entry_with(old, &entry["id"]));
                replaced_members(node, old_entry, Some(entry))
            };
            Some(entries.iter().map(replaced_entry).collect())
        }
        (Kind::Container, _) | (Kind::List | Kind::PresenceContainer, Some(_)) => {
            Some(replaced_members(node, old, new))
        }
        _ => new.cloned(),
    }
}

fn replaced_members(node: &Node, old: Option<&Value>, new: Option<&Value>) -> Value {
    let mut members = Map::new();
    for child in node.children {
        let old_member = old.and_then(|old| old.get(child.name));
        let new_member = new.and_then(|new| new.get(child.name));
        if let Some(member) = replaced(child, old_member, new_member) {
            members.insert(child.name.into(), member);
        }
    }
    members.into()
}
