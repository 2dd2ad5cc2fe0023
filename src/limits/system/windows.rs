//! Memory and CPU time on Windows, where the resident size is called the working set.

use std::time::Duration;
use windows_sys::Win32::Foundation::FILETIME;
use windows_sys::Win32::System::ProcessStatus::{K32GetProcessMemoryInfo, PROCESS_MEMORY_COUNTERS};
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, GetProcessTimes};

pub const TRIM: Option<fn()> = None;

pub fn physical() -> Option<u64> {
    let mut status =
        MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: the call writes nowhere but into `status`, which states its size.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    is_known.then_some(status.ullTotalPhys)
}

/// Windows has no `ulimit`, and the limits of a job object are not read.
pub fn address_space() -> Option<u64> {
    None
}

pub fn hard_cpu_limit() -> Option<Duration> {
    None
}

/// The CPU time of all threads so far.
pub fn cpu_time() -> Duration {
    let [mut start, mut end, mut kernel, mut user] = [FILETIME::default(); 4];
    // SAFETY: the call writes nowhere but into these four.
    unsafe { GetProcessTimes(GetCurrentProcess(), &mut start, &mut end, &mut kernel, &mut user) };
    let ticks = |it: FILETIME| u64::from(it.dwHighDateTime) << 32 | u64::from(it.dwLowDateTime);
    Duration::from_nanos(100 * (ticks(kernel) + ticks(user)))
}

#[derive(Debug)]
pub struct ResidentSize;

impl ResidentSize {
    pub fn open() -> Self {
        Self
    }

    pub fn read(&self) -> Option<u64> {
        counters().map(|it| it.WorkingSetSize as u64)
    }
}

pub fn peak() -> u64 {
    counters().map_or(0, |it| it.PeakWorkingSetSize as u64)
}

pub use peak as quick_peak;

fn counters() -> Option<PROCESS_MEMORY_COUNTERS> {
    let mut counters = PROCESS_MEMORY_COUNTERS::default();
    let size = size_of_val(&counters) as u32;
    // SAFETY: the call writes at most `size` bytes, into `counters`.
    let is_known =
        unsafe { K32GetProcessMemoryInfo(GetCurrentProcess(), &mut counters, size) } != 0;
    is_known.then_some(counters)
}
