//! All that the declarations say, against which formulas are read.

use super::expression::{arithmetic, assignment, comparator};
use super::functions::{Function, Functions, TOTAL_TIME};
use super::relations::{CONNECTIVES, DeclaredRelation, Relations, missing_feature, other_arity};
use super::requirements::Requirements;
use super::universe::Universe;
use crate::syntax::note::{ReadFault, ReadLog, Result};
use crate::syntax::sexp::{Form, Name};
use std::cell::Cell;

pub(super) struct Declarations<'a> {
    pub universe: Universe<'a>,
    pub relations: Relations<'a>,
    pub functions: Functions<'a>,
    pub requirements: &'a Requirements<'a>,
    pub log: &'a ReadLog,
    /// How far the task has come towards `limits::EXPANDED`.
    pub expanded: Cell<u64>,
}

impl<'a> Declarations<'a> {
    /// The function that a call names, or why the form is no call.
    pub fn function(&self, call: Form<'a>) -> Result<&Function<'a>> {
        let function =
            self.functions.named(call.head.text).ok_or_else(|| self.no_function(call))?;
        function.check_arity(call, self.log).map(|()| function)
    }

    fn no_function(&self, call: Form) -> ReadFault {
        let name = call.head;
        name.span.error(match name.text {
            word if self.relations.named(word).is_some() => {
                format!("{name} is a predicate, not a function")
            }
            word if self.universe.objects.id(word).is_some() => {
                format!("{name} is an object, not a number")
            }
            "is-violated" => return name.span.unsupported("preferences"),
            "^" | "abs" | "sqrt" | "exp" | "log" | "sin" | "cos" | "min" | "max"
                if !call.args.is_empty() =>
            {
                return name
                    .span
                    .unsupported(format!("{name}; PDDL has only `+`, `-`, `*` and `/`"));
            }
            TOTAL_TIME => format!("{name} can stand only in a metric"),
            word if word
                .trim_start_matches(['+', '-', '.'])
                .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                match call.args {
                    [] => format!("{name} is not a number"),
                    _ => format!("expected a function or an operation, found {name}"),
                }
            }
            word if comparator(word).is_some() || CONNECTIVES.contains(&word) => {
                format!("{name} gives no number, so it cannot stand here")
            }
            _ => return name.unknown("function", self.functions.known().chain([TOTAL_TIME])),
        })
    }

    /// The relation that an atom names, or why the form is no atom.
    pub fn relation(&self, atom: Form) -> Result<&DeclaredRelation> {
        let name = atom.head;
        let relation = self.relations.named(name.text).ok_or_else(|| self.no_relation(name))?;
        match relation.redeclared {
            _ if atom.args.len() == relation.signature.len() => Ok(relation),
            Some(declaration) => Err(declaration.error(other_arity(name))),
            None => Err(atom.wrong_arity(relation.signature.len())),
        }
    }

    fn no_relation(&self, name: Name) -> ReadFault {
        if let Some(feature) = missing_feature(name.text) {
            return name.span.unsupported(feature);
        }
        let specifier = |meant| format!("unknown predicate {name}; did you mean `{meant}`?");
        name.span.error(match name.text {
            word if CONNECTIVES.contains(&word) => format!("{name} cannot stand here"),
            word if comparator(word).is_some() => {
                format!("{name} compares numbers, so it can stand only in a condition")
            }
            word if assignment(word).is_some() => {
                format!("{name} changes a number, so it can stand only in an effect")
            }
            word if arithmetic(word).is_some() => {
                format!("{name} gives a number, which must be compared or assigned")
            }
            "at-start" | "atstart" | "at_start" => specifier("at start"),
            "at-end" | "atend" | "at_end" => specifier("at end"),
            "over-all" | "overall" | "over_all" => specifier("over all"),
            word if word.starts_with(':') => {
                format!("{name} cannot stand here; is a `)` missing before it?")
            }
            word if self.universe.is_type(word) => {
                format!("{name} is a type, not a predicate; give a variable its type with `-`")
            }
            word if self.functions.named(word).is_some() => {
                format!("{name} is a function, not a predicate")
            }
            _ => return name.unknown("predicate", self.relations.names()),
        })
    }
}
