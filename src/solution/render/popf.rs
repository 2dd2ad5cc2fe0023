//! A plan as POPF prints it, which is the text that PlanSys2 and ROSPlan read.
//!
//! Both take `Solution Found` to mean that there is a plan. ROSPlan reads the steps from the line
//! after `; Time` to the first empty one. PlanSys2 reads every later line that is no comment as a
//! step, so nothing may follow the steps.

use crate::solution::Plan;
use crate::task::Time;
use std::fmt::{self, Display};

/// How long a step without time is said to take, and the pause after it. The text cannot say that
/// two steps may go in either order but not together, so none overlap.
const NOMINAL: Time = Time::DEFAULT_EPSILON;

impl Plan {
    pub(crate) fn popf(&self, seconds: f64) -> impl Display {
        fmt::from_fn(move |f| {
            f.write_str(";;;; Solution Found\n")?;
            self.cost.map_or(Ok(()), |cost| writeln!(f, "; Cost: {cost}"))?;
            writeln!(f, "; Time {seconds:.2}")?;
            let mut next = Time::ZERO;
            self.steps.iter().enumerate().try_for_each(|(index, step)| {
                let timing = self.schedule.as_ref().map(|it| it.timings[index]);
                let (start, duration) =
                    timing.map_or((next, NOMINAL), |it| (it.start, it.duration));
                next = next + NOMINAL + NOMINAL;
                writeln!(f, "{start}: {step}  [{duration}]")
            })
        })
    }
}
