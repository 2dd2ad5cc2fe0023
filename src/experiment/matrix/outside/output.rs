//! Picks the steps out of all that a planner prints, in bounded memory.

use crate::experiment::matrix::child::Tail;
use std::io::{self, BufRead, BufReader, Read};

/// No step is longer than this.
const LONGEST_LINE: u64 = 1 << 20;
/// About two million steps.
const MOST_STEP_BYTES: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Printed {
    /// The lines that are steps.
    pub steps: String,
    /// Whether there were more of them than we keep.
    pub is_cut_short: bool,
    /// The end of it all, for people to read.
    pub tail: Tail,
}

impl Printed {
    pub fn read(stream: impl Read) -> io::Result<Self> {
        let (mut printed, mut stream) = (Self::default(), BufReader::new(stream));
        let (mut line, mut is_in_ffs_plan) = (Vec::new(), false);
        while stream.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)? > 0 {
            printed.tail.push(&line);
            for line in String::from_utf8_lossy(&line).split('\r').map(str::trim) {
                is_in_ffs_plan |= line.starts_with("ff: found legal plan");
                if is_step(line) || is_in_ffs_plan && is_ffs_step(line) {
                    printed.is_cut_short |= printed.steps.len() > MOST_STEP_BYTES;
                    if !printed.is_cut_short {
                        printed.steps.extend([line, "\n"]);
                    }
                }
            }
            line.clear();
        }
        Ok(printed)
    }
}

/// `(move a b)`, with a time or a number before it, a duration or a comment after it, or neither.
fn is_step(line: &str) -> bool {
    let Some((before, rest)) = line.split_once('(') else { return false };
    let Some((inside, after)) = rest.split_once(')') else { return false };
    (before.is_empty() || is_label(before.trim_end()))
        && inside.trim_start().starts_with(char::is_alphanumeric)
        && !inside.contains('(')
        && (after.is_empty() || after.trim_start().starts_with(['[', ';', '(']))
}

/// `3: MOVE A B`. Only after FF's announcement is such a line known to be a step.
fn is_ffs_step(line: &str) -> bool {
    line.find(':').is_some_and(|colon| is_label(&line[..=colon]))
}

/// `3:`, `3.`, `0.001:` or `step 3:`.
fn is_label(text: &str) -> bool {
    let number =
        text.trim_start_matches("step").strip_suffix([':', '.']).unwrap_or_default().trim();
    number.starts_with(|c: char| c.is_ascii_digit()) && number.parse::<f64>().is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_told_from_a_planners_chatter() {
        let steps = "(a)\n2:(b x)\n0.0003:   (C X) [D:1.00; C:0.10])\n(d) ; last\n(e) (f)\n";
        let chatter = "Parsing (domain)\n(3 of 4) done\n((x))\n1: no\n; (g)\n()\n12 (s)\n";
        let printed = Printed::read(format!("{chatter}{steps}{chatter}").as_bytes()).unwrap();
        assert_eq!(printed.steps, steps);
        let ff = "1: no\nff: found legal plan as follows\r\nstep 0: A X\r\n  1: B\ntime spent: 0\n";
        assert_eq!(Printed::read(ff.as_bytes()).unwrap().steps, "step 0: A X\n1: B\n");
    }
}
