//! A parser that reports each syntax error and carries on.

use std::borrow::Cow;

use memchr::{memchr_iter, memchr2, memmem};
use rustc_hash::FxHashSet;

use super::{Statement, Unit, is_identifier, keywords, split_prefix};
use crate::defect::Defects;
use crate::limits;
use crate::source::bundle::SourceFile;

/// The modules and submodules in a file.
pub fn parse(file: &SourceFile, defects: &mut Defects) -> Vec<Unit> {
    units(file, None, defects)
}

/// Finds the same units and defects as [`parse`], but keeps only what links modules to each other.
///
/// Imports, includes and identities are whole. Any other statement at the top has no substatements,
/// except for one `type`, `uses` or `base` for each name with a prefix that the unit uses.
pub fn parse_heads(file: &SourceFile, defects: &mut Defects) -> Vec<Unit> {
    units(file, Some(References::default()), defects)
}

fn units<'a>(
    file: &'a SourceFile,
    references: Option<References<'a>>,
    defects: &'a mut Defects,
) -> Vec<Unit> {
    let mut parser = Parser {
        file: &file.name,
        rest: &file.text,
        line: 1,
        defects,
        given_up: false,
        references,
    };
    let mut units = Vec::new();
    loop {
        parser.skip_space();
        if !parser.is_at_module() {
            break;
        }
        let line = parser.line;
        if let Some(references) = &mut parser.references {
            references.seen.clear();
        }
        match parser.statement(0, true) {
            Some(root) if is_identifier(&root.argument) => units.push(Unit {
                file: file.name.clone(),
                root,
            }),
            _ => parser.error(line, "the module has no valid name"),
        }
    }
    if units.is_empty() {
        let cause = "expected \"module\" or \"submodule\": this is not a YANG file";
        parser.error(parser.line, cause);
    } else if !parser.rest.is_empty() {
        let cause = "text after the end of the module; is there a } too many?";
        parser.error(parser.line, cause);
    }
    units
}

/// The names of the modules and submodules that [`parse`] would find, and perhaps a few more, in a
/// small part of its time.
pub fn likely_unit_names(text: &str) -> Vec<Box<str>> {
    /// After a file's first module, another is found only if its `{` comes within this many bytes of
    /// its keyword.
    const LONGEST_HEAD: usize = 1024;
    let mut names = Vec::from_iter(unit_name(text, false));
    for start in memmem::find_iter(text.as_bytes(), "module") {
        let end = text.floor_char_boundary(start + LONGEST_HEAD);
        names.extend(unit_name(&text[start..end], true));
    }
    names
}

/// The namespaces that `text` seems to declare, and perhaps a few false ones. The text is not parsed for them.
pub fn likely_namespaces(text: &str) -> impl Iterator<Item = Box<str>> {
    likely_arguments(text, "namespace", |namespace, _| namespace.contains(':'))
}

/// The modules and submodules that `text` seems to import or include, and perhaps a few false ones.
pub fn likely_imports(text: &str) -> impl Iterator<Item = Box<str>> {
    let is_name = |name: &str, _: &str| is_identifier(name);
    // Descriptions often say "include", but no sign follows the next word there.
    let is_whole =
        |name: &str, rest: &str| is_identifier(name) && rest.starts_with(['{', ';', '}']);
    likely_arguments(text, "import", is_name).chain(likely_arguments(text, "include", is_whole))
}

/// The string after each `keyword` in `text`, if it `fits`. That function also gets the text after the string.
fn likely_arguments(
    text: &str,
    keyword: &'static str,
    fits: fn(&str, &str) -> bool,
) -> impl Iterator<Item = Box<str>> {
    const LONGEST_STATEMENT: usize = 1024;
    memmem::find_iter(text.as_bytes(), keyword).filter_map(move |start| {
        let end = text.floor_char_boundary(start + LONGEST_STATEMENT);
        let mut defects = Defects::default();
        let mut parser = Parser::silent(&text[start + keyword.len()..end], &mut defects);
        let argument = parser.string()?;
        parser.skip_space();
        fits(&argument, parser.rest).then(|| argument.into())
    })
}

fn unit_name(text: &str, needs_brace: bool) -> Option<Box<str>> {
    let mut defects = Defects::default();
    let mut parser = Parser::silent(text, &mut defects);
    parser.skip_space();
    if !parser.is_at_module() {
        return None;
    }
    parser.string()?;
    let name = parser.string().filter(|name| is_identifier(name))?;
    (parser.take_if('{') || !needs_brace).then(|| name.into())
}

struct Parser<'a> {
    file: &'a str,
    rest: &'a str,
    line: u32,
    defects: &'a mut Defects,
    /// Whether the rest of the file is lost. It keeps that loss from being reported twice.
    given_up: bool,
    /// This is `None` unless only the heads of the units are kept.
    references: Option<References<'a>>,
}

/// The definitions that the dropped statements of a unit name with a prefix.
#[derive(Default)]
struct References<'a> {
    seen: FxHashSet<(Cow<'a, str>, Cow<'a, str>)>,
    /// The references that are new since the last statement that was kept.
    new: Vec<Statement>,
}

impl<'a> References<'a> {
    fn add(&mut self, keyword: Cow<'a, str>, argument: Cow<'a, str>, line: u32) {
        if matches!(&*keyword, "type" | "uses" | "base")
            && argument.contains(':')
            && self.seen.insert((keyword.clone(), argument.clone()))
        {
            self.new.push(Statement {
                keyword: keyword.into(),
                argument: argument.into(),
                line,
                children: Vec::new(),
            });
        }
    }
}

impl<'a> Parser<'a> {
    /// A parser that reports no defect, for a look at a part of a file.
    fn silent(text: &'a str, defects: &'a mut Defects) -> Self {
        Self {
            file: "",
            rest: text,
            line: 1,
            defects,
            given_up: true,
            references: None,
        }
    }

    fn error(&mut self, line: u32, cause: impl Into<String>) {
        if !self.given_up {
            self.defects.error(self.file, line, cause);
        }
    }

    fn give_up(&mut self, line: u32, cause: impl Into<String>) {
        self.error(line, cause);
        self.rest = "";
        self.given_up = true;
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += memchr_iter(b'\n', taken.as_bytes()).count() as u32;
        self.rest = rest;
        taken
    }

    fn take_if(&mut self, sign: char) -> bool {
        self.skip_space();
        let Some(rest) = self.rest.strip_prefix(sign) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn is_at_module(&self) -> bool {
        let word = self.rest.split(|c: char| !c.is_ascii_alphabetic()).next();
        matches!(word, Some("module" | "submodule"))
    }

    /// Skips white space and comments. Nearly all of that is a few blanks and line feeds.
    #[inline]
    fn skip_space(&mut self) {
        let bytes = self.rest.as_bytes();
        let mut length = 0;
        while let Some(byte @ (b' ' | b'\t' | b'\n')) = bytes.get(length) {
            self.line += u32::from(*byte == b'\n');
            length += 1;
        }
        self.rest = &self.rest[length..];
        let may_go_on = |byte: &u8| *byte == b'/' || !byte.is_ascii_graphic();
        if bytes.get(length).is_some_and(may_go_on) {
            self.skip_comments();
        }
    }

    fn skip_comments(&mut self) {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if self.rest.starts_with("//") {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let Some(end) = comment.find("*/") else {
                    return self.give_up(self.line, "a comment is not closed");
                };
                self.take("/*".len() + end + "*/".len());
            } else {
                return;
            }
        }
    }

    fn statement(&mut self, depth: usize, is_kept: bool) -> Option<Statement> {
        let line = self.line;
        let keyword = self.string().unwrap_or_default();
        let is_unread = keywords::is_unread(&keyword);
        let is_dropped_prose = is_unread || (!is_kept && keyword == "description");
        let argument = self.joined_string(!is_dropped_prose).unwrap_or_default();
        let links_modules =
            || matches!(&*keyword, "import" | "include" | "belongs-to" | "identity");
        let keeps_children =
            is_kept && (depth != 1 || self.references.is_none() || links_modules());
        let mut children = Vec::new();
        if self.take_if('{') {
            if depth >= limits::DEPTH {
                self.give_up(
                    line,
                    format!("statements nest deeper than the limit of {}", limits::DEPTH),
                );
            }
            while !self.take_if('}') {
                if self.rest.is_empty() {
                    self.give_up(
                        line,
                        format!("the {{ of {keyword} {argument} is not closed"),
                    );
                    break;
                }
                children.extend(self.statement(depth + 1, keeps_children));
            }
        } else if !self.take_if(';') {
            self.error(line, format!("expected ; or {{ after \"{keyword:.40}\""));
        }
        let (_, unprefixed) = split_prefix(&keyword);
        if !is_identifier(unprefixed) {
            self.error(line, format!("\"{keyword:.40}\" is not a keyword"));
            return None;
        }
        if is_unread {
            return None;
        }
        if let Some(references) = &mut self.references {
            if !is_kept {
                references.add(keyword, argument, line);
                return None;
            }
            children.append(&mut references.new);
        }
        children.shrink_to_fit();
        Some(Statement {
            keyword: keyword.into(),
            argument: argument.into(),
            line,
            children,
        })
    }

    /// An unquoted string, or quoted ones joined by `+` (section 6.1.3).
    fn string(&mut self) -> Option<Cow<'a, str>> {
        self.joined_string(true)
    }

    fn joined_string(&mut self, undoes_escapes: bool) -> Option<Cow<'a, str>> {
        self.skip_space();
        let Some(mut text) = self.quoted(undoes_escapes) else {
            return self.unquoted().map(Cow::Borrowed);
        };
        while self.take_if('+') {
            self.skip_space();
            match self.quoted(undoes_escapes) {
                Some(more) => text.to_mut().push_str(&more),
                None => self.error(self.line, "expected a quoted string after +"),
            }
        }
        Some(text)
    }

    fn unquoted(&mut self) -> Option<&'a str> {
        let (text, rest) = self.rest.split_at(unquoted_length(self.rest));
        self.rest = rest;
        (!text.is_empty()).then_some(text)
    }

    fn quoted(&mut self, undoes_escapes: bool) -> Option<Cow<'a, str>> {
        let quote @ (b'"' | b'\'') = self.rest.bytes().next()? else {
            return None;
        };
        let has_escapes = quote == b'"';
        let length = quoted_length(&self.rest.as_bytes()[1..], quote, has_escapes);
        let Some(length) = length else {
            self.give_up(self.line, "a string is not closed");
            return None;
        };
        let with_quotes = self.take(length + "''".len());
        let text = &with_quotes[1..=length];
        if has_escapes && undoes_escapes && memchr2(b'\\', b'\n', text.as_bytes()).is_some() {
            Some(unescape(text).into())
        } else {
            Some(text.into())
        }
    }
}

/// The length of a quoted string's content, which `bytes` start with. `None` if no quote ends the
/// string.
fn quoted_length(bytes: &[u8], quote: u8, has_escapes: bool) -> Option<usize> {
    memchr_iter(quote, bytes).find(|offset| {
        let before = bytes[..*offset].iter().rev();
        let backslashes = before.take_while(|byte| **byte == b'\\').count();
        !has_escapes || backslashes % 2 == 0
    })
}

/// The length of the unquoted string that `text` starts with. A comment ends it.
fn unquoted_length(text: &str) -> usize {
    // A URL needs quotes, but one without them is clear enough: no name ends in a colon.
    let mut is_url = false;
    let plain = text.bytes().take_while(u8::is_ascii_alphanumeric).count();
    for (offset, c) in text[plain..].char_indices() {
        let offset = plain + offset;
        match c {
            ';' | '{' | '}' | '"' => return offset,
            ':' if text[offset..].starts_with("://") => is_url = true,
            '/' if text[offset..].starts_with("/*") => return offset,
            '/' if text[offset..].starts_with("//") && !is_url => return offset,
            _ if c.is_whitespace() => return offset,
            _ => {}
        }
    }
    text.len()
}

/// Undoes the escapes of a string. It drops all indentation, and not only that up to the quote, because
/// a description is shown as one line.
fn unescape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for (index, mut line) in text.split('\n').enumerate() {
        if index > 0 {
            out.truncate(out.trim_end_matches([' ', '\t']).len());
            out.push('\n');
            line = line.trim_start_matches([' ', '\t']);
        }
        while let Some((before, after)) = line.split_once('\\') {
            out.push_str(before);
            let (meaning, length) = match after.as_bytes().first() {
                Some(b'n') => ('\n', 1),
                Some(b't') => ('\t', 1),
                Some(b'"') => ('"', 1),
                Some(b'\\') => ('\\', 1),
                // YANG 1.0 modules write "\d" and mean a backslash and a d.
                _ => ('\\', 0),
            };
            out.push(meaning);
            line = &after[length..];
        }
        out.push_str(line);
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> (Vec<Unit>, Vec<String>) {
        let mut defects = Defects::default();
        let units = parse(
            &SourceFile {
                name: "m.yang".into(),
                text: text.into(),
            },
            &mut defects,
        );
        (
            units,
            defects.into_vec().iter().map(ToString::to_string).collect(),
        )
    }

    #[test]
    fn strings_are_joined_and_unescaped() {
        let (units, defects) =
            parsed("module m { /* c */ pattern \"a\\\\\\d\\\"\" // c\n + '\\n'; }");
        assert_eq!(&**units[0].root.value("pattern").unwrap(), r#"a\\d"\n"#);
        assert_eq!(defects, [""; 0]);
    }

    #[test]
    fn a_comment_ends_an_unquoted_string() {
        let (units, defects) = parsed(
            "module m// a\n{ units s// b;\n; prefix/* c */p/* d */; namespace http://example.com//m; }",
        );
        let values =
            ["units", "prefix", "namespace"].map(|name| &**units[0].root.value(name).unwrap());
        assert_eq!(values, ["s", "p", "http://example.com//m"]);
        assert_eq!(defects, [""; 0]);
    }

    #[test]
    fn a_missing_semicolon_loses_nothing() {
        let (units, defects) =
            parsed("module m {\n leaf a { type string }\n leaf b { type string; } }");
        assert_eq!(units[0].root.all("leaf").count(), 2);
        assert_eq!(defects, ["m.yang:2: expected ; or { after \"type\""]);
    }

    #[test]
    fn a_cut_file_keeps_what_came_before() {
        let (units, defects) =
            parsed("module m {\n leaf a { type string; }\n leaf b { description \"cut");
        assert_eq!(units[0].root.all("leaf").count(), 2);
        assert_eq!(defects, ["m.yang:3: a string is not closed"]);
    }

    #[test]
    fn heads_have_the_links_and_the_defects_of_the_whole_text() {
        let text = "module m { import a { prefix a; } identity i { base a:j; }
            grouping g { leaf x { type a:t; } leaf y { type a:t; description 'type a:u;' } }
            augment /a:c { uses a:g; uses g; } }";
        let file = SourceFile {
            name: "m.yang".into(),
            text: text.into(),
        };
        let mut defects = Defects::default();
        let heads = parse_heads(&file, &mut defects);
        let words = |statement: &Statement| format!("{} {}", statement.keyword, statement.argument);
        let tops = heads[0].root.children.iter();
        let kept: Vec<_> = tops
            .map(|top| {
                format!(
                    "{}: {}",
                    words(top),
                    String::from_iter(top.children.iter().map(words))
                )
            })
            .collect();
        assert_eq!(
            kept,
            [
                "import a: prefix a",
                "identity i: base a:j",
                "grouping g: type a:t",
                "augment /a:c: uses a:g"
            ]
        );
        assert_eq!(
            defects.first().map(ToString::to_string).as_ref(),
            parsed(text).1.first()
        );
        assert!(defects.first().is_some());
    }

    #[test]
    fn deep_nesting_is_refused() {
        let (_, defects) = parsed(&format!("module m {{{}", "container c {".repeat(100_000)));
        assert_eq!(
            defects,
            ["m.yang:1: statements nest deeper than the limit of 256"]
        );
    }
}
