//! The arguments that limit time and memory.

use super::exit::{CommandError, Exit};
use super::progress::ProgressLine;
use super::stream;
use super::watch::Watch;
use crate::limits::machine::ADDRESS_BOUND;
use crate::limits::{Budget, Cancel, default_memory_limit};
use indicatif::HumanBytes;
use std::time::{Duration, Instant};

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Limits")]
pub(super) struct Limits {
    /// Wall time from the start of the process: 500ms, 10s, 1.5h; a bare number is seconds
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub time_limit: Option<Duration>,

    /// Resident memory of the whole process: 64M, 2G [default: half of what the machine allows]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<u64>,
}

impl Limits {
    pub fn budget(&self, started: Instant) -> Budget {
        let deadline = self.time_limit.and_then(|limit| started.checked_add(limit));
        let memory = self.memory_limit.or_else(default_memory_limit);
        let budget = Budget::new(deadline, memory, Cancel::default());
        if let Some(lower) = budget.memory_limit().filter(|&it| Some(it) < self.memory_limit) {
            stream::warn(format_args!(
                "--memory-limit is lowered to {}, which is half of what {ADDRESS_BOUND} allows",
                HumanBytes(lower)
            ));
        }
        budget
    }

    /// Does some work, and ends the process with an error if a limit or a signal comes first.
    pub fn keep<T>(
        &self,
        started: Instant,
        work: impl FnOnce(&Budget) -> Result<T, CommandError>,
    ) -> Result<T, CommandError> {
        let budget = self.budget(started);
        budget.check_start().map_err(|small| CommandError::new(Exit::MemoryLimit, small))?;
        let _watch = Watch::start(&budget, ProgressLine::on_request(&budget, started));
        work(&budget)
    }
}

pub(crate) fn duration(text: &str) -> Result<Duration, String> {
    let parsed = match text.trim().parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        // To humantime a capital M is a month, which nobody means.
        Err(_) => humantime::parse_duration(&text.to_lowercase()).ok(),
    };
    parsed.ok_or_else(|| "expected a time such as 500ms, 10s, 5m or 1.5h".to_owned())
}

/// Bytes, from a number with a unit. `K`, `KB` and `KiB` all mean 1024, and so on upwards.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let text = text.strip_prefix('+').unwrap_or(&text);
    // The crate wants a digit before the point.
    let zero = if text.starts_with('.') { "0" } else { "" };
    match parse_size::Config::new().with_binary().parse_size(format!("{zero}{text}")) {
        Ok(bytes) => Ok(bytes),
        Err(parse_size::Error::PosOverflow) => Ok(u64::MAX),
        Err(_) => Err("expected a size such as 64M, 2G or 1.5GiB".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_take_units_and_fractions() {
        let cases = [("10s", 10_000), ("0.25", 250), ("1.5s", 1500), ("2M", 120_000)];
        for (text, millis) in cases.into_iter().chain([("1h 30min", 5_400_000), ("5ms", 5)]) {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
        for text in ["", "-1", "nan", "inf", "soon", "1,5s"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let cases = [("64M", 64 << 20), ("2g", 2 << 30), ("1.5 GiB", 3 << 29), ("8kb", 8192)];
        let odd = [(".5G", 1 << 29), ("+2.K", 2048), (" 2\u{a0}k ", 2048), ("99999999T", u64::MAX)];
        for (text, bytes) in [cases, odd].concat().into_iter().chain([("4096", 4096)]) {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
        for text in ["", "M", "-1G", "2X", "1,5G", "inf", "G2"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
