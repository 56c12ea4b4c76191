//! Turns a typed path into that of one instance, and says what had to be changed for that.

use percent_encoding::percent_decode_str;
use sid_db::{Kind, Library, Node};

use super::nearest::{children_of, nearest};
use super::predicate::Predicate;
use crate::document::path_tokens;
use crate::printable::printable;

/// Stands for a key that the user has to fill in.
const UNKNOWN_KEY: &str = "…";

pub struct Repaired {
    /// With the usual quotes and prefixes.
    pub path: String,
    /// The first thing that was wrong. Without one, `path` means what was typed.
    pub fault: Option<String>,
}

struct Step<'t> {
    name: &'t str,
    predicates: Vec<Predicate<'t>>,
    /// Whether its keys are written as RESTCONF has them, and so percent-encoded.
    is_from_uri: bool,
}

/// An error says why there is nothing to suggest.
pub fn repair(typed: &str, library: &Library) -> Result<Repaired, String> {
    /// It bounds the search for similar names.
    const LONGEST: usize = 4096;
    let path = without_surroundings(typed);
    if path.is_empty() || path.len() > LONGEST {
        return Err("give a path, such as /ietf-interfaces:interfaces/interface[name='1']".into());
    }
    let path = format!("/{}", path.trim_start_matches('/'));
    let mut fault = None;
    let mut reached: Vec<(Node<'_>, Step<'_>)> = Vec::new();
    for step in steps(&path)? {
        let parent = reached.last().map(|(node, _)| *node);
        let node = find(step.name, parent, library, &mut fault)?;
        reached.push((node, step));
    }
    let (last, _) = reached.last().ok_or("the path has no step")?;
    let mut nodes: Vec<_> = last.ancestry().collect();
    nodes.reverse();

    let mut path = String::new();
    for node in nodes {
        let given = reached.iter().find(|(other, _)| *other == node);
        let given = given.map(|(_, step)| step);
        path += &format!("/{node}");
        if let Some(key_fault) = push_keys(&mut path, node, given) {
            fault.get_or_insert(key_fault);
        }
    }
    Ok(Repaired { path, fault })
}

/// What is left of a row, a filter or a value of `yangcbor.instance` that was copied whole.
fn without_surroundings(typed: &str) -> &str {
    let mut text = typed.trim();
    if let Some(start) = text.find('/')
        && text[..start].ends_with([' ', '"', '…'])
        && !text[..start].contains('\'')
    {
        text = &text[start..];
    }
    let mut open_quote = None;
    let mut is_in_brackets = false;
    let mut end = text.len();
    for (offset, character) in text.char_indices() {
        match (open_quote, character) {
            (Some(quote), _) if character == quote => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') if is_in_brackets => open_quote = Some(character),
            (None, '[') => is_in_brackets = true,
            (None, ']') if is_in_brackets => is_in_brackets = false,
            (None, ' ' | '"' | ']') if !is_in_brackets => {
                end = offset;
                break;
            }
            _ => {}
        }
    }
    text[..end].trim_end_matches([':', '/'])
}

fn steps(path: &str) -> Result<Vec<Step<'_>>, String> {
    let mut steps: Vec<Step<'_>> = Vec::new();
    for token in path_tokens(path) {
        match (
            token.strip_prefix('/'),
            Predicate::parse(token),
            steps.last_mut(),
        ) {
            // The Info column leaves steps out.
            (Some("…"), ..) => {}
            (Some(step), ..) => {
                // As RESTCONF writes keys.
                let (name, keys) = step.split_once('=').unwrap_or((step, ""));
                let values = keys.split(',').filter(|value| !value.is_empty());
                let predicates = values.map(|value| Predicate { key: None, value });
                steps.push(Step {
                    name,
                    predicates: predicates.collect(),
                    is_from_uri: !keys.is_empty(),
                });
            }
            (None, Some(predicate), Some(step)) => step.predicates.push(predicate),
            _ => return Err("a key is written as in interface[name='eth0/1']".into()),
        }
    }
    Ok(steps)
}

fn find<'l>(
    step: &str,
    parent: Option<Node<'l>>,
    library: &'l Library,
    fault: &mut Option<String>,
) -> Result<Node<'l>, String> {
    let siblings = children_of(parent, library);
    let is_named = |node: &&Node<'_>| match step.split_once(':') {
        Some((module, name)) => *node.module == *module && *node.name == *name,
        None => !node.qualified && *node.name == *step,
    };
    if let Some(node) = siblings.iter().find(is_named) {
        return Ok(*node);
    }
    let shown = printable(step, 80);
    let mut cause = match parent {
        Some(parent) => format!("{} has no node {shown}", parent.name),
        None => format!("no catalogue has the node /{shown}"),
    };
    if let Some((module, _)) = step.split_once(':')
        && library.with_module(module).next().is_none()
    {
        cause = format!("no catalogue has the module {}", printable(module, 80));
    }
    let node = nearest(step, parent, &siblings, library);
    let first_fault = fault.get_or_insert(cause);
    match (node, parent) {
        (Some(node), _) => Ok(node),
        // A leaf is the nearest to anything beneath it.
        (None, Some(leaf)) => Ok(leaf),
        (None, None) => Err(first_fault.clone()),
    }
}

/// Appends what picks one entry of `node`, and returns what is wrong with `step` for that.
fn push_keys(path: &mut String, node: Node<'_>, step: Option<&Step<'_>>) -> Option<String> {
    let given = step.map_or(&[][..], |step| &step.predicates);
    let name = &node.name;
    let keys: Vec<&str> = match (node.kind, given) {
        (Kind::List, [only]) if node.keys().len() == 0 && only.key.is_none() => {
            *path += &format!("[{}]", only.value);
            return None;
        }
        (Kind::List, _) if node.keys().len() == 0 => {
            *path += "[1]";
            return Some(format!(
                "{name} has no keys, and its entries go by position"
            ));
        }
        (Kind::List, _) => node.keys().map(|key| &*key.data().name).collect(),
        (Kind::LeafList, [_, ..]) => vec!["."],
        (_, []) => return None,
        _ => return Some(format!("{name} is no list")),
    };
    let key_of = |predicate: &Predicate<'_>| {
        let unprefixed = predicate.key?.rsplit(':').next()?;
        keys.iter().position(|key| *key == unprefixed)
    };
    let mut misnamed = given.iter().filter(|predicate| key_of(predicate).is_none());
    let mut is_right = given.len() == keys.len();
    for (place, key) in keys.iter().enumerate() {
        let named = given
            .iter()
            .find(|predicate| key_of(predicate) == Some(place));
        is_right &= named.is_some();
        let value = named
            .or_else(|| misnamed.next())
            .map_or(UNKNOWN_KEY, |found| found.value);
        let value = match step {
            Some(step) if step.is_from_uri => percent_decode_str(value).decode_utf8_lossy(),
            _ => value.into(),
        };
        let quote = if value.contains('\'') { '"' } else { '\'' };
        *path += &format!("[{key}={quote}{value}{quote}]");
    }
    if !is_right {
        return Some(format!("an entry of {name} goes by {}", keys.join(" and ")));
    }
    let is_unfilled = given.iter().any(|predicate| predicate.value == UNKNOWN_KEY);
    is_unfilled.then(|| format!("{UNKNOWN_KEY} stands for a key of {name}, which you must fill in"))
}
