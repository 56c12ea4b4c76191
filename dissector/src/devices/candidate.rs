//! NETCONF's candidate (RFC 6241 section 8.3), and the operations that copy one datastore to another.
//!
//! The candidate's [`Datastore`] has only what was edited or read there. All else is as in the running
//! one, so an edit and its commit cost what they touch.

use sid_db::Library;

use super::datastores::{Datastores, Standing};
use crate::datastore::{Datastore, ROOT};
use crate::message::{DatastoreName, Management, Rank};

/// A cause of doubt and its consequence, for a finding.
pub type Doubt = (&'static str, &'static str);

const UNKNOWN_SOURCE: &str = "the configuration that it has replaced is no longer known";
const UNDONE_WRITE: Doubt = (
    "The running datastore was written after the candidate was edited",
    "this commit may have undone that write",
);
const UNKNOWN_ORDER: Doubt = (
    "An edit of the candidate puts an entry beside one that is not known",
    "the order of its list may be another",
);

impl Datastores {
    /// The edits of the candidate, and the datastore beneath them if that still counts.
    pub fn candidate_layers(&self) -> (Option<&Datastore>, Option<&Datastore>) {
        let edits = self
            .candidate_index()
            .map(|index| &self.all()[index].values);
        let running = self.find(Some(&DatastoreName::running()));
        let running = running.filter(|_| self.candidate != Standing::Doubted);
        (edits, running.map(|index| &self.all()[index].values))
    }

    /// The index of the datastore that has a write's previous values. For the candidate that is the
    /// running one, whose values a commit would change.
    pub fn compared_with(&self, name: Option<&DatastoreName>) -> Option<usize> {
        match name {
            Some(name) if name.rank == Rank::Candidate => {
                self.find(Some(&DatastoreName::running()))
            }
            _ => self.find(name),
        }
    }

    /// All that is known of the candidate, as one datastore.
    pub fn whole_candidate(&self, library: &Library) -> Datastore {
        let (edits, running) = self.candidate_layers();
        let mut whole = Datastore::default();
        for layer in running.into_iter().chain(edits) {
            whole.merge(layer, library);
        }
        whole
    }

    /// Takes note of an accepted write, which has or has not been understood.
    pub fn note_write(&mut self, name: Option<&DatastoreName>, is_understood: bool) {
        self.candidate = match (name.map(|name| name.rank), self.candidate) {
            (Some(Rank::Candidate), _) if !is_understood => Standing::Doubted,
            (Some(Rank::Candidate), Standing::Unseen | Standing::Unedited) => Standing::Edited,
            (_, standing @ (Standing::Unseen | Standing::Unedited)) => {
                // What a read of the candidate has shown is older than this write.
                self.take_edits();
                standing
            }
            (Some(Rank::Usual | Rank::Running) | None, Standing::Edited) => Standing::Overtaken,
            (_, standing) => standing,
        };
    }

    fn take_edits(&mut self) -> Option<Datastore> {
        let index = self.candidate_index()?;
        Some(std::mem::replace(
            &mut self.all_mut()[index].values,
            Datastore::for_edits(),
        ))
    }

    /// Carries out an accepted operation on `target`, whose update has begun.
    pub fn manage(
        &mut self,
        management: &Management,
        target: &DatastoreName,
        library: &Library,
    ) -> Option<Doubt> {
        match management {
            Management::Validate => None,
            Management::Discard => {
                self.take_edits();
                self.candidate = Standing::Unedited;
                None
            }
            Management::Commit { is_confirmed } => {
                let may_lapse = (
                    "A confirmed commit is undone unless another follows in time",
                    "the values may be the earlier ones again",
                );
                self.commit(library).or(is_confirmed.then_some(may_lapse))
            }
            Management::CopyFrom(source) => match (source.rank, target.rank) {
                (Rank::Usual, Rank::Candidate) => {
                    self.manage(&Management::Discard, target, library)
                }
                _ => self.copy(source, target, library),
            },
        }
    }

    fn commit(&mut self, library: &Library) -> Option<Doubt> {
        let edits = self.take_edits().unwrap_or_default();
        let standing = std::mem::replace(&mut self.candidate, Standing::Unedited);
        let running = self.of(Some(&DatastoreName::running()), false);
        let cause = match standing {
            _ if edits.has_all_configuration(ROOT, library) => None,
            Standing::Unseen => Some("The candidate may have been edited before the capture"),
            Standing::Doubted => Some("The candidate has an edit that is not understood"),
            Standing::Unedited | Standing::Edited | Standing::Overtaken => None,
        };
        if cause.is_some() {
            running.forget_configuration(library);
        }
        let is_order_known = running.values.merge(&edits, library);
        let forgotten = cause.map(|cause| {
            (
                cause,
                "the configuration that this commit has replaced is no longer known",
            )
        });
        let overtaken = (standing == Standing::Overtaken).then_some(UNDONE_WRITE);
        forgotten
            .or(overtaken)
            .or((!is_order_known).then_some(UNKNOWN_ORDER))
    }

    fn copy(
        &mut self,
        source: &DatastoreName,
        target: &DatastoreName,
        library: &Library,
    ) -> Option<Doubt> {
        let mut copy = Datastore::default();
        if source.rank == Rank::Candidate {
            copy = self.whole_candidate(library);
        } else if let Some(index) = self.find(Some(source)) {
            copy.merge(&self.all()[index].values, library);
        }
        let is_whole = copy.has_all_configuration(ROOT, library);
        self.note_write(Some(target), is_whole);
        let named = self.of(Some(target), false);
        let knew_any = named.values.children(ROOT).next().is_some();
        if !is_whole {
            named.forget_configuration(library);
        }
        named.values.merge(&copy, library);
        (!is_whole && knew_any)
            .then_some(("The source of this copy is not known whole", UNKNOWN_SOURCE))
    }
}
