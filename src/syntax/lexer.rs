//! Text to tokens.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    Pddl,
    /// UCPOP's files are Lisp, which also has strings, characters and block comments.
    Ucpop,
}

impl Language {
    /// Decides by the first keyword that only one of the two has, outside comments and strings.
    pub fn of(text: &str) -> Option<Self> {
        let mut before = ["", ""];
        for (_, bytes) in Lexer::new(text, Self::Ucpop).take_while(|it| it.0 != Token::Unclosed) {
            let word = &text[bytes];
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if before[1] != "(" {
                if is(":inits") {
                    return Some(Self::Ucpop);
                }
            } else if is(":operator") || is("operator") && before[0].eq_ignore_ascii_case("define")
            {
                return Some(Self::Ucpop);
            } else if [
                ":requirements",
                ":predicates",
                ":action",
                ":durative-action",
                ":objects",
                ":init",
            ]
            .into_iter()
            .any(is)
            {
                return Some(Self::Pddl);
            }
            before = [before[1], word];
        }
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Open,
    Close,
    Word,
    /// A space that is not ASCII, one of ASCII's separators, or a character of no width.
    OddSpace,
    Control,
    /// The start of a string or a block comment that never ends.
    Unclosed,
}

pub(crate) struct Lexer<'a> {
    text: &'a str,
    at: usize,
    language: Language,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, language: Language) -> Self {
        Self { text, at: 0, language }
    }

    fn skip_blanks(&mut self) {
        let bytes = self.text.as_bytes();
        while let Some(byte) = bytes.get(self.at) {
            match byte {
                // Some Windows tools end a file with Ctrl-Z.
                b' ' | b'\t'..=b'\r' | 0x1a => self.at += 1,
                b';' => {
                    let rest = &bytes[self.at..];
                    let end = rest.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                    self.at += end.unwrap_or(rest.len());
                }
                b'#' if self.language == Language::Ucpop => {
                    match block_comment(&bytes[self.at..]) {
                        Some(length) => self.at += length,
                        None => return,
                    }
                }
                _ => return,
            }
        }
    }
}

impl Iterator for Lexer<'_> {
    type Item = (Token, Range<usize>);

    fn next(&mut self) -> Option<Self::Item> {
        self.skip_blanks();
        let rest = &self.text[self.at..];
        let first = rest.chars().next()?;
        let lisp = self.language == Language::Ucpop;
        let (token, length) = match first {
            '(' => (Token::Open, 1),
            ')' => (Token::Close, 1),
            '"' if lisp => {
                string(rest.as_bytes()).map_or((Token::Unclosed, 1), |n| (Token::Word, n))
            }
            '#' if lisp && rest.starts_with("#|") => (Token::Unclosed, 2),
            '#' if lisp && rest.starts_with("#\\") => {
                (Token::Word, 2 + rest[2..].chars().next().map_or(0, char::len_utf8))
            }
            _ if is_odd_space(first) => (Token::OddSpace, first.len_utf8()),
            _ if first.is_control() => (Token::Control, first.len_utf8()),
            _ => (Token::Word, word(rest, lisp)),
        };
        self.at += length;
        Some((token, self.at - length..self.at))
    }
}

fn is_odd_space(c: char) -> bool {
    matches!(c, '\x1c'..='\x1f' | '\u{200b}' | '\u{2060}' | '\u{feff}')
        || !c.is_ascii() && c.is_whitespace()
}

/// The length of the word that starts the text. In PDDL a variable needs no space before it.
fn word(text: &str, lisp: bool) -> usize {
    let ends = |&(offset, c): &(usize, char)| match c {
        '(' | ')' | ';' | ' ' => true,
        '"' => lisp,
        '?' => !lisp && text[offset + 1..].starts_with(|c: char| c.is_alphanumeric() || c == '_'),
        '!'..='~' => false,
        _ => c.is_control() || is_odd_space(c),
    };
    text.char_indices().skip(1).find(ends).map_or(text.len(), |(offset, _)| offset)
}

/// The length of the string that starts the text, with its quotes.
fn string(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The length of the `#| ... |#` that starts the text, if one does. They nest.
fn block_comment(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (0, 0);
    loop {
        match text.get(at..at + 2)? {
            b"#|" => (at, depth) = (at + 2, depth + 1),
            _ if depth == 0 => return None,
            b"|#" if depth == 1 => return Some(at + 2),
            b"|#" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
}
