//! From a caller's options to each engine's own settings. The presets are defined here.

use super::{Options, Preset, Technique};
use crate::backward::BackwardSettings;
use crate::forward::ForwardSettings;
use crate::lifted::LiftedSettings;
use crate::lifted::plan::Pruning;
use crate::limits::Budget;
use crate::search::Settings;

impl Options {
    pub(crate) fn lifted(&self, budget: &Budget) -> LiftedSettings {
        let (rank, flaws, domains) = match self.preset {
            Preset::Auto | Preset::Paper => ("S+OC+F", "zlifo", true),
            Preset::Ucpop => ("S+OC+UC+F", "lifo", false),
        };
        let well_formed = "a preset is well formed";
        LiftedSettings {
            rank: self.rank.clone().unwrap_or_else(|| rank.parse().expect(well_formed)),
            flaws: self.flaws.clone().unwrap_or_else(|| flaws.parse().expect(well_formed)),
            uses_domains: self.domains.unwrap_or(domains),
            delay_separation: self.delay_separation,
            pruning: Pruning {
                forced_threats: self.uses(Technique::ForcedThreats, false),
                static_tables: self.uses(Technique::StaticTables, false),
                singletons: self.uses(Technique::Singletons, false),
            },
            seed: self.seed,
            builds_children: self.builds_children,
            search: self.tree_search(budget),
            plan_limit: self.plan_limit(),
            shard: self.shard,
            frees_memory: !self.is_last_act,
        }
    }

    pub(super) fn backward(&self, budget: &Budget) -> BackwardSettings {
        let uses = |technique| self.uses(technique, true);
        BackwardSettings {
            search: self.tree_search(budget),
            mutexes: uses(Technique::Mutexes),
            goal_order: uses(Technique::GoalOrder),
            disjunctive_orderings: uses(Technique::DisjunctiveOrderings),
            forced_threats: uses(Technique::ForcedThreats),
            reuse: uses(Technique::Reuse),
            relaxed_plans: uses(Technique::RelaxedPlans),
            portfolio: uses(Technique::Portfolio),
            subgoals: uses(Technique::Subgoals),
            insertion: uses(Technique::Insertion),
            shortening: uses(Technique::Shortening),
        }
    }

    /// Each `copy` of a search has a seed of its own.
    pub(super) fn forward(&self, budget: &Budget, copy: usize) -> ForwardSettings {
        let uses = |technique| self.uses(technique, true);
        ForwardSettings {
            search: self.tree_search(budget),
            seed: Some(self.seed.wrapping_add(copy as u64)).filter(|&seed| seed != 0),
            preferred_actions: uses(Technique::PreferredActions),
            landmarks: uses(Technique::Landmarks),
            novelty: uses(Technique::Novelty),
            lookahead: uses(Technique::Lookahead),
            exploration: uses(Technique::Exploration),
            shortening: uses(Technique::Shortening),
        }
    }

    fn tree_search(&self, budget: &Budget) -> Settings {
        Settings {
            search: self.search,
            budget: budget.clone(),
            max_stored: self.max_stored,
            progress: self.progress.clone(),
            ..Settings::default()
        }
    }
}
