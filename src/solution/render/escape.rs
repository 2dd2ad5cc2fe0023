//! Users' text as it must stand in markup, escaped as it is written.

use std::fmt::{self, Display, Formatter, Write};

/// Text as it must stand in XML or HTML, between tags or in a quoted attribute.
pub(crate) fn escape(text: &str) -> String {
    xml(text).to_string()
}

pub(super) fn xml(text: impl Display) -> impl Display {
    replacing(text, |c| match c {
        '&' => Some("&amp;"),
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '"' => Some("&quot;"),
        '\'' => Some("&#39;"),
        // XML has no way to write these.
        '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => Some("\u{fffd}"),
        _ => None,
    })
}

/// Graphviz reads both backslash escapes and HTML entities in a quoted label.
pub(super) fn graphviz(text: impl Display) -> impl Display {
    replacing(text, |c| match c {
        '\\' => Some("\\\\"),
        '"' => Some("\\\""),
        '&' => Some("&amp;"),
        '\n' => Some("\\n"),
        _ => None,
    })
}

/// A JSON string that can stand in a script element.
pub(super) fn json(text: impl Display) -> impl Display {
    let inner = replacing(text, |c| match c {
        '\\' => Some("\\\\"),
        '"' => Some("\\\""),
        '\n' => Some("\\n"),
        '<' => Some("\\u003c"),
        '\0'..='\x1f' => Some("\u{fffd}"),
        _ => None,
    });
    fmt::from_fn(move |f| write!(f, "\"{inner}\""))
}

type Replacement = fn(char) -> Option<&'static str>;

fn replacing(text: impl Display, replacement: Replacement) -> impl Display {
    fmt::from_fn(move |out| write!(Replacer { out, replacement }, "{text}"))
}

struct Replacer<'a, 'f> {
    out: &'a mut Formatter<'f>,
    replacement: Replacement,
}

impl Write for Replacer<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mut written = 0;
        for (at, c) in text.char_indices() {
            if let Some(replacement) = (self.replacement)(c) {
                self.out.write_str(&text[written..at])?;
                self.out.write_str(replacement)?;
                written = at + c.len_utf8();
            }
        }
        self.out.write_str(&text[written..])
    }
}

/// The items one after another, with a separator between them.
pub(super) fn separated(
    items: impl Iterator<Item: Display> + Clone,
    separator: &str,
) -> impl Display {
    fmt::from_fn(move |f| {
        let separators = std::iter::once("").chain(std::iter::repeat(separator));
        items.clone().zip(separators).try_for_each(|(item, before)| write!(f, "{before}{item}"))
    })
}
