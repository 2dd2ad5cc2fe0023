//! The outline of PDDL files: their definitions, and the sections of each.
//!
//! The reader is not asked, since another planner may take a task that zpop refuses.

use crate::syntax::Source;

/// The text of the one problem, or of the one with this name, and that of its domain.
pub(super) fn domain_and_problem<'a>(
    files: &'a [Source],
    problem: Option<&str>,
) -> Option<[&'a str; 2]> {
    let problem = only(definitions(files, "problem", problem))?;
    let named = section(problem, ":domain");
    let domain = only(definitions(files, "domain", named));
    Some([domain.or_else(|| only(definitions(files, "domain", None)))?, problem])
}

/// Whether that problem has `(:metric maximize ...)`.
pub(super) fn maximizes(files: &[Source], problem: Option<&str>) -> bool {
    definitions(files, "problem", problem)
        .any(|it| section(it, ":metric").is_some_and(|word| word.eq_ignore_ascii_case("maximize")))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// Each `(define (KIND NAME) ...)`, of any name if none is given.
fn definitions<'a>(
    files: &'a [Source],
    kind: &str,
    name: Option<&str>,
) -> impl Iterator<Item = &'a str> {
    files.iter().flat_map(|file| lists(file.text())).filter(move |list| {
        let wanted = ["define", kind].into_iter().chain(name);
        let mut words = words(list);
        wanted.into_iter().all(|it| words.next().is_some_and(|word| word.eq_ignore_ascii_case(it)))
    })
}

/// The word that follows `keyword`, in the section of a definition that starts with it.
fn section<'a>(definition: &'a str, keyword: &str) -> Option<&'a str> {
    lists(&definition[1..]).find_map(|section| {
        let mut words = words(section);
        words.next().filter(|word| word.eq_ignore_ascii_case(keyword)).and(words.next())
    })
}

/// The outermost lists, with their parentheses.
fn lists(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut start, mut is_comment) = (0_usize, 0, false);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match byte {
            b'\n' | b'\r' => is_comment = false,
            _ if is_comment => {}
            b';' => is_comment = true,
            b'(' if depth == 0 => (depth, start) = (1, at),
            b'(' => depth += 1,
            b')' if depth > 0 => {
                depth -= 1;
                return (depth == 0).then(|| &text[start..=at]);
            }
            _ => {}
        }
        None
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split(['\n', '\r']).flat_map(|line| line.split(';').take(1));
    let words = code.flat_map(|line| line.split(|c: char| c.is_whitespace() || "()".contains(c)));
    words.filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_problem_is_found_with_its_domain_and_its_metric() {
        let [a, b] = ["(define (domain a) ; :)\n)", "(DEFINE(DOMAIN B))"];
        let low =
            "(define (problem low) (:domain a) ; (:metric maximize (x))\r (:metric minimize (x)))";
        let high = "(define (problem high) (:domain b) (:METRIC ; sic\n Maximize(x)))";
        let files = [Source::new("", format!("; (\n{a}{b}\n{low} {high}"))];
        assert_eq!(domain_and_problem(&files, Some("low")), Some([a, low]));
        assert_eq!(domain_and_problem(&files, Some("HIGH")), Some([b, high]));
        assert_eq!(domain_and_problem(&files, None), None);
        assert_eq!(["low", "high"].map(|name| maximizes(&files, Some(name))), [false, true]);
    }
}
