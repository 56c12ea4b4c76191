//! YANG text as a tree of statements (RFC 7950 section 6).

pub mod keywords;
pub mod parse;

use std::sync::Arc;

/// A keyword, its argument and its substatements.
#[derive(Clone, Debug)]
pub struct Statement {
    pub keyword: Box<str>,
    /// The argument, which is empty if the statement has none.
    pub argument: Arc<str>,
    pub line: u32,
    pub children: Vec<Statement>,
}

impl Statement {
    pub fn all<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = &'a Statement> {
        self.children
            .iter()
            .filter(move |child| *child.keyword == *keyword)
    }

    pub fn first(&self, keyword: &str) -> Option<&Statement> {
        self.children
            .iter()
            .find(|child| *child.keyword == *keyword)
    }

    /// The argument of the first substatement with this keyword.
    pub fn value(&self, keyword: &str) -> Option<&Arc<str>> {
        self.first(keyword).map(|child| &child.argument)
    }

    /// The revision that an `import` or an `include` asks for.
    pub fn revision_date(&self) -> Option<&str> {
        self.value("revision-date").map(|date| &**date)
    }

    /// The typedefs and groupings directly in this statement.
    pub fn definitions(&self) -> impl Iterator<Item = &Statement> {
        self.children
            .iter()
            .filter(|child| matches!(&*child.keyword, "typedef" | "grouping"))
    }

    /// Whether two statements define the same, whatever their layout and wording.
    pub fn means_the_same(&self, other: &Self) -> bool {
        let ours = self.meaningful_children();
        let theirs = other.meaningful_children();
        self.keyword == other.keyword
            && self.has_argument_of(other)
            && ours.len() == theirs.len()
            && ours
                .iter()
                .zip(theirs)
                .all(|(ours, theirs)| ours.means_the_same(theirs))
    }

    fn has_argument_of(&self, other: &Self) -> bool {
        if matches!(&*self.keyword, "must" | "when" | "if-feature") {
            let words = self.argument.split_whitespace();
            return words.eq(other.argument.split_whitespace());
        }
        self.argument == other.argument
    }

    fn meaningful_children(&self) -> Vec<&Self> {
        self.children
            .iter()
            .filter(|child| !matches!(&*child.keyword, "description" | "error-message"))
            .collect()
    }
}

/// One module or submodule, as parsed.
#[derive(Clone, Debug)]
pub struct Unit {
    pub file: String,
    pub root: Statement,
}

impl Unit {
    pub fn name(&self) -> &Arc<str> {
        &self.root.argument
    }

    /// The date of the newest revision.
    pub fn revision(&self) -> Option<&Arc<str>> {
        self.root
            .all("revision")
            .map(|revision| &revision.argument)
            .max()
    }

    /// Whether `wanted` names a revision, and this unit has that revision.
    pub fn has_revision(&self, wanted: Option<&str>) -> bool {
        wanted.is_some() && self.revision().map(|date| &**date) == wanted
    }

    pub fn is_yang_1_1(&self) -> bool {
        self.root
            .value("yang-version")
            .is_some_and(|version| &**version == "1.1")
    }

    pub fn is_submodule(&self) -> bool {
        &*self.root.keyword == "submodule"
    }
}

/// Splits `prefix:name`.
pub fn split_prefix(name: &str) -> (Option<&str>, &str) {
    name.split_once(':')
        .map_or((None, name), |(prefix, name)| (Some(prefix), name))
}

/// Whether `name` is an identifier (RFC 7950 section 6.2). Such a name is safe in a label, in JSON and
/// in a filter field's name.
#[doc(hidden)]
pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte))
}

/// The name that RFC 7950 gives the file of this module or submodule. It has no separator in it.
pub fn usual_file_name(text: &str) -> Option<String> {
    let file = crate::source::bundle::SourceFile {
        name: String::new(),
        text: text.into(),
    };
    let units = parse::parse(&file, &mut crate::defect::Defects::default());
    let unit = units.first().filter(|unit| is_identifier(unit.name()))?;
    let is_date = |date: &&Arc<str>| {
        date.bytes()
            .all(|sign| sign.is_ascii_digit() || sign == b'-')
    };
    Some(match unit.revision().filter(is_date) {
        Some(revision) => format!("{}@{revision}.yang", unit.name()),
        None => format!("{}.yang", unit.name()),
    })
}
