//! Reads `.yid` files: YID registries (draft-vanderstok-core-cbor-yid).

use std::ops::RangeInclusive;

use serde_json::Value;

use super::json;
use crate::defect::Defects;
use crate::source::bundle::SourceFile;

/// A YID fits an `i64`, as a SID does.
const YID_BITS: u64 = 63;
const MURMUR3_BITS: u64 = 32;
const MURMUR3_SEED: u32 = 42;

/// One module's entry in a YID registry.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct YidModule {
    /// The name of the YANG module.
    pub name: String,
    /// `module-id`: the high bits of each of its YIDs.
    pub id: u64,
    /// How many low bits of a YID are the local id.
    pub local_bits: u8,
    /// How many bits of a path's hash make a local id; `None` if only assigned ids count.
    pub(crate) hash_bits: Option<u8>,
    /// The paths to which the registry assigns a local id, each with that id.
    pub(crate) assigned: Vec<(String, u64)>,
    file: String,
    line: Option<u32>,
}

impl YidModule {
    /// The YID with local id 0, which keys the module as a whole.
    pub fn base(&self) -> u64 {
        self.id << self.local_bits
    }

    /// Whether `yid` has this module's id.
    pub fn contains(&self, yid: u64) -> bool {
        yid >> self.local_bits == self.id
    }

    /// Reports an error in this entry.
    pub(crate) fn error(&self, defects: &mut Defects, cause: String) {
        defects.error(&self.file, self.line, cause);
    }

    pub(crate) fn read_all(file: &SourceFile, defects: &mut Defects) -> Vec<Self> {
        let Some(root) = json::parse(file, defects) else {
            return Vec::new();
        };
        let Some(Value::Array(entries)) = root.get("modules") else {
            let cause = "not a YID registry: it has no \"modules\" array";
            defects.error(&file.name, 1, cause);
            return Vec::new();
        };
        let mut lines = json::LineFinder::new(&file.text);
        let mut modules = Vec::new();
        for entry in entries {
            let Some(Value::String(name)) = entry.get("name") else {
                defects.error(&file.name, None, "a module has no \"name\"");
                continue;
            };
            let line = lines.find(name);
            match Self::read(entry, name, &file.name, line, defects) {
                Ok(module) => modules.push(module),
                Err(cause) => defects.error(&file.name, line, format!("{name}: {cause}")),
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
        let local_bits = number_in(entry, "local-bits", 1..=YID_BITS - 1)?;
        let greatest_id = (1 << (YID_BITS - local_bits)) - 1;
        let mut module = Self {
            name: name.into(),
            id: number_in(entry, "module-id", 0..=greatest_id)?,
            local_bits: local_bits as u8,
            hash_bits: None,
            assigned: Vec::new(),
            file: file.into(),
            line,
        };
        if entry.get("hash-bits").is_some() {
            let bits = number_in(entry, "hash-bits", 1..=local_bits.min(MURMUR3_BITS))?;
            module.hash_bits = Some(bits as u8);
        }
        match entry.get("assigned") {
            Some(Value::Object(assigned)) => {
                for (path, local) in assigned {
                    module.assign(path, local, defects);
                }
            }
            Some(_) => return Err("\"assigned\" must be an object".into()),
            None if module.hash_bits.is_some() => {}
            None => return Err("it needs \"hash-bits\", \"assigned\" or both".into()),
        }
        Ok(module)
    }

    fn assign(&mut self, path: &str, local: &Value, defects: &mut Defects) {
        let bits = self.local_bits;
        match json::number(local) {
            Some(local) if local >> bits == 0 => self.assigned.push((path.into(), local)),
            _ => self.error(
                defects,
                format!("{path}: {local} is no local id of {bits} bits"),
            ),
        }
    }
}

fn number_in(entry: &Value, member: &str, allowed: RangeInclusive<u64>) -> Result<u64, String> {
    match entry.get(member).and_then(json::number) {
        Some(number) if allowed.contains(&number) => Ok(number),
        _ => {
            let (least, most) = allowed.into_inner();
            Err(format!(
                "\"{member}\" must be a number from {least} to {most}"
            ))
        }
    }
}

/// The local id of a path that the registry does not assign: the low `bits` of its hash.
pub(crate) fn hashed_id(path: &str, bits: u8) -> u64 {
    // Reading from a slice cannot fail.
    let hash = murmur3::murmur3_32(&mut path.as_bytes(), MURMUR3_SEED).unwrap_or_default();
    u64::from(hash) & ((1 << bits) - 1)
}
