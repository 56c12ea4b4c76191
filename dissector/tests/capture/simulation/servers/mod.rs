//! Three model devices behind one address speak RESTCONF and YANG-Push, with two datastores each.
//!
//! Some of what they accept is nothing that the product has heard of. At the end, no lookup may be
//! wrong, and a doubt must cover each node at which the known state differs from the device's.

mod server;

use std::sync::LazyLock;

use dissector::KnownState;
use dissector::typed_path::Target;
use fastrand::Rng;

use super::datastore::{Content, Datastore, Filter};
use super::differences::{covers, differences};
use super::schema::{Kind, Place};
use crate::driver::{Reading, Wire, shown, target};
use server::{Server, Store};

/// Every leaf that the model may have, with its target.
static LEAVES: LazyLock<Vec<(Place, Target<'static>)>> = LazyLock::new(|| {
    let mut leaves = Vec::new();
    let mut unvisited = Place::default().children();
    while let Some(place) = unvisited.pop() {
        match place.node().kind {
            Kind::Key | Kind::Number { .. } | Kind::Text => {
                let target = target(&place.uri().replacen("lab:", "", 1));
                leaves.push((place, target));
            }
            Kind::List if place.0.last().unwrap().key.is_none() => {}
            Kind::Container | Kind::PresenceContainer | Kind::List => {
                unvisited.extend(place.children())
            }
            Kind::KeylessList | Kind::Empty | Kind::NumberList | Kind::TextList => {}
        }
    }
    leaves
});

#[test]
fn each_server_is_known_or_a_doubt_covers_the_node_that_differs() {
    let (mut datastores, mut exact) = (0, 0);
    for seed in super::seeds() {
        let mut rng = Rng::with_seed(seed as u64);
        let mut wire = Wire::new();
        wire.device.set_port(80);
        let mut servers = Server::all(&mut rng, &mut wire);
        for _ in 0..rng.usize(1..25) {
            servers[rng.usize(..3)].act(&mut rng, &mut wire);
        }
        let reading = wire.read();
        for server in &servers {
            for store in [Store::Main, Store::Candidate] {
                let is_exact = judge(server, store, &reading).unwrap_or_else(|fault| {
                    let story = server.story.join("\n");
                    panic!(
                        "seed {seed}, {store:?} of {}: {fault}\n{story}",
                        server.name
                    )
                });
                datastores += 1;
                exact += usize::from(is_exact);
            }
        }
    }
    println!("{exact} of {datastores} datastores are known exactly");
    // To doubt everything would satisfy the property too.
    assert!(exact * 100 / datastores >= 70 || datastores < 100);
}

/// Returns whether the known values are the device's. An error says what is wrong.
fn judge(server: &Server, store: Store, reading: &Reading) -> Result<bool, String> {
    let is_own = |state: &KnownState| {
        let is_candidate = state
            .datastore
            .as_ref()
            .is_some_and(|name| name.ends_with("candidate"));
        state.names.iter().any(|name| name == server.name)
            && if store == Store::Main {
                state.is_main
            } else {
                is_candidate
            }
    };
    let state = reading
        .capture
        .states()
        .find(is_own)
        .ok_or("it is not known")?;
    let known = Datastore(serde_json::from_str(&state.json).unwrap());
    let actual = server.datastore(store);
    let doubts = server
        .doubts
        .iter()
        .filter(|doubt| doubt.store == store && reading.doubted_frames.contains(&doubt.frame));
    let differing = differences(&known, actual);
    if let Some(place) = differing
        .iter()
        .find(|place| !doubts.clone().any(|doubt| covers(&doubt.scope, place)))
    {
        return Err(format!(
            "no doubt covers {place:?}\nknown:  {}\nactual: {}",
            known.0, actual.0
        ));
    }
    if store == Store::Main && !server.has_lost_a_patch {
        let with_defaults = actual.filtered(Filter {
            content: Content::All,
            shows_defaults: true,
        });
        for (place, target) in LEAVES.iter() {
            let found = shown(reading.capture.lookup(&state.device, target));
            let value = with_defaults.get(place).map(ToString::to_string);
            let expected = value
                .as_deref()
                .map_or("absent", |value| value.trim_matches('"'));
            if found != "unknown" && found.trim_start_matches("default ") != expected {
                return Err(format!("{place:?} is {expected}, but is taken for {found}"));
            }
        }
    }
    Ok(differing.is_empty())
}
