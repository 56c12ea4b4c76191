//! Resolves keys that are numbers: SIDs (RFC 9254 section 3.2) and YIDs.

use sid_db::{Item, Kind, Node, NodeId, YidModule};

use super::catalogue::FirstKey;
use super::member::{EnclosingMap, KeySite, Member};
use super::names::ambiguous;
use super::state::Builder;
use crate::document::Key;
use crate::finding::Rule;
use crate::format::{Format, KeyStyle};
use crate::typing::unknown_sid;

/// A key that is a number, as it was sent.
#[derive(Clone, Copy)]
pub enum SentNumber {
    Delta(i128),
    Absolute(i128),
}

impl SentNumber {
    /// The SID or YID that the key stands for, as a key of `map`.
    pub fn within(self, map: &EnclosingMap<'_>) -> i128 {
        match self {
            Self::Delta(delta) => delta + i128::from(map.delta_base),
            Self::Absolute(number) => number,
        }
    }
}

impl<'a> Builder<'a> {
    pub fn number_key(&mut self, site: &KeySite<'_, 'a>, sent: SentNumber) -> Member<'a> {
        let number = sent.within(site.map);
        if !(0..=i64::MAX.into()).contains(&number) {
            self.report_key(Rule::SidRange, site, || {
                format!("The key adds up to {number}, expected a SID from 1 to 2^63-1")
            });
            return site.member(Key::Invalid, None);
        }
        let number = number as u64;
        if self.options.format.uses_yids() {
            return site.member(Key::Yid(number), self.node_for_yid(number, site));
        }
        if let Some(extension) = self.extension_by_sid(site, number) {
            return extension;
        }
        if site.map.node.is_none() {
            self.choose_by_key(site, &FirstKey::Number(number));
        }
        let node = self.node_for_sid(number, sent, site);
        if self.options.format == Format::Data(KeyStyle::Name) {
            self.report_key_style(site, node, KeyStyle::Name);
        }
        site.member(Key::Sid(number), node)
    }

    /// Reports a key that is neither a number nor a name, and returns a member for it.
    pub fn invalid_key(&mut self, site: &KeySite<'_, 'a>) -> Member<'a> {
        let found = self.document.describe_item_at(site.bytes.start);
        self.report_key(Rule::WrongKey, site, || {
            format!("Found {found} as a key, expected a SID or a name")
        });
        site.member(Key::Invalid, None)
    }

    /// The node of `map`, if [`Self::numbered_child`] can resolve its keys.
    #[inline(always)]
    pub fn numbered_parent(&self, map: &EnclosingMap<'a>) -> Option<NodeId> {
        let node = map.node?;
        let takes_numbers = self.options.format != Format::Data(KeyStyle::Name);
        let is_own = std::ptr::eq(node.catalogue(), self.document.catalogue);
        (takes_numbers && is_own).then(|| node.id())
    }

    /// A quick path for [`Self::number_key`], where `number` names a child of `parent` in the chosen catalogue.
    #[inline(always)]
    pub fn numbered_child(
        &mut self,
        map: &EnclosingMap<'a>,
        parent: NodeId,
        number: u64,
        start: usize,
    ) -> Option<Member<'a>> {
        let node = self.numbering.child(parent, number)?;
        let is_sid = !self.options.format.uses_yids();
        self.evidence.keys += usize::from(is_sid);
        let key = if is_sid {
            self.record_draft_sid(node);
            Key::Sid(number)
        } else {
            Key::Yid(number)
        };
        Some(map.member(key, Some(node), start))
    }

    /// The node that a number stands for, wherever it is, with no finding if there is none.
    pub fn any_node_numbered(&self, number: u64) -> Option<Node<'a>> {
        let catalogue = self.document.catalogue;
        if self.options.format.uses_yids() {
            return Some(catalogue.node(catalogue.yid_candidates(number).first()?.node));
        }
        match self.options.library.item(catalogue, number)? {
            Item::Node(node) => Some(node),
            _ => None,
        }
    }

    fn node_for_sid(
        &mut self,
        sid: u64,
        sent: SentNumber,
        site: &KeySite<'_, 'a>,
    ) -> Option<Node<'a>> {
        if site.map.is_beneath_fault {
            self.evidence.keys_beneath_faults += 1;
        } else {
            self.evidence.keys += 1;
        }
        let item = self.options.library.item(self.document.catalogue, sid);
        if let Some(Item::Node(node)) = item
            && let Some(child) = as_child(node, sid, site.map.node)
        {
            self.record_draft_sid(child);
            return Some(child);
        }
        self.report_unfitting_sid(sid, item, sent, site);
        None
    }

    /// Reports a SID that names no child of the map's node. `item` is what the SID does name.
    #[cold]
    fn report_unfitting_sid(
        &mut self,
        sid: u64,
        item: Option<Item<'a>>,
        sent: SentNumber,
        site: &KeySite<'_, 'a>,
    ) {
        let rule = if item.is_some() {
            Rule::Misplaced
        } else {
            Rule::UnknownSid
        };
        if let Some((meant_sid, meant)) = self.meant_as_absolute(sent, site.map) {
            // The sender's slip explains this, so it does not speak against the numbering.
            let evidence = self.evidence;
            self.report_key(rule, site, || {
                let delta = i128::from(meant_sid) - i128::from(site.map.delta_base);
                format!(
                    "{}: found its absolute SID {meant_sid} as the key, expected the delta {delta}",
                    meant.name
                )
            });
            self.evidence = evidence;
            return;
        }
        let typing = self.typing();
        self.report_key(rule, site, || match (item, site.map.node) {
            (None, _) => unknown_sid(sid, typing),
            (Some(item), Some(parent)) => format!(
                "SID {sid} is the {item}, expected a child of {}",
                parent.name
            ),
            (Some(item), None) => format!("SID {sid} is the {item}, expected a data node"),
        });
    }

    /// The child of the map's node whose SID is the very number that was sent as a delta.
    fn meant_as_absolute(
        &self,
        sent: SentNumber,
        map: &EnclosingMap<'a>,
    ) -> Option<(u64, Node<'a>)> {
        let SentNumber::Delta(delta) = sent else {
            return None;
        };
        let sid = u64::try_from(delta).ok()?;
        let node = self.any_node_numbered(sid)?;
        // In anydata, only a node at the top is more than a coincidence.
        if map.node.is_none() && node.parent().is_some() {
            return None;
        }
        Some((sid, as_child(node, sid, map.node)?))
    }

    fn yid_module(&self, yid: u64) -> Option<&'a YidModule> {
        self.catalogues_numbering(yid)
            .find_map(|catalogue| catalogue.yid_module(yid))
    }

    /// Whether `yid` stands for a whole module, as a key of the outermost map is allowed to.
    pub fn is_module_yid(&self, yid: u64) -> bool {
        self.yid_module(yid)
            .is_some_and(|module| module.base() == yid)
    }

    /// The node for a YID. If hashes clash, the enclosing node decides, and then an id that the
    /// registry assigns.
    fn node_for_yid(&mut self, yid: u64, site: &KeySite<'_, 'a>) -> Option<Node<'a>> {
        if site.map.is_outermost() && self.is_module_yid(yid) {
            return None;
        }
        let catalogue = self
            .catalogues_numbering(yid)
            .find(|one| one.yid_module(yid).is_some());
        let all = catalogue.iter().flat_map(|catalogue| {
            let candidates = catalogue.yid_candidates(yid).iter();
            candidates.map(|found| (catalogue.node(found.node), found.assigned))
        });
        let parent = site.map.node;
        let in_parent = all
            .clone()
            .filter(|(node, _)| parent.is_none() || node.parent() == parent);
        let has_assigned = in_parent.clone().any(|(_, is_assigned)| is_assigned);
        let fitting = in_parent
            .filter(|(_, is_assigned)| *is_assigned == has_assigned)
            .map(|(node, _)| node);
        match fitting.clone().count() {
            1 => return fitting.clone().next(),
            0 => self.report_unfitting_yid(yid, site, all.map(|(node, _)| node).next()),
            _ => self.report_key(Rule::Ambiguous, site, || {
                ambiguous(&format!("YID {yid:#x}"), fitting)
            }),
        }
        None
    }

    /// Reports a YID that names no child. `elsewhere` is a node with that YID beneath another parent.
    #[cold]
    fn report_unfitting_yid(
        &mut self,
        yid: u64,
        site: &KeySite<'_, 'a>,
        elsewhere: Option<Node<'a>>,
    ) {
        let location = self.options.audience.schema_location();
        match (elsewhere.zip(site.map.node), self.yid_module(yid)) {
            (Some((other, parent)), _) => self.report_key(Rule::Misplaced, site, || {
                format!(
                    "YID {yid:#x} is {}, expected a child of {}",
                    other.path(),
                    parent.name
                )
            }),
            (None, Some(module)) => self.report_key(Rule::UnknownYid, site, || {
                let local_id = yid - module.base();
                format!(
                    "YID {yid:#x}: {} has no node with local id {local_id:#x}",
                    module.name
                )
            }),
            (None, None) => self.report_key(Rule::UnknownYid, site, || {
                format!("YID {yid:#x} is in no registry; put a .yid file {location}")
            }),
        }
    }
}

/// The child of `parent` that `sid` stands for. `node` is the node that the catalogue gives for `sid`.
fn as_child<'a>(node: Node<'a>, sid: u64, parent: Option<Node<'a>>) -> Option<Node<'a>> {
    if node.kind.is_transparent() {
        return None;
    }
    let Some(parent) = parent else {
        return Some(node);
    };
    if node.parent() == Some(parent) || (parent.is_mount_point() && node.parent().is_none()) {
        return Some(node);
    }
    // Some `.sid` files give one SID to an input's node and to the output's node of the same name.
    if let Some(twin) = parent.child(&node.module, &node.name)
        && twin.sid == Some(sid)
    {
        return Some(twin);
    }
    // Without the module, a step between may be a choice, a case, an input or an output.
    let mut above = node.ancestry().skip(1);
    let nearest_known = above.find(|above| *above == parent || above.kind != Kind::Unknown);
    (nearest_known == Some(parent)).then_some(node)
}
