//! Atoms and literals as PDDL text.

/// `(head arg ...)`
pub(crate) fn list(head: &str, args: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    args.into_iter().fold(format!("({head}"), |text, arg| text + " " + arg.as_ref()) + ")"
}

pub(crate) fn signed(positive: bool, atom: String) -> String {
    if positive { atom } else { list("not", [atom]) }
}
