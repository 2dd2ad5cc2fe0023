//! What a rank or a flaw strategy in Python sees of a partial plan.
//!
//! The search goes on changing the plan once the function has returned, but Python may keep any
//! object. So a plan and its flaws are lent, and raise an exception afterwards. All else is copied.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};
use zpop::{ConditionView, FlawKind, FlawView, LinkView, PlanView, TermView};

struct Views<'a> {
    plan: &'a PlanView<'a>,
    flaws: &'a [FlawView<'a>],
}

/// Points to [`Views`] while they are lent, and is null afterwards.
#[derive(Clone)]
struct Loan(Arc<AtomicPtr<()>>);

impl Loan {
    /// `read` must run no Python code, which could let the loan end in the middle of it.
    fn read<T>(&self, read: impl FnOnce(&Views) -> T) -> PyResult<T> {
        // SAFETY: the pointer is set only while `lend` borrows the views. `lend` clears it under the
        // interpreter's lock, which every caller of this holds. So the views are alive, their search
        // waits, and only one thread at a time reads them.
        let views = unsafe { self.0.load(Relaxed).cast::<Views>().as_ref() };
        views.map(read).ok_or_else(|| {
            PyRuntimeError::new_err("a partial plan or a flaw lasts only for the call that got it")
        })
    }
}

/// Lets `borrower` use Python objects for a plan and its flaws.
pub fn lend<'py, T>(
    py: Python<'py>,
    plan: &PlanView,
    flaws: &[FlawView],
    borrower: impl FnOnce(PartialPlan, &[Bound<'py, Flaw>]) -> PyResult<T>,
) -> PyResult<T> {
    struct EndOfLoan(Loan);
    impl Drop for EndOfLoan {
        fn drop(&mut self) {
            self.0.0.store(ptr::null_mut(), Relaxed);
        }
    }
    let views = Views { plan, flaws };
    let loan = Loan(Arc::new(AtomicPtr::new(ptr::from_ref(&views).cast_mut().cast())));
    let _end = EndOfLoan(loan.clone());
    let flaw = |index| Bound::new(py, Flaw { loan: loan.clone(), index });
    let flaws: Vec<_> = (0..flaws.len()).map(flaw).collect::<PyResult<_>>()?;
    borrower(PartialPlan(loan), &flaws)
}

/// A partial plan in the middle of a search.
#[pyclass(frozen, module = "zpop")]
pub struct PartialPlan(Loan);

#[pymethods]
impl PartialPlan {
    /// The number of steps, S.
    #[getter]
    fn step_count(&self) -> PyResult<usize> {
        self.0.read(|it| it.plan.steps())
    }

    /// The number of open conditions, OC.
    #[getter]
    fn open_condition_count(&self) -> PyResult<usize> {
        self.0.read(|it| it.plan.open_conditions())
    }

    /// The number of threats, UC.
    #[getter]
    fn threat_count(&self) -> PyResult<usize> {
        self.0.read(|it| it.plan.threats())
    }

    /// The number of causal links, CL.
    #[getter]
    fn link_count(&self) -> PyResult<usize> {
        self.0.read(|it| it.plan.links())
    }

    /// The steps, in the order that they were added.
    #[getter]
    fn steps(&self) -> PyResult<Vec<PartialStep>> {
        self.0.read(|it| {
            let steps = (0..).map_while(|index| it.plan.step(index));
            steps
                .map(|it| PartialStep { action: it.action().into(), args: terms(it.arguments()) })
                .collect()
        })
    }

    /// The causal links, oldest first.
    #[getter]
    fn links(&self) -> PyResult<Vec<PartialLink>> {
        self.0.read(|it| it.plan.causal_links().into_iter().map(PartialLink::from).collect())
    }

    /// Whether the step of one index must come before that of another.
    fn precedes(&self, earlier: usize, later: usize) -> PyResult<bool> {
        self.0.read(|it| it.plan.precedes(earlier, later))
    }
}

/// A flaw of a partial plan.
#[pyclass(frozen, module = "zpop")]
pub struct Flaw {
    loan: Loan,
    index: usize,
}

impl Flaw {
    fn read<T>(&self, read: impl FnOnce(&FlawView) -> T) -> PyResult<T> {
        self.loan.read(|it| read(&it.flaws[self.index]))
    }
}

#[pymethods]
impl Flaw {
    #[getter]
    fn kind(&self) -> PyResult<&'static str> {
        self.read(|flaw| match flaw.kind() {
            FlawKind::OpenCondition => "open-condition",
            FlawKind::Disjunction => "disjunction",
            FlawKind::Fact => "fact",
            FlawKind::DefiniteThreat => "definite-threat",
            FlawKind::SeparableThreat => "separable-threat",
            FlawKind::ExpiredThreat => "expired-threat",
            kind => unreachable!("{kind:?} has no name in Python"),
        })
    }

    /// The number of ways to repair it, as far as unification and orderings tell.
    #[getter]
    fn repairs(&self) -> PyResult<usize> {
        self.read(|flaw| flaw.repairs())
    }

    /// The same by kind of repair.
    #[getter]
    fn ways(&self) -> PyResult<Ways> {
        self.read(|flaw| flaw.ways().into())
    }

    /// The open condition, the fact, or the condition of the threatened link.
    #[getter]
    fn condition(&self) -> PyResult<Option<Condition>> {
        self.read(|flaw| flaw.condition().map(Condition::from))
    }

    /// The index of the step that needs the condition, or that is the threat. `None` is the goal.
    #[getter]
    fn step(&self) -> PyResult<Option<usize>> {
        self.read(|flaw| flaw.step())
    }

    /// The link that a threat may undo.
    #[getter]
    fn link(&self) -> PyResult<Option<PartialLink>> {
        self.read(|flaw| flaw.link().map(PartialLink::from))
    }

    /// How many refinements have been made since the one that brought it.
    #[getter]
    fn age(&self) -> PyResult<usize> {
        self.read(|flaw| flaw.age())
    }

    fn __repr__(&self) -> String {
        self.read(|flaw| format!("<Flaw: {flaw}>")).unwrap_or_else(|_| "<Flaw, gone>".into())
    }
}

/// The ways to repair a flaw, by kind.
#[pyclass(frozen, get_all, module = "zpop")]
pub struct Ways {
    new_steps: usize,
    new_steps_by_type: usize,
    existing_steps: usize,
    start: usize,
    disjuncts: usize,
    answers: usize,
    orderings: usize,
    confrontations: usize,
}

impl From<zpop::Ways> for Ways {
    fn from(ways: zpop::Ways) -> Self {
        Self {
            new_steps: ways.new_steps,
            new_steps_by_type: ways.new_steps_by_type,
            existing_steps: ways.existing_steps,
            start: ways.start,
            disjuncts: ways.disjuncts,
            answers: ways.answers,
            orderings: ways.orderings,
            confrontations: ways.confrontations,
        }
    }
}

/// A step of a partial plan.
#[pyclass(frozen, get_all, module = "zpop")]
pub struct PartialStep {
    action: String,
    args: Vec<Term>,
}

/// A causal link of a partial plan, between the steps of two indexes. `None` is the start or the goal.
#[pyclass(frozen, get_all, module = "zpop")]
pub struct PartialLink {
    producer: Option<usize>,
    consumer: Option<usize>,
    condition: Condition,
}

impl From<LinkView<'_>> for PartialLink {
    fn from(link: LinkView) -> Self {
        let condition = link.condition().into();
        Self { producer: link.producer(), consumer: link.consumer(), condition }
    }
}

/// A literal of a partial plan, or a call of a fact.
#[pyclass(frozen, get_all, module = "zpop")]
#[derive(Clone)]
pub struct Condition {
    predicate: String,
    positive: bool,
    args: Vec<Term>,
}

impl From<ConditionView<'_>> for Condition {
    fn from(it: ConditionView) -> Self {
        Self {
            predicate: it.predicate().into(),
            positive: it.is_positive(),
            args: terms(it.arguments()),
        }
    }
}

/// An object, or a variable with the objects that it may still stand for.
#[pyclass(frozen, get_all, module = "zpop")]
#[derive(Clone)]
pub struct Term {
    name: String,
    object: Option<String>,
    domain: Vec<String>,
}

#[pymethods]
impl Term {
    fn __repr__(&self) -> &str {
        &self.name
    }
}

fn terms(views: Vec<TermView>) -> Vec<Term> {
    let term = |view: TermView| Term {
        name: view.to_string(),
        object: view.object().map(String::from),
        domain: view.domain().into_iter().map(String::from).collect(),
    };
    views.into_iter().map(term).collect()
}
