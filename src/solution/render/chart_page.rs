//! The chart as a page. It holds the plan as data, and a script draws only the rows in view, so a
//! long plan opens as quickly as a short one.

use super::chart::{Bar, Gantt};
use super::chart_svg::markers;
use super::escape::{json, separated, xml};
use super::explain::Accounts;
use super::sorted::with_key;
use crate::solution::Point;
use std::fmt::{self, Display, Formatter};

pub(super) const STYLE: &str =
    concat!(include_str!("plan.css"), include_str!("chart.css"), include_str!("chart_page.css"));
const SCRIPT: &str = include_str!("chart_page.js");

fn array(items: impl Iterator<Item: Display> + Clone) -> impl Display {
    fmt::from_fn(move |f| write!(f, "[{}]", separated(items.clone(), ",")))
}

impl Gantt<'_> {
    /// All that follows the page's header.
    pub fn page(&self, accounts: &Accounts, f: &mut Formatter) -> fmt::Result {
        let axis = if self.is_timed() { "time" } else { "stages" };
        write!(
            f,
            "<main>\n<nav>\n\
             <input id='search' type='search' placeholder='Search steps and goals' aria-label='Search'>\n\
             <label>Group by <select id='group'></select></label>\n\
             <button id='fold'>Fold all</button>\n\
             <label><input id='zoom' type='checkbox'> Fit {axis} to the rows in view</label>\n\
             <span id='count' role='status'></span> <button id='all' hidden>Show all</button>\n</nav>\n\
             <canvas id='overview' title='The whole plan. Click to go there'></canvas>\n\
             <div id='rows' tabindex='0'><div id='tall'><svg class='plan'><defs>"
        )?;
        markers(f)?;
        write!(
            f,
            "</defs><g id='view'></g></svg></div></div>\n\
             <noscript>This page needs scripts. <code>--format svg</code> does not.</noscript>\n\
             </main>\n<aside>\n<section id='account'></section>\n\
             <p>Choose a step to see what it needs and provides. {}</p>\n\
             <h2>Follow a chain</h2>\n<ul id='chains'></ul>\n</aside>\n\
             <script id='plan' type='application/json'>",
            xml(self.legend().join(" "))
        )?;
        self.data(accounts, f)?;
        write!(f, "</script>\n<script>\n{SCRIPT}</script>\n")
    }

    /// The first lines of the script name the fields of each array.
    fn data(&self, accounts: &Accounts, f: &mut Formatter) -> fmt::Result {
        let plan = self.plan;
        let steps = self.bars.iter().enumerate().map(|(index, Bar { start, end, slack })| {
            fmt::from_fn(move |f| {
                let step = &plan.steps[index];
                write!(f, "\n[{},{},{start},{end},{slack},[", step.id, json(step))?;
                let mut comma = "";
                accounts.for_each_line(index + 1, |verb, rest| {
                    let comma = std::mem::replace(&mut comma, ",");
                    write!(f, "{comma}{}", json(format_args!("{verb} {rest}")))
                })?;
                let links = plan.needs(index + 1).iter().filter_map(|link| link.from);
                let sources = links.chain(plan.uses(index + 1).iter().map(|it| it.from));
                write!(f, "],{}]", array(sources))
            })
        });
        let ties = self.ties.iter().map(|tie| {
            let [from, to] =
                [tie.from, tie.to].map(|at| (at.step, u8::from(at.point == Point::End)));
            let (kind, label) = (tie.kind, json(&tie.label));
            fmt::from_fn(move |f| {
                write!(f, "[{},{},{},{},\"{kind}\",{label}]", from.0, from.1, to.0, to.1)
            })
        });
        let marks = self.marks.iter().map(|it| {
            fmt::from_fn(|f| {
                write!(f, "[{},{},{},{}]", it.step, it.time, it.is_deadline, json(&it.label))
            })
        });
        let lanes = self.lanes.iter().filter_map(|lane| Some((lane.name?, &lane.steps)));
        let lanes = lanes.map(|(name, steps)| {
            fmt::from_fn(move |f| write!(f, "[{},{}]", json(name), array(steps.iter())))
        });
        let goal = plan.nodes() - 1;
        let literals = plan.needs(goal).iter().map(|it| (it.condition.to_string(), it.from));
        let fluents = plan.uses(goal).iter().map(|it| (it.fluent.clone(), Some(it.from)));
        let mut goals: Vec<_> = literals.chain(fluents).collect();
        goals.sort();
        let mut names: Vec<_> = goals.iter().map(|it| it.0.as_str()).collect();
        names.dedup();
        let goals = names.iter().map(|&name| {
            let own = &goals[goals.partition_point(|it| it.0.as_str() < name)..];
            let steps = with_key(own, false, |it| it.0 != name).iter().filter_map(|it| it.1);
            fmt::from_fn(move |f| write!(f, "[{},{}]", json(name), array(steps.clone())))
        });
        let path = plan.critical_path(&accounts.restrictions);
        write!(
            f,
            "{{\"timed\":{},\"steps\":{},\n\"ties\":{},\n\"marks\":{},\"lanes\":{},\n\"goals\":{},\"path\":{},\"order\":{}}}",
            self.is_timed(),
            array(steps),
            array(ties),
            array(marks),
            array(lanes),
            array(goals),
            array(path.iter().map(|it| it.0)),
            array(self.lanes.iter().flat_map(|lane| &lane.steps)),
        )
    }
}
