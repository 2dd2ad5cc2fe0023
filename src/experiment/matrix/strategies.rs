//! Reading the `[[strategies]]` of a suite.

use super::outside::OutsidePlanner;
use super::suite::{Demands, Strategy, sets};
use super::sweep::{Sweep, SweepSetting, combinations};
use super::text::{Strings, mistake};
use crate::syntax::{Diagnostic, DiagnosticKind, Source};
use rustc_hash::FxHashSet;
use serde::Deserialize;
use std::ops::Range;
use std::path::Path;
use toml::Spanned;

/// Options that would change the task or the output that the runner reads, or have all runs write
/// to one file.
const RESERVED: [&str; 7] = [
    "--format",
    "--plan-file",
    "--problem",
    "--example",
    "--trace",
    "--trace-file",
    "--checkpoint",
];

/// Options about the output of `zpop solve`, which the runner does not keep.
const UNSEEN: [&str; 3] = ["--explain", "--progress", "--no-progress"];

/// Checks options as `zpop solve` would. It gives the limits among them, and its warnings.
pub(crate) type CheckOptions = fn(&[String]) -> Result<(Demands, Vec<String>), String>;

/// One `[[strategies]]` table.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StrategyEntry {
    name: Option<Spanned<String>>,
    options: Option<Spanned<Strings>>,
    sweep: Option<Spanned<Sweep>>,
    command: Option<Spanned<Strings>>,
    epsilon: Option<Spanned<f64>>,
    anytime: Option<Spanned<bool>>,
}

pub(super) struct StrategyReader<'a> {
    pub source: &'a Source,
    /// The one that holds the suite.
    pub folder: &'a Path,
    /// The suite's, each as an option and its value.
    pub limits: &'a [[String; 2]],
    pub check: CheckOptions,
}

/// A warning, before it has its excerpt.
type Remark = (Range<usize>, String);

impl StrategyReader<'_> {
    /// The strategies, and warnings about what will have no effect.
    pub fn read(
        &self,
        mut entries: Vec<Spanned<StrategyEntry>>,
    ) -> Result<(Vec<Strategy>, Vec<Diagnostic>), Diagnostic> {
        if entries.is_empty() {
            let name = Some(Spanned::new(0..0, "default".into()));
            entries.push(Spanned::new(0..0, StrategyEntry { name, ..StrategyEntry::default() }));
        }
        let (mut strategies, mut remarks, mut names) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        for spanned in &entries {
            let entry = spanned.get_ref();
            let place = entry.name.as_ref().map_or(spanned.span(), Spanned::span);
            let name = entry.name.as_ref().map_or("", |name| name.get_ref());
            let new = match &entry.command {
                Some(command) => vec![self.outside(name, command, entry, &mut remarks)?],
                None => self.own(name, place.clone(), entry, &mut remarks)?,
            };
            if new.iter().any(|it| it.name.trim().is_empty() || !names.insert(it.name.clone())) {
                return Err(mistake(self.source, place, "each strategy needs a name of its own"));
            }
            strategies.extend(new);
        }
        // The strategies of a sweep have most of their warnings in common.
        let mut seen = FxHashSet::default();
        remarks.retain(|remark| seen.insert(remark.clone()));
        let warning =
            |(place, cause)| Diagnostic::at(DiagnosticKind::Warning, self.source, place, cause);
        Ok((strategies, remarks.into_iter().map(warning).collect()))
    }

    /// zpop with some options: one strategy, or one for each combination of a sweep.
    fn own(
        &self,
        name: &str,
        place: Range<usize>,
        entry: &StrategyEntry,
        remarks: &mut Vec<Remark>,
    ) -> Result<Vec<Strategy>, Diagnostic> {
        if let Some(place) = span(&entry.epsilon).or(span(&entry.anytime)) {
            let cause = "this key goes with `command`; give zpop the option of that name";
            return Err(mistake(self.source, place, cause));
        }
        let base = entry.options.as_ref().map_or(Ok(Vec::new()), |it| self.words(it))?;
        let place = span(&entry.options).unwrap_or(place);
        let Some(sweep) = &entry.sweep else {
            return Ok(vec![self.with_options(name.to_owned(), base, place, remarks)?]);
        };
        let is_switch = |flag: &str| (self.check)(&[flag.to_owned()]).is_ok();
        let strategy = |settings: &Vec<SweepSetting>| {
            let labels = settings.iter().map(|setting| &*setting.label);
            let name = Vec::from_iter([name].into_iter().chain(labels)).join(" ").trim().to_owned();
            let words = settings.iter().flat_map(|setting| &setting.words);
            let options = base.iter().chain(words).cloned().collect();
            self.with_options(name, options, sweep.span(), remarks).map_err(|error| {
                // The mistake is placed more closely if one part has it on its own.
                let parts = settings.iter().map(|it| (it.words.clone(), it.place.clone()));
                let mut parts = [(Vec::new(), place.clone())].into_iter().chain(parts);
                let closer = parts.find_map(|(words, place)| {
                    let options = [&base[..], &words].concat();
                    self.with_options(String::new(), options, place, &mut Vec::new()).err()
                });
                closer.unwrap_or(error)
            })
        };
        combinations(self.source, sweep, is_switch)?.iter().map(strategy).collect()
    }

    fn with_options(
        &self,
        name: String,
        mut options: Vec<String>,
        place: Range<usize>,
        remarks: &mut Vec<Remark>,
    ) -> Result<Strategy, Diagnostic> {
        let wrong = |cause: String| mistake(self.source, place.clone(), cause);
        if let Some(flag) = RESERVED.iter().find(|flag| sets(&options, flag)) {
            return Err(wrong(format!("a strategy cannot set {flag}")));
        }
        for limit in self.limits {
            if !sets(&options, &limit[0]) {
                options.extend_from_slice(limit);
            }
        }
        let (demands, mut idle) = (self.check)(&options).map_err(wrong)?;
        let unseen = UNSEEN.iter().filter(|flag| sets(&options, flag));
        idle.extend(unseen.map(|flag| format!("{flag} has no effect here: a log keeps no output")));
        remarks.extend(idle.into_iter().map(|cause| (place.clone(), cause)));
        Ok(Strategy { name, options, demands, outside: None })
    }

    fn outside(
        &self,
        name: &str,
        command: &Spanned<Strings>,
        entry: &StrategyEntry,
        remarks: &mut Vec<Remark>,
    ) -> Result<Strategy, Diagnostic> {
        let wrong = |cause: String| mistake(self.source, command.span(), cause);
        if let Some(place) = span(&entry.options).or(span(&entry.sweep)) {
            let cause = "this key is for zpop; an outside planner's options go in its `command`";
            return Err(mistake(self.source, place, cause));
        }
        let words = self.words(command)?;
        if words.first().is_none_or(String::is_empty) || words.iter().any(|it| it.contains('\0')) {
            return Err(wrong("expected a program and its arguments".to_owned()));
        }
        let mut notes = Vec::new();
        if let Some(word) = words.iter().find(|it| ["<", ">", "2>", "|", "&&"].contains(&&***it)) {
            notes
                .push(format!("no shell reads the command, so the planner gets `{word}` as it is"));
        }
        let mut planner = OutsidePlanner::new(words, self.folder, wrong);
        planner.is_anytime = entry.anytime.as_ref().is_some_and(|it| *it.get_ref());
        if let Some(epsilon) = &entry.epsilon {
            let value = Some(*epsilon.get_ref()).filter(|it| it.is_finite() && *it > 0.0);
            let wrong = || mistake(self.source, epsilon.span(), "expected a number above 0");
            planner.epsilon = Some(value.ok_or_else(wrong)?);
        }
        notes.extend(planner.warnings());

        let (counted, held): (Vec<_>, Vec<_>) =
            self.limits.iter().cloned().partition(|[flag, _]| flag == "--max-plans");
        if !counted.is_empty() {
            notes.push("the limit on plans has no effect on an outside planner".to_owned());
        }
        remarks.extend(notes.into_iter().map(|cause| (command.span(), cause)));
        let options = held.concat();
        let (demands, _) = (self.check)(&options).map_err(wrong)?;
        Ok(Strategy { name: name.to_owned(), options, demands, outside: Some(planner) })
    }

    /// A list as it is, or a string split as a shell would.
    fn words(&self, words: &Spanned<Strings>) -> Result<Vec<String>, Diagnostic> {
        match words.get_ref() {
            Strings::Many(words) => Ok(words.clone()),
            Strings::One(line) => shlex::split(line)
                .ok_or_else(|| mistake(self.source, words.span(), "a quote is never closed")),
        }
    }
}

fn span<T>(value: &Option<Spanned<T>>) -> Option<Range<usize>> {
    value.as_ref().map(Spanned::span)
}
