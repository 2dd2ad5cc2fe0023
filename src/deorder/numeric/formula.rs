//! Expressions and comparisons of one step, with its objects and the constants filled in.

use super::course::{CourseId, Courses};
use super::range::ValueRange;
use crate::limits::{Poller, Stop};
use crate::task::{Arithmetic, Comparator, signed};

pub(in crate::deorder) enum Calculation {
    /// `None` for a function without a value.
    Constant(Option<f64>),
    Fluent(CourseId),
    Binary(Arithmetic, Box<[Calculation; 2]>),
}

impl Calculation {
    pub fn binary(operation: Arithmetic, left: Self, right: Self) -> Self {
        match (left, right) {
            (Self::Constant(a), Self::Constant(b)) => {
                Self::Constant(a.zip(b).and_then(|(a, b)| operation.apply(a, b)))
            }
            sides => Self::Binary(operation, Box::new(sides.into())),
        }
    }

    pub fn range(&self, of: &impl Fn(CourseId) -> Option<ValueRange>) -> Option<ValueRange> {
        match self {
            Self::Constant(value) => value.map(ValueRange::point),
            Self::Fluent(id) => of(*id),
            Self::Binary(operation, sides) => {
                sides[0].range(of)?.combine(*operation, sides[1].range(of)?)
            }
        }
    }

    pub fn value(&self, courses: &Courses, time: usize) -> Option<f64> {
        self.range(&|id| courses.all[id].at(time).map(ValueRange::point)).map(|range| range.low)
    }

    pub fn for_each_fluent(&self, visit: &mut impl FnMut(CourseId)) {
        match self {
            Self::Constant(_) => {}
            Self::Fluent(id) => visit(*id),
            Self::Binary(_, sides) => sides.iter().for_each(|side| side.for_each_fluent(visit)),
        }
    }

    fn text(&self, courses: &Courses) -> String {
        match self {
            Self::Constant(value) => value.map_or("undefined".into(), |it| it.to_string()),
            Self::Fluent(id) => courses.text(*id),
            Self::Binary(operation, sides) => {
                format!("({operation} {} {})", sides[0].text(courses), sides[1].text(courses))
            }
        }
    }
}

/// What must be so of some fluents, in every order, where a step reads them.
pub(in crate::deorder) enum Requirement {
    /// The fluent has the value that it had in the sequence, or none if it had none.
    Unchanged(CourseId),
    /// The comparison has this value.
    Compares(Comparator, [Calculation; 2], bool),
}

impl Requirement {
    pub fn holds(&self, of: &impl Fn(CourseId) -> Option<ValueRange>) -> bool {
        match self {
            Self::Unchanged(id) => of(*id).is_some_and(|range| range.low == range.high),
            Self::Compares(comparator, [left, right], value) => {
                let sides = left.range(of).zip(right.range(of));
                sides.and_then(|(left, right)| left.compare(*comparator, right)) == Some(*value)
            }
        }
    }

    pub fn for_each_fluent(&self, visit: &mut impl FnMut(CourseId)) {
        match self {
            Self::Unchanged(id) => visit(*id),
            Self::Compares(_, sides, _) => sides.iter().for_each(|it| it.for_each_fluent(visit)),
        }
    }

    /// Those that some step changes, each once.
    pub fn fluents(&self, courses: &Courses) -> Vec<CourseId> {
        let mut fluents = Vec::new();
        self.for_each_fluent(&mut |id| fluents.push(id));
        fluents.retain(|&id| !courses.all[id].changes.is_empty());
        fluents.sort_unstable();
        fluents.dedup();
        fluents
    }

    /// `(>= (fuel truck) 5)`, or the fluent.
    pub fn text(&self, courses: &Courses) -> String {
        match self {
            Self::Unchanged(id) => courses.text(*id),
            Self::Compares(comparator, [left, right], value) => {
                let (left, right) = (left.text(courses), right.text(courses));
                signed(*value, format!("({comparator} {left} {right})"))
            }
        }
    }
}

/// The values that a requirement is known to hold for. They widen with each change that is left
/// unordered against the step that reads.
#[derive(Clone)]
pub(in crate::deorder) struct Leeway {
    ranges: Vec<(CourseId, Option<ValueRange>)>,
}

impl Leeway {
    /// The values of the sequence at a time, give or take rounding.
    pub fn new(requirement: &Requirement, courses: &Courses, time: usize) -> Self {
        let range = |id: CourseId| {
            let course = &courses.all[id];
            (id, course.at(time).and_then(|value| ValueRange::around(value, course.margin())))
        };
        Self { ranges: requirement.fluents(courses).into_iter().map(range).collect() }
    }

    pub fn suffices(&self, requirement: &Requirement, courses: &Courses) -> bool {
        requirement.holds(&|id| match self.ranges.iter().find(|it| it.0 == id) {
            Some(&(_, range)) => range,
            None => courses.all[id].initial.map(ValueRange::point),
        })
    }

    /// Allows for a fluent being more `by` so much, if the requirement still holds then.
    pub fn absorbs(
        &mut self,
        (fluent, by): (CourseId, f64),
        requirement: &Requirement,
        courses: &Courses,
    ) -> bool {
        let place = self.ranges.iter().position(|it| it.0 == fluent).expect("it is read");
        let before = self.ranges[place].1;
        self.ranges[place].1 = before.and_then(|range| range.stretched(by));
        let holds = self.suffices(requirement, courses);
        if !holds {
            self.ranges[place].1 = before;
        }
        holds
    }
}

/// The steps whose changes a requirement cannot do without at a time, and the fluent of each.
pub(in crate::deorder) fn sources(
    requirement: &Requirement,
    courses: &Courses,
    time: usize,
    poller: &mut Poller,
) -> Result<Vec<(usize, CourseId)>, Stop> {
    let (mut leeway, mut sources) = (Leeway::new(requirement, courses, time), Vec::new());
    for fluent in requirement.fluents(courses) {
        let course = &courses.all[fluent];
        for change in course.changes[..course.place(time)].iter().rev() {
            poller.tick()?;
            if !change.by.is_some_and(|by| leeway.absorbs((fluent, -by), requirement, courses)) {
                sources.push((change.step, fluent));
            }
            if change.by.is_none() {
                break;
            }
        }
    }
    Ok(sources)
}
