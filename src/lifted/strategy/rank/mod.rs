//! Plan selection (the paper's section 2.2): the rank of a plan is a weighted sum of its counts.

mod parse;

use crate::lifted::plan::{
    AdditiveCost, AdditiveMeasure, Described, PlanSize, PlanView, SizeChange, ThreatKind,
    WorkingPlan,
};
use crate::limits::capacity;
use std::fmt;
use std::sync::Arc;

/// Something to count in a plan.
struct Quantity {
    name: &'static str,
    count: QuantitySource,
}

enum QuantitySource {
    /// Known for most children without building them.
    OfSize(fn(PlanSize) -> u32),
    /// Known once a child's threats have been detected.
    Threats(fn(PlanSize) -> u32),
    Plan(fn(&WorkingPlan) -> u32),
    /// A sum over the open conditions.
    Additive(AdditiveMeasure),
    StepCosts,
}

/// Every term that a rank may have.
static QUANTITIES: [Quantity; 11] = [
    Quantity { name: "S", count: QuantitySource::OfSize(|size| size.steps) },
    Quantity { name: "OC", count: QuantitySource::OfSize(|size| size.open) },
    Quantity { name: "CL", count: QuantitySource::OfSize(|size| size.links) },
    Quantity { name: "F", count: QuantitySource::OfSize(|size| size.facts) },
    Quantity { name: "UC", count: QuantitySource::Threats(|size| size.threats) },
    Quantity { name: "UCd", count: QuantitySource::Plan(definite_threats) },
    Quantity { name: "ADD", count: QuantitySource::Additive(AdditiveMeasure::ADD) },
    Quantity { name: "ADDR", count: QuantitySource::Additive(AdditiveMeasure::ADDR) },
    Quantity { name: "ADD_WORK", count: QuantitySource::Additive(AdditiveMeasure::ADD_WORK) },
    Quantity { name: "ADDR_WORK", count: QuantitySource::Additive(AdditiveMeasure::ADDR_WORK) },
    Quantity { name: "COST", count: QuantitySource::StepCosts },
];

fn definite_threats(plan: &WorkingPlan) -> u32 {
    plan.threats().filter(|&(_, kind)| kind == ThreatKind::Definite).count() as u32
}

#[derive(Clone, Copy)]
struct Summand {
    weight: f64,
    quantity: &'static Quantity,
    power: f64,
}

/// A sum of terms, scaled so that its value is a whole number.
#[derive(Clone)]
struct WeightedSum {
    terms: Vec<Summand>,
    scale: f64,
}

/// Ranks are told apart down to one part in this many.
const FINEST_SCALE: u32 = 1000;

impl WeightedSum {
    fn new(terms: Vec<Summand>) -> Self {
        let is_whole = |x: f64| (x - x.round()).abs() < 1e-9;
        let suits = |&scale: &u32| {
            terms
                .iter()
                .all(|term| is_whole(term.power) && is_whole(term.weight * f64::from(scale)))
        };
        let scale = (1..FINEST_SCALE).find(suits).unwrap_or(FINEST_SCALE).into();
        Self { terms, scale }
    }

    /// `None` if an open condition is out of reach. `estimates` keeps the plan's two additive
    /// estimates, without reuse and with it, from one sum to the next.
    fn value(
        &self,
        size: PlanSize,
        plan: &WorkingPlan,
        estimates: &mut [Option<AdditiveCost>; 2],
    ) -> Option<u32> {
        let mut sum = 0.0;
        for term in &self.terms {
            let count: f64 = match term.quantity.count {
                QuantitySource::OfSize(count) | QuantitySource::Threats(count) => {
                    count(size).into()
                }
                QuantitySource::Plan(count) => count(plan).into(),
                QuantitySource::Additive(measure) => {
                    let known = &mut estimates[usize::from(measure.heeds_reuse)];
                    *known = known.or_else(|| plan.estimate(measure.heeds_reuse));
                    measure.of((*known)?).into()
                }
                QuantitySource::StepCosts => plan.cost_of_steps(),
            };
            sum += term.weight * if term.power == 1.0 { count } else { count.powf(term.power) };
        }
        Some(whole(sum * self.scale))
    }

    fn has(&self, is_wanted: fn(&QuantitySource) -> bool) -> bool {
        self.terms.iter().any(|term| is_wanted(&term.quantity.count))
    }

    /// The whole weights of S, OC, CL, F and UC, if the sum is no more than that.
    fn linear(&self) -> Option<[u64; 5]> {
        let mut weights = [0; 5];
        for term in &self.terms {
            let position = QUANTITIES[..5].iter().position(|q| std::ptr::eq(q, term.quantity))?;
            (term.power == 1.0).then_some(())?;
            weights[position] += u64::from(whole(term.weight * self.scale));
        }
        Some(weights)
    }
}

fn whole(value: f64) -> u32 {
    ((value + 0.5) as u32).min(greatest_rank())
}

/// Plans above this rank are tied, and are still all searched.
#[inline]
fn greatest_rank() -> u32 {
    capacity("ranks", u32::MAX - 1)
}

type CustomRank = Arc<dyn Fn(&PlanView) -> f64 + Send + Sync>;

#[derive(Clone)]
enum RankDefinition {
    /// The rank itself, then its tie-breaks.
    Sums(Vec<WeightedSum>),
    Custom(CustomRank),
}

/// The order in which partial plans are refined: lowest rank first.
///
/// An expression is a sum of terms such as `S+OC+0.1UC` or `S+OC+UC^0.5`. Up to three more sums may
/// follow, each after a `/`, to break ties. Then the oldest plan goes first, or the newest if the
/// expression ends in `/LIFO`.
///
/// ```
/// let rank: zpop::RankExpression = "S + 2*OC / UC".parse()?;
/// assert_eq!(rank.to_string(), "S+2OC/UC");
/// # Ok::<(), zpop::ParseStrategyError>(())
/// ```
#[derive(Clone)]
pub struct RankExpression {
    definition: RankDefinition,
    newest_first: bool,
}

impl RankExpression {
    /// A rank of your own. It must depend on the plan alone, and is rounded to a thousandth.
    /// A value below zero counts as zero.
    ///
    /// ```
    /// # let task = zpop::Task::parse(&[
    /// #     include_str!("../../../../domains/blocks/domain.pddl"),
    /// #     include_str!("../../../../domains/blocks/sussman-anomaly.pddl"),
    /// # ])?;
    /// let mut options = zpop::Options::default();
    /// options.rank = Some(zpop::RankExpression::custom(|plan| {
    ///     plan.steps() as f64 + 1.5 * plan.open_conditions() as f64
    /// }));
    /// assert!(zpop::solve(&task, &options)?.plan.is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn custom(rank: impl Fn(&PlanView) -> f64 + Send + Sync + 'static) -> Self {
        Self { definition: RankDefinition::Custom(Arc::new(rank)), newest_first: false }
    }

    pub(crate) fn newest_first(&self) -> bool {
        self.newest_first
    }

    fn has(&self, is_wanted: fn(&QuantitySource) -> bool) -> bool {
        matches!(&self.definition, RankDefinition::Sums(sums) if sums.iter().any(|it| it.has(is_wanted)))
    }

    /// Whether it needs the additive costs of atoms.
    pub(crate) fn is_additive(&self) -> bool {
        self.has(|it| matches!(it, QuantitySource::Additive(_)))
    }

    pub(crate) fn counts_costs(&self) -> bool {
        self.has(|it| matches!(it, QuantitySource::StepCosts))
    }

    /// Tells costs apart as finely as a rank can.
    pub(crate) fn allow_fractional_costs(&mut self) {
        let RankDefinition::Sums(sums) = &mut self.definition else { return };
        for sum in
            sums.iter_mut().filter(|sum| sum.has(|it| matches!(it, QuantitySource::StepCosts)))
        {
            sum.scale = FINEST_SCALE.into();
        }
    }

    /// What the search's whole ranks must be divided by to give the expression's value.
    pub(crate) fn scale(&self) -> f64 {
        match &self.definition {
            RankDefinition::Sums(sums) => sums[0].scale,
            RankDefinition::Custom(_) => FINEST_SCALE.into(),
        }
    }
}

impl fmt::Display for RankExpression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let RankDefinition::Sums(sums) = &self.definition else { return f.write_str("custom") };
        let term = |Summand { weight, quantity, power }: &Summand| {
            let weight = if *weight == 1.0 { String::new() } else { weight.to_string() };
            let power = if *power == 1.0 { String::new() } else { format!("^{power}") };
            format!("{weight}{}{power}", quantity.name)
        };
        let sum = |sum: &WeightedSum| sum.terms.iter().map(term).collect::<Vec<_>>().join("+");
        let parts = sums.iter().map(sum).chain(self.newest_first.then(|| "LIFO".into()));
        f.write_str(&parts.collect::<Vec<_>>().join("/"))
    }
}

impl fmt::Debug for RankExpression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "RankExpression({self})")
    }
}

/// A rank expression made ready for the search loop.
pub(crate) struct Ranker<'a> {
    definition: &'a RankDefinition,
    linear: Option<[u64; 5]>,
    /// Whether the rank needs a child's threats.
    pub counts_threats: bool,
    /// Whether it needs more of a child than its size.
    pub needs_plan: bool,
}

impl<'a> Ranker<'a> {
    /// The value of a plan with an open condition that can never be made true.
    pub const OUT_OF_REACH: u32 = u32::MAX;

    pub fn new(expression: &'a RankExpression) -> Self {
        let definition = &expression.definition;
        let RankDefinition::Sums(sums) = definition else {
            return Self { definition, linear: None, counts_threats: true, needs_plan: true };
        };
        Self {
            definition,
            linear: sums[0].linear().filter(|_| sums.len() == 1),
            counts_threats: expression.has(|it| matches!(it, QuantitySource::Threats(_))),
            needs_plan: expression
                .has(|it| !matches!(it, QuantitySource::OfSize(_) | QuantitySource::Threats(_))),
        }
    }

    /// The rank and the tie-break of a plan of this size. If `needs_plan`, it must be `plan`'s own.
    #[inline(always)]
    pub fn rank(&self, size: PlanSize, plan: Described) -> (u32, u32) {
        self.rank_of_child(self.linear_sum(size), size, SizeChange::default(), plan)
    }

    /// What [`Self::rank_of_child`] needs to know of the parent.
    #[inline(always)]
    pub fn linear_sum(&self, size: PlanSize) -> u64 {
        let [steps, open, links, facts, threats] = self.linear.unwrap_or_default();
        steps * u64::from(size.steps)
            + open * u64::from(size.open)
            + links * u64::from(size.links)
            + facts * u64::from(size.facts)
            + threats * u64::from(size.threats)
    }

    /// The same for a plan whose size differs so much from its parent's.
    #[inline(always)]
    pub fn rank_of_child(
        &self,
        parent_sum: u64,
        parent: PlanSize,
        change: SizeChange,
        plan: Described,
    ) -> (u32, u32) {
        let Some([steps, open, links, facts, threats]) = self.linear else {
            return self.evaluate(change.added_to(parent), plan);
        };
        let term = |weight: u64, change: i32| weight as i64 * i64::from(change);
        let more = term(steps, change.steps)
            + term(open, change.open)
            + term(links, change.links)
            + term(facts, change.facts)
            + term(threats, change.threats);
        (parent_sum.wrapping_add_signed(more).min(greatest_rank().into()) as u32, 0)
    }

    /// What one threat adds to a value, if that is always the same and no tie-break changes.
    #[inline]
    pub fn threat_weight(&self) -> Option<u64> {
        let is_blind = !self.counts_threats && !self.needs_plan;
        if is_blind { Some(0) } else { self.linear.map(|[.., weight]| weight) }
    }

    /// The value of a plan that has one threat less than a plan of this value, if that is known.
    #[inline]
    pub fn less_a_threat(&self, value: u32) -> Option<u32> {
        let is_exact = value < greatest_rank();
        u64::from(value).checked_sub(self.threat_weight()?).filter(|_| is_exact).map(|it| it as u32)
    }

    #[inline(never)]
    fn evaluate(&self, size: PlanSize, plan: Described) -> (u32, u32) {
        let sums = match self.definition {
            RankDefinition::Sums(sums) => sums,
            RankDefinition::Custom(rank) => {
                return (whole(rank(&PlanView::new(plan)) * f64::from(FINEST_SCALE)), 0);
            }
        };
        Self::evaluate_sums(sums, size, plan.plan).unwrap_or((Self::OUT_OF_REACH, 0))
    }

    fn evaluate_sums(
        sums: &[WeightedSum],
        size: PlanSize,
        plan: &WorkingPlan,
    ) -> Option<(u32, u32)> {
        // The tie-breaks share 32 bits evenly, and each stops growing when its share is full.
        let (bits, estimates) = (32 / (sums.len() as u32 - 1).max(1), &mut [None; 2]);
        let tie = sums[1..].iter().try_fold(0u64, |tie, sum| {
            Some(tie << bits | u64::from(sum.value(size, plan, estimates)?).min((1 << bits) - 1))
        })?;
        // `bounded` keeps the greatest tie for its own use.
        Some((sums[0].value(size, plan, estimates)?, (tie as u32).min(u32::MAX - 1)))
    }
}
