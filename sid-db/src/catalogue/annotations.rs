//! Annotations (RFC 7952). They are no schema nodes, but each has a type as a leaf does.

use rustc_hash::FxHashMap;

use super::Catalogue;
use crate::name_hash::NameHash;
use crate::node_data::{Kind, NodeData, NodeId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Annotations {
    by_name: FxHashMap<NameHash, NodeData>,
    by_sid: FxHashMap<u64, NameHash>,
}

impl Annotations {
    /// The annotation of this name, which is added if it is new.
    pub fn entry(&mut self, module: &str, name: &str) -> &mut NodeData {
        let new = || NodeData::new(Kind::Leaf, module.into(), name.into(), NodeId::ROOT);
        let key = NameHash::of(module, name);
        self.by_name.entry(key).or_insert_with(new)
    }

    pub fn number(&mut self, module: &str, name: &str, sid: u64) {
        self.entry(module, name).sid.get_or_insert(sid);
        self.by_sid.entry(sid).or_insert(NameHash::of(module, name));
    }
}

impl Catalogue {
    /// The annotation `module:name`. It has no type if only a `.sid` file names it.
    #[doc(hidden)]
    pub fn annotation(&self, module: &str, name: &str) -> Option<&NodeData> {
        let annotations = &self.home_of(module)?.annotations;
        annotations.by_name.get(&NameHash::of(module, name))
    }

    /// The annotation that has this SID.
    #[doc(hidden)]
    pub fn annotation_by_sid(&self, sid: u64) -> Option<&NodeData> {
        let annotations = &self.main.annotations;
        annotations.by_name.get(annotations.by_sid.get(&sid)?)
    }

    /// The number of the CBOR tag around an annotated value, unless a stand-in has taken that number.
    #[doc(hidden)]
    pub fn metadata_tag(&self) -> Option<u64> {
        self.standins.metadata_tag()
    }
}
