//! What a payload takes from its request: the list keys that it leaves out.

use sid_db::{Kind, Role};

use super::member::{EnclosingMap, Member};
use super::state::Builder;
use crate::document::{Form, Identifier};
use crate::finding::Rule;
use crate::options::Direction;

/// How far to look ahead in a request, for a device that skips what it does not have.
const LOOK_AHEAD: usize = 64;

impl<'a> Builder<'a> {
    /// Takes the identifiers at these indexes as the request's, in this order.
    pub fn set_request(&mut self, indexes: &[u32]) {
        let Some(&(mut first)) = indexes.first() else {
            return;
        };
        let identifiers = &mut self.document.identifiers;
        // If nested identifiers lie between the request's, copy the request's to the end, side by side.
        if first as usize + indexes.len() != identifiers.len() {
            first = identifiers.len() as u32;
            for index in indexes {
                identifiers.push(identifiers[*index as usize].clone());
            }
        }
        self.requested = first..identifiers.len() as u32;
        self.next_unanswered = first;
    }

    /// The request's one identifier, as a URI gives it.
    fn only_requested(&self) -> Option<u32> {
        (self.requested.len() == 1).then_some(self.requested.start)
    }

    /// The member for a value that is sent with no key, as the oldest drafts do for the node in the URI.
    pub fn member_in_uri(&mut self, start: usize) -> Option<Member<'a>> {
        Some(self.member_located_by(self.only_requested()?, start))
    }

    /// Makes the RESTCONF path in the options, if there is one, the request's only identifier.
    pub fn take_request_path(&mut self) {
        let path = self.options.request_path;
        if path.is_empty() {
            return;
        }
        let read = self.resource_identifier(path);
        self.set_request(&[read.index]);
        if let Some(fault) = read.fault {
            self.report(fault.rule, None, 0..0, |_| {
                format!("In the URI: {}", fault.expected)
            });
        }
    }

    fn is_inside_wrapper(&self, map: &EnclosingMap<'a>) -> bool {
        let element = self.document.elements.get(map.element as usize);
        element.is_some_and(|element| element.form != Form::Module)
    }

    /// The identifier of a top map's target. The map's members are that node, or lie beneath it.
    fn target_of(&self, map: &EnclosingMap<'a>) -> Option<u32> {
        match self.edit_targets.current {
            Some(value) if value.element == map.element => Some(value.target),
            _ if self.is_inside_wrapper(map) => None,
            _ => self.only_requested(),
        }
    }

    /// A top map's target, if it was given as a RESTCONF path. The body is then that node or its child.
    pub(super) fn resource_of(&self, map: &EnclosingMap<'a>) -> Option<&Identifier<'a>> {
        if !map.is_top || (!self.is_inside_wrapper(map) && self.options.request_path.is_empty()) {
            return None;
        }
        Some(self.document.identifier(self.target_of(map)?))
    }

    /// Gives a member of a top map its target's identifier, if the target is the member's node or an ancestor.
    pub fn locate_top_member(&mut self, map: &EnclosingMap<'a>, member: &mut Member<'a>) {
        member.is_carried = self.is_inside_wrapper(map);
        let Some(index) = self.target_of(map) else {
            return;
        };
        let is_resource = self.resource_of(map).is_some();
        match (self.document.identifier(index).node, member.schema) {
            (Some(target), Some(node)) if node.ancestry().any(|above| above == target) => {
                member.locating_identifier = index;
            }
            (Some(target), Some(node)) if target.is_mount_point() && node.parent().is_none() => {
                let mounted = Identifier {
                    node: Some(node),
                    mount: Some(index),
                    ..Identifier::default()
                };
                member.locating_identifier = self
                    .add_identifier(mounted, self.key_stack.len(), None)
                    .index;
            }
            (Some(target), Some(node)) if is_resource && node.role != Role::Message => {
                let bytes = member.start..member.start + 1;
                self.report(Rule::Misplaced, Some(self.next_index()), bytes, |_| {
                    format!(
                        "Found {}, expected the target {}",
                        node.path(),
                        target.path()
                    )
                });
            }
            (_, None) if is_resource => member.locating_identifier = index,
            _ => {}
        }
    }

    /// The member for a `null` with no key, which answers the identifier that is due next.
    pub fn member_due_next(&mut self, start: usize) -> Member<'a> {
        let due = self.next_unanswered;
        if !self.requested.contains(&due) {
            return Member::unkeyed(start);
        }
        self.next_unanswered += 1;
        self.member_located_by(due, start)
    }

    /// Finds the request's identifier that a member answers, and uses it if the member has no keys.
    pub fn locate_by_request(&mut self, member: &mut Member<'a>) {
        let sent = self.document.identifier(member.locating_identifier);
        let is_repeated = |index: &u32| {
            let asked = self.document.identifier(*index);
            match sent.node {
                Some(_) => asked.node == sent.node,
                None => asked.number == sent.number,
            }
        };
        let mut unanswered = (self.next_unanswered..self.requested.end).take(LOOK_AHEAD);
        let Some(index) = unanswered.find(is_repeated) else {
            return;
        };
        if sent.keys.is_empty() {
            member.locating_identifier = index;
        }
        let is_answered_often = is_notification(self.document.identifier(index));
        self.next_unanswered = if is_answered_often { index } else { index + 1 };
    }

    /// Checks that a response has one answer for each identifier of its request, in the same order.
    pub fn check_answers(&mut self) {
        let document = &self.document;
        let asked =
            &document.identifiers[self.requested.start as usize..self.requested.end as usize];
        let may_be_filter = asked
            .iter()
            .any(|one| one.node.is_none() || is_notification(one));
        let is_whole_response =
            self.options.direction == Direction::Response && self.options.cut.is_none();
        if asked.is_empty() || may_be_filter || !is_whole_response {
            return;
        }
        let answers = document.roots().map(|root| document.elements[root].schema);
        let count = answers.clone().count();
        let other_node = answers
            .zip(asked)
            .position(|(answer, asked)| answer.is_some() && answer != asked.node);
        let message = match other_node {
            Some(index) => format!(
                "Answer {0} is for another node than the request's identifier {0}",
                index + 1
            ),
            None if count == asked.len() => return,
            None => format!(
                "Found {count} answers, expected {} as in the request; list keys may be wrong",
                asked.len()
            ),
        };
        let whole = 0..document.payload.len();
        self.report(Rule::AnswerMismatch, None, whole, |_| message);
    }
}

/// In a request, a notification is a filter, and is answered any number of times.
fn is_notification(identifier: &Identifier<'_>) -> bool {
    identifier
        .node
        .is_some_and(|node| node.kind == Kind::Notification)
}
