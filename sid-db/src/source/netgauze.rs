//! The collector NetGauze stores each router's modules in `NAME/modules/`, beside `yang-lib.xml`.

use std::net::{IpAddr, SocketAddr};

use serde_json::Value;

use super::bundle::{Bundle, SourceFile};
use super::store_names::{LIBRARY, SUBSCRIPTIONS, split_name};

/// Splits `whole` into a bundle for the other files, followed by a bundle for each store.
pub fn split(mut whole: Bundle) -> Vec<Bundle> {
    let mut descriptions = std::mem::take(&mut whole.store_files);
    descriptions.sort_by(|first, second| first.name.cmp(&second.name));
    let paths = descriptions.iter().map(|file| split_name(&file.name));
    let folders = paths.filter(|(_, name)| *name == LIBRARY);
    let mut stores = Vec::new();
    for (folder, _) in folders {
        let mut store = whole.split_off(folder);
        store.provenance.routers = routers(&descriptions, folder);
        stores.push(store);
    }
    // A store that is alone keeps the name and the checksum of its folder or archive.
    if whole.is_empty()
        && let [only] = &mut stores[..]
    {
        only.provenance.inherit(&whole.provenance);
    }
    stores.insert(0, whole);
    stores
}

/// The routers whose subscriptions the store in `folder` was made for.
fn routers(descriptions: &[SourceFile], folder: &str) -> Vec<IpAddr> {
    let is_own = |file: &&SourceFile| split_name(&file.name) == (folder, SUBSCRIPTIONS);
    let parsed = descriptions
        .iter()
        .find(is_own)
        .and_then(|file| serde_json::from_str::<Vec<Value>>(&file.text).ok());
    let address = |subscription: &Value| {
        let peer: SocketAddr = subscription["peer"].as_str()?.parse().ok()?;
        (!peer.ip().is_unspecified()).then(|| peer.ip().to_canonical())
    };
    let mut routers: Vec<_> = parsed.iter().flatten().filter_map(address).collect();
    routers.sort_unstable();
    routers.dedup();
    routers
}
