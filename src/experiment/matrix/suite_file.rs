//! Reading a suite from TOML.

use super::gather::{TasksEntry, gather};
use super::strategies::{CheckOptions, StrategyEntry, StrategyReader};
use super::suite::Suite;
use super::text::{mistake, read_text};
use crate::syntax::{Diagnostic, DiagnosticKind, Source};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;
use toml::{Spanned, Value};

const VERSION: i64 = 1;
const MOST_REPEATS: u32 = 100_000;

/// Read first and alone, since a later version may have keys that this one lacks.
#[derive(Deserialize)]
struct Header {
    #[serde(alias = "format_version")]
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SuiteFile {
    #[serde(rename = "version", alias = "format_version")]
    _version: Option<i64>,
    title: Option<String>,
    repeats: Option<Spanned<u32>>,
    #[serde(default)]
    limits: LimitsTable,
    #[serde(default, alias = "task")]
    tasks: Vec<Spanned<TasksEntry>>,
    #[serde(default, alias = "strategy")]
    strategies: Vec<Spanned<StrategyEntry>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LimitsTable {
    #[serde(alias = "time-limit", alias = "time_limit")]
    time: Option<Spanned<Value>>,
    #[serde(alias = "memory-limit", alias = "memory_limit")]
    memory: Option<Spanned<Value>>,
    #[serde(alias = "max-plans", alias = "max_plans")]
    plans: Option<Spanned<Value>>,
}

impl Suite {
    /// Reads the suite, its lists and its tasks' files, and checks each strategy's options.
    pub fn read(path: &Path, check: CheckOptions) -> Result<Self, Diagnostic> {
        let source = read_text(path)?;
        if let Some(version) = parse::<Header>(&source)?.version
            && *version.get_ref() != VERSION
        {
            let message = format!("this zpop reads only version {VERSION} of the suite format");
            return Err(Diagnostic::at(
                DiagnosticKind::Unsupported,
                &source,
                version.span(),
                message,
            ));
        }
        let file: SuiteFile = parse(&source)?;
        let repeats = file.repeats.unwrap_or(Spanned::new(0..0, 1));
        if !(1..=MOST_REPEATS).contains(repeats.get_ref()) {
            return Err(mistake(&source, repeats.span(), format!("expected 1 to {MOST_REPEATS}")));
        }
        let limits = file.limits.options(&source, check)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = path.parent().unwrap_or(path);
        let reader = StrategyReader { source: &source, folder, limits: &limits, check };
        let (strategies, warnings) = reader.read(file.strategies)?;
        let (tasks, lists) = gather(&source, folder, &file.tasks)?;
        Ok(Self {
            title: file.title.unwrap_or_else(|| stem.into_owned()),
            warnings,
            strategies,
            tasks,
            lists,
            repeats: repeats.into_inner(),
        })
    }
}

impl LimitsTable {
    /// Time and memory always have a limit: a hang must show, and jobs must fit side by side.
    fn options(self, source: &Source, check: CheckOptions) -> Result<Vec<[String; 2]>, Diagnostic> {
        let default = |text: &str| Some(Spanned::new(0..0, Value::from(text)));
        let limits = [
            ("--time-limit", self.time.or(default("60s"))),
            ("--memory-limit", self.memory.or(default("2G"))),
            ("--max-plans", self.plans),
        ];
        let mut options = Vec::new();
        for (flag, value) in limits {
            let Some(value) = value else { continue };
            let text = match value.get_ref() {
                Value::String(text) => text.clone(),
                _ if flag == "--memory-limit" => {
                    return Err(mistake(
                        source,
                        value.span(),
                        "give a unit, as in \"512M\" or \"2G\"",
                    ));
                }
                Value::Float(number) => number.to_string(),
                other => other.to_string(),
            };
            options.push([flag.to_owned(), text]);
            check(&options.concat()).map_err(|cause| mistake(source, value.span(), cause))?;
        }
        Ok(options)
    }
}

fn parse<T: DeserializeOwned>(source: &Source) -> Result<T, Diagnostic> {
    toml::from_str(source.text()).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let (before, after) = source.text().split_at(source.text().floor_char_boundary(span.start));
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = &source.text()[start..before.len() + after.find('\n').unwrap_or(after.len())];
        let hint = if line.contains(['“', '”', '‘', '’']) {
            "; TOML needs straight quotes"
        } else if line.contains('\\') {
            "; write paths with /, or in 'single quotes'"
        } else if !source.text().contains('=') {
            "; a suite is a TOML file, which can name a list as [[tasks]] list = \"FILE\""
        } else {
            ""
        };
        mistake(source, span, format!("{}{hint}", error.message()))
    })
}
