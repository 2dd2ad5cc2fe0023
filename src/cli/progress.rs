//! One line that says how a run is going.

use super::stream::{self, Stream};
use crate::limits::{Budget, resident_bytes};
use crate::search::Progress;
use indicatif::{HumanBytes, HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};

/// A run that is shorter than this shows nothing.
const LIVE_PAUSE: Duration = Duration::from_millis(250);
/// Plain lines thin out from the first pause to the second, so that a night's log stays short.
const PLAIN_PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

/// Where a search shows its progress without being asked by a signal.
#[derive(Clone, Copy)]
pub(super) struct Showing {
    /// On a terminal, as one line that is redrawn.
    pub live: bool,
    /// Where there is no such line, as one line after another.
    pub plain: bool,
}

pub(super) struct ProgressLine {
    /// `None` for a command that does not search.
    progress: Option<Progress>,
    memory_limit: Option<u64>,
    started: Instant,
    live: Option<ProgressBar>,
    plain: bool,
    /// The time and the plans generated at the last line.
    last: (Duration, u64),
}

impl ProgressLine {
    /// A line of memory and time, which only SIGUSR1 shows.
    pub fn on_request(budget: &Budget, started: Instant) -> Self {
        let (memory_limit, last) = (budget.memory_limit(), Default::default());
        Self { progress: None, memory_limit, started, live: None, plain: false, last }
    }

    /// Adds the counts of a search.
    pub fn of_search(self, progress: &Progress, showing: Showing) -> Self {
        let live = showing.live.then(ProgressBar::no_length).filter(|bar| !bar.is_hidden());
        let style = || ProgressStyle::with_template("{wide_msg}").expect("it is well formed");
        let live = live.map(|bar| bar.with_style(style()));
        Self { progress: Some(progress.clone()), live, plain: showing.plain, ..self }
    }

    /// Shows the line if it is due, or was `requested`.
    pub fn update(&mut self, requested: bool) {
        let now = self.started.elapsed();
        let pause = match self.live {
            Some(_) => Some(LIVE_PAUSE),
            None => self.plain.then(|| (now / 8).clamp(PLAIN_PAUSES[0], PLAIN_PAUSES[1])),
        };
        let is_due = requested || pause.is_some_and(|pause| now >= self.last.0 + pause);
        // The thread that calls this keeps the limits, so it must not wait for a reader.
        if !is_due || !Stream(std::io::stderr()).is_ready_within(0) {
            return;
        }
        let line = self.text(now, requested);
        match &self.live {
            Some(bar) if requested => bar.println(line),
            Some(bar) => bar.set_message(line),
            None => stream::note(line),
        }
    }

    pub fn has_work_to_save(&self) -> bool {
        self.progress.as_ref().is_some_and(Progress::has_work_to_save)
    }

    /// Takes the line from the terminal, and shows it no more unless it is requested.
    pub fn clear(&mut self) {
        self.plain = false;
        if let Some(bar) = self.live.take() {
            bar.finish_and_clear();
        }
    }

    fn text(&mut self, now: Duration, in_full: bool) -> String {
        let mut parts = Vec::new();
        if let Some(progress) = &self.progress {
            let generated = progress.generated();
            let (then, before) = std::mem::replace(&mut self.last, (now, generated));
            let before = before.max(progress.resumed_at());
            let rate = generated.saturating_sub(before) as f64 / (now - then).as_secs_f64();
            let level = if progress.is_linear_space() { "threshold" } else { "rank" };
            parts.push(match in_full {
                true => format!(
                    "{} plans generated, {} explored",
                    HumanCount(generated),
                    HumanCount(progress.explored())
                ),
                false => format!("{} plans", HumanCount(generated)),
            });
            parts.push(format!("{}/s", HumanCount(rate as u64)));
            parts.push(match progress.best() {
                Some(best) => format!("best {best}"),
                None => format!("{level} {}", (progress.rank() * 100.0).round() / 100.0),
            });
            parts.extend(
                progress.share_done().map(|it| format!("est. {:.0}% done", (100.0 * it).floor())),
            );
            parts.extend(
                progress.time_for_next().map(|it| format!("next est. {:#}", HumanDuration(it))),
            );
            parts.extend(progress.bound().map(|bound| format!("bound {bound}")));
        }
        let limit = self.memory_limit.map(|limit| format!(" of {}", HumanBytes(limit)));
        parts.push(format!("{}{}", HumanBytes(resident_bytes()), limit.unwrap_or_default()));
        parts.push(humantime::format_duration(Duration::from_secs(now.as_secs())).to_string());
        parts.join(", ")
    }
}
