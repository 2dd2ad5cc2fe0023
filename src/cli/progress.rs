//! One line that says how a search is going.

use super::output;
use crate::limits::{Budget, resident_bytes};
use crate::search::Progress;
use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};
use std::time::{Duration, Instant};

/// A run that is shorter than this shows nothing.
const LIVE_PAUSE: Duration = Duration::from_millis(250);
/// Plain lines thin out from the first pause to the second, so that a night's log stays short.
const PLAIN_PAUSES: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

pub(super) struct Meter {
    progress: Progress,
    memory_limit: Option<u64>,
    started: Instant,
    /// The line that is redrawn in place, on a terminal.
    live: Option<ProgressBar>,
    plain: bool,
    /// The time and the plans generated at the last line.
    last: (Duration, u64),
}

impl Meter {
    /// `live` allows a line on a terminal, and `plain` asks for lines where there is none.
    pub fn new(
        progress: &Progress,
        budget: &Budget,
        started: Instant,
        live: bool,
        plain: bool,
    ) -> Self {
        let live = live.then(ProgressBar::no_length).filter(|bar| !bar.is_hidden());
        let style = || ProgressStyle::with_template("{wide_msg}").expect("it is well formed");
        Self {
            progress: progress.clone(),
            memory_limit: budget.memory_limit(),
            started,
            live: live.map(|bar| bar.with_style(style())),
            plain,
            last: (Duration::ZERO, 0),
        }
    }

    pub fn tick(&mut self) {
        let now = self.started.elapsed();
        let pause = match self.live {
            Some(_) => LIVE_PAUSE,
            None if self.plain => (now / 8).clamp(PLAIN_PAUSES[0], PLAIN_PAUSES[1]),
            None => return,
        };
        if now >= self.last.0 + pause {
            let line = self.line(now);
            match &self.live {
                Some(bar) => bar.set_message(line),
                None => output::note(line),
            }
        }
    }

    pub fn clear(&mut self) {
        if let Some(bar) = self.live.take() {
            bar.finish_and_clear();
        }
    }

    fn line(&mut self, now: Duration) -> String {
        let generated = self.progress.generated();
        let (then, before) = std::mem::replace(&mut self.last, (now, generated));
        let rate = generated.saturating_sub(before) as f64 / (now - then).as_secs_f64();
        let level = if self.progress.is_linear_space() { "threshold" } else { "rank" };
        let limit = self.memory_limit.map(|limit| format!(" of {:.0}", HumanBytes(limit)));
        format!(
            "{} plans, {}/s, {level} {}, {:.0}{}, {}",
            HumanCount(generated),
            HumanCount(rate as u64),
            (self.progress.rank() * 100.0).round() / 100.0,
            HumanBytes(resident_bytes()),
            limit.unwrap_or_default(),
            humantime::format_duration(Duration::from_secs(now.as_secs())),
        )
    }
}
