//! Reads `.sid` files: RFC 9595's shape, and those of the drafts before it.

use serde_json::Value;

use crate::defect::Defects;
use crate::source::{SourceFile, json};
use crate::yang::{is_identifier, split_prefix};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Module,
    Identity,
    Feature,
    Data,
}

#[derive(Clone, Debug)]
pub struct SidItem {
    pub namespace: Namespace,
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
    /// First SID and size.
    pub ranges: Vec<(u64, u64)>,
    pub items: Vec<SidItem>,
    /// pyang's `key-mapping` extension: each list's SID, and those of its keys.
    pub list_keys: Vec<(u64, Vec<u64>)>,
}

fn member<'a>(object: &'a Value, names: &[&str]) -> Option<&'a Value> {
    names.iter().find_map(|name| object.get(name))
}

fn array(value: Option<&Value>) -> &[Value] {
    value.and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

impl SidFile {
    pub fn read(file: &SourceFile, defects: &mut Defects) -> Option<Self> {
        let root = json::parse(file, defects)?;
        let root = member(&root, &["ietf-sid-file:sid-file", "sid-file"]).unwrap_or(&root);
        let Some(entries) = member(root, &["item", "items", "things"]).and_then(Value::as_array)
        else {
            defects.error(&file.name, 1, "not a SID file: it has no \"item\" array");
            return None;
        };
        // Each item has one "sid" member, so the nth of those is on the nth item's line.
        let mut lines = json::lines_with(&file.text, "\"sid\"");
        let mut items = Vec::new();
        for entry in entries {
            let line = entry.get("sid").and_then(|_| lines.next());
            match read_item(entry, line) {
                Ok(item) => items.push(item),
                Err(cause) => defects.error(&file.name, line, cause),
            }
        }
        let named_by_item = || {
            items
                .iter()
                .find(|item| item.namespace == Namespace::Module)
        };
        let module = root
            .get("module-name")
            .and_then(Value::as_str)
            .or_else(|| Some(&*named_by_item()?.identifier));
        let Some(module) = module
            .filter(|module| is_identifier(module))
            .map(String::from)
        else {
            defects.error(&file.name, 1, "it has no valid \"module-name\"");
            return None;
        };
        let ranges = array(member(
            root,
            &["assignment-range", "assignment-ranges", "assigment-ranges"],
        ));
        let range = |range: &Value| {
            json::number(range.get("entry-point")?).zip(json::number(range.get("size")?))
        };
        let list_keys = root
            .get("key-mapping")
            .and_then(Value::as_object)
            .into_iter()
            .flatten();
        let keys = |keys| array(Some(keys)).iter().filter_map(json::number).collect();
        Some(Self {
            file: file.name.clone(),
            module,
            revision: root
                .get("module-revision")
                .and_then(Value::as_str)
                .filter(|r| *r != "unknown")
                .map(Into::into),
            ranges: ranges.iter().filter_map(range).collect(),
            items,
            list_keys: list_keys
                .filter_map(|(list, sids)| Some((list.parse().ok()?, keys(sids))))
                .collect(),
        })
    }
}

fn read_item(entry: &Value, line: Option<u32>) -> Result<SidItem, String> {
    let text = |name: &str| entry.get(name).and_then(Value::as_str);
    let label = text("identifier")
        .or(text("label"))
        .ok_or("an item has no \"identifier\"")?;
    let sid = entry
        .get("sid")
        .and_then(json::number)
        .filter(|sid| i64::try_from(*sid).is_ok());
    let sid = sid.ok_or_else(|| format!("{label} has no valid \"sid\""))?;
    // Before there were namespaces, "type" said what an item is.
    let (class, ty) = match text("namespace") {
        Some(namespace) => (namespace, entry.get("type").cloned()),
        None => (text("type").unwrap_or("data"), None),
    };
    let last_name = || label.rsplit(['/', ':']).next().unwrap_or(label).to_owned();
    let (namespace, identifier) = match class.split_once(' ') {
        Some((part, parent)) => {
            let parameters = part
                .rsplit_once('-')
                .map_or(String::new(), |(_, side)| format!("/{side}"));
            let parent = parent.trim_matches('/');
            let inner = label.trim_start_matches('/');
            (Namespace::Data, format!("/{parent}{parameters}/{inner}"))
        }
        None => match class.to_ascii_lowercase().as_str() {
            "module" | "submodule" => (Namespace::Module, last_name()),
            "identity" => (Namespace::Identity, last_name()),
            "feature" => (Namespace::Feature, last_name()),
            "data" | "node" | "rpc" | "action" | "notification" => (Namespace::Data, label.into()),
            _ => return Err(format!("{label} has the unknown namespace \"{class}\"")),
        },
    };
    let is_step = |step| {
        let (prefix, name) = split_prefix(step);
        prefix.is_none_or(is_identifier) && is_identifier(name)
    };
    if !identifier.trim_matches('/').split('/').all(is_step) {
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
