//! Makes up the data of one run, and what is done with it.
//!
//! Keys and values come from small sets, so that operations often meet at one node.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use super::conditions::Reporting;
use super::datastore::{Content, Datastore, Filter};
use super::operations::{Edit, Operation, Read, Write};
use super::schema::{Kind, Node, Place, ROOT, Step};

#[derive(Clone, Debug)]
pub enum Action {
    /// A read that the capture cannot do without, because nothing else shows those values.
    Poll(Read),
    Ask(Operation),
    /// The device changes its own state.
    Change(Vec<Edit>),
}

#[derive(Debug)]
pub struct Script {
    pub initial: Datastore,
    pub actions: Vec<Action>,
}

impl Script {
    pub fn random(rng: &mut Rng, reporting: Reporting) -> Self {
        let mut actions = vec![Action::Poll(get(rng, Content::All))];
        if reporting == Reporting::Observed {
            let content = [Content::All, Content::State][rng.usize(..2)];
            let mut read = get(rng, content);
            if rng.bool() {
                let top = ROOT.children.iter();
                read.places = top
                    .map(|node| Place(vec![Step { node, key: None }]))
                    .collect();
            }
            actions.push(Action::Ask(Operation::Observe(read)));
        }
        for _ in 0..rng.usize(2..10) {
            match rng.u8(..10) {
                0..2 => actions.push(Action::Ask(Operation::Read(read(rng)))),
                2..5 => actions.push(Action::Ask(Operation::Accepted(write(rng)))),
                5 => actions.push(Action::Ask(Operation::Refused(write(rng)))),
                _ => actions.extend(change(rng, reporting)),
            }
        }
        Self {
            initial: Datastore(members(rng, &ROOT, None, Content::All)),
            actions,
        }
    }
}

fn get(rng: &mut Rng, content: Content) -> Read {
    Read {
        places: Vec::new(),
        filter: Filter {
            content,
            shows_defaults: rng.bool(),
        },
    }
}

fn read(rng: &mut Rng) -> Read {
    let content = [Content::All, Content::Config, Content::State][rng.usize(..3)];
    Read {
        places: (0..rng.usize(..4)).map(|_| place(rng, |_| true)).collect(),
        ..get(rng, content)
    }
}

fn write(rng: &mut Rng) -> Write {
    match rng.u8(..10) {
        0 => Write::Delete,
        1..3 => Write::Put(members(rng, &ROOT, None, Content::Config)),
        _ => Write::Ipatch(
            (0..rng.usize(1..4))
                .map(|_| edit(rng, Content::Config))
                .collect(),
        ),
    }
}

fn change(rng: &mut Rng, reporting: Reporting) -> Vec<Action> {
    let mut edits: Vec<_> = (0..rng.usize(1..4))
        .map(|_| match reporting {
            Reporting::UdpNotif => pushed_edit(rng),
            _ => edit(rng, Content::State),
        })
        .collect();
    // With one leaf in every push, it matters which of two is taken for the newer.
    if reporting == Reporting::UdpNotif {
        let uptime = place(rng, |place| place.node().name == "uptime");
        edits.push((uptime, Some(rng.u8(..).into())));
    }
    if reporting != Reporting::Polled {
        return vec![Action::Change(edits)];
    }
    let content = [Content::All, Content::State][rng.usize(..2)];
    let mut poll = get(rng, content);
    if rng.bool() {
        poll.places = edits.iter().map(|(place, _)| place.clone()).collect();
    }
    vec![Action::Change(edits), Action::Poll(poll)]
}

pub fn edit(rng: &mut Rng, content: Content) -> Edit {
    let place = place(rng, |place| content.includes(place.node()));
    let Step { node, key } = *place.0.last().unwrap();
    let value = match key {
        // At the top of an instance, the `null` of the type `empty` would delete.
        _ if node.kind == Kind::Empty || rng.u8(..4) == 0 => None,
        Some(_) => Some(members(rng, node, key, content)),
        None => Some(value(rng, node, content)),
    };
    (place, value)
}

/// A push has no way to remove a node.
fn pushed_edit(rng: &mut Rng) -> Edit {
    let place = place(rng, |place| {
        place.node().is_state && !matches!(place.node().kind, Kind::Container | Kind::List)
    });
    let value = value(rng, place.node(), Content::State);
    (place, Some(value))
}

pub fn place(rng: &mut Rng, is_wanted: impl Fn(&Place) -> bool) -> Place {
    loop {
        let place = any_place(rng);
        if place.node().kind != Kind::Key && is_wanted(&place) {
            return place;
        }
    }
}

fn any_place(rng: &mut Rng) -> Place {
    let mut place = Place::default();
    loop {
        let node = rng.choice(place.node().children).unwrap();
        let key = (node.kind == Kind::List && rng.u8(..5) > 0).then(|| rng.u8(1..=3));
        place.0.push(Step { node, key });
        let has_members =
            key.is_some() || matches!(node.kind, Kind::Container | Kind::PresenceContainer);
        if !has_members || rng.u8(..3) == 0 {
            return place;
        }
    }
}

pub fn members(rng: &mut Rng, node: &Node, key: Option<u8>, content: Content) -> Value {
    let mut members = Map::new();
    members.extend(key.map(|key| ("id".into(), key.into())));
    for child in node.children {
        let is_excluded = node
            .children
            .iter()
            .any(|other| child.excludes(other) && members.contains_key(other.name));
        if child.kind != Kind::Key && content.includes(child) && !is_excluded && rng.u8(..3) > 0 {
            members.insert(child.name.into(), value(rng, child, content));
        }
    }
    members.into()
}

fn value(rng: &mut Rng, node: &Node, content: Content) -> Value {
    match node.kind {
        Kind::Container | Kind::PresenceContainer => members(rng, node, None, content),
        Kind::List => {
            let keys = distinct_numbers(rng).into_iter();
            keys.map(|key| members(rng, node, Some(key), content))
                .collect()
        }
        Kind::KeylessList => (0..rng.usize(1..4))
            .map(|_| members(rng, node, None, content))
            .collect(),
        Kind::Key | Kind::Number { .. } => rng.u8(1..=4).into(),
        Kind::Text => text(rng.u8(1..=4)).into(),
        Kind::Empty => json!([null]),
        // Only state may repeat a value.
        Kind::NumberList if node.is_state => (0..rng.usize(1..5)).map(|_| rng.u8(1..=3)).collect(),
        Kind::NumberList => distinct_numbers(rng).into(),
        Kind::TextList => distinct_numbers(rng).into_iter().map(text).collect(),
    }
}

fn distinct_numbers(rng: &mut Rng) -> Vec<u8> {
    let mut numbers = vec![1, 2, 3];
    rng.shuffle(&mut numbers);
    numbers.truncate(rng.usize(1..=3));
    numbers
}

/// Some have one length, so that blocks of two versions would fit together unnoticed.
fn text(number: u8) -> &'static str {
    ["aaaaaa", "bbbbbb", "cccccc", "a text that fills a block"][usize::from(number) - 1]
}
