//! Memory and CPU time on Unix.

use std::fs;
use std::time::Duration;

/// The soft or hard limit on a resource. It is a macro because systems differ in the types.
macro_rules! resource_limit {
    ($resource:ident, $which:ident) => {{
        let none = libc::RLIM_INFINITY;
        let mut limit = libc::rlimit { rlim_cur: none, rlim_max: none };
        // SAFETY: `getrlimit` writes nowhere but into `limit`.
        unsafe { libc::getrlimit(libc::$resource, &mut limit) };
        (limit.$which != none).then_some(limit.$which as u64)
    }};
}

fn page_size() -> Option<u64> {
    configured(libc::_SC_PAGESIZE)
}

pub fn physical() -> Option<u64> {
    Some(configured(libc::_SC_PHYS_PAGES)? * page_size()?)
}

/// The lower of `ulimit -v` and `ulimit -d`.
pub fn address_space() -> Option<u64> {
    [resource_limit!(RLIMIT_AS, rlim_cur), resource_limit!(RLIMIT_DATA, rlim_cur)]
        .into_iter()
        .flatten()
        .min()
}

/// `ulimit -s`.
pub fn stack_space() -> Option<u64> {
    resource_limit!(RLIMIT_STACK, rlim_cur)
}

/// `ulimit -Ht`: the CPU time at which the system kills the process.
pub fn hard_cpu_limit() -> Option<Duration> {
    resource_limit!(RLIMIT_CPU, rlim_max).map(Duration::from_secs)
}

/// The CPU time of all threads so far, as [`hard_cpu_limit`] counts it.
pub fn cpu_time() -> Duration {
    // Linux holds the limit against a clock that counts in ticks, and which drifts from the
    // exact one. This is its id: `MAKE_PROCESS_CPUCLOCK(0, CPUCLOCK_PROF)` in the kernel.
    let ticked = cfg!(target_os = "linux").then_some(-8_i32 as libc::clockid_t);
    let read = |clock| {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `clock_gettime` writes nowhere but into `time`.
        unsafe { libc::clock_gettime(clock, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    read(libc::CLOCK_PROCESS_CPUTIME_ID).max(ticked.map(read).unwrap_or_default())
}

fn configured(name: libc::c_int) -> Option<u64> {
    // SAFETY: `sysconf` takes no pointer, and answers -1 to a name that it does not know.
    u64::try_from(unsafe { libc::sysconf(name) }).ok()
}

/// For Rust's default allocator, which is the system's.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
// SAFETY: `malloc_trim` touches only memory that is free.
pub const TRIM: Option<fn()> = Some(|| _ = unsafe { libc::malloc_trim(0) });
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub const TRIM: Option<fn()> = None;

/// Reads the resident size from Linux's `/proc`.
#[cfg(not(target_vendor = "apple"))]
#[derive(Debug)]
pub struct ResidentSize(Option<fs::File>);

#[cfg(not(target_vendor = "apple"))]
impl ResidentSize {
    pub fn open() -> Self {
        Self(fs::File::open("/proc/self/statm").ok())
    }

    pub fn read(&self) -> Option<u64> {
        use std::os::unix::fs::FileExt;
        let mut buffer = [0; 64];
        let length = self.0.as_ref()?.read_at(&mut buffer, 0).ok()?;
        let digits = buffer[..length].split(|&byte| byte == b' ').nth(1)?;
        Some(str::from_utf8(digits).ok()?.parse::<u64>().ok()? * page_size()?)
    }
}

/// Asks the kernel of macOS for the resident size.
#[cfg(target_vendor = "apple")]
#[derive(Debug)]
pub struct ResidentSize;

#[cfg(target_vendor = "apple")]
impl ResidentSize {
    pub fn open() -> Self {
        Self
    }

    pub fn read(&self) -> Option<u64> {
        let size = size_of::<libc::proc_taskinfo>() as libc::c_int;
        // SAFETY: `proc_taskinfo` holds only integers, and the call writes at most `size` bytes.
        unsafe {
            let mut task = std::mem::zeroed::<libc::proc_taskinfo>();
            let place = (&raw mut task).cast();
            let written =
                libc::proc_pidinfo(libc::getpid(), libc::PROC_PIDTASKINFO, 0, place, size);
            (written == size).then_some(task.pti_resident_size)
        }
    }
}

pub fn peak() -> u64 {
    // Linux's `getrusage` also counts what the parent held when it forked, so it comes second.
    let high_water_mark = fs::read_to_string("/proc/self/status").ok().and_then(|status| {
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
        line.split_whitespace().next()?.parse::<u64>().ok()
    });
    high_water_mark.map_or_else(quick_peak, |kibibytes| kibibytes * 1024)
}

/// The peak by one system call, and with no allocation.
pub fn quick_peak() -> u64 {
    // SAFETY: `rusage` holds only integers, so zeros are a valid value, and `getrusage` writes
    // nowhere but into it.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    usage.ru_maxrss as u64 * unit
}
