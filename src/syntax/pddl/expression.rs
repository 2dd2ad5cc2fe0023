//! Numeric expressions, and the comparisons and updates that hold them.

use super::condition::Scope;
use super::functions::{OBJECT_FLUENTS, TOTAL_COST, TOTAL_TIME, as_call, finite, number};
use crate::syntax::limits;
use crate::syntax::note::{Result, quoted};
use crate::syntax::sexp::{Form, Sexp};
use crate::syntax::spelling::unknown_name;
use crate::task::{
    Arithmetic, Assignment, Comparator, Comparison, Condition, Effect, Expression, FunctionTerm,
    Update,
};

pub(super) const DURATION: &str = "?duration";
pub(super) const CONTINUOUS_EFFECTS: &str = "continuous effects (`#t`)";

/// A sum or a product nests to the left in runs of so many terms, so that a long one is not deep.
const RUN: usize = 16;

pub(super) fn comparator(word: &str) -> Option<Comparator> {
    Some(match word {
        "<" => Comparator::Less,
        "<=" => Comparator::AtMost,
        "=" => Comparator::Equal,
        ">=" => Comparator::AtLeast,
        ">" => Comparator::Greater,
        _ => return None,
    })
}

pub(super) fn assignment(word: &str) -> Option<Assignment> {
    Some(match word {
        "assign" => Assignment::Assign,
        "increase" => Assignment::Increase,
        "decrease" => Assignment::Decrease,
        "scale-up" => Assignment::ScaleUp,
        "scale-down" => Assignment::ScaleDown,
        _ => return None,
    })
}

pub(super) fn arithmetic(word: &str) -> Option<Arithmetic> {
    Some(match word {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        _ => return None,
    })
}

impl<'a> Scope<'_, 'a> {
    /// Whether a form such as `(< a b)` or `(assign a b)` is about numbers. It is not if a
    /// predicate or a fact has that name, and the arguments can be objects.
    pub fn is_about_numbers(&self, form: Form) -> bool {
        self.declared.relations.named(form.head.text).is_none()
            || form.args.iter().any(|&arg| self.cannot_be_object(arg))
    }

    /// Whether `(= a b)` compares numbers and not objects.
    pub fn equates_numbers(&self, form: Form) -> bool {
        let is_bare_number = |arg: &Sexp| number(*arg).is_some() && !self.is_object(*arg);
        form.args.iter().any(|&arg| self.cannot_be_object(arg))
            || !form.args.is_empty() && form.args.iter().all(is_bare_number)
    }

    fn is_object(&self, sexp: Sexp) -> bool {
        sexp.as_word().is_some_and(|word| self.declared.universe.objects.id(word).is_some())
    }

    fn is_operation(&self, sexp: Sexp) -> bool {
        sexp.as_word().and_then(arithmetic).is_some() && !self.is_object(sexp)
    }

    /// Digits say nothing here, since an object may be named by them.
    fn cannot_be_object(&self, sexp: Sexp) -> bool {
        match sexp.as_word() {
            None => true,
            Some(DURATION) => self.variable(DURATION).is_none(),
            Some(_) if sexp.is_variable() => false,
            Some(word) => self.declared.functions.named(word).is_some() && !self.is_object(sexp),
        }
    }

    pub fn comparison(&mut self, form: Form<'a>, comparator: Comparator) -> Result<Condition> {
        self.uses_numbers(form.span);
        let [left, right] = form.exactly()?;
        // In `(= ?t (base ?v))` it is the object fluent that matters, not the variable.
        if self.declared.functions.is_object_fluent(right) {
            return Err(right.span().unsupported(OBJECT_FLUENTS));
        }
        if comparator != Comparator::Equal
            && [left, right].iter().all(|&side| !self.cannot_be_object(side))
            && [left, right].iter().any(|side| side.is_variable())
        {
            let message =
                format!("{} compares numbers; to compare objects, declare a `:fact`", form.head);
            return Err(form.head.span.error(message));
        }
        let (left, right) = (self.expression(left)?, self.expression(right)?);
        Ok(Condition::Compare(Box::new(Comparison { comparator, left, right })))
    }

    pub fn update(&mut self, form: Form<'a>, assignment: Assignment) -> Result<Effect> {
        self.declared.requirements.used_number(form.head.span);
        let names_total_cost = |sexp: &Sexp| {
            sexp.as_word() == Some(TOTAL_COST) || matches!(sexp.args_of(TOTAL_COST), Some([]))
        };
        let is_cost = assignment == Assignment::Increase
            && form.args.first().is_some_and(names_total_cost)
            && form.args.get(1).is_none_or(|amount| {
                !names_total_cost(amount) && number(*amount).is_none_or(|amount| amount >= 0.0)
            });
        if !is_cost {
            self.uses_numbers(form.span);
        }
        let [fluent, value] = form.exactly()?;
        let (fluent, value) = (self.fluent(fluent)?, self.expression(value)?);
        Ok(Effect::Update(Box::new(Update { assignment, fluent, value })))
    }

    /// A function term that is given a value.
    pub fn fluent(&mut self, sexp: Sexp<'a>) -> Result<FunctionTerm> {
        const WHAT: &str = "a function such as `(fuel ?v)`";
        let call = as_call(sexp, WHAT)?;
        if number(call.head.sexp()).is_some() || arithmetic(call.head.text).is_some() {
            return Err(sexp.expected(WHAT));
        }
        self.function_term(call)
    }

    fn function_term(&mut self, call: Form<'a>) -> Result<FunctionTerm> {
        let function = self.declared.function(call)?;
        if !function.is_numeric {
            return Err(call.span.unsupported(OBJECT_FLUENTS));
        }
        function.is_used.set(true);
        Ok(FunctionTerm { function: function.id, args: self.arguments(call, &function.signature)? })
    }

    /// The value that `:init` gives a function.
    pub fn constant(&mut self, sexp: Sexp<'a>) -> Result<f64> {
        if sexp.as_word().is_some() {
            return finite(sexp);
        }
        let value = self.expression(sexp)?.constant().ok_or_else(|| sexp.expected("a number"))?;
        self.declared.log.warn(sexp.span(), "`:init` should give a plain number");
        Ok(value)
    }

    pub fn expression(&mut self, sexp: Sexp<'a>) -> Result<Expression> {
        let expression = self.operand(sexp)?;
        self.nested(expression.depth(), sexp.span(), |_| Ok(expression))
    }

    fn operand(&mut self, sexp: Sexp<'a>) -> Result<Expression> {
        self.declared.log.tick()?;
        if number(sexp).is_some() {
            return finite(sexp).map(Expression::Number);
        }
        match sexp.as_word() {
            Some("#t") => return Err(sexp.span().unsupported(CONTINUOUS_EFFECTS)),
            Some(DURATION) if self.is_durative => return Ok(Expression::Duration),
            Some(word) if sexp.is_variable() => {
                return Err(sexp.span().error(self.no_number(word)));
            }
            _ => {}
        }
        let call = as_call(sexp, "a number, a function or an expression")?;
        if let Some(operation) = arithmetic(call.head.text) {
            return self.calculation(call, operation);
        }
        match call.head.text {
            _ if call.args.iter().any(|&arg| self.is_operation(arg)) => {
                Err(call.span.error("an operation comes before its arguments, as in `(+ 1 2)`"))
            }
            TOTAL_TIME if self.is_metric && !self.declared.functions.is_used(TOTAL_TIME) => {
                call.exactly::<0>().map(|_| Expression::TotalTime)
            }
            _ if call.args.is_empty() && number(call.head.sexp()).is_some() => {
                self.declared.log.warn(call.span, "a number needs no parentheses");
                self.operand(call.head.sexp())
            }
            _ => self.function_term(call).map(Expression::Function),
        }
    }

    /// Why a variable cannot stand in an expression.
    fn no_number(&self, variable: &str) -> String {
        let name = quoted(variable);
        match variable {
            _ if self.variable(variable).is_some() => {
                format!("{name} stands for an object, not a number")
            }
            DURATION => format!("{name} can stand only in a durative action"),
            _ => {
                let known = self.is_durative.then_some(DURATION);
                unknown_name("variable", variable, known)
            }
        }
    }

    fn calculation(&mut self, form: Form<'a>, operation: Arithmetic) -> Result<Expression> {
        self.uses_numbers(form.span);
        let (allowed, in_words) = match operation {
            Arithmetic::Add | Arithmetic::Multiply => (2..=usize::MAX, "2 or more"),
            Arithmetic::Subtract => (1..=2, "1 or 2"),
            Arithmetic::Divide => (2..=2, "2"),
        };
        let given = form.args.len();
        if given == 0 && form.span == form.head.span {
            let message = format!("{} must come first in its own parentheses", form.head);
            return Err(form.span.error(message));
        } else if !allowed.contains(&given) {
            let message = format!("{} takes {in_words} arguments, not {given}", form.head);
            return Err(form.span.error(message));
        }
        let mut operands = Vec::new();
        if given == 1 {
            operands.push(Expression::Number(0.0));
        }
        for &arg in form.args {
            let operand = self.operand(arg)?;
            self.declared.log.push(&mut operands, operand)?;
        }
        if operation == Arithmetic::Divide && operands[1] == Expression::Number(0.0) {
            self.declared.log.warn(form.span, "this divides by zero, so it never has a value");
        }
        let join = |left, right| Expression::Binary(operation, Box::new([left, right]));
        while operands.len() > 1 {
            self.declared.log.make_room(2 * size_of_val(&operands[..]))?;
            let mut rest = operands.into_iter();
            operands = std::iter::from_fn(|| rest.by_ref().take(RUN).reduce(join)).collect();
        }
        let result = operands.remove(0);
        // Each run makes it deeper than its text. This keeps what is built within the stack.
        if given > 2 && result.depth() > limits::NESTING {
            return Err(form.span.too_many(limits::NESTING, "levels of nesting"));
        }
        Ok(result)
    }
}
