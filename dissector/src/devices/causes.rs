//! Why a device may refuse a request. That is worked out at the request, and kept until its response.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use sid_db::{Kind, Library, Node, Role};

use super::{findings, schedule, written};
use crate::constraints::{self, Breach, ConstraintId, Verdict};
use crate::datastore::{Datastore, Lookup, Place, lookup};
use crate::document::{Document, ErrorReport, Form, path_steps};
use crate::finding::{Class, Rule};
use crate::format::{Encoding, Format};
use crate::limits;
use crate::message::{Device, Effect, MessageFinding, Subject};
use crate::printable::printable;

/// What is known against one request.
#[derive(Debug, Default)]
pub struct Forecast {
    /// The possible causes of a refusal, and what could not be checked.
    pub verdict: Verdict,
    /// A form of the request that is right by the standard, but that some devices refuse.
    quirk: Option<Breach>,
}

impl Forecast {
    /// Takes in the faults of the request's own payload.
    pub fn add_faults(&mut self, document: &Document<'_>) {
        for finding in &document.findings {
            match finding.rule.class() {
                // The catalogue may be the one that is wrong.
                Class::UnknownSid
                | Class::UnknownModule
                | Class::Ambiguous
                | Class::SchemaMismatch
                | Class::SchemaError => {
                    self.verdict
                        .add_undecided(|| "a node that the catalogue lacks".into());
                }
                Class::Limit | Class::Snapshot | Class::AnswerMismatch => {}
                Class::Malformed
                | Class::UnknownName
                | Class::TypeMismatch
                | Class::InvalidValue
                | Class::Nonconforming
                | Class::NotSupported => {
                    let fault = fault_at(
                        finding.rule.id(),
                        document,
                        finding.element,
                        &finding.message,
                    );
                    self.verdict.breaches.push(fault);
                }
            }
        }
    }

    /// Checks a write or a call against the values in `known`, and gives a note for each constraint that it would break.
    pub fn add_write(
        &mut self,
        document: &Document<'_>,
        effect: Effect,
        known: Option<&Datastore>,
        library: &Library,
    ) -> Vec<MessageFinding> {
        if let Some(cause) = why_unchecked(document) {
            self.verdict.add_undecided(|| cause);
            return Vec::new();
        }
        self.quirk = entry_named_by_key(document);
        let edit = Datastore::of_edit(document, effect, library);
        let notes = self.add_edit(&edit, known, library, document.elements.len());
        if effect == Effect::Create {
            self.add_contradictions(&edit, known, library, true);
        }
        if let Some(known) = known {
            self.add_contradicted_edits(document, &[known], library);
        }
        notes
    }

    /// `size` is the number of elements in the edit's payload.
    pub fn add_edit(
        &mut self,
        edit: &Datastore,
        known: Option<&Datastore>,
        library: &Library,
        size: usize,
    ) -> Vec<MessageFinding> {
        let mut verdict = constraints::judge(edit, known, library, limits::steps_for(size));
        let mut notes: Vec<_> = verdict.breaches.iter().map(note).collect();
        notes.extend(schedule::in_edit(&Place::root(Some(edit), known, library)));
        verdict.breaches.retain(|breach| !breach.is_tolerated);
        self.verdict.breaches.append(&mut verdict.breaches);
        self.verdict.undecided += verdict.undecided;
        self.verdict
            .first_undecided
            .append(&mut verdict.first_undecided);
        notes
    }

    /// Adds each instance that `edit` creates although it exists, or else deletes although it does not.
    pub fn add_contradictions(
        &mut self,
        edit: &Datastore,
        known: Option<&Datastore>,
        library: &Library,
        creates: bool,
    ) {
        let before = Place::root(None, known, library);
        let (edited, _) = Place::root(Some(edit), None, library).edited();
        let is_outermost = |place: &&Place<'_>| {
            place.is_replaced()
                && !place.only_groups()
                && place.parent().is_some_and(|parent| !parent.is_replaced())
        };
        for place in edited.iter().filter(is_outermost).take(limits::BREACHES) {
            let (node, old) = (place.node(), place.beneath(&before));
            if old.exists() != Some(creates) || node.role != Role::Config {
                continue;
            }
            self.add_contradiction(node, &place.path(), creates);
        }
    }

    /// Adds each edit whose operation needs its target to exist, or not to, against what is known.
    pub fn add_contradicted_edits(
        &mut self,
        write: &Document<'_>,
        layers: &[&Datastore],
        library: &Library,
    ) {
        let of_patch = write
            .edits
            .iter()
            .map(|edit| (edit.needs_target, edit.target));
        let of_marks = write
            .markup
            .marks
            .iter()
            .filter_map(|mark| mark.needs_target);
        let all =
            of_patch.chain(of_marks.map(|(needs_target, target)| (Some(needs_target), target)));
        let mut earlier: Vec<String> = Vec::new();
        for (needs_target, target) in all.take(limits::BREACHES) {
            let path = write.identifier_path(target);
            let overlaps = |other: &String| path.starts_with(other) || other.starts_with(&path);
            if let (Some(needs_target), Some(target)) = (needs_target, write.instance_named(target))
                && !earlier.iter().any(overlaps)
                && (target.node.kind != Kind::Container || target.node.is_presence)
            {
                match lookup(layers, &write.legs(target), library) {
                    Lookup::Present(_) if !needs_target => {
                        self.add_contradiction(target.node, &path, true)
                    }
                    Lookup::Absent if needs_target => {
                        self.add_contradiction(target.node, &path, false)
                    }
                    Lookup::Present(_) | Lookup::Absent | Lookup::Default(_) => {}
                    Lookup::Unknown => self
                        .verdict
                        .add_undecided(|| format!("whether {path} exists")),
                }
            }
            earlier.push(path);
        }
    }

    fn add_contradiction(&mut self, node: Node<'_>, path: &str, creates: bool) {
        let (rule, text) = if creates {
            ("data-exists", "is to be created, but exists already")
        } else {
            ("data-missing", "is to be deleted, but does not exist")
        };
        let step = path_steps(path).last().unwrap_or_default();
        let keys = step.find('[').map_or("", |start| &step[start..]);
        let id = ConstraintId::new(rule, Some(node), 0);
        let text = format!("{}{keys} {text}", node.name);
        self.verdict
            .breaches
            .push(Breach::new(id, node.path(), path, &text));
    }

    fn is_empty(&self) -> bool {
        self.verdict.breaches.is_empty() && self.verdict.undecided == 0 && self.quirk.is_none()
    }
}

/// Why the constraints of a write cannot be checked: a node that it seems to lack may be in it after all.
pub fn why_unchecked(write: &Document<'_>) -> Option<String> {
    let has_unknown_sid = write.has_finding(Rule::UnknownSid);
    let cause = written::doubt_about(write).or(has_unknown_sid.then_some("with an unknown SID"))?;
    Some(format!("the constraints of a write {cause}"))
}

fn note(breach: &Breach) -> MessageFinding {
    let message = printable(&breach.brief(), 230);
    MessageFinding {
        detail: Some(breach.id.index.to_string()),
        subject: Some(Box::new(Subject {
            rule: breach.rule(),
            node: breach.node.clone(),
            path: breach.path.clone(),
        })),
        ..MessageFinding::in_carrier(&findings::CONSTRAINT, 0..0, message)
    }
}

fn fault_at(
    rule: &'static str,
    document: &Document<'_>,
    element: Option<usize>,
    text: &str,
) -> Breach {
    let node = element.and_then(|index| document.elements[index].schema);
    let path = element.map_or("/".into(), |index| document.path(index));
    let id = ConstraintId::new(rule, node, 0);
    Breach::new(id, node.map_or("/".into(), |node| node.path()), &path, text)
}

/// Microchip's switches answer "List keys not allowed" to an entry whose identifier has the entry's own keys.
fn entry_named_by_key(document: &Document<'_>) -> Option<Breach> {
    if (document.format, document.encoding) != (Format::Instances, Encoding::Cbor) {
        return None;
    }
    let entry = document.roots().find(|root| {
        document.elements[*root].form != Form::Value && !document.own_located_keys(*root).is_empty()
    })?;
    let advice = "some devices refuse an entry whose identifier has its own keys; name the list, and keep the keys in the value";
    let mut quirk = fault_at("own-keys", document, Some(entry), advice);
    // A device that takes this form for one list takes it for all.
    quirk.id.node = 0;
    Some(quirk)
}

/// The requests that await their responses, and what each device has been seen to put up with.
#[derive(Debug, Default)]
pub struct Forecasts {
    by_frame: BTreeMap<u32, Forecast>,
    last_request: u32,
    tolerated: FxHashSet<(Device, ConstraintId)>,
}

impl Forecasts {
    /// Keeps the forecast for the request in `frame`.
    pub fn keep(&mut self, frame: u32, forecast: Forecast) {
        /// A request that is never answered must not be kept for ever.
        const MOST: usize = 1024;
        // A response names only the frame of its request, and a wrong cause is worse than none.
        let shares_frame = std::mem::replace(&mut self.last_request, frame) == frame;
        if shares_frame && (!forecast.is_empty() || self.by_frame.contains_key(&frame)) {
            let mut unclear = Forecast::default();
            unclear
                .verdict
                .add_undecided(|| "a frame that has several requests".into());
            self.by_frame.insert(frame, unclear);
        } else if !forecast.is_empty() {
            self.by_frame.insert(frame, forecast);
        }
        if self.by_frame.len() > MOST {
            self.by_frame.pop_first();
        }
    }

    /// Takes in that `device` has accepted the request in `frame`, and so enforces nothing that the request breaks.
    pub fn accept(&mut self, device: &Device, frame: u32) {
        if let Some(forecast) = self.by_frame.remove(&frame) {
            for breach in forecast.verdict.breaches.iter().chain(&forecast.quirk) {
                self.tolerated.insert((device.clone(), breach.id));
            }
        }
    }

    /// The possible causes for which `device` has refused the request in `frame`, the likeliest first.
    pub fn refuse(
        &mut self,
        device: &Device,
        frame: u32,
        error: Option<&ErrorReport>,
    ) -> Option<Verdict> {
        let Forecast { mut verdict, quirk } = self.by_frame.remove(&frame)?;
        let is_enforced = |breach: &Breach| !self.tolerated.contains(&(device.clone(), breach.id));
        verdict.breaches.retain(is_enforced);
        let message = error
            .and_then(|error| error.message.as_deref())
            .unwrap_or_default();
        if let Some(quirk) = quirk.filter(is_enforced) {
            if message.contains("keys not allowed") {
                verdict.breaches.insert(0, quirk);
            } else if verdict.breaches.is_empty() {
                verdict.breaches.push(quirk);
            }
        }
        if let Some(error) = error {
            verdict
                .breaches
                .sort_by_key(|breach| !is_named_by(breach, error));
        }
        Some(verdict)
    }
}

/// Whether an error report has the node, the message or a tag of a breach. RFC 7950 section 15 has the tags.
fn is_named_by(breach: &Breach, error: &ErrorReport) -> bool {
    let usual_tag = match breach.rule() {
        "unique" => "data-not-unique",
        "max-elements" => "too-many-elements",
        "min-elements" => "too-few-elements",
        "must" => "must-violation",
        "no-target" => "instance-required",
        "mandatory" => "missing-element",
        "range" => "not-in-range",
        "length" => "invalid-length",
        "pattern" => "pattern-test-failed",
        rule => rule,
    };
    let tag = breach.app_tag.as_deref().unwrap_or(usual_tag);
    error.tag == tag
        || error.app_tag.as_deref() == Some(tag)
        || error
            .node
            .as_ref()
            .is_some_and(|node| *node == breach.path || *node == breach.node)
        || error
            .message
            .as_ref()
            .is_some_and(|message| !message.is_empty() && breach.text.ends_with(message))
}
