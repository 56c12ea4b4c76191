//! Reads `.sid` files: RFC 9595's shape, and those of the drafts before it.

use serde_json::Value;

use super::json;
use crate::defect::Defects;
use crate::source::bundle::SourceFile;
use crate::yang::{is_identifier, split_prefix};

/// The sort of thing that an item numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Module,
    Identity,
    Feature,
    Data,
    Annotation,
}

impl Namespace {
    /// The namespace that has this name in RFC 9595 or in one of its drafts.
    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "module" | "submodule" => Some(Self::Module),
            "identity" => Some(Self::Identity),
            "annotation" => Some(Self::Annotation),
            "feature" => Some(Self::Feature),
            "data" | "node" | "rpc" | "action" | "notification" => Some(Self::Data),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Module => "module",
            Self::Identity => "identity",
            Self::Feature => "feature",
            Self::Data => "data",
            Self::Annotation => "annotation",
        }
    }
}

/// The SIDs that a file reserves for its module.
#[derive(Clone, Copy, Debug)]
pub struct SidRange {
    pub first: u64,
    pub size: u64,
}

impl SidRange {
    pub fn contains(self, sid: u64) -> bool {
        sid >= self.first && sid - self.first < self.size
    }
}

#[derive(Clone, Debug)]
pub struct SidItem {
    pub namespace: Namespace,
    /// A path for a data node, and a name for anything else.
    pub identifier: String,
    pub sid: u64,
    pub line: Option<u32>,
    /// pyang's `type` extension: a name, an array for a union, an object for an enumeration.
    pub ty: Option<Value>,
}

#[derive(Clone, Debug, Default)]
pub struct SidFile {
    pub file: String,
    pub module: String,
    pub revision: Option<String>,
    pub ranges: Vec<SidRange>,
    pub items: Vec<SidItem>,
    /// pyang's `key-mapping` extension: each list's SID, and those of its keys.
    pub list_keys: Vec<(u64, Vec<u64>)>,
}

impl SidFile {
    pub fn read(file: &SourceFile, defects: &mut Defects) -> Option<Self> {
        let root = json::parse(file, defects)?;
        let root = member(&root, &["ietf-sid-file:sid-file", "sid-file"]).unwrap_or(&root);
        let Some(Value::Array(entries)) = member(root, &["item", "items", "things"]) else {
            defects.error(&file.name, 1, "not a SID file: it has no \"item\" array");
            return None;
        };
        let items = read_items(entries, file, defects);
        let Some(module) = module_name(root, &items) else {
            defects.error(&file.name, 1, "it has no valid \"module-name\"");
            return None;
        };
        let revision = text(root, "module-revision").filter(|revision| *revision != "unknown");
        Some(Self {
            file: file.name.clone(),
            module: module.into(),
            revision: revision.map(String::from),
            ranges: read_ranges(root),
            items,
            list_keys: read_key_mapping(root),
        })
    }
}

/// The member that has one of these names.
fn member<'a>(object: &'a Value, names: &[&str]) -> Option<&'a Value> {
    names.iter().find_map(|name| object.get(name))
}

fn text<'a>(object: &'a Value, name: &str) -> Option<&'a str> {
    object.get(name)?.as_str()
}

fn module_name<'a>(root: &'a Value, items: &'a [SidItem]) -> Option<&'a str> {
    let is_module = |item: &&SidItem| item.namespace == Namespace::Module;
    let name = match text(root, "module-name") {
        Some(name) => name,
        None => &items.iter().find(is_module)?.identifier,
    };
    is_identifier(name).then_some(name)
}

fn read_ranges(root: &Value) -> Vec<SidRange> {
    // Some published files misspell the name as "assigment-ranges".
    let names = ["assignment-range", "assignment-ranges", "assigment-ranges"];
    let Some(Value::Array(ranges)) = member(root, &names) else {
        return Vec::new();
    };
    let read = |range: &Value| {
        Some(SidRange {
            first: json::number(range.get("entry-point")?)?,
            size: json::number(range.get("size")?)?,
        })
    };
    ranges.iter().filter_map(read).collect()
}

fn read_key_mapping(root: &Value) -> Vec<(u64, Vec<u64>)> {
    let Some(Value::Object(lists)) = root.get("key-mapping") else {
        return Vec::new();
    };
    let mut mapping = Vec::new();
    for (list, keys) in lists {
        if let Ok(list) = list.parse() {
            let keys = keys.as_array().map_or(&[][..], Vec::as_slice);
            mapping.push((list, keys.iter().filter_map(json::number).collect()));
        }
    }
    mapping
}

fn read_items(entries: &[Value], file: &SourceFile, defects: &mut Defects) -> Vec<SidItem> {
    // Each item has one "sid" member, so the nth such member gives the line of the nth item.
    let mut lines = json::lines_with(&file.text, "\"sid\"");
    let mut items = Vec::new();
    for entry in entries {
        let has_sid = entry.get("sid").is_some();
        let line = if has_sid { lines.next() } else { None };
        match read_item(entry, line) {
            Ok(item) => items.push(item),
            Err(cause) => defects.error(&file.name, line, cause),
        }
    }
    items
}

fn read_item(entry: &Value, line: Option<u32>) -> Result<SidItem, String> {
    let label = text(entry, "identifier")
        .or_else(|| text(entry, "label"))
        .ok_or("an item has no \"identifier\"")?;
    let sid = match entry.get("sid").and_then(json::number) {
        Some(sid) if i64::try_from(sid).is_ok() => sid,
        _ => return Err(format!("{label} has no valid \"sid\"")),
    };
    // Before there were namespaces, "type" said what an item is.
    let (class, ty) = match text(entry, "namespace") {
        Some(namespace) => (namespace, entry.get("type").cloned()),
        None => (text(entry, "type").unwrap_or("data"), None),
    };
    let (namespace, identifier) = identify(class, label)?;
    if !is_path(augment_path(&identifier).unwrap_or(&identifier)) {
        return Err(format!("\"{identifier}\" is not a valid identifier"));
    }
    Ok(SidItem {
        namespace,
        identifier,
        sid,
        line,
        ty,
    })
}

/// An item's namespace and identifier, as RFC 9595 would have them.
fn identify(class: &str, label: &str) -> Result<(Namespace, String), String> {
    // The oldest files have classes such as `rpc-input /reboot`, and a label is relative to that path.
    if let Some((kind, parent)) = class.split_once(' ') {
        let parent = parent.trim_matches('/');
        let inner = label.trim_start_matches('/');
        let path = match kind.rsplit_once('-') {
            Some((_, side)) => format!("/{parent}/{side}/{inner}"),
            None => format!("/{parent}/{inner}"),
        };
        return Ok((Namespace::Data, path));
    }
    let Some(namespace) = Namespace::from_name(&class.to_ascii_lowercase()) else {
        return Err(format!("{label} has the unknown namespace \"{class}\""));
    };
    let identifier = match namespace {
        Namespace::Data => label,
        _ => label.rsplit(['/', ':']).next().unwrap_or(label),
    };
    Ok((namespace, identifier.into()))
}

/// The part after `/own-module:` of an identifier such as `/own-module:/prefix:target/node`.
///
/// pyang 2.5 to 2.7 write this for what a `uses` adds directly in an `augment`: the augment's
/// argument, with the prefixes of the module's source, and then the path within the grouping.
pub fn augment_path(identifier: &str) -> Option<&str> {
    let (module, path) = identifier.strip_prefix('/')?.split_once(':')?;
    (path.starts_with('/') && is_identifier(module)).then_some(path)
}

fn is_path(path: &str) -> bool {
    path.trim_matches('/').split('/').all(|step| {
        let (prefix, name) = split_prefix(step);
        prefix.is_none_or(is_identifier) && is_identifier(name)
    })
}
