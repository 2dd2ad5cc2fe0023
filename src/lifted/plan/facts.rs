//! Facts, which a procedure answers once enough of their arguments are bound.

use super::agenda::FlawSet;
use super::flaw::Flaw;
use super::ids::{FlawId, PlanTerm, VariableFrame};
use super::refinement::Repair;
use super::replies::Reply;
use super::working_plan::{Fallible, WorkingPlan};
use crate::search::NodeFailure;
use crate::task::ObjectId;
use crate::task::schema::{FactCall, FactCallId};
use std::ops::ControlFlow;

impl<'t> WorkingPlan<'t> {
    fn call(&self, id: FlawId) -> (VariableFrame, &'t FactCall) {
        match self.flaw(id) {
            Flaw::Fact(frame, call) => (frame, &self.tables.schemas.fact_calls[call.index()]),
            _ => unreachable!("the flaw is a fact"),
        }
    }

    fn reply(&self, frame: VariableFrame, call: &FactCall) -> Reply {
        let args = call.args.iter().map(|&arg| self.object(self.term(arg, frame)));
        self.replies.borrow_mut().get_or_ask(call, args, |args| self.ask(call, args))
    }

    fn ask(&self, call: &FactCall, args: &[Option<ObjectId>]) -> Reply {
        let (procedure, names) =
            (&self.task.facts[call.fact.index()].procedure, &self.task.objects);
        if let Some(objects) = args.iter().copied().collect::<Option<Vec<_>>>() {
            let words: Vec<_> = objects.iter().map(|&object| names.name(object)).collect();
            let holds = procedure.holds(&words) == call.positive;
            return Some(holds.then_some(objects).into_iter().collect());
        }
        call.positive.then_some(())?;
        let words: Vec<_> = args.iter().map(|arg| arg.map(|object| names.name(object))).collect();
        let declared =
            |name: &String| names.id(name).filter(|&o| !self.task.placeholders.contains(o));
        let answers = procedure.complete(&words)?.into_iter().filter(|a| a.len() == args.len());
        Some(answers.filter_map(|answer| answer.iter().map(declared).collect()).collect())
    }

    /// How many answers a fact has, or `None` while it waits.
    pub(super) fn answer_count(&self, frame: VariableFrame, call: FactCallId) -> Option<usize> {
        let reply = self.reply(frame, &self.tables.schemas.fact_calls[call.index()]);
        reply.map(|answers| answers.len())
    }

    #[inline]
    pub fn is_waiting(&self, id: FlawId) -> bool {
        self.size.facts > 0
            && matches!(self.flaw(id), Flaw::Fact(frame, call) if self.answer_count(frame, call).is_none())
    }

    #[inline(never)]
    pub(super) fn fact_repairs(
        &self,
        frame: VariableFrame,
        id: FactCallId,
        visit: impl FnMut(Repair) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let call = &self.tables.schemas.fact_calls[id.index()];
        let is_declared = |object: &ObjectId| !self.task.placeholders.contains(*object);
        match self.answer_count(frame, id) {
            Some(count) => (0..count as u32).map(Repair::Answer).try_for_each(visit),
            None => {
                let values = self.unbound(frame, call).take(1).flat_map(|term| self.domain(term));
                values.filter(is_declared).map(Repair::Guess).try_for_each(visit)
            }
        }
    }

    /// Whether a flaw has repairs that cannot be listed: it is a fact that might hold of a created
    /// object, which has no name yet to ask about.
    #[inline]
    pub fn has_unlisted_repairs(&self, id: FlawId) -> bool {
        self.size.facts > 0 && self.may_concern_created_object(id)
    }

    #[inline(never)]
    fn may_concern_created_object(&self, id: FlawId) -> bool {
        let Flaw::Fact(..) = self.flaw(id) else { return false };
        let (frame, call) = self.call(id);
        let may_be_created = |term| self.task.placeholders.iter().any(|it| self.may_be(term, it));
        self.unbound(frame, call).any(may_be_created)
    }

    fn unbound(&self, frame: VariableFrame, call: &FactCall) -> impl Iterator<Item = PlanTerm> {
        let terms = call.args.iter().map(move |&arg| self.term(arg, frame));
        terms.filter(|&term| self.object(term).is_none())
    }

    pub(super) fn take_answer(&mut self, id: FlawId, index: u32) -> Fallible {
        let (frame, call) = self.call(id);
        let answers = self.reply(frame, call).unwrap_or_default();
        // A caller's fact that changes its mind gets a dead child and not a panic.
        let answer = answers.get(index as usize).ok_or(NodeFailure::DeadEnd)?;
        self.toggle(FlawSet::Conditions, id);
        self.size.facts -= 1;
        for (&arg, &object) in call.args.iter().zip(answer) {
            self.codesignate(self.term(arg, frame), object.into())?;
        }
        Ok(())
    }

    pub(super) fn guess(&mut self, id: FlawId, object: ObjectId) -> Fallible {
        let (frame, call) = self.call(id);
        let first = self.unbound(frame, call).next();
        first.map_or(Ok(()), |variable| self.codesignate(variable, object.into()))
    }
}
