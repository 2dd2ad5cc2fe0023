//! The interned task: what a reader produces, and what every later phase starts from.
//!
//! A [`Task`] keeps formulas as they were written, in written order, because plan counts depend
//! on that order and because the validator must not share the search's normal form.

mod axiom;
mod digest;
mod fact;
mod formula;
mod formula_size;
mod ids;
pub(crate) mod limits;
mod literal_interner;
mod model;
mod names;
mod normalize;
mod numeric;
mod object_set;
mod operator;
mod relaxation;
pub(crate) mod schema;
mod start_index;
mod temporal;
mod text;
mod undefined;
mod write_out;

pub(crate) use axiom::{Axiom, Axioms};
pub(crate) use fact::DeclaredFact;
pub use fact::Fact;
pub(crate) use formula::{Atom, Condition, Cost, Effect, GroundAtom, Term};
pub(crate) use ids::{FactId, FunctionId, ObjectId, OperatorId, PredicateId, VariableId, ids};
pub use model::Task;
pub(crate) use model::{CostFunctions, ObjectTypes, WrittenText};
pub(crate) use names::Names;
pub(crate) use normalize::normalize;
pub(crate) use numeric::{
    Arithmetic, Assignment, Comparator, Comparison, Expression, FunctionTerm, Metric, Numbers,
    Update,
};
pub(crate) use object_set::{ObjectSet, ones};
pub(crate) use operator::{Operator, Variable};
pub(crate) use start_index::StartIndex;
pub(crate) use temporal::{DurationConstraint, Durative, Earlier, Time, TimedEffect};
pub(crate) use text::{list, signed};
pub(crate) use write_out::NeedsAxioms;
