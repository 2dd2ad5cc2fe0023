//! The way in: sources to a task.

use super::facts::Registry;
use super::lexer::Language;
use super::note::{self, ReadFault, ReadLog, Span};
use super::{Diagnostic, DiagnosticKind, ReadError, Source, outline, parser, pddl, source, ucpop};
use crate::limits::Budget;
use crate::task::{Fact, Task};
use bumpalo::Bump;
use std::sync::Arc;

/// Reads a task from PDDL or from UCPOP's language.
///
/// ```
/// use zpop::{Reader, Source};
///
/// let domain = Source::read("domains/blocks/domain.pddl")?;
/// let problem = Source::read("domains/blocks/sussman-anomaly.pddl")?;
/// let (task, warnings) = Reader::new().read(&[domain, problem])?;
/// assert_eq!(task.problem_name(), "sussman-anomaly");
/// assert!(warnings.is_empty());
/// # Ok::<(), zpop::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    problem: Option<String>,
    facts: Registry,
}

impl Reader {
    /// A reader that expects one problem, and knows the built-in facts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks a problem, when the sources hold several.
    pub fn problem(mut self, name: impl AsRef<str>) -> Self {
        self.problem = Some(name.as_ref().to_lowercase());
        self
    }

    /// Gives the procedure for a fact that the domain declares as `(:fact (name ?x ...))`. It
    /// takes the place of a built-in fact of that name.
    ///
    /// ```
    /// use zpop::{Fact, Reader, Source};
    ///
    /// #[derive(Debug)]
    /// struct SameInitial;
    ///
    /// impl Fact for SameInitial {
    ///     fn holds(&self, args: &[&str]) -> bool {
    ///         args[0].chars().next() == args[1].chars().next()
    ///     }
    /// }
    ///
    /// let text = "
    ///     (define (domain hops) (:requirements :facts)
    ///       (:predicates (at ?city))
    ///       (:fact (same-initial ?a ?b))
    ///       (:action hop :parameters (?from ?to)
    ///         :precondition (and (at ?from) (same-initial ?from ?to))
    ///         :effect (and (not (at ?from)) (at ?to))))
    ///     (define (problem trip) (:domain hops)
    ///       (:objects bath bristol corning) (:init (at bath)) (:goal (at bristol)))";
    /// let sources = [Source::new("hops", text)];
    /// assert!(Reader::new().read(&sources).is_err());
    /// assert!(Reader::new().fact("same-initial", SameInitial).read(&sources).is_ok());
    /// ```
    pub fn fact(mut self, name: impl AsRef<str>, fact: impl Fact + 'static) -> Self {
        self.facts.register(name.as_ref().to_lowercase(), Arc::new(fact));
        self
    }

    /// The task, and the warnings about its text. The sources may come in any order, and each may
    /// hold any number of domains and problems.
    pub fn read(&self, sources: &[Source]) -> Result<(Task, Vec<Diagnostic>), Diagnostic> {
        self.read_within(sources, &Budget::default()).map_err(ReadError::without_limits)
    }

    pub(crate) fn read_within(
        &self,
        sources: &[Source],
        budget: &Budget,
    ) -> Result<(Task, Vec<Diagnostic>), ReadError> {
        if sources.is_empty() {
            return Err(ReadError::Input(Diagnostic::new(DiagnosticKind::BadInput, "no input")));
        }
        for text in sources {
            source::check_size(text.name(), text.text().len()).map_err(ReadError::Input)?;
        }
        let log = ReadLog::new(budget);
        match self.task(sources, &log) {
            Ok(task) => Ok((task, log.warnings(sources))),
            Err(ReadFault::Note(note)) => Err(ReadError::Input(note.locate(sources))),
            Err(ReadFault::Stop(stop)) => Err(ReadError::Stop(stop)),
        }
    }

    fn task(&self, sources: &[Source], log: &ReadLog) -> note::Result<Task> {
        let arena = Bump::new();
        let mut forms = Vec::new();
        let languages: Vec<_> = sources.iter().map(|source| Language::of(source.text())).collect();
        let language = languages.iter().find_map(|&own| own).unwrap_or(Language::Pddl);
        for (index, source) in (0..).zip(sources) {
            let start = Span { source: index, ..Span::default() };
            if let Some(oddity) = source.oddity {
                log.warn(start, oddity);
            }
            let own = languages[index as usize].unwrap_or(language);
            let read = parser::parse(source.text(), index, own, &arena, log)?;
            if read.is_empty() {
                return Err(start.error("the file is empty: it holds no domain and no problem"));
            } else if own != language {
                return Err(start.error("PDDL and UCPOP's language cannot be mixed in one task"));
            }
            read.iter().try_for_each(|&form| log.push(&mut forms, form))?;
        }
        log.keep_room_to_double();
        let wanted = self.problem.as_deref();
        if language == Language::Ucpop {
            return ucpop::task(&forms, wanted, &self.facts, &arena, log);
        }
        let definitions = pddl::Definitions::find(&forms, log)?;
        let problem = definitions.problem(wanted)?;
        let domain = definitions.domain_of(problem, log)?;
        let sections = pddl::Sections::sort(domain, problem, log)?;
        let task = pddl::task(domain, problem, &sections, &self.facts, &arena, log)?;
        Ok(Task { texts: outline::texts_to_keep(sources), ..task })
    }
}

impl Task {
    /// Reads a domain and its problem from texts in any order, and drops the warnings. A
    /// [`Reader`] offers more.
    ///
    /// ```
    /// let task = zpop::Task::parse(&[
    ///     "(define (domain lamp) (:predicates (lit)) (:action switch :effect (lit)))",
    ///     "(define (problem evening) (:domain lamp) (:init) (:goal (lit)))",
    /// ])?;
    /// assert_eq!(task.domain_name(), "lamp");
    /// # Ok::<(), zpop::Diagnostic>(())
    /// ```
    pub fn parse(texts: &[&str]) -> Result<Self, Diagnostic> {
        let source =
            |(number, text): (usize, &&str)| Source::new(format!("<text {number}>"), *text);
        let sources: Vec<_> = (1..).zip(texts).map(source).collect();
        Ok(Reader::new().read(&sources)?.0)
    }
}
