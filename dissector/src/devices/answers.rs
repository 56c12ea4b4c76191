//! What the code of a response does to the known values, once its request is known.
//!
//! Every write or call that a device accepts comes through [`Settling::settle`]. What is understood is
//! applied there, and all else makes its scope unknown and gets a finding.

use super::calls::{self, Consequence};
use super::datastores::{Datastores, Named};
use super::learnt::Learnt;
use super::written::{self, NOT_WHOLE};
use super::{doubts, findings};
use crate::datastore::{SlotId, Spot};
use crate::document::{Document, ErrorReport};
use crate::finding::{Class, Rule};
use crate::format::Encoding;
use crate::limits;
use crate::message::{
    Answer, Effect, Intent, Management, MessageFinding, Placement, Reach, Verdict, Written,
};
use crate::options::DecodeOptions;
use crate::typed_path::{Target, Unresolved};

const NO_NODE: &str = "whose URI names no known node";

/// One answer that is being taken in.
pub struct Settling<'s> {
    pub datastores: &'s mut Datastores,
    pub learnt: &'s mut Learnt,
    pub answer: &'s Answer,
    /// The options for the request's payload, which have what its URI names.
    pub options: DecodeOptions<'s>,
    /// The frame of the response.
    pub frame: u32,
}

/// What a URI has turned out to name.
enum Aim<'a> {
    Datastore,
    Node(Box<Target<'a>>),
    Unresolved(Unresolved),
}

impl<'s> Settling<'s> {
    /// `error` is the error report in the response, if it has one.
    pub fn settle(mut self, error: Option<&ErrorReport>) {
        let aim = match Target::of_request(&self.options) {
            None => Aim::Datastore,
            Some(Ok(target)) => Aim::Node(Box::new(target)),
            Some(Err(unresolved)) => Aim::Unresolved(unresolved),
        };
        match &self.answer.verdict {
            Verdict::Accepted(written, encoding) => {
                self.accepted(&aim, written, *encoding, error.is_some());
            }
            Verdict::Undecided(cause) => self.change(&aim, |_| Err((*cause).into())),
            Verdict::NotFound => self.found_nothing(&aim, false),
            Verdict::Empty => self.found_nothing(&aim, true),
            Verdict::Conflict => {
                if error.is_some_and(|error| error.tag == "data-missing") {
                    self.found_nothing(&aim, false);
                }
            }
        }
    }

    fn accepted(&mut self, aim: &Aim<'_>, written: &Written, encoding: Encoding, has_error: bool) {
        let mut padded = Vec::new();
        let options = DecodeOptions {
            encoding,
            ..self.options
        };
        let intent = &self.answer.request.intent;
        let body = written::decode(written, options, &mut padded);
        let is_call = matches!(aim, Aim::Node(target) if target.node.kind.is_operation())
            || body
                .as_ref()
                .is_ok_and(|body| doubts::is_message(body) && body.edit_list().is_none());
        match intent {
            Intent::Read(_) | Intent::Update(_) | Intent::Inquiry | Intent::DryRun(_) => {}
            Intent::Manage(management) => self.manage(management),
            Intent::Call => self.call(aim, body.ok().as_ref()),
            Intent::Write(..) | Intent::Delete | Intent::NotUnderstood(_) if is_call => {
                self.call(aim, body.ok().as_ref());
            }
            Intent::NotUnderstood(cause) => self.change(aim, |_| Err(accepted(cause))),
            Intent::Write(..) | Intent::Delete if has_error => {
                self.change(aim, |_| Err(accepted("and has reported an error in it")));
            }
            Intent::Delete => self.change(aim, |own| own.delete(aim).map_err(accepted)),
            Intent::Write(effect, placement) => self.change(aim, |own| {
                let body = body.and_then(written::trustworthy).map_err(accepted)?;
                let is_whole = matches!(written, Written::Whole(..));
                own.write(aim, &body, is_whole, *effect, placement)
                    .map_err(accepted)
            }),
        }
    }

    fn datastore(&mut self) -> &mut Named {
        self.datastores.of(self.answer.request.datastore(), false)
    }

    /// Has `apply` change the datastore. If that gives a cause why it cannot, the scope is forgotten.
    fn change(&mut self, aim: &Aim<'_>, apply: impl FnOnce(&mut Self) -> Result<(), String>) {
        let (request_frame, frame) = (self.answer.request_frame, self.frame);
        self.datastore().begin_write(request_frame);
        let result = apply(self);
        self.datastores
            .note_write(self.answer.request.datastore(), result.is_ok());
        if let Err(cause) = result {
            let consequence = self.forget(aim);
            self.doubt(&cause, consequence);
        }
        self.datastore().end_write(request_frame, frame);
    }

    fn manage(&mut self, management: &Management) {
        let Some(target) = self.answer.request.datastore() else {
            return;
        };
        let (request_frame, frame) = (self.answer.request_frame, self.frame);
        self.datastore().begin_write(request_frame);
        match self
            .datastores
            .manage(management, target, self.options.library)
        {
            Some((cause, consequence)) => self.doubt(cause, consequence),
            None => self.finish_write(),
        }
        if self.answer.request.is_edit() {
            self.datastore().end_write(request_frame, frame);
        }
    }

    fn delete(&mut self, aim: &Aim<'_>) -> Result<(), &'static str> {
        let target = match aim {
            Aim::Datastore => None,
            Aim::Node(target) => Some(&**target),
            Aim::Unresolved(_) => return Err(NO_NODE),
        };
        let library = self.options.library;
        let values = &mut self.datastore().values;
        let slot = values.slot_of(target, library);
        values.delete(slot, library);
        self.finish_write();
        Ok(())
    }

    fn write(
        &mut self,
        aim: &Aim<'_>,
        body: &Document<'_>,
        is_whole: bool,
        effect: Effect,
        placement: &Placement,
    ) -> Result<(), &'static str> {
        // A node that no catalogue has is one of its own, and the request has a finding for it.
        if matches!(aim, Aim::Unresolved(unresolved) if !is_unknown_node(unresolved.rule)) {
            return Err(NO_NODE);
        }
        if effect == Effect::Replace && matches!(aim, Aim::Node(_)) && body.roots().next().is_none()
        {
            return Err("whose body lacks the node in its URI");
        }
        let library = self.options.library;
        let walked = self.datastore().values.write(body, effect, library);
        if !is_whole {
            self.doubt(&accepted(NOT_WHOLE), "its last value is not known");
            return Ok(());
        }
        self.finish_write();
        let is_placed = match (placement, &walked.ordered_entries[..]) {
            (Placement::Usual, _) => !walked.has_unknown_order,
            (_, [entry]) => self.place(*entry, placement).is_some(),
            (_, _) => false,
        };
        if !is_placed {
            self.doubt(
                &accepted("that puts an entry at a place that is not known"),
                "the order of its list may be another",
            );
        }
        Ok(())
    }

    fn finish_write(&mut self) {
        let datastore = self.datastores.of(self.answer.request.datastore(), false);
        self.learnt
            .take_gone(&mut datastore.values, self.options.library);
        let overlap = doubts::overlap_of_write(datastore, self.answer.request_frame);
        self.learnt.findings.extend(overlap);
    }

    /// The result is `None` if the entry's new place is not known.
    fn place(&mut self, entry: SlotId, placement: &Placement) -> Option<()> {
        let spot = match placement {
            Placement::First => Spot::First,
            Placement::Usual | Placement::Last => Spot::Last,
            Placement::Before(point) => Spot::Before(self.slot_at(point)?),
            Placement::After(point) => Spot::After(self.slot_at(point)?),
        };
        self.datastore().values.place(entry, spot)
    }

    /// The slot that a path names, if it resolves.
    fn slot_at(&mut self, path: &str) -> Option<SlotId> {
        let options = DecodeOptions {
            request_path: path,
            ..self.options
        };
        let target = Target::of_request(&options)?.ok()?;
        Some(
            self.datastore()
                .values
                .slot_of(Some(&target), options.library),
        )
    }

    /// Forgets all that a write to `aim` may have changed, and says what that is.
    fn forget(&mut self, aim: &Aim<'_>) -> &'static str {
        let library = self.options.library;
        let (slot, consequence) = match aim {
            Aim::Node(target) => (
                Some(self.datastore().values.slot_of(Some(target), library)),
                "the node in its URI is no longer known",
            ),
            Aim::Unresolved(_) if let Some(slot) = self.slot_above_unresolved() => {
                (Some(slot), "the known part of its URI is no longer known")
            }
            Aim::Unresolved(unresolved) if is_of_unknown_module(unresolved.rule) => {
                (None, "what it has changed is not known")
            }
            Aim::Datastore | Aim::Unresolved(_) => (
                Some(self.datastore().values.slot_of(None, library)),
                "its configuration is no longer known",
            ),
        };
        if let Some(slot) = slot {
            self.datastore().values.forget(slot, library);
        }
        consequence
    }

    /// The slot of the longest start of the URI's path that resolves.
    fn slot_above_unresolved(&mut self) -> Option<SlotId> {
        let path = self.options.request_path;
        let ends = path.match_indices('/').skip(1).take(limits::DEPTH);
        let ends: Vec<_> = ends.map(|(end, _)| end).collect();
        ends.into_iter()
            .rev()
            .find_map(|end| self.slot_at(&path[..end]))
    }

    fn doubt(&mut self, cause: &str, consequence: &str) {
        let message = format!("{cause}, so {consequence}");
        let finding = MessageFinding::in_carrier(&findings::UNKNOWN_WRITE, 0..0, message);
        self.learnt.findings.push(finding);
    }

    /// Takes in that the target of a read does not exist or, if it `exists`, is empty.
    fn found_nothing(&mut self, aim: &Aim<'_>, exists: bool) {
        let extent = self.answer.request.extent();
        let shows_absence = match extent.reach {
            Reach::Datastore | Reach::Targets => true,
            Reach::Levels => !exists,
            // OpenDaylight reports missing data also where only the chosen fields are missing.
            Reach::Fields => matches!(self.answer.verdict, Verdict::NotFound),
            Reach::Part => false,
        };
        let target = match aim {
            Aim::Node(target) if shows_absence => Some(&**target),
            Aim::Datastore if shows_absence && exists => None,
            Aim::Node(_) | Aim::Datastore | Aim::Unresolved(_) => return,
        };
        // A leaf with nothing in it is not set.
        let exists = exists && target.is_none_or(|target| target.node.ty.is_none());
        // A wrong path is answered in the same way, and must not become a datastore.
        let Some(index) = self.datastores.find(self.answer.request.datastore()) else {
            return;
        };
        let datastore = &mut self.datastores.all_mut()[index];
        let (since, library) = (self.answer.request_frame, self.options.library);
        datastore.begin_read(self.frame, Some(since));
        let slot = datastore.values.slot_of(target, library);
        datastore.values.read_nothing(slot, exists, extent, library);
        self.learnt.take_gone(&mut datastore.values, library);
        self.learnt.take_turnover(&datastore.values, library);
        self.learnt
            .findings
            .extend(doubts::overlap_of_read(datastore, since));
    }

    /// Takes in the calls in `body`, or else the one that the URI names.
    fn call(&mut self, aim: &Aim<'_>, body: Option<&Document<'_>>) {
        let paths = match (aim, body) {
            (Aim::Node(target), _) if target.node.kind.is_operation() => vec![target.path()],
            (Aim::Unresolved(unresolved), _) => vec![unresolved.path.clone()],
            (_, Some(body)) => body.roots().map(|root| body.path(root)).collect(),
            (_, None) => Vec::new(),
        };
        for path in paths {
            let consequence = Consequence::of(&path);
            let finding = calls::apply(consequence, &path, self.datastores, self.options.library);
            self.learnt.findings.extend(finding);
            if matches!(
                consequence,
                Consequence::Restart | Consequence::FactoryReset
            ) {
                self.learnt.rare.get_or_insert_default().restarts = true;
            }
        }
    }
}

fn accepted(cause: &str) -> String {
    format!("The device has accepted a write {cause}")
}

fn is_unknown_node(rule: Rule) -> bool {
    rule == Rule::UnknownName || is_of_unknown_module(rule)
}

fn is_of_unknown_module(rule: Rule) -> bool {
    matches!(rule.class(), Class::UnknownModule | Class::UnknownSid)
}
