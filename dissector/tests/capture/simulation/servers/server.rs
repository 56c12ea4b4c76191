//! One model server: what is asked of it or happens in it, and the messages for that.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::driver::{Frame, Sent, Wire, patch_of, request, sent_by, subscribed};
use crate::simulation::datastore::{Content, Datastore, Filter};
use crate::simulation::schema::{Kind, Place, ROOT};
use crate::simulation::script::{edit, members, place};

const MOUNT: &str = "/topology:topology/node=r3/yang-ext:mount";
/// The datastore of each subscription, whose id is its place here.
const SUBSCRIPTIONS: [&str; 3] = ["operational", "running", "candidate"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Main,
    Candidate,
}

/// A frame that may cast doubt, and the values that it would be about.
pub struct Doubt {
    pub frame: u32,
    pub store: Store,
    pub scope: Place,
}

pub struct Server {
    pub name: &'static str,
    /// The path of its data beneath the controller r1, or else empty.
    mount: &'static str,
    main: Datastore,
    candidate: Datastore,
    startup: Datastore,
    next_patch_ids: [u32; 3],
    pub doubts: Vec<Doubt>,
    pub has_lost_a_patch: bool,
    pub story: Vec<String>,
}

impl Server {
    /// Makes the servers, each of which is read whole and starts its subscriptions.
    pub fn all(rng: &mut Rng, wire: &mut Wire) -> [Self; 3] {
        [("r1", ""), ("r2", ""), ("r3", MOUNT)].map(|(name, mount)| {
            let mut server = Self {
                name,
                mount,
                main: Datastore(members(rng, &ROOT, None, Content::All)),
                candidate: Datastore(members(rng, &ROOT, None, Content::Config)),
                startup: Datastore(members(rng, &ROOT, None, Content::Config)),
                next_patch_ids: [0; 3],
                doubts: Vec::new(),
                has_lost_a_patch: false,
                story: Vec::new(),
            };
            for store in [Store::Main, Store::Candidate] {
                server.get(rng, wire, store, &Place::default(), Content::All);
            }
            for (id, datastore) in (0..).zip(SUBSCRIPTIONS) {
                server.notify(wire, &subscribed(id, datastore, ""));
                server.push(wire, id, &[]);
            }
            server
        })
    }

    pub fn datastore(&self, store: Store) -> &Datastore {
        match store {
            Store::Main => &self.main,
            Store::Candidate => &self.candidate,
        }
    }

    fn datastore_mut(&mut self, store: Store) -> &mut Datastore {
        match store {
            Store::Main => &mut self.main,
            Store::Candidate => &mut self.candidate,
        }
    }

    pub fn act(&mut self, rng: &mut Rng, wire: &mut Wire) {
        let store = [Store::Main, Store::Main, Store::Candidate][rng.usize(..3)];
        match rng.u8(..40) {
            0 => self.restart(rng, wire),
            1..10 => {
                let content = [Content::All, Content::Config, Content::State][rng.usize(..3)];
                let content = if store == Store::Main {
                    content
                } else {
                    Content::All
                };
                let place = place(rng, |place| store == Store::Main || !place.node().is_state);
                self.get(rng, wire, store, &place, content);
            }
            10..28 => self.write(rng, wire, store),
            28..34 => self.change(rng, wire, store, Content::Config),
            _ => self.change(rng, wire, Store::Main, Content::State),
        }
    }

    /// The line of a request, as [`Wire::ask`] takes it.
    fn line(&mut self, method: &str, area: &str, rest: &str) -> String {
        let host = if self.mount.is_empty() {
            self.name
        } else {
            "r1"
        };
        let line = format!("{method} /restconf/{area}{}{rest} {host}", self.mount);
        self.story.push(line.clone());
        line
    }

    fn may_cast_doubt(&mut self, wire: &Wire, store: Store, scope: Place) {
        let frame = wire.frames.len() as u32;
        self.doubts.push(Doubt {
            frame,
            store,
            scope,
        });
    }

    fn get(
        &mut self,
        rng: &mut Rng,
        wire: &mut Wire,
        store: Store,
        place: &Place,
        content: Content,
    ) {
        let shows_defaults = rng.bool();
        let shown = self.datastore(store).filtered(Filter {
            content,
            shows_defaults,
        });
        let (area, content) = match (store, content) {
            (Store::Candidate, _) => ("ds/ietf-datastores:candidate", "all"),
            (_, Content::Config) if rng.bool() => ("ds/ietf-datastores:running", "all"),
            (_, Content::Config) => ("data", "config"),
            (_, Content::State) => ("data", "nonconfig"),
            (_, Content::All) => ("data", "all"),
        };
        let defaults = if shows_defaults { "report-all" } else { "trim" };
        let rest = format!("{}?content={content}&with-defaults={defaults}", place.uri());
        wire.ask(&self.line("GET", area, &rest), "");
        match shown.get(place) {
            Some(value) => wire.answer(200, &body(place, value)),
            None => wire.answer(404, ""),
        };
        self.story
            .push(format!("  {:?}", shown.get(place).map(Value::to_string)));
    }

    /// A new value for a place whose entry or presence container exists.
    fn possible_edit(
        &self,
        rng: &mut Rng,
        store: Store,
        content: Content,
    ) -> (Place, Option<Value>) {
        loop {
            let (place, value) = edit(rng, content);
            let holder = place.holder();
            if holder.is_none_or(|holder| self.datastore(store).get(&holder).is_some()) {
                return (place, value);
            }
        }
    }

    fn write(&mut self, rng: &mut Rng, wire: &mut Wire, store: Store) {
        let (place, value) = self.possible_edit(rng, store, Content::Config);
        let area = match store {
            Store::Main => ["data", "ds/ietf-datastores:running"][rng.usize(..2)],
            Store::Candidate => "ds/ietf-datastores:candidate",
        };
        let is_new_entry =
            place.0.last().unwrap().key.is_some() && self.datastore(store).get(&place).is_none();
        let (mut method, mut uri) = (if value.is_some() { "PUT" } else { "DELETE" }, place.uri());
        if value.is_some() && is_new_entry && rng.bool() {
            method = "POST";
            uri.truncate(uri.rfind('/').unwrap());
        }
        let mut scope = place.clone();
        if method == "POST" {
            scope.0.pop();
        }
        let text = value
            .as_ref()
            .map_or(String::new(), |value| body(&place, value));
        let (mut status, mut is_stored, mut content_type) = (204, true, None);
        match rng.u8(..16) {
            0 | 1 => (status, is_stored) = (400, false),
            2 | 3 => (uri, is_stored) = (uri + "?dry-run", false),
            4 => (uri, is_stored) = (uri + "?never-heard-of=1", rng.bool()),
            5 => (method, is_stored) = ("FROB", rng.bool()),
            6 if value.is_some() => content_type = Some("application/never-heard-of"),
            _ => {}
        }
        let mut message = request(&self.line(method, area, &uri), &text);
        message.content_type = content_type.unwrap_or(message.content_type);
        wire.client_sends(Sent::Http(message), text.as_bytes())
            .answer(status, "");
        self.story.push(format!(
            "  {} {text}: {status}, stored: {is_stored}",
            message.content_type
        ));
        self.may_cast_doubt(wire, store, scope);
        if is_stored {
            self.datastore_mut(store).replace(&place, value.as_ref());
        }
    }

    fn restart(&mut self, rng: &mut Rng, wire: &mut Wire) {
        wire.ask(&self.line("POST", "operations", "/lab:restart"), "")
            .answer(204, "");
        self.main = self.startup.clone();
        self.candidate = self.startup.clone();
        for store in [Store::Main, Store::Candidate] {
            self.may_cast_doubt(wire, store, Place::default());
        }
        for store in [Store::Main, Store::Candidate] {
            if rng.bool() {
                self.get(rng, wire, store, &Place::default(), Content::All);
            }
        }
    }

    /// Something changes that no client in the capture has asked for, and the subscriptions report it.
    fn change(&mut self, rng: &mut Rng, wire: &mut Wire, store: Store, content: Content) {
        let (place, value) = self.possible_edit(rng, store, content);
        match content {
            Content::State => self.main.set(&place, value),
            _ => self.datastore_mut(store).replace(&place, value.as_ref()),
        }
        let subscriptions: &[_] = match (store, content) {
            (Store::Candidate, _) => &[(2, Content::Config)],
            (_, Content::State) => &[(0, Content::All)],
            _ => &[(1, Content::Config), (0, Content::All)],
        };
        let is_lost = rng.u8(..20) == 0;
        for (id, content) in subscriptions.iter().copied() {
            let shown = self.datastore(store).filtered(Filter {
                content,
                shows_defaults: true,
            });
            let (operation, value) = match shown.get(&place) {
                Some(value) => ("replace", format!(r#""value": {}"#, body(&place, value))),
                None => ("delete", String::new()),
            };
            if is_lost {
                self.next_patch_ids[id as usize] += 1;
                self.has_lost_a_patch = true;
                self.push(wire, id, &[]);
                self.may_cast_doubt(wire, store, Place::default());
            } else {
                self.push(wire, id, &[(operation, &place.uri(), &value)]);
            }
        }
    }

    fn push(&mut self, wire: &mut Wire, id: u32, edits: &[(&str, &str, &str)]) {
        let patch_id = &mut self.next_patch_ids[id as usize];
        let patch = patch_of(id, &patch_id.to_string(), edits);
        *patch_id += 1;
        self.story
            .push(format!("push {id}, {}: {edits:?}", *patch_id - 1));
        self.notify(wire, &patch);
    }

    fn notify(&self, wire: &mut Wire, notification: &str) {
        let is_pushed = |frame: &&Frame| matches!(frame.sent, Sent::UdpNotif);
        let message_id = wire.frames.iter().filter(is_pushed).count() as u32;
        wire.notify_as(message_id, &sent_by(self.name, notification));
    }
}

/// The JSON that has `value` as the node at `place`.
fn body(place: &Place, value: &Value) -> String {
    let Some(last) = place.0.last() else {
        return json!({ "ietf-restconf:data": value }).to_string();
    };
    let name = format!("lab:{}", last.node.name.trim_start_matches("lab:"));
    let is_entry = last.node.kind == Kind::List && last.key.is_some();
    json!({ name: if is_entry { json!([value]) } else { value.clone() } }).to_string()
}
