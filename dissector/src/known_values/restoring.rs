//! Collects the instances of an edit that turns one configuration into another.

use sid_db::{Base, Node};

use crate::document::{path_tokens, push_json_string};
use crate::limits;

/// The instances so far. Where one cannot be written, a node above it has to be replaced whole.
#[derive(Default)]
pub struct Restoration {
    instances: Vec<String>,
    /// The path of the first difference that no instance covers yet.
    unexpressed: Option<String>,
}

/// How far a restoration had got before a node was visited.
#[derive(Clone, Copy)]
pub struct Mark {
    instances: usize,
    was_expressed: bool,
}

impl Restoration {
    pub fn mark(&self) -> Mark {
        Mark {
            instances: self.instances.len(),
            was_expressed: self.unexpressed.is_none(),
        }
    }

    pub fn has_grown_since(&self, mark: Mark) -> bool {
        self.instances.len() > mark.instances
    }

    pub fn has_failed_since(&self, mark: Mark) -> bool {
        mark.was_expressed && self.unexpressed.is_some()
    }

    /// Drops all since `mark`, because one instance will cover it.
    pub fn go_back_to(&mut self, mark: Mark) {
        self.instances.truncate(mark.instances);
        if mark.was_expressed {
            self.unexpressed = None;
        }
    }

    pub fn fail(&mut self, path: &str) {
        self.unexpressed.get_or_insert_with(|| path.into());
    }

    /// Adds an instance that sets a leaf. In CBOR, the value of the type `empty` is a `null`, which would delete the leaf.
    pub fn set_leaf(&mut self, path: &str, leaf: Node<'_>, json: &str) {
        let is_empty = leaf
            .ty
            .as_ref()
            .is_some_and(|ty| matches!(ty.base, Base::Empty | Base::Union(_)));
        if is_empty && json == "[null]" {
            self.fail(path)
        } else {
            self.add(path, json)
        }
    }

    pub fn add(&mut self, path: &str, json: &str) {
        if !can_be_read_back(path) {
            return self.fail(path);
        }
        let mut instance = String::from("{");
        push_json_string(&mut instance, path);
        self.instances.push(instance + ":" + json + "}");
    }

    /// The instances as one JSON array, or else the path of a difference that they cannot express.
    pub fn finish(self) -> Result<String, String> {
        match self.unexpressed {
            Some(path) => Err(path),
            None => Ok(format!("[{}]", self.instances.join(","))),
        }
    }
}

/// A path has a long key cut short, and has no way to write a key with both kinds of quotes.
fn can_be_read_back(path: &str) -> bool {
    let is_sound = |token: &str| {
        let quotes = if token.ends_with("\"]") {
            token.matches('"').count()
        } else {
            2
        };
        token.len() < limits::KEY_TEXT
            && quotes == 2
            && (token.starts_with('/') || token.ends_with(']'))
    };
    path_tokens(path).all(is_sound)
}
