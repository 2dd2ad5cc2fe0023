//! Child processes on Windows.

use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Duration;
use std::{fs, io, ptr};
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, GenerateConsoleCtrlEvent};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_BASIC_ACCOUNTING_INFORMATION, JOBOBJECT_EXTENDED_LIMIT_INFORMATION,
    JobObjectBasicAccountingInformation, JobObjectExtendedLimitInformation,
    QueryInformationJobObject, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::CREATE_NEW_PROCESS_GROUP;
use windows_sys::core::BOOL;

/// The numbers that Unix has for these. Of all signals, only Ctrl-C shows in an exit code here.
const INTERRUPT: i32 = 2;
pub const KILL: i32 = 9;

pub const INTERRUPTS: &[i32] = &[INTERRUPT];
pub const KILLS: &[i32] = &[KILL];

pub fn signal_of(status: ExitStatus) -> Option<i32> {
    (status.code() == Some(STATUS_CONTROL_C_EXIT)).then_some(INTERRUPT)
}

/// A symbolic link takes a privilege that most users lack.
pub fn link_or_copy(file: &Path, name: PathBuf) -> io::Result<()> {
    fs::write(name, fs::read(file)?)
}

/// Keeps Ctrl-C from the command, and lets us send Ctrl-Break to it alone.
pub fn set_apart(command: &mut Command) {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP);
}

/// A child in a job of its own, which ends when we do. The job also holds what the child starts,
/// as the Python of a virtual environment starts the real one.
pub struct Process {
    child: Child,
    job: OwnedHandle,
    is_asked: bool,
}

impl Process {
    /// If it `is_asked` to stop, and not killed, it can put its affairs in order.
    pub fn start(command: &mut Command, is_asked: bool) -> io::Result<Self> {
        if is_asked {
            set_apart(command);
        }
        let job = new_job()?;
        let mut child = command.spawn()?;
        // SAFETY: both handles are open.
        let joined =
            unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) };
        // A child that has already ended cannot join, and its exit code still tells why.
        if let Err(error) = check(joined)
            && child.try_wait()?.is_none()
        {
            _ = child.kill();
            return Err(error);
        }
        Ok(Self { child, job, is_asked })
    }

    /// Without a console there is no way to ask, and the child is killed.
    pub fn stop(&mut self) {
        // SAFETY: the calls take no pointer, and the job's handle is open.
        unsafe {
            if !self.is_asked || GenerateConsoleCtrlEvent(CTRL_BREAK_EVENT, self.child.id()) == 0 {
                TerminateJobObject(self.job.as_raw_handle(), 1);
            }
        }
    }

    /// How it has ended, and its CPU time.
    pub fn wait(mut self) -> io::Result<(ExitStatus, Duration)> {
        let status = self.child.wait()?;
        let mut used = JOBOBJECT_BASIC_ACCOUNTING_INFORMATION::default();
        // SAFETY: the handle is open, and `used` is of the type that this class asks for.
        check(unsafe {
            QueryInformationJobObject(
                self.job.as_raw_handle(),
                JobObjectBasicAccountingInformation,
                (&raw mut used).cast(),
                size_of_val(&used) as u32,
                ptr::null_mut(),
            )
        })?;
        Ok((status, Duration::from_nanos(100 * (used.TotalUserTime + used.TotalKernelTime) as u64)))
    }
}

fn new_job() -> io::Result<OwnedHandle> {
    // SAFETY: the pointers may be null. The handle is new, or null.
    let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(ptr::null(), ptr::null())) };
    let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    // SAFETY: the handle is open, and `limits` is of the type that this class asks for.
    check(unsafe {
        SetInformationJobObject(
            job.as_raw_handle(),
            JobObjectExtendedLimitInformation,
            (&raw const limits).cast(),
            size_of_val(&limits) as u32,
        )
    })?;
    Ok(job)
}

fn check(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
