//! A flame graph of searches, sampled by pprof.

use super::run::{Unprofiled, settle};
use crate::experiment::report::{Icicle, IcicleBox};
use crate::lifted::Lifted;
use pprof::{Frames, ProfilerGuardBuilder, Report, Symbol, flamegraph};
use std::time::{Duration, Instant};

/// Samples a second. It is prime, so that it keeps step with nothing.
const FREQUENCY: i32 = 997;

/// pprof's unwinder may deadlock if a sample lands inside one of these.
const BLOCKLIST: [&str; 4] = ["libc", "libgcc", "pthread", "vdso"];

/// Each search is a tower of its own, named after its flaw strategy.
#[derive(Default)]
pub(crate) struct FlameGraph(Option<Report>);

impl FlameGraph {
    /// Why this system can have none, if it cannot.
    pub const UNSUPPORTED: Option<&str> = None;

    /// Repeats a search for about `duration`. The inner error is the profiler's own.
    pub fn add(
        &mut self,
        lifted: &Lifted,
        duration: Duration,
    ) -> Result<pprof::Result<()>, Unprofiled> {
        let guard =
            ProfilerGuardBuilder::default().frequency(FREQUENCY).blocklist(&BLOCKLIST).build();
        let started = Instant::now();
        loop {
            settle(lifted.search(&mut ()))?;
            if started.elapsed() >= duration {
                break;
            }
        }
        let name = lifted.settings.flaws.to_string();
        let tidy = move |frames: &mut Frames| tidy(frames, &name);
        let report = guard.and_then(|guard| guard.report().frames_post_processor(tidy).build());
        Ok(report.map(|report| match &mut self.0 {
            Some(all) => all.data.extend(report.data),
            None => self.0 = Some(report),
        }))
    }

    /// For a page, which runs no script. `None` if there are no samples.
    pub fn icicle(&self) -> Option<Icicle> {
        let stack = |(frames, &samples): (&Frames, &isize)| {
            let names = frames.frames.iter().flatten().rev().map(Symbol::name);
            (Vec::from_iter([frames.thread_name.clone()].into_iter().chain(names)), samples)
        };
        let mut stacks = Vec::from_iter(self.0.as_ref()?.data.iter().map(stack));
        stacks.sort();
        let all = stacks.iter().map(|stack| stack.1).sum::<isize>() as f64;
        let mut boxes = Vec::new();
        for level in 0..stacks.iter().map(|stack| stack.0.len()).max()? {
            let mut start = 0.0;
            for group in stacks.chunk_by(|a, b| a.0.get(..=level) == b.0.get(..=level)) {
                let samples: isize = group.iter().map(|stack| stack.1).sum();
                let width = samples as f64 / all;
                boxes.extend(group[0].0.get(level).map(|name| IcicleBox {
                    level,
                    start,
                    width,
                    label: name.clone(),
                    tooltip: format!("{name}\n{samples} samples"),
                    colour: if level == 0 { 1 } else { 0 },
                    is_marked: false,
                }));
                start += width;
            }
        }
        Some(Icicle {
            title: "Flame graph".to_owned(),
            boxes,
            legend: Vec::new(),
            grows_upward: true,
        })
    }

    /// Empty if there are no samples.
    pub fn svg(&self, title: &str) -> pprof::Result<Vec<u8>> {
        let mut options = flamegraph::Options::default();
        options.title = title.to_owned();
        options.deterministic = true;
        options.text_truncate_direction = flamegraph::TextTruncateDirection::Right;
        let mut svg = Vec::new();
        self.0
            .iter()
            .try_for_each(|report| report.flamegraph_with_options(&mut svg, &mut options))?;
        Ok(svg)
    }
}

/// Keeps the planner's own functions, from the search's entry upward, and names each by its file.
fn tidy(frames: &mut Frames, root: &str) {
    frames.thread_name = root.to_owned();
    let is_in = |symbol: &Symbol, folder: &str| symbol.filename().contains(folder);
    let search = std::mem::take(&mut frames.frames)
        .into_iter()
        .take_while(|frame| !frame.iter().any(|symbol| is_in(symbol, "src/experiment/")));
    // pprof counts all samples with the same real frames as one, at the first one's addresses. What
    // was inlined at those says nothing of the others, so only each frame's outermost symbol holds.
    let mut symbols: Vec<Symbol> = search.filter_map(|mut frame| frame.pop()).collect();
    symbols.retain(|symbol| !is_in(symbol, "/library/") && !symbol.name().contains("{closure"));
    for symbol in &mut symbols {
        let file = symbol.filename.as_deref().and_then(|path| path.file_stem()?.to_str());
        let name = short_name(&symbol.name(), file);
        *symbol =
            Symbol { name: Some(name.into_bytes()), addr: None, lineno: None, filename: None };
    }
    frames.frames = vec![symbols];
}

/// `function (file)`, without module paths and type parameters. A narrow box shows the start.
fn short_name(full: &str, file: Option<&str>) -> String {
    let mut depth = 0_i32;
    let outside_brackets = full.chars().filter(|&c| {
        depth += i32::from(c == '<') - i32::from(c == '>');
        depth == 0 && c != '>'
    });
    let path: String = outside_brackets.collect();
    let function = path.rsplit("::").find(|part| !part.is_empty()).unwrap_or(full);
    file.filter(|&file| file != "mod")
        .map_or_else(|| function.into(), |file| format!("{function} ({file})"))
}

#[test]
fn names_lose_their_paths_and_type_parameters() {
    let method = "zpop::plan::<impl zpop::plan::WorkingPlan>::refine<zpop::a::B<()>>";
    assert_eq!(short_name(method, Some("refinement")), "refine (refinement)");
    assert_eq!(short_name("<a::B<O> as c::Space>::enter", None), "enter");
}

#[test]
fn a_sample_is_drawn_as_the_planners_real_frames() {
    let symbol = |&(name, folder): &(&str, &str)| Symbol {
        name: Some(name.into()),
        addr: None,
        lineno: None,
        filename: Some(format!("src/{folder}/mod.rs").into()),
    };
    let innermost_first = [
        [("address", "plan"), ("danger", "plan")],
        [("top_threat", "strategy"), ("zlifo", "strategy")],
        [("run", "experiment"), ("main", "cli")],
    ];
    let mut frames = Frames {
        frames: innermost_first.iter().map(|frame| frame.iter().map(symbol).collect()).collect(),
        thread_name: String::new(),
        thread_id: 0,
        sample_timestamp: std::time::UNIX_EPOCH,
    };
    tidy(&mut frames, "root");
    let names: Vec<_> = frames.frames.iter().flatten().map(Symbol::name).collect();
    assert_eq!(names, ["danger", "zlifo"]);

    let report = Report { data: [(frames, 7)].into(), timing: Default::default() };
    let graph = FlameGraph(Some(report));
    let boxes = graph.icicle().unwrap().boxes;
    let upward = Vec::from_iter(boxes.iter().map(|it| (&*it.label, it.level, it.width)));
    assert_eq!(upward, [("root", 0, 1.0), ("zlifo", 1, 1.0), ("danger", 2, 1.0)]);
    let svg = String::from_utf8(graph.svg("a <title>").unwrap()).unwrap();
    for words in ["a &lt;title&gt;", "<title>root (7 ", "<title>zlifo (7 ", "<title>danger (7 "] {
        assert!(svg.contains(words), "{words}");
    }
}
