//! Ctrl-C, streams and files on Windows.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::path::{self, Component, Path, Prefix};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};
use std::{io, panic, thread};
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_BACKUP_SEMANTICS;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

pub use std::io::Write as Sink;
pub use std::os::windows::io::AsHandle as Open;

/// The usual size of a pipe's buffer.
pub const ONE_WRITE_BYTES: usize = 4096;

pub const INSTEAD_OF_DASH: &str = "for the console, name CON";

/// What a main thread has on Linux. Here it has 1 MiB, which the deepest formula could fill.
const STACK_BYTES: usize = 8 << 20;

/// Does the work on a thread with a large stack, or on this one if the system refuses a thread.
pub fn with_full_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let work = Mutex::new(Some(work));
    let run = || work.lock().ok().and_then(|mut it| it.take()).expect("it is done only once")();
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    })
}

/// `ExitProcess` would run each library's clean-up.
pub fn exit_at_once(code: i32) -> ! {
    // SAFETY: the calls take no pointer.
    unsafe { TerminateProcess(GetCurrentProcess(), code as u32) };
    std::process::exit(code)
}

/// Windows has no such signals.
pub fn catch_harmless(_statistics_wanted: &'static AtomicBool) {}

/// Catches Ctrl-C, Ctrl-Break and the closing of the console.
pub fn catch_stops(interrupted: &'static AtomicBool, _out_of_cpu_time: &'static AtomicBool) {
    static INTERRUPTED: OnceLock<&AtomicBool> = OnceLock::new();

    extern "system" fn on_event(event: u32) -> BOOL {
        INTERRUPTED.wait().store(true, Relaxed);
        // After any other event, the process ends when this returns or a few seconds have passed.
        // The handler has a thread of its own, so it can leave those seconds to the result.
        if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
            loop {
                thread::park();
            }
        }
        true.into()
    }

    if INTERRUPTED.set(interrupted).is_ok() {
        // SAFETY: the handler is a function, which lasts as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
    }
}

/// In full, `NUL` is `\\.\NUL`, and so are the other devices and the pipes named.
pub fn names_a_device(path: &Path) -> bool {
    let is_drive = |name: &std::ffi::OsStr| name.as_encoded_bytes().ends_with(b":");
    path::absolute(path).is_ok_and(|path| match path.components().next() {
        Some(Component::Prefix(it)) => {
            matches!(it.kind(), Prefix::DeviceNS(name) if !is_drive(name))
        }
        _ => false,
    })
}

pub fn open_device(path: &Path) -> io::Result<Option<File>> {
    File::options().write(true).open(path).map(Some)
}

/// Windows does not tell whether a write would have to wait.
pub fn is_ready_within(_: &impl Sink, _milliseconds: i32) -> bool {
    true
}

/// Through Rust's own streams, which turn UTF-8 into what a console takes.
pub fn write(sink: &mut impl Sink, bytes: &[u8]) -> io::Result<usize> {
    let written = sink.write(bytes)?;
    sink.flush().map(|()| written)
}

pub fn duplicate(stream: impl Open) -> Option<File> {
    stream.as_handle().try_clone_to_owned().ok().map(File::from)
}

/// The same for all the names of a file, and for no other file. A device or a pipe has none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    volume: u64,
    index: u64,
}

impl FileId {
    pub fn of_path(path: &Path) -> Option<Self> {
        // With no access it opens a file that is in use, and with the flag a folder.
        let mut options = File::options();
        options.access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        Self::of_open(&options.open(path).ok()?)
    }

    pub fn of_open(file: &File) -> Option<Self> {
        winapi_util::file::typ(file).ok().filter(|kind| kind.is_disk())?;
        let file = winapi_util::file::information(file).ok()?;
        Some(Self { volume: file.volume_serial_number(), index: file.file_index() })
    }
}
