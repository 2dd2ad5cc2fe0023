//! Users' text as it must stand in LaTeX and in Markdown.

use super::figures::printable;

/// For running text or a cell, with no package. Letters that are not ASCII stay as they are.
pub(super) fn latex(text: &str) -> String {
    let (mut escaped, mut previous) = (String::new(), ' ');
    for c in printable(text).chars() {
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', c]),
            '\\' => escaped += "\\textbackslash{}",
            '^' => escaped += "\\textasciicircum{}",
            '~' => escaped += "\\textasciitilde{}",
            // The default font has other signs in the places of these.
            '<' => escaped += "\\textless{}",
            '>' => escaped += "\\textgreater{}",
            '|' => escaped += "\\textbar{}",
            '"' => escaped += "\\texttt{\\char34}",
            '`' => escaped += "\\textasciigrave{}",
            'µ' => escaped += "\\textmu{}",
            // The `\\` that ends the row before would take these for its own.
            '[' | ']' | '*' => escaped.extend(['{', c, '}']),
            // Two in a row would be set as a dash or a quotation mark.
            '-' | '\'' | ',' if previous == c => escaped.extend(['{', '}', c]),
            // pdfLaTeX stops at symbols, such as the ticks, frames and emoji that planners print.
            '\u{2190}'..='\u{2bff}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{fffd}'
            | '\u{1f000}'..='\u{1faff}' => {
                escaped += &format!("{{[}}U+{:04X}{{]}}", u32::from(c));
            }
            _ => escaped.push(c),
        }
        previous = c;
    }
    escaped
}

/// For GitHub's Markdown, in a heading, a cell, or a paragraph that starts with our own words.
pub(super) fn markdown(text: &str) -> String {
    let text = printable(text);
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        let starts_link = text[at..].starts_with("://") || c == '.' && text[..at].ends_with("www");
        if starts_link || "\\`*_[]<>|&~#$@".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(
            latex("[a]_1 & 5% --x\n\\end{y}"),
            r"{[}a{]}\_1 \& 5\% -{}-x \textbackslash{}end\{y\}"
        );
        assert_eq!(markdown("a|b\n*c* <i>[x](http://y)"), r"a\|b \*c\* \<i\>\[x\](http\://y)");
    }
}
