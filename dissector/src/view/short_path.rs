//! A path that is short enough for the Info column, and that still tells its node from all others.

use sid_db::{Catalogue, Node};

use crate::document::{path_steps, path_tokens};
use crate::printable::{is_plain, printable, push_printable};

/// The length up to which steps that are not needed stay, not counting modules and the names of keys.
const ROOM_FOR_STEPS: usize = 52;
/// The length up to which the names of keys stay, and then the first module's.
const ROOM_FOR_NAMES: usize = 64;
/// The limit for one step, so that a long key does not crowd out the steps after it.
const STEP_BYTES: usize = 90;

/// One step of a path, such as `/m:port[id='1']`.
struct Step<'p> {
    /// The module with its colon, if the step has one.
    module: &'p str,
    name: &'p str,
    predicates: &'p str,
    is_kept: bool,
}

impl<'p> Step<'p> {
    fn of(text: &'p str) -> Self {
        let text = text.strip_prefix('/').unwrap_or(text);
        let name_end = memchr::memchr(b'[', text.as_bytes()).unwrap_or(text.len());
        let colon = memchr::memrchr(b':', &text.as_bytes()[..name_end]);
        let name_start = colon.map_or(0, |colon| colon + 1);
        Self {
            module: &text[..name_start],
            name: &text[name_start..name_end],
            predicates: &text[name_end..],
            is_kept: name_end < text.len(),
        }
    }

    /// Takes the first step off a path.
    #[inline]
    fn take(path: &mut &'p str) -> Option<Self> {
        // Most steps are only lower-case letters and hyphens, and need no closer look.
        let text = path.strip_prefix('/').unwrap_or(path);
        let is_of_name = |byte: u8| byte >= b'a' || byte == b'-';
        let length = text
            .bytes()
            .position(|byte| !is_of_name(byte))
            .unwrap_or(text.len());
        let (name, rest) = text.split_at(length);
        if !name.is_empty() && (rest.is_empty() || rest.starts_with('/')) {
            *path = rest;
            return Some(Self {
                module: "",
                name,
                predicates: "",
                is_kept: false,
            });
        }
        let step = path_steps(path).next()?;
        *path = &path[step.len()..];
        Some(Self::of(step))
    }

    /// The value in each predicate, without its key's name and its quotes.
    fn key_values(&self) -> impl Iterator<Item = &'p str> {
        path_tokens(self.predicates).map(|predicate| {
            let inside = predicate.trim_start_matches('[');
            let inside = inside.strip_suffix(']').unwrap_or(inside);
            let value = inside.split_once('=').map_or(inside, |(_, value)| value);
            let unquoted = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
            unquoted('\'').or_else(|| unquoted('"')).unwrap_or(value)
        })
    }

    fn full_length(&self) -> usize {
        1 + self.name.len() + self.predicates.len()
    }

    fn least_length(&self) -> usize {
        let keys: usize = self.key_values().map(|value| value.len() + 2).sum();
        1 + self.name.len() + keys
    }
}

/// The node at a path, whose keys do not matter.
pub fn node_at<'c>(path: &str, catalogue: &'c Catalogue) -> Option<Node<'c>> {
    path_steps(path)
        .map(Step::of)
        .try_fold(catalogue.root(), |parent, step| {
            let module = step.module.strip_suffix(':');
            parent.child(module.unwrap_or(&parent.module), step.name)
        })
}

/// Appends a short form of `path`, as printable text. `telling` has its [telling steps](Node::telling_steps), or is 0.
///
/// What is given up first is modules, then steps that tell nothing, and then the names of keys.
pub fn push_shortened(line: &mut String, mut path: &str, telling: u32) {
    let mut steps = Vec::with_capacity(12);
    while let Some(step) = Step::take(&mut path) {
        steps.push(step);
    }
    for (place, step) in (0..u32::BITS).zip(steps.iter_mut().rev()) {
        step.is_kept |= (telling | 1) >> place & 1 == 1;
    }
    keep_what_fits(&mut steps);
    let length = length_of_kept(&steps, Step::full_length);
    let start = line.len();
    let mut has_left_out = false;
    for (place, step) in steps.iter().enumerate() {
        if !step.is_kept {
            has_left_out = true;
            continue;
        }
        if std::mem::take(&mut has_left_out) {
            line.push_str(if line.len() == start { "…" } else { "/…" });
        }
        let step_start = line.len();
        line.push('/');
        if place == 0 && length + step.module.len() <= ROOM_FOR_NAMES {
            line.push_str(step.module);
        }
        line.push_str(step.name);
        if length <= ROOM_FOR_NAMES {
            line.push_str(step.predicates);
        } else {
            step.key_values()
                .for_each(|value| line.extend(["[", value, "]"]));
        }
        if line.len() - step_start > STEP_BYTES || !is_plain(&line[step_start..]) {
            let raw = line.split_off(step_start);
            push_printable(line, &raw, STEP_BYTES);
        }
    }
}

fn length_of_kept<'p>(steps: &[Step<'p>], length: impl Fn(&Step<'p>) -> usize) -> usize {
    steps.iter().filter(|step| step.is_kept).map(length).sum()
}

/// Keeps further steps while there is room: the node's parent, then each step at which another
/// module begins, and then the others. Steps before the first kept one say the least, and stay out.
fn keep_what_fits(steps: &mut [Step<'_>]) {
    let Some(parent) = steps.len().checked_sub(2) else {
        return;
    };
    let first = steps.iter().position(|step| step.is_kept).unwrap_or(parent);
    let between = (first + 1..parent).rev();
    let mut length = match length_of_kept(steps, Step::full_length) {
        // Most paths are short, and then their keys need not be taken apart.
        full if between.len() == 0 && full + steps[parent].name.len() < ROOM_FOR_STEPS => full,
        _ => length_of_kept(steps, Step::least_length),
    };
    let mut keep_if_it_fits = |step: &mut Step<'_>| {
        if !step.is_kept && length + step.full_length() <= ROOM_FOR_STEPS {
            length += step.full_length();
            step.is_kept = true;
        }
    };
    keep_if_it_fits(&mut steps[parent]);
    for place in between.clone() {
        if !steps[place].module.is_empty() {
            keep_if_it_fits(&mut steps[place]);
        }
    }
    between.for_each(|place| keep_if_it_fits(&mut steps[place]));
}

/// Appends only the steps of `path` from its first telling one on, and returns the list entries
/// above those, such as `interface[1]`. This is for a path that would push its value off the screen.
pub fn push_telling_end(line: &mut String, path: &str, telling: u32) -> String {
    let steps: Vec<_> = path_steps(path).map(Step::of).collect();
    let is_telling = |place: usize| {
        let from_end = (steps.len() - 1 - place) as u32;
        (telling | 1).checked_shr(from_end).unwrap_or(0) & 1 == 1
    };
    let first = (0..steps.len()).find(|place| is_telling(*place));
    let (mut above, mut end) = (Vec::new(), Vec::new());
    for (place, step) in steps.iter().enumerate() {
        let keys: String = step.key_values().flat_map(|key| ["[", key, "]"]).collect();
        let named = printable(&format!("{}{keys}", step.name), STEP_BYTES);
        if Some(place) < first {
            above.extend((!keys.is_empty()).then_some(named));
        } else if is_telling(place) {
            end.push(named);
        } else if !keys.is_empty() || end.last().is_none_or(|last| last != "…") {
            end.push(printable(&format!("…{keys}"), STEP_BYTES));
        }
    }
    line.push_str(&end.join("/"));
    above.join("/")
}

/// A path with all its steps and keys, but with no module.
pub fn without_modules(path: &str) -> String {
    let steps = path_steps(path).map(Step::of);
    steps
        .flat_map(|step| ["/", step.name, step.predicates])
        .collect()
}

/// The name and the keys in the last step of a path.
pub fn last_step(path: &str) -> [&str; 2] {
    let step = Step::of(path_steps(path).last().unwrap_or_default());
    [step.name, step.predicates]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn modules_go_first_then_idle_steps_and_then_the_names_of_keys() {
        let gates = "/i:interfaces/interface[name='1']/b:bridge-port/s:gate-parameter-table\
            /admin-control-list/gate-control-entry[index=\"it's\"]/time-interval-value";
        for (path, telling, short) in [
            ("/m:a/b", 0, "/m:a/b"),
            ("/m:a/b/c", 0, "…/b/c"),
            ("/m:a/b/c/d", 0b1000, "/m:a/b/c/d"),
            (
                "/m:a/port[n='1/3']/n:counts/in",
                0,
                "…/port[n='1/3']/counts/in",
            ),
            ("/m:a[n='\n']/b/c[2]/d", 0, r"/m:a[n='\n']/b/c[2]/d"),
            (
                gates,
                0b100,
                "…/interface[1]/…/admin-control-list/gate-control-entry[it's]/time-interval-value",
            ),
        ] {
            let mut line = String::new();
            push_shortened(&mut line, path, telling);
            assert_eq!(line, short);
        }
        let mut line = String::new();
        assert_eq!(push_telling_end(&mut line, gates, 0b100), "interface[1]");
        assert_eq!(line, "admin-control-list/…[it's]/time-interval-value");
    }
}
