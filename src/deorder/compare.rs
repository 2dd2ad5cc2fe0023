//! Evaluates what has numbers or time in it: expressions, comparisons, updates, and conditions
//! that are tested before the effect that they guard.

use super::numeric::{Calculation, CourseId, FluentReading, Requirement};
use super::occurrence::lasts;
use super::support::Evaluator;
use super::truth::{Premise, Since, Truth};
use crate::limits::Stop;
use crate::task::{
    Assignment, Comparison, Condition, Earlier, Effect, Expression, FunctionTerm, VariableId,
};

/// An update that fires, with its objects filled in.
type Fired = (CourseId, Assignment, Calculation);

impl Evaluator<'_> {
    /// `None` if a variable is not bound.
    fn calculation(&mut self, expression: &Expression) -> Option<Calculation> {
        Some(match expression {
            Expression::Number(number) => Calculation::Constant(Some(*number)),
            Expression::Duration => Calculation::Constant(Some(self.duration.to_f64())),
            Expression::TotalTime => unreachable!("only a metric has total-time"),
            Expression::Function(term) => self.fluent(term)?,
            Expression::Binary(operation, sides) => {
                let (left, right) = (self.calculation(&sides[0])?, self.calculation(&sides[1])?);
                Calculation::binary(*operation, left, right)
            }
        })
    }

    fn fluent(&mut self, FunctionTerm { function, args }: &FunctionTerm) -> Option<Calculation> {
        let args = args.iter().map(|term| self.scope.object(term)).collect::<Option<_>>()?;
        Some(match self.courses.is_updated(*function) {
            true => Calculation::Fluent(self.courses.intern((*function, args))),
            false => Calculation::Constant(self.courses.initial(&(*function, args))),
        })
    }

    /// Whether a comparison has `value`. With an undefined side it has neither.
    pub fn prove_comparison(&mut self, comparison: &Comparison, value: bool) -> Truth {
        let (left, right) =
            (self.calculation(&comparison.left), self.calculation(&comparison.right));
        let Some(sides) = left.zip(right).map(<[_; 2]>::from) else { return Truth::Open };
        let [left, right] = sides.each_ref().map(|side| side.value(&self.courses, self.time));
        let outcome = left.zip(right).map(|(left, right)| comparison.comparator.holds(left, right));
        if outcome.map_or(!self.accepts_undefined, |outcome| outcome != value) {
            return Truth::Fails;
        }
        let requirement = Requirement::Compares(comparison.comparator, sides, value);
        let fluents = requirement.fluents(&self.courses);
        let since = |&id: &CourseId| match self.courses.all[id].last_before(self.time) {
            Some(change) => Since::Step(change.step),
            None => Since::Start,
        };
        let Some(since) = fluents.iter().map(since).max() else {
            return Truth::Holds(Since::Always);
        };
        let requirements = match outcome {
            Some(_) => vec![requirement],
            None => fluents.into_iter().map(Requirement::Unchanged).collect(),
        };
        for requirement in requirements {
            self.support.push(Premise::Numbers(self.requirements.len()));
            self.requirements.push(Some(requirement));
        }
        Truth::Holds(since)
    }

    /// Whether a condition had `value` at the start of the step that ends now, or all through it.
    /// It leaves no support: a schedule keeps all that such a condition mentions as it was.
    pub fn prove_earlier(
        &mut self,
        when: Earlier,
        condition: &Condition,
        value: bool,
    ) -> Result<Truth, Stop> {
        let (end, steps, mark) = (self.time, self.steps, self.support.len());
        let start = steps[end].start.expect("only the end of a step looks back");
        let times: Vec<_> = match when {
            Earlier::AtStart => vec![start],
            Earlier::OverAll => (start + 1..=end).filter(|&time| lasts(steps, time)).collect(),
        };
        let table = std::mem::take(&mut self.derived);
        let truth = self.join(value, times, |it, time| {
            (it.time, it.derived) = (time, Default::default());
            it.settled(|it| it.prove(condition, value))
        });
        (self.time, self.derived) = (end, table);
        self.support.truncate(mark);
        truth
    }

    /// Makes the updates of the current step, and notes the fluents that they read.
    pub fn update(&mut self, effect: &Effect) -> Result<(), Stop> {
        let fired = self.settled(|it| {
            let mut fired = Vec::new();
            it.collect(effect, &[], &mut fired).map(|()| fired)
        })?;
        let step = self.time;
        for (fluent, assignment, calculation) in fired {
            calculation.for_each_fluent(&mut |id| {
                self.readings.push(FluentReading { step, requirement: Requirement::Unchanged(id) });
            });
            if let Some(value) = calculation.value(&self.courses, step) {
                self.courses.all[fluent].update(step, assignment, value);
            }
        }
        Ok(())
    }

    /// The updates that fire, for each binding of `unbound`, in written order.
    fn collect(
        &mut self,
        effect: &Effect,
        unbound: &[VariableId],
        fired: &mut Vec<Fired>,
    ) -> Result<(), Stop> {
        self.poller.tick()?;
        if let Some((&first, rest)) = unbound.split_first() {
            let guard = if let Effect::When(guard, _) = effect { vec![guard] } else { vec![] };
            for object in self.objects_for(first, &guard, true) {
                self.scope.binding[first.index()] = Some(object);
                self.collect(effect, rest, fired)?;
            }
            self.scope.binding[first.index()] = None;
            return Ok(());
        }
        match effect {
            Effect::Update(update) => {
                let sides = (self.fluent(&update.fluent), self.calculation(&update.value));
                if let (Some(Calculation::Fluent(fluent)), Some(value)) = sides {
                    fired.push((fluent, update.assignment, value));
                }
            }
            Effect::And(parts) => parts.iter().try_for_each(|it| self.collect(it, &[], fired))?,
            Effect::Forall(variables, body) if updates(body) => {
                self.collect(body, variables, fired)?;
            }
            Effect::When(guard, body) if updates(body) => {
                let fires = matches!(self.prove(guard, true)?, Truth::Holds(_));
                self.support.clear();
                if fires {
                    self.collect(body, &[], fired)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn updates(effect: &Effect) -> bool {
    let mut found = false;
    effect.for_each_part(&mut |part| found |= matches!(part, Effect::Update(_)));
    found
}
