//! All the processes below this one, as `/proc` shows them. Without `/proc` there seem to be none.

use libc::pid_t;
use rustc_hash::FxHashMap;
use std::fs;

pub(super) struct Descendants {
    /// Whether each process that we have seen is below us. That never changes, as we adopt orphans.
    is_ours: FxHashMap<pid_t, bool>,
}

impl Descendants {
    /// To be called before the first child starts. From now on an orphan below this process
    /// becomes its child, so that neither a double fork nor a new session gets a process away.
    pub fn adopt() -> Self {
        #[cfg(target_os = "linux")]
        // SAFETY: this request takes no pointer.
        unsafe {
            libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong)
        };
        Self { is_ours: all_processes().map(|id| (id, false)).collect() }
    }

    pub fn list(&mut self) -> Vec<pid_t> {
        // Those that have ended are forgotten, since their ids will be used again.
        let known = all_processes().filter_map(|id| Some((id, self.is_below(id)?)));
        self.is_ours = known.collect();
        self.is_ours.iter().filter(|&(_, &is_ours)| is_ours).map(|(&id, _)| id).collect()
    }

    /// `None` if a process ended while we asked.
    fn is_below(&self, mut id: pid_t) -> Option<bool> {
        loop {
            if let Some(&known) = self.is_ours.get(&id) {
                return Some(known);
            }
            id = field(id, "status", "PPid:")? as pid_t;
            if id == 0 || id as u32 == std::process::id() {
                return Some(id != 0);
            }
        }
    }

    /// The resident bytes of them all. A page that several share is counted for each, unless that
    /// would pass `limit`: the exact sum takes far longer to get.
    pub fn resident_bytes(&mut self, limit: u64) -> u64 {
        let ids = self.list();
        let whole = |&id: &pid_t| field(id, "status", "VmRSS:");
        let share = |id: &pid_t| field(*id, "smaps_rollup", "Pss:").or_else(|| whole(id));
        match ids.iter().filter_map(whole).sum::<u64>() << 10 {
            bytes if bytes <= limit || ids.len() == 1 => bytes,
            _ => ids.iter().filter_map(share).sum::<u64>() << 10,
        }
    }
}

fn all_processes() -> impl Iterator<Item = pid_t> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok())
}

/// The number after `name` in one of a process's files. Sizes are in KiB.
fn field(id: pid_t, file: &str, name: &str) -> Option<u64> {
    let bytes = fs::read(format!("/proc/{id}/{file}")).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
