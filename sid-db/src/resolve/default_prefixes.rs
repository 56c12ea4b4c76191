//! Resolves the prefixes in a `default` statement, which have a meaning only in its own file.

use std::sync::Arc;

use super::part::Part;
use crate::defaults::WrittenDefault;
use crate::yang::{Statement, split_prefix};

/// A default whose path would grow longer than this stays as it is written.
const LONGEST_PATH: usize = 4096;

/// The node's type may not be known yet, so this prepares each reading that has prefixes.
pub fn resolve(default: &Statement, part: &Part<'_>) -> Arc<WrittenDefault> {
    let text = &default.argument;
    let (prefix, _) = split_prefix(text);
    Arc::new(WrittenDefault {
        text: text.clone(),
        module: part.module_of(prefix).map(|module| module.name.clone()),
        path: instance_identifier(text, part).map(Into::into),
    })
}

/// Rewrites `/p:a/p:b[p:k='v']` as `/module:a/b[k='v']` (RFC 7951 section 6.11).
fn instance_identifier(text: &str, part: &Part<'_>) -> Option<String> {
    if !text.starts_with('/') {
        return None;
    }
    let mut path = String::new();
    let mut parent_module = "";
    let mut rest = text;
    while let Some(sign) = rest.chars().next() {
        let after_sign = &rest[sign.len_utf8()..];
        path.push(sign);
        rest = match sign {
            '\'' | '"' => {
                let (literal, after) = after_sign.split_once(sign)?;
                path.push_str(literal);
                path.push(sign);
                after
            }
            '/' | '[' => {
                let end = after_sign.find(['/', '[', ']', '=']);
                let (step, after) = after_sign.split_at(end.unwrap_or(after_sign.len()));
                let (prefix, name) = split_prefix(step.trim());
                if prefix.is_some() && sign == '/' {
                    let module = &**part.module_of(prefix)?.name;
                    if path.len() + module.len() > LONGEST_PATH {
                        return None;
                    }
                    if module != parent_module {
                        path.extend([module, ":"]);
                    }
                    parent_module = module;
                }
                path.push_str(name);
                after
            }
            _ => after_sign,
        };
    }
    Some(path)
}
