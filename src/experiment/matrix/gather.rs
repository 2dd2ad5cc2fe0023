//! The tasks of a suite: from lists, from patterns, and from the bundled examples.

use super::task::{SuiteTask, TaskSource};
use super::text::{Strings, mistake, read_text};
use crate::syntax::examples::{EXAMPLES, Example};
use crate::syntax::{Diagnostic, Source, unknown_name};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::path::{self, Path, PathBuf};
use toml::Spanned;

/// One `[[tasks]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TasksEntry {
    list: Option<Spanned<String>>,
    domain: Option<String>,
    #[serde(alias = "problem")]
    problems: Option<Spanned<Strings>>,
    /// Which problems to take from a file that holds several.
    names: Option<Strings>,
    #[serde(alias = "example")]
    examples: Option<Spanned<Strings>>,
    group: Option<String>,
    #[serde(default, rename = "group-by", alias = "group_by")]
    group_by: GroupBy,
}

/// Which folder of a problem's path, as the suite or list writes it, names the task's domain.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "kebab-case")]
enum GroupBy {
    FirstFolder,
    #[default]
    LastFolder,
}

/// The tasks, and the lists that named them. Paths are relative to `folder`, which holds the suite.
pub(super) fn gather(
    suite: &Source,
    folder: &Path,
    entries: &[Spanned<TasksEntry>],
) -> Result<(Vec<SuiteTask>, Vec<PathBuf>), Diagnostic> {
    let (mut gatherer, mut lists) = (Gatherer::default(), Vec::new());
    for spanned in entries {
        let entry = spanned.get_ref();
        gatherer.group.clone_from(&entry.group);
        gatherer.group_by = entry.group_by;
        let plain = entry.domain.is_none() && entry.names.is_none();
        match (&entry.list, &entry.problems, &entry.examples) {
            (Some(list), None, None) if plain => {
                let wrong = |cause: &str| mistake(suite, list.span(), cause);
                let path = locate(folder, list.get_ref()).map_err(|cause| wrong(&cause))?;
                let source = read_text(&path).map_err(|error| wrong(error.message()))?;
                gatherer.list(&source, path.parent().unwrap_or(folder))?;
                lists.push(path);
            }
            (None, Some(problems), None) => gatherer
                .patterns(folder, entry, problems.get_ref().all())
                .map_err(|cause| mistake(suite, problems.span(), cause))?,
            (None, None, Some(examples)) if plain => gatherer
                .examples(examples.get_ref().all())
                .map_err(|cause| mistake(suite, examples.span(), cause))?,
            _ => {
                let cause = "expected one of `list`, `examples`, or `problems` with its `domain`";
                return Err(mistake(suite, spanned.span(), cause));
            }
        }
    }
    if gatherer.tasks.is_empty() {
        return Err(mistake(suite, 0..0, "the suite has no tasks; name some under [[tasks]]"));
    }
    Ok((gatherer.tasks, lists))
}

#[derive(Default)]
struct Gatherer {
    tasks: Vec<SuiteTask>,
    /// The indexes of the tasks that wanted each name.
    namesakes: FxHashMap<String, Vec<usize>>,
    /// The current entry's name for its domain.
    group: Option<String>,
    group_by: GroupBy,
}

impl Gatherer {
    /// A line has a domain and a problem, or one file with both.
    fn list(&mut self, list: &Source, folder: &Path) -> Result<(), Diagnostic> {
        if list.text().trim().is_empty() {
            return Err(mistake(list, 0..0, "the list is empty"));
        }
        let mut start = 0;
        for line in list.text().split_inclusive('\n') {
            let bytes = start..start + line.len();
            start = bytes.end;
            // A spreadsheet sets its cells apart with tabs, and a cell may hold spaces.
            let line = line.replace('\\', "/");
            let cells = line.split('\t').map(str::trim).filter(|cell| !cell.is_empty());
            let cells: Vec<String> = cells.map(String::from).collect();
            let all_files = cells.iter().all(|cell| folder.join(cell).is_file());
            let words = if all_files { Some(cells) } else { shlex::split(&line) };
            match words.as_deref() {
                Some([]) => Ok(()),
                Some([both]) => self.files(folder, None, both, None),
                Some([domain, problem]) => self.files(folder, Some(domain), problem, None),
                _ => {
                    Err("expected a domain file and a problem file; quote a name with spaces"
                        .into())
                }
            }
            .map_err(|cause| mistake(list, bytes, cause))?;
        }
        Ok(())
    }

    fn patterns(
        &mut self,
        folder: &Path,
        entry: &TasksEntry,
        patterns: &[String],
    ) -> Result<(), String> {
        let domain = entry.domain.as_deref();
        let domain_file = domain.map(|domain| locate(folder, domain)).transpose()?;
        for pattern in patterns {
            for problem in matches(folder, pattern, domain_file.as_deref())? {
                match &entry.names {
                    None => self.files(folder, domain, &problem, None)?,
                    Some(names) => names
                        .all()
                        .iter()
                        .try_for_each(|name| self.files(folder, domain, &problem, Some(name)))?,
                }
            }
        }
        Ok(())
    }

    fn examples(&mut self, patterns: &[String]) -> Result<(), String> {
        for text in patterns {
            let pattern = glob::Pattern::new(&text.to_lowercase()).map_err(|e| e.to_string())?;
            let is_meant = |it: &&Example| match it.is_classical() {
                true => pattern.matches(it.name),
                false => pattern.as_str() == it.name,
            };
            let examples: Vec<_> = EXAMPLES.iter().filter(is_meant).collect();
            if examples.is_empty() {
                return Err(unknown_name("example", text, EXAMPLES.iter().map(|it| it.name)));
            }
            for example in examples {
                self.add(example.world, example.name, TaskSource::Example(example.name))?;
            }
        }
        Ok(())
    }

    /// The domain is called after the problem's folder if the suite or list names one, and
    /// otherwise after the domain's file.
    fn files(
        &mut self,
        folder: &Path,
        domain: Option<&str>,
        problem: &str,
        name: Option<&str>,
    ) -> Result<(), String> {
        let files = domain.into_iter().chain([problem]).map(|file| locate(folder, file));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        let stem = |path: &Path| Some(path.file_stem()?.to_string_lossy().into_owned());
        let parent = |path: &Path| Some(path.parent()?.file_name()?.to_string_lossy().into_owned());
        let written = problem.replace('\\', "/");
        let mut parts: Vec<&str> =
            written.split('/').filter(|part| !["", ".", ".."].contains(part)).collect();
        parts.pop();
        let by_first = parts.split_first().filter(|_| self.group_by == GroupBy::FirstFolder);
        let domain = (by_first.map(|(first, _)| (*first).to_owned()))
            .or_else(|| parent(Path::new(&written)))
            .or_else(|| stem(&files[0]).filter(|stem| !stem.eq_ignore_ascii_case("domain")))
            .or_else(|| parent(&files[0].canonicalize().ok()?))
            .unwrap_or_default();
        let problem = name.map(String::from);
        let name = problem.clone().or_else(|| stem(files.last()?)).unwrap_or_default();
        let below = by_first.map_or(&[][..], |(_, below)| below);
        let name = [below, &[&name]].concat().join("/");
        self.add(
            domain.strip_suffix("-domain").unwrap_or(&domain),
            &name,
            TaskSource::Files { files, problem },
        )
    }

    /// A task that is named twice runs once. Other namesakes are numbered.
    fn add(&mut self, domain: &str, problem: &str, source: TaskSource) -> Result<(), String> {
        let domain = self.group.as_deref().unwrap_or(domain).to_owned();
        let mut name = format!("{domain}/{problem}");
        let namesakes = self.namesakes.entry(name.clone()).or_default();
        if namesakes.iter().all(|&index| self.tasks[index].source != source) {
            namesakes.push(self.tasks.len());
            if namesakes.len() > 1 {
                name += &format!(" ({})", namesakes.len());
            }
            self.tasks.push(SuiteTask::new(name, domain, source)?);
        }
        Ok(())
    }
}

/// The path is absolute, so that `zpop solve` never takes it for an option.
fn locate(folder: &Path, written: &str) -> Result<PathBuf, String> {
    let path = folder.join(written.replace('\\', "/"));
    if path.is_file() {
        path::absolute(path).map_err(|error| error.to_string())
    } else if written.contains(char::is_control) {
        Err("a \\ between double quotes starts an escape; write paths with /".to_owned())
    } else {
        Err(format!("there is no file {}", path.display()))
    }
}

/// The files that fit a pattern such as `p*.pddl`, relative to `folder`, without the domain.
fn matches(folder: &Path, pattern: &str, domain: Option<&Path>) -> Result<Vec<String>, String> {
    if !pattern.contains(['*', '?', '[']) || locate(folder, pattern).is_ok() {
        return Ok(vec![pattern.to_owned()]);
    }
    let folder = path::absolute(folder.join(".")).map_err(|error| error.to_string())?;
    let escaped = PathBuf::from(glob::Pattern::escape(&folder.to_string_lossy()));
    let paths = glob::glob(&escaped.join(pattern.replace('\\', "/")).to_string_lossy());
    let domain = domain.and_then(|domain| domain.canonicalize().ok());
    let mut found = Vec::new();
    for path in paths.map_err(|error| error.msg)? {
        let path = path.map_err(|error| error.to_string())?;
        if path.is_file() && path.canonicalize().ok() != domain {
            found.push(path.strip_prefix(&folder).unwrap_or(&path).to_string_lossy().into_owned());
        }
    }
    // Shorter names first puts p2 before p10.
    found.sort_by_cached_key(|file| (Path::new(file).parent().map(Path::to_owned), file.len()));
    if found.is_empty() { Err(format!("no problem file fits `{pattern}`")) } else { Ok(found) }
}
