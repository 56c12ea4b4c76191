//! The ways in which a message changes a datastore.

use rustc_hash::FxHashSet;
use sid_db::Library;

use super::prune::{remove_replaced, remove_unshown};
use super::tree::{Datastore, ROOT, Roles, SlotId};
use super::walk::{Walk, Walked};
use crate::document::Document;
use crate::message::{Content, Effect, Extent, Feed, Reach};
use crate::typed_path::Target;

/// What is known of a read besides its payload.
pub struct Read<'r> {
    /// What the read must contain. It is [`Extent::PART`] if the payload may be incomplete.
    pub extent: Extent,
    /// Whether it shows only configuration, or only state.
    pub is_filtered: bool,
    /// Whether it has only some levels or fields, and so may have a list without its entries.
    pub is_cut_off: bool,
    /// Whether it answers a request that is not in the capture.
    pub lacks_request: bool,
    pub feed: Option<&'r Feed>,
    /// The values that these frames have shown are newer than the read's, and stay.
    pub newer_frames: &'r [u32],
    /// The nodes that a filter selects whole. The read is bound to show these, whatever its extent.
    pub selected: &'r [Target<'r>],
}

impl Datastore {
    /// Finds what a write would change. No value changes until the device accepts the write.
    pub fn compare(&mut self, document: &Document<'_>, library: &Library) -> Walked {
        self.gone.clear();
        let mut walk = Walk::new(self, document, Effect::None, library);
        walk.run();
        walk.finish()
    }

    /// Records a write that is accepted. What [`Self::compare`] has foreseen to be gone is not listed again.
    pub fn write(&mut self, document: &Document<'_>, effect: Effect, library: &Library) -> Walked {
        // Nothing can be gone from a datastore that has only its root.
        if self.slot_count() > 1 {
            self.compare(document, library);
        }
        let foreseen = FxHashSet::from_iter(self.gone.drain(..));
        let mut walk = Walk::new(self, document, effect, library);
        walk.run();
        let walked = walk.finish();
        if effect == Effect::ReplaceAll {
            self.replace_all(library);
        }
        for leaf in std::mem::take(&mut self.unknown_values) {
            self.mark_unknown(leaf);
        }
        self.gone.retain(|slot| !foreseen.contains(slot));
        walked
    }

    /// A datastore that has taken in nothing but one write, or the input of some calls.
    pub fn of_edit(document: &Document<'_>, effect: Effect, library: &Library) -> Self {
        let mut edit = Self::default();
        edit.begin(0, false);
        edit.write(document, effect, library);
        let mut walk = Walk::new(&mut edit, document, Effect::Merge, library);
        for root in document.roots() {
            walk.call(root);
        }
        edit
    }

    /// A datastore that has taken in nothing but the deletion of `target`, or else of everything.
    pub fn of_deletion(target: Option<&Target<'_>>, library: &Library) -> Self {
        let mut edit = Self::default();
        edit.begin(0, false);
        let slot = edit.slot_of(target, library);
        edit.delete(slot, library);
        edit
    }

    fn replace_all(&mut self, library: &Library) {
        remove_replaced(self, ROOT, library);
        self.mark_whole(ROOT, Roles::CONFIG);
    }

    /// Records a read, and removes what that was bound to show and does not.
    pub fn read(&mut self, document: &Document<'_>, read: &Read<'_>, library: &Library) -> Walked {
        if let Some(feed) = read.feed.filter(|feed| !feed.is_periodic) {
            self.reporter = self.number_of(feed);
        }
        if self.slot_count() == 1 {
            self.reserve(
                document
                    .elements
                    .iter()
                    .filter(|element| element.schema.is_some())
                    .count(),
            );
        }
        let mut walk = Walk::new(self, document, Effect::Read, library);
        walk.recorder.newer_frames = read.newer_frames;
        walk.is_filtered = read.is_filtered;
        walk.is_cut_off = read.is_cut_off;
        walk.lacks_request = read.lacks_request;
        walk.feed = read.feed;
        walk.run();
        let walked = walk.finish();
        let shown = match read.extent.reach {
            Reach::Datastore => &[ROOT][..],
            Reach::Targets => &walked.top_slots,
            Reach::Levels | Reach::Fields | Reach::Part => &[],
        };
        for slot in shown {
            self.finish_reading(*slot, read.extent, library);
        }
        for target in read.selected {
            let slot = self.slot_of(Some(target), library);
            self.finish_reading(slot, read.extent, library);
        }
        walked
    }

    fn finish_reading(&mut self, slot: SlotId, extent: Extent, library: &Library) {
        if !self.is_all_mentioned() {
            remove_unshown(self, slot, extent, library);
        }
        let roles = Roles {
            config: extent.content != Content::State,
            state: extent.content != Content::Config,
        };
        self.mark_whole(slot, roles);
    }

    /// A subscription beyond the 255th has the number 0, and is judged by its filter alone.
    fn number_of(&mut self, feed: &Feed) -> u8 {
        if !self.reporters.contains(&feed.id) && self.reporters.len() < u8::MAX.into() {
            self.reporters.push(feed.id);
        }
        let place = self.reporters.iter().position(|id| *id == feed.id);
        place.map_or(0, |place| place as u8 + 1)
    }

    /// The slot of a target, which need not exist. With no target it is the root.
    pub fn slot_of(&mut self, target: Option<&Target<'_>>, library: &Library) -> SlotId {
        let reach = |target: &Target<'_>| {
            Walk::new(self, &target.document, Effect::None, library).reach(target.instance())
        };
        target.and_then(reach).unwrap_or(ROOT)
    }

    /// Records that a read has found nothing at a slot or, if `exists`, nothing in it.
    pub fn read_nothing(&mut self, slot: SlotId, exists: bool, extent: Extent, library: &Library) {
        if exists && self.slot(slot).exists() {
            self.mention(slot);
        } else if exists && self.description(slot).is_entry() {
            return;
        }
        self.finish_reading(slot, extent, library);
        self.remove_list_if_emptied(slot);
    }

    /// Records that the configuration at and beneath a slot is deleted.
    pub fn delete(&mut self, slot: SlotId, library: &Library) {
        let node = self.description(slot).node(library);
        if node.is_some_and(|node| !Roles::CONFIG.has(node.role)) {
            self.remove(slot);
        }
        remove_replaced(self, slot, library);
        self.mark_whole(slot, Roles::CONFIG);
        self.remove_list_if_emptied(slot);
    }

    /// A list whose last entry is gone is no data any more.
    fn remove_list_if_emptied(&mut self, entry: SlotId) {
        if let Some(list) = self.list_of(entry)
            && self.children(list).next().is_none()
        {
            self.remove(list);
        }
    }

    /// Makes the configuration at and beneath a slot unknown. A stale value is worse than none.
    pub fn forget(&mut self, slot: SlotId, library: &Library) {
        self.next_update();
        // A write that chooses a case removes the nodes of the other cases.
        let mut doubted = vec![slot];
        for above in self.ancestry(slot) {
            if let Some(node) = self
                .description(above)
                .node(library)
                .filter(|node| node.in_choice)
            {
                doubted.extend(self.in_other_cases(self.slot(above).parent, node));
            }
        }
        for slot in doubted {
            self.delete(slot, library);
            self.mark_unknown(slot);
        }
    }
}
