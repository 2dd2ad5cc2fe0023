//! The files that `zpop bench` reads, and the reports that it writes.

use crate::cli::exit::CommandError;
use crate::cli::guard::{Guard, resolve};
use crate::cli::{output, stream};
use crate::experiment::matrix::{LatestRecords, Results, Suite, is_log_name, logs_beside};
use crate::experiment::report::Document;
use std::cell::LazyCell;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct ReportFiles {
    /// Also write a self-contained page with tables and plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Also write one row for each run
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Also write the tables as LaTeX, for \input
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,

    /// Also write the tables as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Also write each plot into this folder, as SVG
    #[arg(long, value_name = "FOLDER")]
    plots: Option<PathBuf>,
}

impl ReportFiles {
    fn options(&self) -> [(&'static str, &Option<PathBuf>); 5] {
        [
            ("--html", &self.html),
            ("--csv", &self.csv),
            ("--latex", &self.latex),
            ("--markdown", &self.markdown),
            ("--plots", &self.plots),
        ]
    }

    /// The name of an option that was given.
    pub fn any(&self) -> Option<&'static str> {
        self.options().into_iter().find_map(|(name, path)| path.as_ref().and(Some(name)))
    }

    /// Fails if a report would replace a file that `guard` keeps, or would later be taken for a log
    /// of this suite.
    pub fn claim(&self, guard: &mut Guard, suite: Option<&Path>) -> Result<(), CommandError> {
        for path in self.options().into_iter().flat_map(|(_, path)| path) {
            let target = resolve(path).unwrap_or_default();
            if let Some((suite, name)) = suite.zip(target.file_name())
                && is_log_name(suite, name)
            {
                guard.protect(&suite.with_file_name(name), "a log of the suite by its name")?;
            }
        }
        guard.claim_all(&self.options())
    }

    /// Prints the results and writes the files. Each is tried whatever becomes of the others.
    pub fn write(
        &self,
        title: &str,
        results: &Results,
        guard: &mut Guard,
    ) -> Result<(), CommandError> {
        let document = LazyCell::new(|| results.document(title));
        let write = |path: &Option<PathBuf>, text: &dyn Fn() -> Vec<u8>| {
            path.as_ref().map_or(Ok(()), |path| output::write_file(path, text()))
        };
        let written = [
            output::print(results.text()),
            write(&self.html, &|| document.html().into()),
            write(&self.csv, &|| results.table_of_runs().csv()),
            write(&self.latex, &|| document.latex().into()),
            write(&self.markdown, &|| document.markdown().into()),
            self.plots.as_ref().map_or(Ok(()), |folder| write_plots(folder, &document, guard)),
        ];
        written.into_iter().collect()
    }
}

/// Which plots there are is known only now, so each is claimed just before it is written.
fn write_plots(folder: &Path, document: &Document, guard: &mut Guard) -> Result<(), CommandError> {
    output::create_folder(folder)?;
    document.plots().into_iter().try_for_each(|(name, svg)| {
        let file = folder.join(name);
        guard.claim_all(&[("--plots", &Some(file.clone()))])?;
        output::write_file(&file, svg)
    })
}

/// Protects the suite and all that it names.
pub(super) fn protect_suite(
    guard: &mut Guard,
    path: &Path,
    suite: &Suite,
) -> Result<(), CommandError> {
    guard.protect(path, "the suite")?;
    suite.files().try_for_each(|file| guard.protect(file, "an input of the suite"))
}

/// Protects these logs, and those beside the suite whether or not the command reads them.
pub(super) fn protect_logs(
    guard: &mut Guard,
    logs: &[PathBuf],
    suite: Option<&Path>,
) -> Result<(), CommandError> {
    let beside = suite.map(logs_beside).unwrap_or_default();
    logs.iter().chain(&beside).try_for_each(|log| guard.protect(log, "a log"))
}

pub(super) fn read_logs(logs: &[PathBuf]) -> Result<LatestRecords, CommandError> {
    let mut history = LatestRecords::default();
    for log in logs {
        history.read(log)?.iter().for_each(stream::note);
    }
    Ok(history)
}
