//! Which instances a user's path selects.

use sid_db::Library;

use super::pasted::without_surroundings;
use super::repair::{Miss, Wants};
use super::target::Target;
use crate::document::without_envelope;
use crate::path::{Key, Path, Step};

/// A selection of everything at or beneath a path. Keys that the path leaves out may be anything.
#[derive(Clone, Debug)]
pub struct Selector {
    /// The path as it was given, and its canonical form if the catalogues give it another.
    spellings: Vec<String>,
}

impl Selector {
    /// Makes a selector, and returns the reason if `library` has no such path. Data that no model
    /// describes is selected all the same.
    pub fn new(text: &str, library: &Library) -> (Self, Option<Miss>) {
        let given = without_surroundings(text);
        let mut spellings = vec![given.to_owned()];
        let mut miss = None;
        // A lone slash stands for everything.
        if text.trim() != "/" {
            match Target::of(given, library, Wants::AnyInstances) {
                Ok(target) => spellings.push(target.path()),
                Err(reason) => miss = Some(reason),
            }
        }
        spellings.dedup();
        (Self { spellings }, miss)
    }

    /// Makes a selector for all of these paths, each of which must be spelt as rows have it.
    pub(crate) fn of_paths(spellings: Vec<String>) -> Self {
        Self { spellings }
    }

    /// Names without modules, of which every selected path has at least one. `None` if there are no such names.
    pub fn last_names(&self) -> Option<Vec<String>> {
        let last_name = |path: &String| {
            // An envelope's own steps select the data in it, whose paths lack those steps.
            let is_of_data = !without_envelope(path).is_empty();
            let step = Path::lenient(path).steps().last().filter(|_| is_of_data)?;
            let name = step.name.rsplit(':').next()?;
            sid_db::is_identifier(name).then(|| name.to_owned())
        };
        self.spellings.iter().map(last_name).collect()
    }

    /// Whether the instance at `path`, or any beneath it, may be selected.
    pub(crate) fn reaches(&self, path: &str) -> bool {
        self.spellings
            .iter()
            .any(|wanted| agrees(path, wanted, true))
    }

    /// Whether the instance at `path`, which is spelt as rows have it, is selected.
    pub fn selects(&self, path: &str) -> bool {
        // What a notification carries is selected with its envelope's steps or without.
        let carried = without_envelope(path);
        self.spellings.iter().any(|wanted| {
            let wanted_carried = without_envelope(wanted);
            let has_envelope = carried.len() < path.len() || wanted_carried.len() < wanted.len();
            is_at_or_beneath(path, wanted)
                || (has_envelope && is_at_or_beneath(carried, wanted_carried))
        })
    }
}

fn is_at_or_beneath(path: &str, wanted: &str) -> bool {
    agrees(path, wanted, false)
}

/// Whether each step of `wanted` is the step of `path` in its place. With `may_end_above`, `path`
/// may end before `wanted` does, also at a list whose entry that picks.
fn agrees(path: &str, wanted: &str, may_end_above: bool) -> bool {
    if wanted.is_empty() {
        return true;
    }
    let mut found_steps = Path::lenient(path).steps();
    // A step with no module has the module of the step before.
    let mut module = String::new();
    for wanted in Path::lenient(wanted).steps() {
        let Some(found) = found_steps.next() else {
            return may_end_above;
        };
        let is_same_node =
            without_prefix(&found.name, &module) == without_prefix(&wanted.name, &module);
        if !is_same_node
            || !(has_keys_of(&found, &wanted) || (may_end_above && found.keys.is_empty()))
        {
            return false;
        }
        if let Some((own, _)) = found.name.split_once(':') {
            own.clone_into(&mut module);
        }
    }
    true
}

fn without_prefix<'n>(name: &'n str, module: &str) -> &'n str {
    match name.split_once(':') {
        Some((prefix, local_name)) if prefix == module => local_name,
        _ => name,
    }
}

fn has_keys_of(found: &Step<'_>, wanted: &Step<'_>) -> bool {
    let is_found = |(place, key): (usize, &Key<'_>)| match (key, found.keys.get(place)) {
        (Key::Named { .. }, _) => found.keys.contains(key),
        (Key::Position(_), Some(Key::Named { .. })) | (_, None) => false,
        (_, Some(in_place)) => in_place.value() == key.value(),
    };
    wanted.is_whole && wanted.keys.iter().enumerate().all(is_found)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selects(selector: &str, path: &str) -> bool {
        let library = Library::from_bundles(Vec::new());
        Selector::new(selector, &library).0.selects(path)
    }

    #[test]
    fn carried_data_is_selected_with_its_envelope_or_without() {
        let update = "/ietf-yp-notification:envelope/contents/ietf-yang-push:push-update";
        let long = format!("{update}/datastore-contents/m:a/b");
        assert!(selects("/m:a", &long));
        assert!(selects(&long, "/m:a/b"));
        assert!(selects(
            "/ietf-yang-push:push-update/id",
            &format!("{update}/id")
        ));
        assert!(!selects("/m:b", "/m:a/contents/m:b"));
    }

    #[test]
    fn a_selector_takes_whole_steps_and_any_keys_that_it_omits() {
        let path = "/m:a/list[x='1/[2'][y='b']/leaf";
        for selector in [
            "",
            "/m:a",
            "/m:a/list/leaf",
            "/m:a/list[y=\"b\"]",
            "/m:a/list[x='1/[2']/leaf",
            "/m:a/list[y='b'][x='1/[2']",
            "/m:a/list[y=b]",
            "m:a/m:list[m:y='b']",
            "/m:a/list=1%2F[2,b/leaf",
            "/m:a/list[ y = 'b' ]",
            path,
        ] {
            assert!(selects(selector, path), "{selector}");
        }
        for selector in [
            "/m:a/li",
            "/m:a/n:list",
            "/m:a/list=b",
            "/m:a/list[y='c']",
            "/m:a/list[x='b']",
            "/m:a[y='b']",
            "/m:a/list/leaf[y='b']",
            "/m:a/leaf",
            "/m:a/list/leaf/more",
        ] {
            assert!(!selects(selector, path), "{selector}");
        }
    }
}
