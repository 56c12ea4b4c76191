//! The formats that a payload is printed in.

use clap::ValueEnum;
use dissector::Document;

use super::listing;
use crate::layout;

#[derive(Clone, Copy, ValueEnum)]
pub enum Output {
    /// One line a node, as in Wireshark
    Tree,
    /// RFC 7951
    Json,
    /// RFC 7951's data as YAML
    Yaml,
    /// The bytes beside their meaning
    Annotated,
}

impl Output {
    pub fn text_of(self, document: &Document<'_>) -> String {
        match self {
            Self::Tree => listing::tree(document),
            Self::Annotated => listing::annotated(document),
            Self::Json => layout::indented_json(&document.partial_json()),
            Self::Yaml => layout::yaml(&document.partial_json()),
        }
    }

    /// The text of one payload among several. JSON has each payload on one line, and YAML each as a document.
    pub fn text_among_several(self, document: &Document<'_>) -> String {
        match self {
            Self::Json => document.partial_json() + "\n",
            Self::Yaml => format!("---\n{}", self.text_of(document)),
            Self::Tree | Self::Annotated => self.text_of(document),
        }
    }

    pub fn is_for_people(self) -> bool {
        matches!(self, Self::Tree | Self::Annotated)
    }
}
