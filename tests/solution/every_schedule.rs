//! The validator on temporal networks, against trying every schedule on a small grid.
//!
//! The grid is that of the smallest times that zpop has, so no schedule falls between its points.
//! Each case starts as one valid schedule, and loses constraints for as long as the validator
//! allows. So each refusal must come with a schedule that fails, and all that are left must work.

use crate::numeric_model::{ALWAYS, Change, Event, Footprint, Term, Test, World, cases};
use crate::plan;
use fastrand::Rng;
use serde_json::{Value, json};
use zpop::{Plan, Task};

const LAST_START: i64 = 11;

fn time(ticks: i64) -> f64 {
    ticks as f64 / 1e6
}

fn ticks(time: f64) -> i64 {
    (time * 1e6).round() as i64
}

/// A step and 0 for its start or 1 for its end.
type Point = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
struct Bound {
    from: Option<Point>,
    to: Point,
    min: i64,
    max: Option<i64>,
}

impl Bound {
    fn is_met(&self, starts: &[i64], durations: &[i64]) -> bool {
        let at = |(step, end): Point| starts[step] + end as i64 * durations[step];
        let gap = at(self.to) - self.from.map_or(0, at);
        self.min <= gap && self.max.is_none_or(|max| gap <= max)
    }
}

fn network(durations: &[i64], bounds: &[Bound], epsilon: i64) -> Plan {
    let step = |(id, &it)| json!({"id": id, "action": format!("a{id}"), "duration": time(it)});
    let point = |(_, end): Point| ["start", "end"][end];
    let bound = |&Bound { from, to, min, max }| {
        json!({"from": from.map(|it| it.0), "from_point": from.map(point), "to": to.0,
               "to_point": point(to), "min": time(min), "max": max.map(time)})
    };
    let steps: Value = durations.iter().enumerate().map(step).collect();
    let constraints: Value = bounds.iter().map(bound).collect();
    let epsilon = time(epsilon);
    plan(&json!({"format_version": 2, "steps": steps, "constraints": constraints, "epsilon": epsilon}).to_string())
}

#[derive(Clone)]
struct Action {
    /// An instantaneous action has one.
    ends: Vec<Event>,
    invariant: Test,
    /// What the first effect at the end needs at the start, and all through.
    earlier: [Test; 2],
}

struct Case {
    world: World,
    actions: Vec<Action>,
    durations: Vec<i64>,
    timed: Vec<(i64, Event)>,
    goal: Test,
    epsilon: i64,
}

impl Case {
    /// A task, and starts that solve it.
    fn new(rng: &mut Rng) -> (Self, Vec<i64>) {
        let world = World::new(rng);
        let (mut actions, mut durations, mut timed) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..4 {
            let ends = 1 + usize::from(rng.u8(..5) > 0);
            durations.push(if ends == 2 { rng.i64(0..7) } else { 0 });
            let ends = vec![Event { needs: ALWAYS, effects: Vec::new() }; ends];
            actions.push(Action { ends, invariant: ALWAYS, earlier: [ALWAYS, ALWAYS] });
        }
        for time in [rng.i64(0..4), rng.i64(4..12)] {
            let change = match rng.u8(..6) {
                0 => Change::Update("assign", 3, Term::Constant(rng.i64(0..3))),
                1 | 2 => Change::Set(rng.usize(..3), rng.bool()),
                _ => continue,
            };
            timed.push((time, Event { needs: ALWAYS, effects: vec![(ALWAYS, change)] }));
        }
        let starts: Vec<_> = (0..4).map(|_| rng.i64(0..7)).collect();
        let mut case =
            Self { world, actions, durations, timed, goal: ALWAYS, epsilon: rng.i64(1..3) };
        // Effects come first, so that the conditions are about them. What breaks the plan is undone.
        for turn in 0..28 {
            let (step, old) = (rng.usize(..4), (case.actions.clone(), case.goal.clone()));
            let (action, test) = (&mut case.actions[step], case.world.test(rng));
            let end = rng.usize(..action.ends.len());
            match rng.u8(..10) {
                _ if turn < 14 => action.ends[end].effects.extend(case.world.event(rng, 1).effects),
                0 => case.goal = test,
                1 => action.ends[end].needs = test,
                _ if action.ends.len() == 1 => {}
                2..4 => action.earlier[rng.usize(..4).min(1)] = test,
                _ => action.invariant = test,
            }
            if !case.works(&starts) {
                (case.actions, case.goal) = old;
            }
        }
        (case, starts)
    }

    fn pddl(&self) -> String {
        let actions = self.actions.iter().enumerate().map(|(id, action)| {
            let [first, all_through] = &action.earlier;
            let (needs, mut effects) = (&action.ends[0].needs, String::new());
            for (end, event) in action.ends.iter().enumerate() {
                let at = ["at start", "at end"][end];
                for (index, (guard, change)) in event.effects.iter().enumerate() {
                    effects += &match (action.ends.len(), end, index) {
                        (1, ..) => format!("(when {guard} {change})"),
                        (_, 1, 0) => format!(
                            "(when (and (at start {first}) (over all {all_through}) (at end {guard})) (at end {change}))"
                        ),
                        _ => format!("({at} (when {guard} {change}))"),
                    };
                }
            }
            let Some(Event { needs: last, .. }) = action.ends.get(1) else {
                return format!("(:action a{id} :precondition {needs} :effect (and {effects}))\n");
            };
            format!(
                "(:durative-action a{id} :duration (<= ?duration 1) :effect (and {effects})
                  :condition (and (at start {needs}) (over all {}) (at end {last})))\n",
                action.invariant
            )
        });
        let timed = self.timed.iter().map(|(at, event)| match &event.effects[0].1 {
            Change::Update(_, slot, value) => {
                format!("(at {:.6} (= (s{slot}) {value}))", time(*at))
            }
            set => format!("(at {:.6} {set})", time(*at)),
        });
        let actions =
            actions.collect::<String>() + "(:durative-action idle :duration (= ?duration 1))";
        self.world.pddl(&actions, &timed.collect::<String>(), &self.goal)
    }

    fn works(&self, starts: &[i64]) -> bool {
        self.run(starts).is_some()
    }

    fn run(&self, starts: &[i64]) -> Option<()> {
        let world = &self.world;
        let mut events: Vec<_> = self.timed.iter().map(|(time, it)| (*time, None, it)).collect();
        for (step, action) in self.actions.iter().enumerate() {
            let at = |end| starts[step] + end as i64 * self.durations[step];
            events.extend(
                action.ends.iter().enumerate().map(|(end, it)| (at(end), Some((step, end)), it)),
            );
        }
        events.sort_by_key(|event| (event.0, event.1));
        let (mut state, mut past) = (world.start, Vec::<(i64, Option<usize>, Footprint)>::new());
        let mut held = [Some(true); 4];
        let mut hold = |step: usize, value: Option<bool>| {
            let both = [held[step], value];
            held[step] =
                if both.contains(&Some(false)) { Some(false) } else { both[0].and(both[1]) };
            held[step]
        };
        for instant in events.chunk_by(|a, b| a.0 == b.0) {
            let (now, before) = (instant[0].0, state);
            for &(_, point, event) in instant {
                let earlier =
                    point.filter(|it| it.1 == 1).map_or(Some(true), |it| hold(it.0, Some(true)));
                let mut done = world.footprint(event, &before, earlier)?;
                if let Some((step, 0)) = point
                    && let Action { ends, earlier: [first, _], .. } = &self.actions[step]
                    && ends.get(1).is_some_and(|end| !end.effects.is_empty())
                {
                    world.mention(first, &mut done.reads);
                    hold(step, world.truth(first, &before));
                }
                let step = point.map(|it| it.0);
                let mut near = past
                    .iter()
                    .filter(|it| now - it.0 < self.epsilon && (it.1 != step || it.0 == now));
                if near.any(|(.., other)| other.disturbs(&done) || done.disturbs(other)) {
                    return None;
                }
                done.apply(&mut state);
                past.push((now, step, done));
            }
            for (step, action) in self.actions.iter().enumerate() {
                if (starts[step]..starts[step] + self.durations[step]).contains(&now) {
                    world.truth(&action.invariant, &state)?.then_some(())?;
                    hold(step, world.truth(&action.earlier[1], &state));
                }
            }
        }
        world.truth(&self.goal, &state)?.then_some(())
    }

    /// Extends the starts in every way that meets the bounds, and gives a way that fails.
    fn failing(&self, bounds: &[Bound], starts: &mut Vec<i64>) -> Option<Vec<i64>> {
        let is_due =
            |it: &&Bound| it.to.0.max(it.from.map_or(0, |from| from.0)) + 1 == starts.len();
        if !bounds.iter().filter(is_due).all(|bound| bound.is_met(starts, &self.durations)) {
            return None;
        }
        if starts.len() == self.actions.len() {
            return (!self.works(starts)).then(|| starts.clone());
        }
        (0..=LAST_START).find_map(|start| {
            starts.push(start);
            let found = self.failing(bounds, starts);
            starts.pop();
            found
        })
    }

    /// Bounds that the starts meet, among them some that allow no others.
    fn bounds(&self, starts: &[i64], rng: &mut Rng) -> [Vec<Bound>; 2] {
        let at = |(step, end): Point| starts[step] + end as i64 * self.durations[step];
        let points = || (0..4).flat_map(|step| [(step, 0), (step, 1)]);
        let (mut pins, mut others) = (Vec::new(), Vec::new());
        for to in points() {
            let fixed = Bound { from: None, to, min: at(to), max: Some(at(to)) };
            pins.extend((to.1 == 0).then_some(fixed));
            let loose = [
                Bound { max: None, ..fixed },
                Bound { min: 0, max: Some(at(to) + rng.i64(0..3)), ..fixed },
            ];
            others.extend(rng.choice(loose).filter(|_| rng.bool()));
            for from in points().filter(|&from| from.0 != to.0 && at(from) <= at(to)) {
                let gap = at(to) - at(from);
                let min = if rng.u8(..4) == 0 { rng.i64(0..=gap) } else { gap.min(self.epsilon) };
                others.push(Bound {
                    from: Some(from),
                    to,
                    min,
                    max: (rng.u8(..8) == 0).then_some(gap),
                });
            }
        }
        rng.shuffle(&mut others);
        [pins, others]
    }
}

#[test]
fn a_network_is_valid_just_if_every_schedule_works() {
    let (mut dropped, mut kept) = (0, 0);
    for seed in cases(200) {
        let rng = &mut Rng::with_seed(seed);
        let (case, starts) = Case::new(rng);
        let text = case.pddl();
        let task = Task::parse(&[&text]).unwrap();
        let mut bounds = case.bounds(&starts, rng).concat();
        for bound in bounds.clone() {
            let fewer: Vec<_> = bounds.iter().copied().filter(|&it| it != bound).collect();
            let Err(invalid) = network(&case.durations, &fewer, case.epsilon).validate(&task)
            else {
                (bounds, dropped) = (fewer, dropped + 1);
                continue;
            };
            kept += 1;
            let context = format!("seed {seed}: {invalid}\n{text}\n{fewer:?} {:?}", case.durations);
            let mut shown = invalid.schedule.expect(&context);
            shown.sort_by_key(|it| it.0);
            let shown: Vec<_> = shown.iter().map(|it| ticks(it.1.start())).collect();
            assert!(fewer.iter().all(|it| it.is_met(&shown, &case.durations)), "{context}");
            assert!(!case.works(&shown), "{context}");
        }
        let failing = case.failing(&bounds, &mut Vec::new());
        assert_eq!(failing, None, "seed {seed}\n{text}\n{bounds:?} {:?}", case.durations);
    }
    assert!(kept > dropped / 20 && dropped > kept, "{kept} constraints kept, {dropped} dropped");
}

/// Closes a table of the least times between nodes, by Floyd and Warshall's method.
fn close(least: &mut [Vec<i64>]) {
    for by in 0..least.len() {
        for (a, b) in
            (0..least.len()).flat_map(|a| (0..least.len()).map(move |b| (a, b))).collect::<Vec<_>>()
        {
            least[a][b] = least[a][b].max(least[a][by] + least[by][b]);
        }
    }
}

#[test]
fn starts_slack_and_orderings_follow_from_the_constraints() {
    const NONE: i64 = -1 << 40;
    for seed in cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let steps = rng.usize(2..14);
        let durations: Vec<_> = (0..steps).map(|_| rng.i64(1..9)).collect();
        let starts: Vec<_> = (0..steps).map(|_| rng.i64(0..40)).collect();
        let at = |(step, end): Point| starts[step] + end as i64 * durations[step];
        let offset = |point: Point| at(point) - starts[point.0];
        // Time zero is the last node.
        let mut least = vec![vec![NONE; steps + 1]; steps + 1];
        least[steps].fill(0);
        let mut bounds = Vec::new();
        for _ in 0..rng.usize(..8 * steps) {
            let [from, to] = [(); 2].map(|()| (rng.usize(..steps), rng.usize(..2)));
            let from = (rng.u8(..20) > 0).then_some(from);
            let gap = at(to) - from.map_or(0, at);
            if gap >= 0 && (gap < 15 || from.is_none()) {
                let (min, max) = (rng.i64(0..=gap), (rng.u8(..8) == 0).then_some(gap));
                let (a, shift) =
                    (from.map_or(steps, |it| it.0), from.map_or(0, offset) - offset(to));
                least[a][to.0] = least[a][to.0].max(min + shift);
                least[to.0][a] = least[to.0][a].max(max.map_or(NONE, |max| -max - shift));
                bounds.push(Bound { from, to, min, max });
            }
        }
        close(&mut least);
        let plan = network(&durations, &bounds, 1);
        let id = |index: usize| plan.steps()[index].id;
        let follows = |a: usize, b: usize| least[id(a)][id(b)] >= durations[id(a)];
        let pairs = (0..steps).flat_map(|a| (0..steps).map(move |b| (a, b)));
        let ordered: Vec<_> = pairs.filter(|&(a, b)| follows(a, b)).collect();
        let mut direct = ordered.clone();
        direct.retain(|&(a, b)| !(0..steps).any(|by| follows(a, by) && follows(by, b)));
        assert_eq!(plan.orderings(), direct, "seed {seed}");
        let all = steps * (steps - 1) / 2;
        assert_eq!(plan.flex(), (all - ordered.len()) as f64 / all as f64);

        let schedule = plan.schedule().unwrap();
        let makespan = (0..steps).map(|it| least[steps][it] + durations[it]).max().unwrap();
        assert_eq!(ticks(schedule.makespan()), makespan);
        (0..steps).for_each(|it| least[it][steps] = least[it][steps].max(durations[it] - makespan));
        close(&mut least);
        for (step, timing) in plan.steps().iter().map(|step| step.id).zip(schedule.timings()) {
            let (earliest, latest) = (least[steps][step], -least[step][steps]);
            assert_eq!([timing.start(), timing.slack()].map(ticks), [earliest, latest - earliest]);
        }
    }
}
