//! `yangcbor schema`: what is loaded and from where, and lookups in it.

mod browse;
mod overview;

use std::collections::HashSet;
use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use dissector::typed_path::nodes_at;
use serde::Serialize;
use sid_db::{Catalogue, Item, Library, Node, Severity};

use crate::catalogues;
use crate::outcome::Outcome;
use crate::terminal::{self, Style, safe};

/// Show the catalogues and their defects, look up SIDs, paths and filter names, or browse the models
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yangcbor schema --schema models/
  yangcbor schema 1752 /ietf-system:system/ntp/enabled timezone-utc-offset
  yangcbor schema --search timezone
  yangcbor schema --tree /ietf-system:system/ntp
  yangcbor schema --list --format json")]
pub struct Arguments {
    /// A SID, a path, a name with or without its module, or a filter name
    #[arg(value_name = "QUERY")]
    queries: Vec<String>,

    /// List every node
    #[arg(long, conflicts_with = "queries")]
    list: bool,

    /// List the nodes whose name or description has this text
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["queries", "list"])]
    search: Option<String>,

    /// Print a node and all beneath it, with types, ranges and defaults; a name or a SID will do too
    #[arg(long, value_name = "PATH", conflicts_with_all = ["queries", "list", "search"])]
    tree: Option<String>,

    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
}

#[derive(Default, Serialize)]
struct Entry<'a> {
    #[serde(skip)]
    node: Option<Node<'a>>,
    catalogue: &'a str,
    sid: Option<u64>,
    kind: &'static str,
    /// A node's path, or the name of an identity, a module or a feature.
    path: String,
    r#type: Option<&'a str>,
    base_type: Option<&'static str>,
    keys: Vec<&'a str>,
    filter: Option<String>,
}

impl<'a> Entry<'a> {
    fn of_node(node: Node<'a>) -> Self {
        let ty = node.data().ty.as_deref();
        Self {
            node: Some(node),
            catalogue: &node.catalogue().name,
            sid: node.sid,
            kind: node.kind.keyword(),
            path: node.path(),
            r#type: ty.map(|ty| ty.name()),
            base_type: ty.map(|ty| ty.base_name()),
            keys: node.keys().map(|key| &*key.data().name).collect(),
            filter: (!node.kind.is_transparent()).then(|| node.filter_name()),
        }
    }

    fn of_sid(catalogue: &'a Catalogue, sid: u64) -> Option<Self> {
        let (kind, path) = match catalogue.item(sid)? {
            Item::Node(node) => {
                return Some(Self {
                    sid: Some(sid),
                    ..Self::of_node(node)
                });
            }
            Item::Identity(identity) => {
                ("identity", format!("{}:{}", identity.module, identity.name))
            }
            Item::Module(name) => ("module", name.into()),
            Item::Feature(name) => ("feature", name.into()),
        };
        Some(Self {
            catalogue: &catalogue.name,
            sid: Some(sid),
            kind,
            path,
            ..Self::default()
        })
    }
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    if arguments.search.is_some() || arguments.tree.is_some() {
        return print_browsed(arguments, &catalogues::load_whole(schemas)?);
    }
    if !arguments.list && arguments.queries.is_empty() {
        catalogues::require_existing(schemas)?;
        let library = Library::on_demand(&catalogues::all_paths(schemas));
        overview::print(&library, arguments.format)?;
        let has_error = library
            .all_defects()
            .any(|defect| defect.severity == Severity::Error);
        return Ok(Outcome::findings_if(has_error));
    }
    let library = catalogues::load_whole(schemas)?;
    let mut entries = Vec::new();
    if arguments.list {
        let nodes = library.all().flat_map(Catalogue::data_nodes);
        entries.extend(nodes.map(Entry::of_node));
    }
    let mut outcome = Outcome::Clean;
    for query in &arguments.queries {
        match find(&library, query) {
            Ok(found) => entries.extend(found),
            Err(cause) => {
                terminal::say("warning", cause);
                outcome = Outcome::Findings;
            }
        }
    }
    match arguments.format {
        Style::Json => terminal::print_json(&entries)?,
        Style::Text => terminal::print(&table(&entries)?)?,
    }
    Ok(outcome)
}

fn print_browsed(arguments: &Arguments, library: &Library) -> Result<Outcome> {
    let found = match (&arguments.search, &arguments.tree) {
        (Some(text), _) => Some(browse::search(library, text))
            .filter(|found| !found.is_empty())
            .ok_or_else(|| format!("no node has {text} in its name or description")),
        (None, query) => trees(library, query.as_deref().unwrap_or_default()),
    };
    let outcome = Outcome::findings_if(found.is_err());
    let nodes = found.unwrap_or_else(|cause| {
        terminal::say("warning", cause);
        Vec::new()
    });
    match arguments.format {
        Style::Json => terminal::print_json(&nodes)?,
        Style::Text => terminal::print(&String::from_iter(
            nodes.iter().map(|node| node.line(nodes.len() == 1)),
        ))?,
    }
    Ok(outcome)
}

/// The tree of each node that a query finds, from the first catalogue that has that node.
fn trees<'l>(library: &'l Library, query: &str) -> Result<Vec<browse::Described<'l>>, String> {
    let mut tops: Vec<_> = match query {
        "/" => library
            .all()
            .flat_map(|catalogue| catalogue.root().schema_children())
            .collect(),
        _ => find(library, query)?
            .iter()
            .filter_map(|entry| entry.node)
            .collect(),
    };
    let mut seen = HashSet::new();
    tops.retain(|top| seen.insert(top.path_hash));
    if tops.is_empty() {
        return Err(format!("{query} is no node, and so has no tree"));
    }
    Ok(tops.into_iter().flat_map(browse::tree).collect())
}

/// Looks a query up in every catalogue. The error says why nothing is found.
fn find<'a>(library: &'a Library, query: &str) -> Result<Vec<Entry<'a>>, String> {
    let unknown = format!("{query} is in no catalogue");
    let found: Vec<_> = if query.contains(['/', '[', '=']) {
        let nodes = nodes_at(query, library).map_err(|miss| format!("{unknown}: {miss}"))?;
        nodes.into_iter().map(Entry::of_node).collect()
    } else {
        library
            .all()
            .flat_map(|catalogue| look_up(catalogue, query))
            .collect()
    };
    if !found.is_empty() {
        return Ok(found);
    }
    Err(
        match query.parse().ok().and_then(sid_db::registered_range) {
            Some(owner) => format!("{unknown}; its range is registered for {owner}"),
            None => unknown,
        },
    )
}

fn table(entries: &[Entry<'_>]) -> Result<String> {
    let mut text = String::new();
    for entry in entries {
        let sid = entry.sid.map_or("-".into(), |sid| sid.to_string());
        let ty = safe(entry.r#type.unwrap_or(entry.kind));
        let filter = entry.filter.as_deref().unwrap_or("-");
        writeln!(
            text,
            "{sid}\t{}\t{ty}\t{filter}\t{}",
            entry.path,
            safe(entry.catalogue)
        )?;
    }
    Ok(text)
}

fn look_up<'a>(catalogue: &'a Catalogue, query: &str) -> Vec<Entry<'a>> {
    if let Ok(sid) = query.parse() {
        return Entry::of_sid(catalogue, sid).into_iter().collect();
    }
    // A name may be given with its module or without.
    let is_meant = |qualified: &str| {
        qualified == query
            || qualified
                .split_once(':')
                .is_some_and(|(_, name)| name == query)
    };
    let nodes = catalogue.data_nodes().filter(|node| {
        is_meant(&format!("{}:{}", node.module, node.name)) || node.filter_name() == query
    });
    let numbered = catalogue
        .sids()
        .into_iter()
        .filter_map(|sid| Entry::of_sid(catalogue, sid));
    let others = numbered.filter(|entry| !entry.path.starts_with('/') && is_meant(&entry.path));
    nodes.map(Entry::of_node).chain(others).collect()
}
