//! What a payload takes from its request: the list keys that it leaves out.

use sid_db::Kind;

use super::member::Member;
use super::state::Builder;
use crate::document::Identifier;
use crate::finding::Rule;
use crate::options::Direction;

/// How far to look ahead in a request, for a device that skips what it does not have.
const LOOK_AHEAD: usize = 64;

impl<'a> Builder<'a> {
    /// Takes the identifiers at these indexes as the request's, in this order.
    pub fn set_request(&mut self, indexes: &[u32]) {
        // Nested identifiers may lie between them, so they are put at the end side by side.
        let identifiers = &mut self.document.identifiers;
        let first = identifiers.len() as u32;
        for index in indexes {
            identifiers.push(identifiers[*index as usize].clone());
        }
        self.requested = first..identifiers.len() as u32;
        self.next_unanswered = first;
    }

    /// The request's one identifier, as a URI gives it.
    fn only_requested(&self) -> Option<u32> {
        (self.requested.len() == 1).then_some(self.requested.start)
    }

    /// For a value that is sent with no key, as the oldest drafts do for the node in the URI.
    pub fn member_in_uri(&mut self, start: usize) -> Option<Member<'a>> {
        Some(self.member_located_by(self.only_requested()?, start))
    }

    /// Gives a top-level member the identifier in the URI, if that leads to it or to a node above.
    pub fn locate_by_uri(&self, member: &mut Member<'a>) {
        if let Some(index) = self.only_requested()
            && let Some(target) = self.document.identifier(index).node
            && let Some(node) = member.schema
            && node.ancestry().any(|above| above == target)
        {
            member.locating_identifier = index;
        }
    }

    /// For a `null` with no key, which answers the identifier that is due next.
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

    /// A response has one answer for each identifier of its request, in their order.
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
