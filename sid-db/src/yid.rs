//! YID registries (draft-vanderstok-core-cbor-yid): reads `.yid` files and numbers nodes.

use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::defect::Defects;
use crate::node_table::NodeTable;
use crate::source::{SourceFile, json};
use crate::{Catalogue, Node, NodeId};

#[derive(Clone, Debug)]
pub struct YidModule {
    pub name: String,
    pub id: u64,
    pub local_bits: u8,
    hash_bits: Option<u8>,
    assigned: Vec<(String, u64)>,
    file: String,
    line: Option<u32>,
}

/// A node that a YID may mean.
#[derive(Clone, Copy, Debug)]
pub struct YidCandidate {
    pub node: NodeId,
    /// Whether the registry states the id, rather than a hash giving it.
    pub assigned: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Yids {
    pub modules: Vec<YidModule>,
    pub candidates: FxHashMap<u64, Vec<YidCandidate>>,
    pub unambiguous: NodeTable,
}

impl YidModule {
    /// The YID with local id 0, which keys the module as a whole.
    pub fn base(&self) -> u64 {
        self.id << self.local_bits
    }

    pub fn contains(&self, yid: u64) -> bool {
        yid >> self.local_bits == self.id
    }

    pub(crate) fn read_all(file: &SourceFile, defects: &mut Defects) -> Vec<Self> {
        let Some(root) = json::parse(file, defects) else {
            return Vec::new();
        };
        let Some(entries) = root.get("modules").and_then(Value::as_array) else {
            defects.error(
                &file.name,
                1,
                "not a YID registry: it has no \"modules\" array",
            );
            return Vec::new();
        };
        let mut modules = Vec::new();
        for entry in entries {
            let name = entry.get("name").and_then(Value::as_str);
            let line = name.and_then(|name| json::line_of(&file.text, name));
            match name.map(|name| {
                Self::read(entry, name, &file.name, line, defects)
                    .map_err(|e| format!("{name}: {e}"))
            }) {
                Some(Ok(module)) => modules.push(module),
                Some(Err(cause)) => defects.error(&file.name, line, cause),
                None => defects.error(&file.name, line, "a module has no \"name\""),
            }
        }
        modules
    }

    fn read(
        entry: &Value,
        name: &str,
        file: &str,
        line: Option<u32>,
        defects: &mut Defects,
    ) -> Result<Self, String> {
        let number = |member: &str, least: u64, most: u64| {
            let found = entry
                .get(member)
                .and_then(json::number)
                .filter(|found| (least..=most).contains(found));
            found.ok_or_else(|| format!("\"{member}\" must be a number from {least} to {most}"))
        };
        let local_bits = number("local-bits", 1, 62)?;
        let id = number("module-id", 0, u64::MAX >> (local_bits + 1))?;
        let hash_bits = entry
            .get("hash-bits")
            .map(|_| number("hash-bits", 1, local_bits.min(32)))
            .transpose()?;
        let stated = entry
            .get("assigned")
            .map(|all| all.as_object().ok_or("\"assigned\" must be an object"));
        if stated.is_none() && hash_bits.is_none() {
            return Err("it needs \"hash-bits\", \"assigned\" or both".into());
        }
        let mut assigned = Vec::new();
        for (path, local) in stated.transpose()?.into_iter().flatten() {
            match json::number(local).filter(|local| local >> local_bits == 0) {
                Some(local) => assigned.push((path.clone(), local)),
                None => defects.error(
                    file,
                    line,
                    format!("{path}: {local} is no local id of {local_bits} bits"),
                ),
            }
        }
        let (local_bits, hash_bits) = (local_bits as u8, hash_bits.map(|bits| bits as u8));
        Ok(Self {
            name: name.into(),
            id,
            local_bits,
            hash_bits,
            assigned,
            file: file.into(),
            line,
        })
    }
}

impl Yids {
    pub fn assign(catalogue: &Catalogue, modules: Vec<YidModule>, defects: &mut Defects) -> Self {
        let mut yids = Self::default();
        for module in modules {
            let overlaps =
                |other: &&YidModule| other.contains(module.base()) || module.contains(other.base());
            let fault = match yids.modules.iter().find(overlaps) {
                // The same registry twice, as `registry (1).yid`.
                Some(other)
                    if (&other.name, other.base(), &other.assigned)
                        == (&module.name, module.base(), &module.assigned) =>
                {
                    continue;
                }
                Some(other) => {
                    format!("the ids of {} overlap those of {}", module.name, other.name)
                }
                None if catalogue.module(&module.name).is_none() => {
                    format!("module {} is in no catalogue", module.name)
                }
                None => {
                    yids.number_module(catalogue, &module, defects);
                    yids.modules.push(module);
                    continue;
                }
            };
            defects.error(&module.file, module.line, fault);
        }
        let alone = yids.candidates.iter().filter(|(_, found)| found.len() == 1);
        let alone: Vec<_> = alone.map(|(yid, found)| (*yid, found[0].node)).collect();
        Self {
            unambiguous: NodeTable::new(&alone, &catalogue.nodes),
            ..yids
        }
    }

    fn number_module(&mut self, catalogue: &Catalogue, module: &YidModule, defects: &mut Defects) {
        let belongs = |node: &Node<'_>| {
            node.ancestry()
                .last()
                .is_some_and(|top| *top.module == *module.name)
        };
        let mut stated = FxHashMap::default();
        for (path, local) in &module.assigned {
            let Some(node) = catalogue.node_by_path(path).filter(belongs) else {
                defects.error(
                    &module.file,
                    module.line,
                    format!("{path} is not a node of {}", module.name),
                );
                continue;
            };
            stated.insert(node.id(), *local);
            let candidates = self.candidates.entry(module.base() | local).or_default();
            if let Some(other) = candidates.first() {
                let other = catalogue.node(other.node).path();
                defects.error(
                    &module.file,
                    module.line,
                    format!("{path} and {other} both have local id {local}"),
                );
            }
            candidates.push(YidCandidate {
                node: node.id(),
                assigned: true,
            });
        }
        let Some(bits) = module.hash_bits else { return };
        for node in catalogue
            .data_nodes()
            .filter(belongs)
            .filter(|node| !stated.contains_key(&node.id()))
        {
            let local = u64::from(path_hash(&node.path())) & ((1 << bits) - 1);
            let candidate = YidCandidate {
                node: node.id(),
                assigned: false,
            };
            self.candidates
                .entry(module.base() | local)
                .or_default()
                .push(candidate);
        }
    }
}

fn path_hash(path: &str) -> u32 {
    // Reading from a slice cannot fail.
    murmur3::murmur3_32(&mut path.as_bytes(), 42).unwrap_or_default()
}
