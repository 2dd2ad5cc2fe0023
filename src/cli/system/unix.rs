//! Signals, streams and files on Unix.

use libc::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU, SIGXFSZ, c_int};
use std::fs::{File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use signal_hook::low_level::exit as exit_at_once;
pub use std::os::fd::{AsFd as Open, AsFd as Sink};

/// A write up to this long does not mix with another process's.
pub const ONE_WRITE_BYTES: usize = libc::PIPE_BUF;

pub const INSTEAD_OF_DASH: &str = "for standard output, name /dev/stdout";

/// The main thread's stack is large enough as it is.
pub fn with_full_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub fn catch_harmless(statistics_wanted: &'static AtomicBool) {
    set_on(SIGUSR1, statistics_wanted);
    // A file that outgrows `ulimit -f` is then an error like a full disk, and not sudden death.
    static UNREAD: AtomicBool = AtomicBool::new(false);
    set_on(SIGXFSZ, &UNREAD);
}

pub fn catch_stops(interrupted: &'static AtomicBool, out_of_cpu_time: &'static AtomicBool) {
    set_on(SIGINT, interrupted);
    set_on(SIGTERM, interrupted);
    set_on(SIGXCPU, out_of_cpu_time);
    // `nohup` ignores it, and means that for the programs that we start too.
    if !is_ignored(SIGHUP) {
        set_on(SIGHUP, interrupted);
    }
}

fn set_on(signal: c_int, flag: &'static AtomicBool) {
    // SAFETY: a store to an atomic is safe in a signal handler.
    _ = unsafe { signal_hook::low_level::register(signal, || flag.store(true, Relaxed)) };
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`. With no new action, the call only writes the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn names_a_device(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.parent() == Some(Path::new("/dev"))
}

/// Opens a device or a pipe to append to. `None` for a named pipe that has no reader yet.
pub fn open_device(path: &Path) -> io::Result<Option<File>> {
    let is_pipe = path.metadata()?.file_type().is_fifo();
    let flags = if is_pipe { libc::O_NONBLOCK } else { 0 };
    match File::options().append(true).custom_flags(flags).open(path) {
        Err(error) if is_pipe && error.raw_os_error() == Some(libc::ENXIO) => Ok(None),
        opened => opened.map(Some),
    }
}

pub fn is_ready_within(sink: &impl Sink, milliseconds: i32) -> bool {
    let fd = sink.as_fd().as_raw_fd();
    let mut request = libc::pollfd { fd, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the pointer is to one live `pollfd`.
    match unsafe { libc::poll(&mut request, 1, milliseconds) } {
        -1 => io::Error::last_os_error().kind() != ErrorKind::Interrupted,
        ready => ready > 0,
    }
}

/// Writes to a sink that is ready, with no buffer and no lock.
pub fn write(sink: &mut impl Sink, bytes: &[u8]) -> io::Result<usize> {
    // A pipe that is ready promises room for this much, and a longer write could block.
    let length = bytes.len().min(ONE_WRITE_BYTES);
    // SAFETY: `bytes` is live, and at least `length` long.
    let written = unsafe { libc::write(sink.as_fd().as_raw_fd(), bytes.as_ptr().cast(), length) };
    usize::try_from(written).map_err(|_| match io::Error::last_os_error() {
        // Another writer took the room. Callers try again after an interruption.
        error if error.kind() == ErrorKind::WouldBlock => ErrorKind::Interrupted.into(),
        error => error,
    })
}

pub fn duplicate(stream: impl Open) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

/// The same for all the names of a file, and for no other file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        path.metadata().ok().map(Self::of)
    }

    pub fn of_open(file: &File) -> Option<Self> {
        file.metadata().ok().map(Self::of)
    }

    fn of(file: Metadata) -> Self {
        Self { device: file.dev(), inode: file.ino() }
    }
}
