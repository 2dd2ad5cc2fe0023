//! The sections of a domain and a problem, sorted by kind so that their order does not matter.

use super::definition::DefineForm;
use crate::syntax::note::{ReadLog, Result};
use crate::syntax::sexp::{Form, Name, Sexp};

const DOMAIN: [&str; 9] = [
    ":requirements",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":derived",
    ":fact",
    ":action",
    ":durative-action",
];
const PROBLEM: [&str; 6] = [":domain", ":requirements", ":objects", ":init", ":goal", ":metric"];

#[derive(Clone, Default)]
pub struct Sections<'a> {
    /// Objects that need no declaration, each as often as it is used.
    pub undeclared: Vec<Name<'a>>,
    pub requirements: Vec<Form<'a>>,
    pub types: Vec<Form<'a>>,
    pub constants: Vec<Form<'a>>,
    pub predicates: Vec<Form<'a>>,
    pub functions: Vec<Form<'a>>,
    pub derived: Vec<Form<'a>>,
    pub facts: Vec<Form<'a>>,
    pub actions: Vec<Form<'a>>,
    pub objects: Vec<Form<'a>>,
    pub init: Vec<Form<'a>>,
    pub goals: Vec<Form<'a>>,
    pub metrics: Vec<Form<'a>>,
}

impl<'a> Sections<'a> {
    pub fn sort(domain: DefineForm<'a>, problem: DefineForm<'a>, log: &ReadLog) -> Result<Self> {
        let mut sections = Self::default();
        for section in domain.body {
            let form = section.form("a section such as `(:action ...)`")?;
            let kind = match form.head.text {
                ":requirements" => &mut sections.requirements,
                ":types" => &mut sections.types,
                ":constants" => &mut sections.constants,
                ":predicates" => &mut sections.predicates,
                ":functions" => &mut sections.functions,
                ":derived" => &mut sections.derived,
                ":fact" => &mut sections.facts,
                ":durative-action" if form.args.is_empty() => {
                    log.warn(form.span, format!("{} is empty, and is skipped", form.head));
                    continue;
                }
                ":action" | ":durative-action" => &mut sections.actions,
                _ => {
                    check_other(form, "section of a domain", &DOMAIN, log)?;
                    continue;
                }
            };
            log.push(kind, form)?;
        }
        for section in problem.body {
            let form = section.form("a section such as `(:init ...)`")?;
            let kind = match form.head.text {
                ":domain" => continue,
                ":length" => {
                    log.warn(form.span, "`:length` is only a hint, and is skipped");
                    continue;
                }
                ":requirements" => &mut sections.requirements,
                ":objects" => &mut sections.objects,
                ":init" => &mut sections.init,
                ":goal" => &mut sections.goals,
                ":metric" => &mut sections.metrics,
                _ => {
                    check_other(form, "section of a problem", &PROBLEM, log)?;
                    continue;
                }
            };
            log.push(kind, form)?;
        }
        if sections.init.is_empty() {
            log.warn(
                problem.name.span,
                "the problem has no `:init`, so nothing holds at the start",
            );
        }
        Ok(sections)
    }

    /// The sections in which variables may be declared.
    pub fn with_variables(&self) -> impl Iterator<Item = &Form<'a>> {
        let Self { predicates, functions, derived, facts, actions, goals, .. } = self;
        [predicates, functions, derived, facts, actions, goals].into_iter().flatten()
    }
}

/// Refuses a section that is unknown, or of a missing feature unless it says nothing.
fn check_other(form: Form, what: &str, known: &[&'static str], log: &ReadLog) -> Result<()> {
    let feature = match form.head.text {
        ":process" | ":event" => "processes and events",
        ":constraints" => "trajectory constraints",
        ":task" | ":tasks" | ":method" | ":htn" => "hierarchical tasks (HTN)",
        ":goal-reward" | ":horizon" => "probabilistic planning",
        ":sensor" | ":observation" => "sensing actions",
        ":private" | ":agents" => "multi-agent planning",
        ":utility" | ":bound" => "oversubscription planning",
        ":axiom" => "the axioms of PDDL 1.2; write them with `:derived`",
        ":safety" => "safety constraints",
        ":timeless" => "timeless literals",
        ":extends" => "domains that extend others",
        ":situation" => "the situations of PDDL 1.2",
        ":domain-variables" => "domain variables",
        _ => return Err(form.head.unknown(what, known.iter().copied())),
    };
    let is_empty = |item: &Sexp| item.is_empty_list() || matches!(item.args_of("and"), Some([]));
    if !form.args.iter().all(is_empty) {
        return Err(form.head.span.unsupported(feature));
    }
    log.warn(form.span, format!("{} is empty, and is skipped", form.head));
    Ok(())
}
