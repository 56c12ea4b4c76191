//! Makes a [`Tree`] of a text. The crate `xmlparser` gives the tokens, and this checks how they fit together.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use xmlparser::{ElementEnd, StrSpan, Token, Tokenizer};

use super::text::{has_escapes, unescape};
use super::tree::{Attribute, Binding, Flaw, NO_NAMESPACE, NamespaceId, Tag, Tree};
use crate::limits;
use crate::printable::quoted;

/// Each prefix is sought among the declarations, and each attribute is compared with the others.
const MOST_BINDINGS: u32 = 256;
const MOST_ATTRIBUTES: usize = 256;
const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// A tag whose end has not come yet.
#[derive(Clone, Copy)]
struct Open<'a> {
    index: usize,
    prefix: &'a str,
    scope: u32,
    default_namespace: NamespaceId,
}

struct Parser<'a> {
    tree: Tree<'a>,
    open: Vec<Open<'a>>,
    /// The tag whose attributes are being read, with its name and its start.
    starting: (Open<'a>, &'a str, usize),
    /// The first attribute and the first binding of that tag.
    first_own: (usize, usize),
    namespace_ids: FxHashMap<Cow<'a, str>, NamespaceId>,
    most_tags: usize,
    /// The end of the last token that was taken.
    offset: usize,
}

impl<'a> Tree<'a> {
    /// Parses at most `most_tags` tags. There may be several outermost ones, as in a file of YANG data.
    pub fn parse(bytes: &'a [u8], most_tags: usize) -> Self {
        // Tags keep their offsets in 32 bits.
        let bytes = &bytes[..bytes.len().min(u32::MAX as usize)];
        let (source, bad_byte) = match str::from_utf8(bytes) {
            Ok(source) => (source, None),
            Err(error) => {
                let valid = str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default();
                (valid, Some(error))
            }
        };
        let mut parser = Parser::new(source, most_tags);
        let flaw = match (parser.run(), bad_byte) {
            (Ok(()) | Err(Flaw::Truncated), Some(error)) if error.error_len().is_some() => {
                Some((ill_formed("a byte that is not UTF-8"), source.len()))
            }
            (Ok(()), Some(_)) => Some((Flaw::Truncated, source.len())),
            (result, _) => result.err().map(|flaw| (flaw, parser.offset)),
        };
        while let Some(open) = parser.open.pop() {
            let end = parser.offset;
            parser.close(open.index, end, end);
        }
        Self {
            flaw,
            ..parser.tree
        }
    }
}

fn ill_formed(found: &str) -> Flaw {
    Flaw::IllFormed(format!("is not XML: found {found}"))
}

/// The length of the byte order mark and the declaration at the start of a text.
fn prolog_length(source: &str) -> Result<usize, Flaw> {
    let mut rest = source.trim_start_matches('\u{feff}').trim_ascii_start();
    if let Some(declaration) = rest.strip_prefix("<?xml")
        && declaration.starts_with(|c: char| c.is_ascii_whitespace())
    {
        (_, rest) = declaration.split_once("?>").ok_or(Flaw::Truncated)?;
    }
    Ok(source.len() - rest.len())
}

impl<'a> Parser<'a> {
    fn new(source: &'a str, most_tags: usize) -> Self {
        let binding = |prefix, namespace, outer| Binding {
            prefix,
            namespace,
            outer,
            count: 0,
        };
        let namespaces = vec![Cow::Borrowed(""), Cow::Borrowed(XML_NAMESPACE)];
        let outermost = Open {
            index: 0,
            prefix: "",
            scope: 1,
            default_namespace: NO_NAMESPACE,
        };
        Self {
            namespace_ids: namespaces.iter().cloned().zip(0..).collect(),
            tree: Tree {
                source,
                tags: Vec::with_capacity((source.len() / 32).min(4096)),
                attributes: Vec::new(),
                bindings: vec![binding("", NO_NAMESPACE, None), binding("xml", 1, Some(0))],
                namespaces,
                flaw: None,
            },
            open: Vec::new(),
            starting: (outermost, "", 0),
            first_own: (0, 0),
            most_tags,
            offset: 0,
        }
    }

    fn run(&mut self) -> Result<(), Flaw> {
        let source = self.tree.source;
        self.offset = prolog_length(source)?;
        let outermost = self.starting.0;
        let mut is_in_start = false;
        for token in Tokenizer::from_fragment(source, self.offset..source.len()) {
            let token = token.map_err(|_| self.flaw_in_next_token())?;
            match token {
                Token::ElementStart {
                    prefix,
                    local,
                    span,
                } => {
                    let open = Open {
                        index: self.tree.tags.len(),
                        prefix: prefix.as_str(),
                        ..*self.open.last().unwrap_or(&outermost)
                    };
                    self.starting = (open, local.as_str(), span.start());
                    self.first_own = (self.tree.attributes.len(), self.tree.bindings.len());
                }
                Token::Attribute {
                    prefix,
                    local,
                    value,
                    span,
                } => {
                    self.attribute(prefix.as_str(), local.as_str(), value.as_str(), span)?;
                }
                Token::ElementEnd {
                    end: ElementEnd::Close(prefix, local),
                    span,
                } => {
                    self.end_tag(prefix.as_str(), local.as_str(), span)?;
                }
                Token::ElementEnd { end, span } => {
                    self.start_tag(end == ElementEnd::Empty, span.end())?
                }
                Token::Text { text } => self.text(text.as_str(), false)?,
                Token::Cdata { text, .. } => self.text(text.as_str(), true)?,
                // A comment or a processing instruction interrupts a text as CDATA does.
                _ if !self.open.is_empty() => self.text("", true)?,
                _ => {}
            }
            is_in_start = matches!(token, Token::ElementStart { .. } | Token::Attribute { .. });
            self.offset = token.span().end();
        }
        if is_in_start || !self.open.is_empty() || self.tree.tags.is_empty() {
            return Err(Flaw::Truncated);
        }
        Ok(())
    }

    fn flaw_in_next_token(&self) -> Flaw {
        let rest = &self.tree.source[self.offset..];
        let is_cut = |start, end| rest.starts_with(start) && !rest.contains(end);
        if rest.starts_with("<!DOCTYPE") {
            Flaw::IllFormed("has a document type, which is refused: found DOCTYPE".into())
        } else if is_cut("<![CDATA[", "]]>") || is_cut("<!--", "-->") || !rest.contains('>') {
            Flaw::Truncated
        } else {
            ill_formed(&quoted(&rest[..rest.floor_char_boundary(24)]))
        }
    }

    fn attribute(
        &mut self,
        prefix: &'a str,
        name: &'a str,
        value: &'a str,
        span: StrSpan<'a>,
    ) -> Result<(), Flaw> {
        let value = unescape(value).map_err(|_| ill_formed("a reference to an unknown entity"))?;
        match (prefix, name) {
            ("", "xmlns") => return self.bind("", value),
            ("xmlns", bound) => return self.bind(bound, value),
            _ => {}
        }
        let others = &self.tree.attributes[self.first_own.0..];
        if others.len() == MOST_ATTRIBUTES {
            return Err(Flaw::IllFormed(format!(
                "has more than {MOST_ATTRIBUTES} attributes in one element"
            )));
        }
        if others
            .iter()
            .any(|other| (other.prefix, other.name) == (prefix, name))
        {
            return Err(ill_formed(&format!("the attribute {} twice", quoted(name))));
        }
        self.tree.attributes.push(Attribute {
            prefix,
            name,
            namespace: NO_NAMESPACE,
            value,
            bytes: span.range(),
        });
        Ok(())
    }

    fn bind(&mut self, prefix: &'a str, uri: Cow<'a, str>) -> Result<(), Flaw> {
        let (tree, open) = (&mut self.tree, &mut self.starting.0);
        let count = tree.bindings[open.scope as usize].count + 1;
        if count > MOST_BINDINGS {
            return Err(Flaw::IllFormed(format!(
                "declares more than {MOST_BINDINGS} namespaces at once"
            )));
        }
        if tree.bindings[self.first_own.1..]
            .iter()
            .any(|other| other.prefix == prefix)
        {
            return Err(ill_formed("one prefix declared twice"));
        }
        let namespace = *self.namespace_ids.entry(uri).or_insert_with_key(|uri| {
            tree.namespaces.push(uri.clone());
            tree.namespaces.len() as NamespaceId - 1
        });
        tree.bindings.push(Binding {
            prefix,
            namespace,
            outer: Some(open.scope),
            count,
        });
        open.scope = tree.bindings.len() as u32 - 1;
        if prefix.is_empty() {
            open.default_namespace = namespace;
        }
        Ok(())
    }

    fn declared(&self, prefix: &str) -> Result<NamespaceId, Flaw> {
        let bound = self.tree.bound(self.starting.0.scope, prefix);
        bound.ok_or_else(|| {
            ill_formed(&format!(
                "the prefix {} with no xmlns for it",
                quoted(prefix)
            ))
        })
    }

    /// Adds the tag whose attributes end at `end`.
    #[inline]
    fn start_tag(&mut self, is_empty: bool, end: usize) -> Result<(), Flaw> {
        let (open, name, start) = self.starting;
        if open.index >= self.most_tags {
            return Err(Flaw::TooManyTags);
        }
        if self.open.len() >= limits::DEPTH {
            return Err(Flaw::TooDeep);
        }
        let attributes = self.first_own.0..self.tree.attributes.len();
        for index in attributes.clone() {
            let prefix = self.tree.attributes[index].prefix;
            if !prefix.is_empty() {
                self.tree.attributes[index].namespace = self.declared(prefix)?;
            }
        }
        let namespace = match open.prefix {
            "" => open.default_namespace,
            prefix => self.declared(prefix)?,
        };
        let end = end as u32;
        self.tree.tags.push(Tag {
            name,
            namespace,
            scope: open.scope,
            start: start as u32,
            content: end..end,
            end,
            subtree_end: open.index as u32 + 1,
            attributes: attributes.start as u32..attributes.end as u32,
            is_plain: true,
            has_text: false,
            is_closed: is_empty,
        });
        if !is_empty {
            self.open.push(open);
        }
        Ok(())
    }

    #[inline]
    fn end_tag(&mut self, prefix: &str, name: &str, span: StrSpan<'a>) -> Result<(), Flaw> {
        let found = || quoted(span.as_str());
        let Some(open) = self.open.last().copied() else {
            return Err(ill_formed(&format!("{} with no start", found())));
        };
        let tag = &mut self.tree.tags[open.index];
        if (open.prefix, tag.name) != (prefix, name) {
            return Err(ill_formed(&format!(
                "{}, expected the end of {}",
                found(),
                quoted(tag.name)
            )));
        }
        tag.is_closed = true;
        self.open.pop();
        self.close(open.index, span.start(), span.end());
        Ok(())
    }

    #[inline]
    fn close(&mut self, index: usize, content_end: usize, end: usize) {
        let subtree_end = self.tree.tags.len() as u32;
        let tag = &mut self.tree.tags[index];
        tag.content.end = content_end as u32;
        tag.end = end as u32;
        tag.subtree_end = subtree_end;
    }

    #[inline]
    fn text(&mut self, raw: &str, is_literal: bool) -> Result<(), Flaw> {
        let is_blank = raw.trim_ascii_start().is_empty();
        let Some(open) = self.open.last() else {
            return if is_blank {
                Ok(())
            } else {
                Err(ill_formed("text outside any element"))
            };
        };
        let tag = &mut self.tree.tags[open.index];
        tag.has_text |= !is_blank;
        if is_literal || has_escapes(raw) {
            tag.is_plain = false;
            if !is_literal && let Err(offset) = unescape(raw) {
                let is_at_end = self.offset + raw.len() == self.tree.source.len();
                if is_at_end && !raw[offset..].contains(';') {
                    return Err(Flaw::Truncated);
                }
                self.offset += offset;
                return Err(ill_formed("an & that starts no known reference"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flaw_of(text: &str) -> Option<Flaw> {
        Some(Tree::parse(text.as_bytes(), usize::MAX).flaw?.0)
    }

    #[test]
    fn each_start_of_a_text_is_truncated_and_not_ill_formed() {
        let text = "<?xml version='1.0'?><p:a xmlns:p='u' b='&lt;'><!-- > --><c>é&amp;<![CDATA[>]]></c><d/></p:a>";
        for end in 0..text.len() {
            let tree = Tree::parse(&text.as_bytes()[..end], usize::MAX);
            assert_eq!(tree.flaw.map(|flaw| flaw.0), Some(Flaw::Truncated), "{end}");
        }
        let tree = Tree::parse(text.as_bytes(), usize::MAX);
        assert_eq!((&tree.flaw, &*tree.text(1)), (&None, "é&>"));
        assert_eq!(tree.namespace(tree.tags[0].namespace), "u");
        assert_eq!(tree.tags[1].namespace, NO_NAMESPACE);
    }

    #[test]
    fn each_fault_is_named() {
        let declarations: String = (0..300).map(|n| format!(" xmlns:p{n}='u'")).collect();
        for (text, cause) in [
            ("<a></b>", "expected the end of \"a\""),
            ("<a/></a>", "with no start"),
            ("<p:a/>", "the prefix \"p\" with no xmlns"),
            ("<a b='1' b='2'/>", "twice"),
            ("<a>&b;</a>", "no known reference"),
            ("<a/>b", "outside any element"),
            ("<!-- c --><!DOCTYPE a []><a/>", "document type"),
            (&format!("<a{declarations}/>"), "more than 256 namespaces"),
        ] {
            let flaw = flaw_of(text);
            assert!(
                matches!(&flaw, Some(Flaw::IllFormed(said)) if said.contains(cause)),
                "{flaw:?}"
            );
        }
        assert_eq!(flaw_of(&"<a>".repeat(200)), Some(Flaw::TooDeep));
    }
}
