//! A flaw strategy at work in one search.

use super::choice::FlawChoice;
use super::cost::RepairCosts;
use super::named::{CustomChoice, FlawStrategy, SelectionRule};
use super::preference::CandidateFlaws;
use super::zlifo;
use crate::lifted::plan::{FlawId, PlanView, Refinement, WorkingPlan};

pub(crate) struct FlawSelector<'a> {
    rule: &'a SelectionRule,
    /// On, separable threats come last. Off, they are like any other. `None` leaves it to a notation.
    delays_separation: Option<bool>,
    costs: RepairCosts,
    candidates: CandidateFlaws,
}

impl<'a> FlawSelector<'a> {
    pub fn new(strategy: &'a FlawStrategy, delay_separation: Option<bool>, seed: u64) -> Self {
        let delays_separation = delay_separation.or(strategy.delays_separation);
        let candidates = CandidateFlaws::new(delays_separation, seed);
        Self { rule: &strategy.rule, delays_separation, costs: RepairCosts::default(), candidates }
    }

    /// Makes it cost a flaw by building its children, as the paper does. No choice changes.
    pub fn building_children(mut self, builds_children: bool) -> Self {
        self.costs.builds_children = builds_children;
        self
    }

    /// How many plans were built only to find out what a flaw costs.
    pub fn costed(&self) -> u64 {
        self.costs.plans_built
    }

    /// `None` for a plan without flaws.
    #[inline(always)]
    pub fn choose(&mut self, plan: &mut WorkingPlan) -> Option<FlawChoice<'a>> {
        let delays = self.delays_separation == Some(true);
        let choice = match self.rule {
            SelectionRule::Lifo => zlifo::lifo(plan, delays),
            SelectionRule::Zlifo => zlifo::zlifo(plan, delays, &mut self.costs),
            SelectionRule::ZlifoStar => zlifo::zlifo_star(plan, delays, &mut self.costs),
            SelectionRule::Preferences { list, .. } => {
                self.candidates.choose(list, plan, &mut self.costs)
            }
            SelectionRule::Custom(choose) => ask_caller(choose, plan, delays),
        };
        choice.or_else(|| Some(FlawChoice::new(plan.last_resort()?, "nothing else is left")))
    }

    /// Whether the choice is always the topmost threat that is not separable, if there is one.
    /// A notation is left out even so: `max_depth` counts only the plans that are built, and passing
    /// over forced runs would change its figure.
    pub fn takes_top_threat(&self) -> bool {
        matches!(self.rule, SelectionRule::Lifo | SelectionRule::Zlifo)
            && self.delays_separation == Some(true)
    }

    /// Whether promotion goes first and confrontation last, as in the paper's footnote 12.
    #[inline]
    pub fn promotes_first(&self) -> bool {
        matches!(self.rule, SelectionRule::ZlifoStar)
    }

    /// The same as [`Self::meet_flaws`], for a plan that this strategy's choice has just led to.
    #[inline(always)]
    pub fn meet_child(&mut self, plan: &mut WorkingPlan, refinement: Refinement, first: u32) {
        match self.rule {
            SelectionRule::Preferences { remembers_costs: false, .. } => {
                plan.note_if_quiet(refinement, FlawId(first));
            }
            _ => self.meet_flaws(plan, first),
        }
    }

    /// Lets the strategy keep notes in a plan that has just been built, whose flaws from `first` on
    /// are new.
    #[inline]
    pub fn meet_flaws(&mut self, plan: &mut WorkingPlan, first: u32) {
        match self.rule {
            SelectionRule::Zlifo | SelectionRule::ZlifoStar if plan.has_long_agenda() => {
                plan.index_conditions();
            }
            SelectionRule::Preferences { remembers_costs: true, .. } => {
                self.candidates.remember_costs(plan, FlawId(first), &mut self.costs);
            }
            _ => {}
        }
    }
}

#[inline(never)]
fn ask_caller(
    choose: &CustomChoice,
    plan: &WorkingPlan,
    delays: bool,
) -> Option<FlawChoice<'static>> {
    let view = PlanView::new(plan.described());
    let mut flaws = view.flaws();
    flaws.retain(|flaw| !(delays && flaw.is_separable()));
    let last = flaws.len().checked_sub(1)?;
    Some(FlawChoice::new(flaws[choose(&view, &flaws).min(last)].id(), "the caller's choice"))
}
