use super::generate::{ACTIONS, DomainWriter};
use super::{plan, seeds, validate};
use crate::deorder::{Reordering, deorder_schedule};
use crate::limits::{Budget, with_capacity};
use crate::solution::{Constraint, Point, Schedule, TimePoint};
use crate::task::Time;
use crate::{Plan, Task};
use fastrand::Rng;

const UNIT: i64 = 1_000_000;
const EPSILON: Time = Time::DEFAULT_EPSILON;

/// A random task, and a valid schedule for it.
struct Sample {
    task: Task,
    given: String,
    /// For messages.
    text: String,
    rng: Rng,
}

/// If durations are `elastic`, they have only lower bounds, and no effect depends on them.
fn action(writer: &mut DomainWriter, number: usize, duration: i64, elastic: bool) -> String {
    if duration < 0 {
        let (condition, effect) = (writer.some(1, |it| it.condition(1)), writer.effect());
        return format!(
            "(:action s{number} :precondition (and {condition}) :effect (and {effect}))\n"
        );
    }
    let conditions = writer.some(3, |it| {
        let when = it.rng.choice(["at start", "over all", "over all", "at end"]).unwrap();
        format!("({when} {})", it.condition(2))
    });
    let effects = writer.some(3, |it| match it.rng.u8(..24) {
        0 => format!("(when (at start {}) (at end {}))", it.condition(1), it.change()),
        1 => format!("(when (over all {}) (at end {}))", it.condition(1), it.change()),
        2 if !elastic => "(at end (increase (z) ?duration))".to_owned(),
        3..7 => "(at start (not (p))) (at end (p))".to_owned(),
        7..15 => format!("(at start {})", it.effect()),
        _ => format!("(at end {})", it.effect()),
    });
    let limit = match writer.rng.u8(..6) {
        _ if elastic => format!("(>= ?duration {duration})"),
        0 => format!("(and (>= ?duration {duration}) (<= ?duration (x)))"),
        1 => "(at end (<= ?duration (z)))".to_owned(),
        _ => format!("(= ?duration {duration})"),
    };
    format!(
        "(:durative-action s{number} :parameters () :duration {limit}
           :condition (and {conditions}) :effect (and {effects}))\n"
    )
}

fn sample(seed: u64, end_to_end: bool, elastic: bool) -> Sample {
    let mut writer = DomainWriter::new(seed, &[0, 0, 4, 9]);
    // A negative duration stands for an instantaneous action.
    let mut durations =
        [(); ACTIONS].map(|()| writer.rng.choice([-1, 0, 1, 1, 2, 2, 3, 5]).unwrap());
    durations[0] = 2;
    let actions = (0..ACTIONS).map(|it| action(&mut writer, it, durations[it], elastic));
    let actions: String = actions.collect();
    let times = (1..9).filter(|_| !elastic && writer.rng.u8(..8) == 0).collect::<Vec<_>>();
    let timed = |time| {
        let effect = writer.rng.choice(["(p)", "(not (p))", "(q)", "(not (r a))", "(= (x) 4)"]);
        format!("(at {time} {})", effect.unwrap())
    };
    let timed: String = times.into_iter().map(timed).collect();
    // The metric is read when the last step ends, so a timed fluent would make it vary.
    let text = writer.task(&actions, &timed, "(:metric minimize (+ (y a) (* 10 (z))))");
    let task = Task::parse(&[&text]).unwrap_or_else(|it| panic!("{it}"));

    let (mut rng, mut given, mut end) = (writer.rng, String::new(), Time::ZERO);
    for _ in 0..12 {
        let number = rng.usize(..ACTIONS);
        let anywhere = Time(rng.i64(0..6) * UNIT + rng.i64(0..3) * EPSILON.0);
        let start = if end_to_end { end + EPSILON } else { anywhere };
        let duration = Time(durations[number].max(0) * UNIT);
        let longer = format!("{given}{start}: (s{number}) [{duration}]\n");
        if validate(&task, &longer).is_ok() {
            (given, end) = (longer, start + duration);
        }
    }
    Sample { task, text: format!("seed {seed}\n{text}\n{given}"), given, rng }
}

/// The least starts, from `starts` on, that meet the constraints. `None` if there are none.
fn settle(
    constraints: &[Constraint],
    durations: &[Time],
    mut starts: Vec<Time>,
) -> Option<Vec<Time>> {
    let offset =
        |at: TimePoint| if at.point == Point::End { durations[at.step] } else { Time::ZERO };
    for _ in 0..=starts.len() {
        let before = starts.clone();
        for &Constraint { from, to, min, max } in constraints {
            let base =
                from.map_or(Time::ZERO, |from| starts[from.step] + offset(from)) - offset(to);
            starts[to.step] = starts[to.step].max(base + min);
            if max.is_some_and(|max| starts[to.step] > base + max) {
                return None;
            }
        }
        if starts == before {
            return Some(starts);
        }
    }
    None
}

fn durations(schedule: &Schedule) -> Vec<Time> {
    schedule.timings.iter().map(|timing| timing.duration).collect()
}

impl Sample {
    fn deorder(&self) -> Plan {
        plan(&self.given).deorder(&self.task).unwrap_or_else(|it| panic!("{it}\n{}", self.text))
    }

    /// Delays steps at random. Returns how many such schedules met the constraints.
    fn try_schedules(
        &mut self,
        result: &Plan,
        constraints: &[Constraint],
        durations: &[Time],
    ) -> usize {
        let cost = validate(&self.task, &self.given).unwrap().cost.unwrap();
        let mut tried = 0;
        for _ in 0..4 {
            let delay =
                |_| Time((self.rng.i64(-4..8) * UNIT).max(0) + self.rng.i64(0..3) * EPSILON.0 / 2);
            let delays = durations.iter().map(delay).collect();
            let Some(starts) = settle(constraints, durations, delays) else { continue };
            let line =
                |(index, step)| format!("{}: {step} [{}]\n", starts[index], durations[index]);
            let lines: String = result.steps().iter().enumerate().map(line).collect();
            let valid = validate(&self.task, &lines);
            let valid = valid.unwrap_or_else(|it| panic!("{it}\n{}\n{lines}", self.text));
            assert!((valid.cost.unwrap() - cost).abs() < 1e-9, "{}\n{lines}", self.text);
            tried += 1;
        }
        tried
    }

    /// A constraint is implied if no schedule meets the others and misses it by a tick.
    fn check_that_none_is_implied(&self, schedule: &Schedule) {
        for (index, &constraint @ Constraint { from, to, min, max }) in
            schedule.constraints.iter().enumerate()
        {
            let mut others = schedule.constraints.clone();
            others[index] = match (from, max) {
                (Some(from), _) => {
                    Constraint { from: Some(to), to: from, min: Time::TICK - min, max }
                }
                (None, Some(max)) => Constraint { min: max + Time::TICK, max: None, ..constraint },
                (None, None) => {
                    Constraint { min: Time::ZERO, max: Some(min - Time::TICK), ..constraint }
                }
            };
            let missed =
                settle(&others, &durations(schedule), vec![Time::ZERO; schedule.timings.len()]);
            assert!(missed.is_some(), "{constraint:?} is implied\n{}", self.text);
        }
    }
}

/// Returns how many schedules were tried, and how many constraints there were.
fn check_samples(seeds: std::ops::Range<u64>) -> (usize, usize) {
    let (mut tried, mut constraints) = (0, 0);
    for seed in seeds {
        let mut sample = sample(seed, false, false);
        let result = sample.deorder();
        let schedule = result.schedule().unwrap();
        tried += sample.try_schedules(&result, &schedule.constraints, &durations(schedule));
        sample.check_that_none_is_implied(schedule);
        let reasons = result.explain().split("critical path").next().unwrap().matches(": ").count();
        assert_eq!(
            reasons,
            schedule.constraints.len() + schedule.safeguards.len(),
            "{}",
            sample.text
        );
        constraints += schedule.constraints.len();
    }
    (tried, constraints)
}

#[test]
fn every_schedule_works_and_no_constraint_is_implied() {
    let (tried, constraints) = check_samples(seeds(400));
    assert!(tried > 800 && constraints > 1000, "{tried} {constraints}");
}

#[test]
fn every_schedule_works_when_the_changes_of_a_fluent_are_queued() {
    let (tried, _) = with_capacity("weighed changes", 1, || check_samples(seeds(150)));
    assert!(tried > 300, "{tried}");
}

#[test]
fn with_the_safeguards_steps_may_overrun() {
    let (mut tried, mut safeguards) = (0, 0);
    for seed in seeds(200) {
        let mut sample = sample(seed, false, true);
        let result = sample.deorder();
        let schedule = result.schedule().unwrap();
        let stretch =
            |it: Time| if it > Time::ZERO { it + Time(sample.rng.i64(0..4) * UNIT) } else { it };
        let longer: Vec<_> = durations(schedule).into_iter().map(stretch).collect();
        tried += sample.try_schedules(
            &result,
            &[&schedule.constraints[..], &schedule.safeguards].concat(),
            &longer,
        );
        safeguards += schedule.safeguards.len();
    }
    assert!(tried > 400 && safeguards > 30, "{tried} {safeguards}");
}

#[test]
fn steps_that_are_moved_into_gaps_work_and_end_no_later() {
    let (budget, mut shortened) = (Budget::default(), 0);
    for seed in seeds(300) {
        let sample = sample(seed, seed % 2 == 0, false);
        let steps = plan(&sample.given).valid_schedule(&sample.task, &budget).unwrap().unwrap();
        let moved = deorder_schedule(&sample.task, &steps, EPSILON, Reordering::ToShorten, &budget);
        let moved = Plan::from_complete(&sample.task, &moved.unwrap().unwrap(), &budget).unwrap();
        let moved = moved.unwrap_or_else(|it| panic!("{it}\n{}", sample.text));
        let [new, old] = [moved, sample.deorder()].map(|it| it.schedule().unwrap().end());
        assert!(new <= old, "{}", sample.text);
        shortened += usize::from(new < old);
    }
    assert!(shortened > 20, "{shortened}");
}
