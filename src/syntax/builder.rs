//! Tasks put together in Rust, with no file.

use super::lexer::{Language, Lexer, Token};
use super::{Diagnostic, DiagnosticKind, Reader, Source, note::quoted, outline::BUILT};
use crate::task::{Task, list, signed};

/// Builds a [`Task`] from a program's own data. Formulas are written as in PDDL, and the type of
/// everything is `"object"`. Mistakes are reported by [`build`](Self::build).
///
/// ```
/// use zpop::TaskBuilder;
///
/// let mut task = TaskBuilder::new("errand");
/// task.subtype("room", "object")
///     .predicate("in", &["room"])
///     .predicate("door", &["room", "room"])
///     .action(
///         "go",
///         &[("?from", "room"), ("?to", "room")],
///         "(and (in ?from) (door ?from ?to))",
///         "(and (not (in ?from)) (in ?to))",
///     );
/// let rooms = ["hall", "kitchen", "garden"];
/// for room in rooms {
///     task.object(room, "room");
/// }
/// for pair in rooms.windows(2) {
///     task.start("door", pair);
/// }
/// let task = task.start("in", &["hall"]).goal("(in garden)").build()?;
/// assert_eq!(task.problem_name(), "errand");
/// # Ok::<(), zpop::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaskBuilder {
    name: String,
    /// The sections so far, as PDDL, one to a line.
    domain: String,
    start: String,
    goals: String,
    metric: String,
    mistake: Option<Diagnostic>,
}

impl TaskBuilder {
    /// An empty task. The name serves for both its domain and its problem.
    pub fn new(name: &str) -> Self {
        let (domain, start, goals, metric, mistake) = Default::default();
        let mut builder = Self { name: name.to_owned(), domain, start, goals, metric, mistake };
        builder.check_names(&[name]);
        builder
    }

    /// Declares a type, as a kind of another.
    pub fn subtype(&mut self, name: &str, supertype: &str) -> &mut Self {
        self.check_names(&[name, supertype]).section(format!("(:types {name} - {supertype})"))
    }

    /// Declares an object of a type.
    pub fn object(&mut self, name: &str, of_type: &str) -> &mut Self {
        self.check_names(&[name, of_type]).section(format!("(:constants {name} - {of_type})"))
    }

    /// Declares a predicate, with the type of each argument.
    pub fn predicate(&mut self, name: &str, types: &[&str]) -> &mut Self {
        self.declare(":predicates", name, types)
    }

    /// Declares a numeric function, with the type of each argument.
    pub fn function(&mut self, name: &str, types: &[&str]) -> &mut Self {
        self.declare(":functions", name, types)
    }

    /// Declares a fact: one that is built in, or one that the [`Reader`] given to
    /// [`build_with`](Self::build_with) knows.
    pub fn fact(&mut self, name: &str, arity: usize) -> &mut Self {
        let slots: String = (0..arity).map(|index| format!(" ?x{index}")).collect();
        self.check_names(&[name]).section(format!("(:fact ({name}{slots}))"))
    }

    /// Adds an action. Each parameter is a variable, with its `?`, and a type.
    pub fn action(
        &mut self,
        name: &str,
        parameters: &[(&str, &str)],
        precondition: &str,
        effect: &str,
    ) -> &mut Self {
        self.check_names(&[name]).check_formula(precondition).check_formula(effect);
        let list = self.typed_variables(parameters);
        self.section(format!("(:action {name} :parameters ({list})\n:precondition {precondition}\n:effect {effect}\n)"))
    }

    /// Adds an action that takes time. Its condition and its effect have time specifiers.
    ///
    /// ```
    /// let mut task = zpop::TaskBuilder::new("tea");
    /// task.predicate("power", &[]).predicate("hot", &[]).function("litres", &[]);
    /// task.durative_action(
    ///     "boil",
    ///     &[],
    ///     "(= ?duration (* 2 (litres)))",
    ///     "(over all (power))",
    ///     "(at end (hot))",
    /// );
    /// task.value("litres", &[], 1.5).timed_literal(7.0, "power", &[], true);
    /// assert!(task.goal("(hot)").minimize("(total-time)").build()?.has_time());
    /// # Ok::<(), zpop::Diagnostic>(())
    /// ```
    pub fn durative_action(
        &mut self,
        name: &str,
        parameters: &[(&str, &str)],
        duration: &str,
        condition: &str,
        effect: &str,
    ) -> &mut Self {
        self.check_names(&[name]).check_formula(duration);
        let list = self.check_formula(condition).check_formula(effect).typed_variables(parameters);
        self.section(format!(
            "(:durative-action {name} :parameters ({list})\n\
             :duration {duration}\n:condition {condition}\n:effect {effect}\n)"
        ))
    }

    /// Adds a rule for a derived predicate: it holds of the parameters wherever the condition
    /// does. A predicate may have several rules, and they may be recursive.
    pub fn derived(
        &mut self,
        name: &str,
        parameters: &[(&str, &str)],
        condition: &str,
    ) -> &mut Self {
        let list = self.check_names(&[name]).check_formula(condition).typed_variables(parameters);
        self.section(format!("(:derived ({name} {list})\n{condition}\n)"))
    }

    /// Makes an atom true at the start. All others start false.
    pub fn start(&mut self, predicate: &str, objects: &[&str]) -> &mut Self {
        let atom = self.call(predicate, objects);
        self.initially(atom)
    }

    /// Gives a function its starting value for these objects. Without one it is undefined.
    pub fn value(&mut self, function: &str, objects: &[&str], value: f64) -> &mut Self {
        let fluent = self.call(function, objects);
        self.initially(format!("(= {fluent} {value:?})"))
    }

    /// Makes an atom true or false at a time, whatever the plan does.
    pub fn timed_literal(
        &mut self,
        time: f64,
        predicate: &str,
        objects: &[&str],
        holds: bool,
    ) -> &mut Self {
        let literal = signed(holds, self.call(predicate, objects));
        self.initially(format!("(at {time:?} {literal})"))
    }

    /// Gives a function a value for these objects at a time, whatever the plan does.
    pub fn timed_value(
        &mut self,
        time: f64,
        function: &str,
        objects: &[&str],
        value: f64,
    ) -> &mut Self {
        let fluent = self.call(function, objects);
        self.initially(format!("(at {time:?} (= {fluent} {value:?}))"))
    }

    /// Asks for a plan after which this expression is low. It replaces any earlier metric.
    pub fn minimize(&mut self, expression: &str) -> &mut Self {
        self.check_formula(expression).metric = format!("(:metric minimize {expression}\n)");
        self
    }

    /// Asks for a plan after which this expression is high. It replaces any earlier metric.
    pub fn maximize(&mut self, expression: &str) -> &mut Self {
        self.check_formula(expression).metric = format!("(:metric maximize {expression}\n)");
        self
    }

    /// Adds a condition that must hold at the end.
    pub fn goal(&mut self, condition: &str) -> &mut Self {
        self.check_formula(condition).goals += &format!("{condition}\n");
        self
    }

    /// The task, or its first mistake.
    pub fn build(&self) -> Result<Task, Diagnostic> {
        self.build_with(&Reader::new())
    }

    /// As [`build`](Self::build), with the facts that a reader has been given.
    pub fn build_with(&self, reader: &Reader) -> Result<Task, Diagnostic> {
        let Self { name, domain, start, goals, metric, mistake } = self;
        mistake.clone().map_or(Ok(()), Err)?;
        let text = format!(
            "(define (domain {name})\n{domain})\n\
             (define (problem {name}) (:domain {name})\n(:init\n{start})\n(:goal (and\n{goals}))\n{metric})"
        );
        Ok(reader.read(&[Source::new(BUILT, text)])?.0)
    }

    fn declare(&mut self, section: &str, name: &str, types: &[&str]) -> &mut Self {
        let slots: String = types.iter().map(|kind| format!(" ?x - {kind}")).collect();
        self.check_names(&[name]).check_names(types).section(format!("({section} ({name}{slots}))"))
    }

    fn call(&mut self, head: &str, objects: &[&str]) -> String {
        self.check_names(&[head]).check_names(objects);
        list(head, objects)
    }

    fn initially(&mut self, text: String) -> &mut Self {
        self.start.extend([text.as_str(), "\n"]);
        self
    }

    fn typed_variables(&mut self, variables: &[(&str, &str)]) -> String {
        let mut list = String::new();
        for &(variable, kind) in variables {
            self.check_names(&[variable, kind]);
            list += &format!("{variable} - {kind} ");
        }
        list
    }

    fn section(&mut self, text: String) -> &mut Self {
        self.domain.extend([text.as_str(), "\n"]);
        self
    }

    /// A name must stay one name, whatever data it came from.
    fn check_names(&mut self, names: &[&str]) -> &mut Self {
        for name in names {
            let one_word = Lexer::new(name, Language::Pddl).eq([(Token::Word, 0..name.len())]);
            let is_dash = name.strip_prefix('-').is_some_and(|rest| rest.parse::<u64>().is_err());
            self.check(one_word && !is_dash, name, "a name");
        }
        self
    }

    fn check_formula(&mut self, text: &str) -> &mut Self {
        let (mut depth, mut outermost) = (0, 0);
        for (token, _) in Lexer::new(text, Language::Pddl) {
            outermost += usize::from(depth <= 0 && token != Token::OddSpace);
            depth += i64::from(token == Token::Open) - i64::from(token == Token::Close);
        }
        self.check((depth, outermost) == (0, 1), text, "one formula with balanced parentheses")
    }

    fn check(&mut self, sound: bool, text: &str, expected: &str) -> &mut Self {
        if !sound && self.mistake.is_none() {
            let message = format!("expected {expected}, found {}", quoted(text));
            self.mistake = Some(Diagnostic::new(DiagnosticKind::BadInput, message));
        }
        self
    }
}
