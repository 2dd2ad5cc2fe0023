//! The arguments that say how to search.

use crate::lifted::strategy::{FlawStrategy, RankExpression};
use crate::planner::{Options, Preset, Technique};
use crate::search::Search;
use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};
use std::fmt::Display;
use std::num::NonZero;
use std::str::FromStr;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchArgs {
    /// auto solves most; paper is S+OC, ZLIFO and domains; ucpop is S+OC+UC and LIFO. Other options
    /// override it
    #[arg(long, default_value_t = Preset::Auto, value_parser = one_of(Preset::ALL))]
    #[arg(ignore_case = true)]
    preset: Preset,

    /// Which plan is refined next: S+OC, S+OC+F+0.1UC, S+OC+UC^0.5; tie-breaks follow a `/`
    #[arg(long, value_name = "EXPRESSION")]
    rank: Option<RankExpression>,

    /// Whether parameter domains are computed and used
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    domains: Option<bool>,

    /// Whether separable threats wait until no other flaw is left
    #[arg(long, value_name = "on|off", value_parser = BoolishValueParser::new())]
    #[arg(hide_possible_values = true)]
    delay_separation: Option<bool>,

    /// Techniques to add to the preset's
    #[arg(long, value_name = "TECHNIQUE", value_parser = one_of(Technique::ALL))]
    #[arg(value_delimiter = ',', ignore_case = true)]
    with: Vec<Technique>,

    /// Techniques to take from the preset's
    #[arg(long, value_name = "TECHNIQUE", value_parser = one_of(Technique::ALL))]
    #[arg(value_delimiter = ',', ignore_case = true, hide_possible_values = true)]
    without: Vec<Technique>,

    /// bounded is best-first until memory is nearly spent, and then goes on in linear space
    #[arg(long, default_value_t, value_parser = one_of(Search::ALL), ignore_case = true)]
    search: Search,

    /// Go on to better plans until a limit, a signal or a proof; --plan-file always holds the best
    #[arg(long)]
    anytime: bool,

    /// How many of auto's strategies run side by side, or threads share the paper's planner's
    /// search; with 1, the same input gives the same plan and counts
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZero<usize>,

    /// The seed of random choices
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,

    /// Give up after generating this many plans
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_plans: Option<u64>,

    /// Take memory to be spent once this many plans are stored, whatever the machine
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_stored: Option<u64>,
}

impl From<SearchArgs> for Options {
    fn from(args: SearchArgs) -> Self {
        Self {
            preset: args.preset,
            rank: args.rank,
            domains: args.domains,
            delay_separation: args.delay_separation,
            with: args.with,
            without: args.without,
            search: args.search,
            anytime: args.anytime,
            threads: args.threads.get(),
            seed: args.seed,
            max_plans: args.max_plans,
            max_stored: args.max_stored,
            ..Self::default()
        }
    }
}

pub(super) fn flaws_help() -> String {
    let names = FlawStrategy::names().collect::<Vec<_>>().join(", ");
    format!("Which flaw is repaired next: {names}, or a notation such as {{n,s}}LIFO/{{o}}LR")
}

/// Lets help and completions list the values of a type that knows nothing of clap.
fn one_of<T>(values: &[T]) -> impl TypedValueParser<Value = T>
where
    T: Display + FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(values.iter().map(T::to_string)).try_map(|name| name.parse::<T>())
}
