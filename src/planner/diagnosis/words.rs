//! Formulas as PDDL text, and lists as English.

use crate::task::{
    Atom, Condition, FunctionId, GroundAtom, ObjectId, Operator, Task, Term, Variable, VariableId,
    list, signed,
};

/// A sentence quotes this many characters of a formula, and names this many items of a list.
const LONGEST_QUOTE: usize = 100;
const MOST_NAMED: usize = 4;

/// Writes the formulas of one operator. A variable that has no object stays as it was written.
#[derive(Clone, Copy)]
pub(super) struct Wording<'w> {
    pub task: &'w Task,
    pub variables: &'w [Variable],
    pub binding: &'w [Option<ObjectId>],
}

impl<'w> Wording<'w> {
    pub fn as_written(task: &'w Task, variables: &'w [Variable]) -> Self {
        Self { task, variables, binding: &[] }
    }

    fn term(self, term: Term) -> &'w str {
        match term {
            Term::Object(object) => self.task.objects.name(object),
            Term::Variable(id) => match self.binding.get(id.index()) {
                Some(&Some(object)) => self.task.objects.name(object),
                _ => &self.variables[id.index()].name,
            },
        }
    }

    pub fn call(self, head: &str, args: &[Term]) -> String {
        list(head, args.iter().map(|&term| self.term(term)))
    }

    pub fn literal(self, atom: &Atom, positive: bool) -> String {
        signed(positive, self.call(self.task.predicates.name(atom.predicate), &atom.args))
    }

    pub fn condition(self, condition: &Condition) -> String {
        let each = |parts: &[Condition]| Vec::from_iter(parts.iter().map(|it| self.condition(it)));
        match condition {
            Condition::Atom(atom) => self.literal(atom, true),
            Condition::Equal(left, right) => self.call("=", &[*left, *right]),
            Condition::Fact(fact, args) => self.call(&self.task.facts[fact.index()].name, args),
            Condition::NewObject(id, _) => self.call("new-object", &[Term::Variable(*id)]),
            Condition::Compare(it) => {
                let sides = [&it.left, &it.right]
                    .map(|side| self.task.expression_text(side, &|term| self.term(term)));
                list(&it.comparator.to_string(), sides)
            }
            Condition::Earlier(_, body) => self.condition(body),
            Condition::Not(inner) => signed(false, self.condition(inner)),
            Condition::And(parts) => list("and", each(parts)),
            Condition::Or(parts) => list("or", each(parts)),
            Condition::Exists(ids, body) => self.quantified("exists", ids, body),
            Condition::Forall(ids, body) => self.quantified("forall", ids, body),
        }
    }

    fn quantified(self, head: &str, ids: &[VariableId], body: &Condition) -> String {
        let declared = ids.iter().map(|id| &self.variables[id.index()]);
        let declared = Vec::from_iter(declared.map(|it| format!("{} - {}", it.name, it.type_name)));
        list(head, [format!("({})", declared.join(" ")), self.condition(body)])
    }

    /// An action with its parameters, cut short if that is long.
    pub fn step(self, operator: &Operator) -> String {
        let args = Vec::from_iter((0..operator.arity).map(|id| Term::Variable(id.into())));
        quote(&self.call(&operator.name, &args))
    }
}

pub(super) fn function_name(task: &Task, function: FunctionId) -> &str {
    let names = task.numbers.as_ref().map(|it| &it.functions);
    names.or(task.costs.as_ref().map(|it| &it.functions)).map_or("", |it| it.name(function))
}

pub(super) fn with_objects(task: &Task, head: &str, args: &[ObjectId]) -> String {
    list(head, args.iter().map(|&object| task.objects.name(object)))
}

pub(super) fn atom_text(task: &Task, atom: &GroundAtom) -> String {
    with_objects(task, task.predicates.name(atom.predicate), &atom.args)
}

/// A formula, cut short if it would fill the screen.
pub(super) fn quote(formula: &str) -> String {
    match formula.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{} ...)", &formula[..end]),
        None => formula.to_owned(),
    }
}

/// "a, b and c", or the first few and how many more there are.
pub(super) fn listed(items: &[String]) -> String {
    let named = if items.len() > MOST_NAMED + 1 { MOST_NAMED } else { items.len() };
    let mut parts = Vec::from_iter(items[..named].iter().map(|item| quote(item)));
    parts.extend((named < items.len()).then(|| format!("{} more", items.len() - named)));
    match parts.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// "1 step", or "3 steps".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
