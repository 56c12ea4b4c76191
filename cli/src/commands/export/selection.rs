//! Which rows `--path` selects, and what to say of a path that selects none.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, bail};
use dissector::report::TableRow;
use dissector::typed_path::{Certainty, Miss, Selector};

use crate::captures::Batch;
use crate::outcome::Outcome;
use crate::tshark::Tshark;
use crate::{catalogues, terminal};

/// One `--path`.
struct Choice {
    text: String,
    selector: Selector,
    /// Why the catalogues have no such path.
    miss: Option<Miss>,
    has_matched: AtomicBool,
}

/// The paths of one run.
#[derive(Default)]
pub struct Selection {
    choices: Vec<Choice>,
    is_broken_off: AtomicBool,
}

impl Selection {
    /// Refuses a path that is sure to be a slip, before any capture is read.
    pub fn new(
        paths: &[String],
        schemas: &[PathBuf],
        batch: &Batch,
        tshark: &Tshark<'_>,
    ) -> Result<Self> {
        let mut selection = Self::default();
        if paths.is_empty() {
            return Ok(selection);
        }
        let captures = batch.paths();
        let captures: Vec<_> = captures.iter().map(PathBuf::as_path).collect();
        let library = catalogues::load_quietly_for(schemas, &captures);
        for text in paths {
            let (selector, miss) = Selector::new(text, &library);
            if let Some(miss) = &miss
                && miss.certainty == Certainty::Wrong
                && !tshark.user_options.may_change_schemas()
            {
                bail!("--path {text}: {miss}");
            }
            selection.choices.push(Choice {
                text: text.clone(),
                selector,
                miss,
                has_matched: AtomicBool::new(false),
            });
        }
        Ok(selection)
    }

    /// Names of which every selected path has at least one. The list is empty if there are no such names.
    pub fn names(&self) -> Vec<String> {
        let all: Option<Vec<_>> = self
            .choices
            .iter()
            .map(|choice| choice.selector.last_names())
            .collect();
        all.unwrap_or_default().concat()
    }

    /// A test for the rows of one capture. It remembers its answers, because polls repeat their paths.
    pub fn filter(&self) -> impl FnMut(&TableRow<'_>) -> bool {
        const MOST_REMEMBERED: usize = 100_000;
        let mut answers: HashMap<Box<str>, bool> = HashMap::new();
        move |row| {
            if self.choices.is_empty() {
                return true;
            }
            if let Some(answer) = answers.get(row.path.0) {
                return *answer;
            }
            if answers.len() == MOST_REMEMBERED {
                answers.clear();
            }
            let answer = self.selects(&row.path.text().unwrap_or_default());
            answers.insert(row.path.0.into(), answer);
            answer
        }
    }

    fn selects(&self, path: &str) -> bool {
        let mut is_selected = false;
        for choice in self
            .choices
            .iter()
            .filter(|choice| choice.selector.selects(path))
        {
            choice.has_matched.store(true, Ordering::Relaxed);
            is_selected = true;
        }
        is_selected
    }

    /// Records that some rows will never be offered.
    pub fn break_off(&self) {
        self.is_broken_off.store(true, Ordering::Relaxed);
    }

    pub fn is_finished(&self) -> bool {
        !self.is_broken_off.load(Ordering::Relaxed)
    }

    /// Names each path that has selected nothing. Such a path is a failure, unless the models allow
    /// data there.
    pub fn explain_unmatched(&self) -> Outcome {
        let mut outcome = Outcome::Clean;
        for Choice {
            text,
            miss,
            has_matched,
            ..
        } in &self.choices
        {
            match miss {
                _ if has_matched.load(Ordering::Relaxed) => {}
                Some(miss) if miss.certainty != Certainty::Open => {
                    terminal::say(
                        "error",
                        format_args!("--path {text}: no value is there, and {miss}"),
                    );
                    outcome = Outcome::Failure;
                }
                _ => terminal::say("note", format_args!("--path {text}: no value is there")),
            }
        }
        outcome
    }
}
