//! How much memory and CPU time the machine, its control groups and `ulimit` allow.

use std::fs;
use std::path::{Path, PathBuf};

use super::system;

#[cfg(unix)]
pub(crate) use system::stack_space;
pub(crate) use system::{cpu_time, hard_cpu_limit};

/// The reasons that a result gives when a limit of the system, and not the run's own, has ended it.
pub(crate) const OUT_OF_CPU_TIME: &str = "the system's limit on CPU time was reached";
pub(crate) const REFUSED_MEMORY: &str = "the system refused more memory";

/// What a message blames for a small [`address_space`].
pub(crate) const ADDRESS_BOUND: &str =
    if cfg!(target_pointer_width = "32") { "`ulimit` or a 32-bit build" } else { "`ulimit`" };

/// Half of what the machine, the process's control groups and `ulimit` allow.
pub(crate) fn default_memory_limit() -> Option<u64> {
    [shared_memory(), address_space()].into_iter().flatten().min().map(|bytes| bytes / 2)
}

/// The addresses that the process may use, if they could run out.
pub(crate) fn address_space() -> Option<u64> {
    // A 32-bit kernel keeps a quarter for itself. Half of the rest, a memory limit, fits a `usize`.
    let reach = cfg!(target_pointer_width = "32").then_some(3 << 30);
    [system::address_space(), reach].into_iter().flatten().min()
}

/// What the machine and the control groups allow this process and its children together.
pub(crate) fn shared_memory() -> Option<u64> {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups);
    [system::physical(), group].into_iter().flatten().min()
}

/// The lowest limit on the groups listed, as in `/proc/self/cgroup`, and on those above them.
///
/// A container may see its own group mounted as the root. Going up finds that too.
fn cgroup_limit(mount: &Path, groups: &str) -> Option<u64> {
    let mut files: Vec<PathBuf> = Vec::new();
    for line in groups.lines() {
        let mut fields = line.splitn(3, ':').skip(1);
        let (Some(controllers), Some(group)) = (fields.next(), fields.next()) else { continue };
        let names: &[&str] = match controllers {
            "" => &["memory.max", "memory.high"],
            _ if controllers.split(',').any(|name| name == "memory") => &["memory.limit_in_bytes"],
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            files.extend(names.iter().map(|name| mount.join(controllers).join(folder).join(name)));
        }
    }
    // A group without a limit says "max", or gives a number beyond any machine.
    files.iter().filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit_with(files: &[(&str, &str)], groups: &str) -> Option<u64> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let file = mount.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, text).unwrap();
        }
        cgroup_limit(mount.path(), groups)
    }

    #[test]
    fn a_version_2_group_is_bound_by_those_above_it() {
        let files = [("jobs/memory.max", "4096\n"), ("jobs/7/memory.max", "max\n")];
        assert_eq!(limit_with(&files, "0::/jobs/7\n"), Some(4096));
        assert_eq!(limit_with(&files, "0::/other\n"), None);
    }

    #[test]
    fn version_1_reads_only_the_memory_controller() {
        let files = [
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/job/memory.limit_in_bytes", "8192\n"),
            ("memory/other/memory.limit_in_bytes", "1\n"),
        ];
        assert_eq!(limit_with(&files, "5:cpu:/other\n4:memory:/job\n0::/\n"), Some(8192));
    }

    #[test]
    fn a_container_finds_its_group_at_the_root() {
        let files = [("memory/memory.limit_in_bytes", "512\n")];
        assert_eq!(limit_with(&files, "4:memory:/docker/abc\n"), Some(512));
    }
}
