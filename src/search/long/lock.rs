//! A lock on a file that keeps off only those who ask for the same lock.

use std::fs::{File, TryLockError};

#[cfg(unix)]
pub(super) fn try_lock(file: &File) -> Result<(), TryLockError> {
    file.try_lock()
}

/// Windows lets no other handle read or write what is locked, not even one of ours. So the lock is
/// on one byte, far beyond the end of any file.
#[cfg(windows)]
pub(super) fn try_lock(file: &File) -> Result<(), TryLockError> {
    use std::os::windows::io::AsRawHandle;
    use windows_sys::Win32::Foundation::ERROR_LOCK_VIOLATION;
    use windows_sys::Win32::Storage::FileSystem::LockFile;

    let (offset_low, offset_high) = (0, 1 << 30);
    // SAFETY: the handle is open, and the call takes no pointer.
    if unsafe { LockFile(file.as_raw_handle(), offset_low, offset_high, 1, 0) } != 0 {
        return Ok(());
    }
    let error = std::io::Error::last_os_error();
    match error.raw_os_error() == Some(ERROR_LOCK_VIOLATION as i32) {
        true => Err(TryLockError::WouldBlock),
        false => Err(TryLockError::Error(error)),
    }
}
