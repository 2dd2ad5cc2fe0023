//! Actions to operators.

use super::Context;
use super::condition::{Copies, Scope};
use super::typed_list::{self, Typed};
use super::universe::Universe;
use crate::syntax::facts::NEW_OBJECT;
use crate::syntax::note::{Log, Result};
use crate::syntax::sexp::{Form, Name, Sexp, properties};
use crate::task::Operator;
use rustc_hash::FxHashSet;

/// An action whose formulas are not yet read.
pub(super) struct Action<'a> {
    name: Name<'a>,
    parameters: Vec<Typed<'a, Name<'a>>>,
    precondition: Option<Sexp<'a>>,
    effect: Option<Sexp<'a>>,
}

impl<'a> Action<'a> {
    pub fn read_all(sections: &[Form<'a>], log: &Log) -> Result<Vec<Self>> {
        let mut names = FxHashSet::default();
        let read = |&section| {
            let action = Self::read(section, log)?;
            if !names.insert(action.name.text) {
                return Err(action
                    .name
                    .span
                    .error(format!("action {} is defined twice", action.name)));
            }
            Ok(action)
        };
        sections.iter().map(read).collect()
    }

    fn read(section: Form<'a>, log: &Log) -> Result<Self> {
        let (name, parts) = section
            .args
            .split_first()
            .ok_or_else(|| section.span.error("the action has no name"))?;
        let name = name.name("the name of the action")?;
        let [parameters, precondition, effect] =
            properties(parts, [":parameters", ":precondition", ":effect"], |key| match key {
                ":vars" => Some("the `:vars` of PDDL 1.2; make them parameters"),
                ":expansion" | ":only-in-expansions" | ":maintain" => Some("hierarchical actions"),
                ":observe" => Some("sensing actions"),
                ":agent" => Some("multi-agent planning"),
                ":duration" => Some("durative actions"),
                _ => None,
            })?;
        let parameters = match parameters {
            Some(list) => typed_list::variables(list.list("a list of parameters")?, log)?,
            None => {
                log.warn(name.span, "an action without parameters should say `:parameters ()`");
                Vec::new()
            }
        };
        Ok(Self { name, parameters, precondition, effect })
    }

    /// The `(new-object ?x)` among the conjuncts of the precondition, each with its parameter.
    fn creations(&self) -> Vec<(Form<'a>, Typed<'a, Name<'a>>)> {
        let mut found = Vec::new();
        let mut conjuncts = Vec::from_iter(self.precondition);
        while let Some(conjunct) = conjuncts.pop() {
            conjuncts.extend(conjunct.args_of("and").into_iter().flatten().rev());
            if let Some(form) = conjunct.as_form().filter(|form| form.head.text == NEW_OBJECT)
                && let [Sexp::Word(word, _)] = form.args
                && let Some(&parameter) =
                    self.parameters.iter().find(|(name, _)| name.text == *word)
            {
                found.push((form, parameter));
            }
        }
        found
    }

    pub fn add_placeholders(&self, universe: &mut Universe) -> Result<()> {
        let mut created = FxHashSet::default();
        for (form, (name, kind)) in self.creations() {
            if !created.insert(name.text) {
                return Err(form.span.error(format!("{name} is made new twice")));
            }
            universe.add_placeholder(kind, form.span)?;
        }
        Ok(())
    }

    pub fn operator(&self, context: &'a Context<'a>) -> Result<Operator> {
        let mut scope = Scope::in_domain(context);
        let arity = scope.bind(&self.parameters)?.len();
        if !context.universe.placeholders.is_empty() {
            let placeholder = |(form, (_, kind)): (Form, _)| {
                Some((form.span, context.universe.placeholder(kind)?))
            };
            scope.creations = self.creations().into_iter().filter_map(placeholder).collect();
        }
        let precondition = self.precondition.map(|sexp| scope.condition(sexp, Copies::REQUIRED));
        let precondition = precondition.transpose()?.unwrap_or_default();
        let effect = self.effect.map(|sexp| scope.effect(sexp, 1)).transpose()?.unwrap_or_default();
        let name = self.name.text.to_owned();
        Ok(Operator { name, variables: scope.variables, arity, precondition, effect })
    }
}
