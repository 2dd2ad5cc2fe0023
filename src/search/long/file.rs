//! A checkpoint's file, and how it is replaced in one move without stopping the search.
//!
//! | part | bytes |
//! |---|---|
//! | [`MAGIC`], and the format's version | 16, 4 |
//! | blocks of journals: the tree's number, a length, and the entries | 4, 4, any |
//! | the summary, as JSON | any |
//! | where the summary starts, and XXH3 of all before the checksum | 8, 8 |
//!
//! Numbers are little-endian. The next checkpoint grows in a *draft* beside the last. A save adds
//! the summary and leaves the rest to a thread, which syncs the draft, renames it, and copies its
//! journals into the start of a new draft, while the search already appends to that.

use super::lock::try_lock;
use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use xxhash_rust::xxh3::Xxh3Default;

use super::journal::BLOCK_BYTES;
use crate::limits::{Budget, Stop};

const MAGIC: &[u8; 16] = b"zpop checkpoint\n";
const VERSION: u32 = 1;
const HEAD_BYTES: u64 = 20;
const FOOT_BYTES: u64 = 16;

/// Whether a file starts as a checkpoint does.
pub(crate) fn is_checkpoint(opening: &[u8]) -> bool {
    opening.starts_with(MAGIC)
}

#[derive(Debug)]
pub(super) enum ReadFault {
    /// The text finishes a sentence about the file.
    Refused(String),
    Stopped(Stop),
}

impl ReadFault {
    pub fn damaged(how: &str) -> Self {
        Self::Refused(format!("is damaged: {how}"))
    }
}

impl From<io::Error> for ReadFault {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::UnexpectedEof => Self::damaged("it is cut short"),
            _ => Self::Refused(format!("cannot be read: {error}")),
        }
    }
}

impl From<Stop> for ReadFault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// How far a file's journals reach, and the checksum up to there.
#[derive(Clone)]
struct Extent {
    bytes: u64,
    hasher: Xxh3Default,
}

/// A file whose checksum is right.
pub(super) struct SavedFile {
    file: File,
    journals: Extent,
}

impl SavedFile {
    /// Checks every byte, and gives the summary too.
    pub fn check(mut file: File, budget: &Budget) -> Result<(Self, Vec<u8>), ReadFault> {
        let (start, end) = bounds_of_summary(&mut file)?;
        let (mut hasher, mut buffer) = (Xxh3Default::new(), vec![0; BLOCK_BYTES]);
        let mut hash = |file: &mut File, hasher: &mut Xxh3Default, mut left: u64| {
            while left > 0 {
                budget.check()?;
                let piece = &mut buffer[..left.min(BLOCK_BYTES as u64) as usize];
                file.read_exact(piece)?;
                hasher.update(piece);
                left -= piece.len() as u64;
            }
            Ok::<(), ReadFault>(())
        };
        file.rewind()?;
        hash(&mut file, &mut hasher, start)?;
        let journals = Extent { bytes: start, hasher: hasher.clone() };
        hash(&mut file, &mut hasher, end - start + 8)?;
        if u64::from_le_bytes(read_array(&mut file)?) != hasher.digest() {
            return Err(ReadFault::damaged("its checksum is wrong"));
        }
        budget.room_for(usize::try_from(2 * (end - start)).unwrap_or(usize::MAX))?;
        let mut summary = vec![0; (end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut summary)?;
        Ok((Self { file, journals }, summary))
    }

    /// Visits each block of the journals, with the number of its tree.
    pub fn read_blocks(
        &mut self,
        mut visit: impl FnMut(usize, &[u8]) -> Result<(), ReadFault>,
    ) -> Result<(), ReadFault> {
        let (mut at, mut block) = (self.file.seek(SeekFrom::Start(HEAD_BYTES))?, Vec::new());
        while at < self.journals.bytes {
            let tree = u32::from_le_bytes(read_array(&mut self.file)?);
            let bytes = u32::from_le_bytes(read_array(&mut self.file)?);
            if bytes as usize > 2 * BLOCK_BYTES {
                return Err(ReadFault::damaged("a block is too long"));
            }
            block.resize(bytes as usize, 0);
            self.file.read_exact(&mut block)?;
            visit(tree as usize, &block)?;
            at += 8 + u64::from(bytes);
        }
        Ok(())
    }
}

fn bounds_of_summary(file: &mut File) -> Result<(u64, u64), ReadFault> {
    let mut opening = Vec::new();
    Read::by_ref(file).take(MAGIC.len() as u64).read_to_end(&mut opening)?;
    if opening.is_empty() {
        return Err(ReadFault::Refused("is empty, which no checkpoint is".into()));
    } else if !MAGIC.starts_with(&opening) {
        return Err(ReadFault::Refused("is not a checkpoint of zpop, or is damaged".into()));
    }
    let version = u32::from_le_bytes(read_array(file)?);
    if version != VERSION {
        return Err(ReadFault::Refused(format!(
            "is damaged, or has format {version}, while this zpop reads format {VERSION}"
        )));
    }
    let end = file.seek(SeekFrom::End(-(FOOT_BYTES as i64)))?;
    let start = u64::from_le_bytes(read_array(file)?);
    match (HEAD_BYTES..=end).contains(&start) {
        true => Ok((start, end)),
        false => Err(ReadFault::damaged("it is cut short, or its end has been changed")),
    }
}

fn read_array<const N: usize>(file: &mut File) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

/// Opens a file, and keeps a second search off it. A process that has just been killed gets a moment
/// to let go.
pub(super) fn open_locked(path: &Path, options: &OpenOptions) -> io::Result<File> {
    for _ in 0..50 {
        // Whoever held the lock may have renamed the file by now.
        let file = options.open(path)?;
        match try_lock(&file) {
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(10)),
            // Some file systems of clusters have no locks, and must still take checkpoints.
            Ok(()) | Err(TryLockError::Error(_)) => return Ok(file),
        }
    }
    Err(ErrorKind::WouldBlock.into())
}

struct Draft {
    file: File,
    written: Extent,
}

impl Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.written.hasher.update(bytes);
        self.written.bytes += bytes.len() as u64;
        self.file.write_all(bytes)
    }
}

/// Where journals go, from any thread. After a failure it drops them, until the draft is begun anew.
pub(super) struct JournalSink(Mutex<io::Result<Draft>>);

impl JournalSink {
    pub fn append(&self, tree: u32, block: &[u8]) {
        let mut state = self.lock();
        let Ok(draft) = &mut *state else { return };
        let head = u64::from(tree) | (block.len() as u64) << 32;
        if let Err(error) = draft.write(&head.to_le_bytes()).and_then(|()| draft.write(block)) {
            // Others may need the room on a full disk, and the draft is of no use any more.
            _ = draft.file.set_len(0);
            *state = Err(error);
        }
    }

    pub fn has_failed(&self) -> bool {
        self.lock().is_err()
    }

    fn lock(&self) -> MutexGuard<'_, io::Result<Draft>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> io::Result<Draft> {
        std::mem::replace(&mut *self.lock(), Err(io::Error::other("no draft has been begun")))
    }
}

#[derive(Clone)]
struct FileNames {
    checkpoint: PathBuf,
    draft: PathBuf,
    /// A draft that is whole, and waits for the disk.
    sealed: PathBuf,
}

pub(super) struct FileWriter {
    names: FileNames,
    pub sink: Arc<JournalSink>,
    /// The last good file, which is kept open for its lock.
    last: Arc<Mutex<Option<File>>>,
    background: Option<JoinHandle<io::Result<()>>>,
    /// Whether the hidden files are ours, and not another search's.
    owns_drafts: bool,
}

impl FileWriter {
    pub fn new(path: &Path) -> Self {
        let hidden = |ending: &str| {
            let name = path.file_name().unwrap_or_default();
            let parts = [".".as_ref(), name, ending.as_ref()];
            path.with_file_name(std::ffi::OsString::from_iter(parts))
        };
        let (draft, sealed) = (hidden(".zpop-draft"), hidden(".zpop-sealed"));
        Self {
            names: FileNames { checkpoint: path.to_owned(), draft, sealed },
            sink: Arc::new(JournalSink(Mutex::new(Err(ErrorKind::NotFound.into())))),
            last: Arc::default(),
            background: None,
            owns_drafts: false,
        }
    }

    /// Begins a draft that has no journals.
    pub fn begin(&mut self) -> io::Result<()> {
        _ = self.wait();
        _ = self.sink.take();
        let written = Extent { bytes: 0, hasher: Xxh3Default::new() };
        let mut draft = Draft { file: self.create_draft()?, written };
        draft.write(&[&MAGIC[..], &VERSION.to_le_bytes()].concat())?;
        *self.sink.lock() = Ok(draft);
        Ok(())
    }

    /// Keeps the lock on a file that stays as it is until the next save.
    pub fn hold(&mut self, saved: SavedFile) {
        keep(&self.last, saved.file);
    }

    /// Begins a draft that goes on from the journals of a file.
    pub fn go_on_from(&mut self, saved: SavedFile) -> io::Result<()> {
        let (source, journals) = (saved.file.try_clone(), saved.journals.clone());
        self.hold(saved);
        let (source, bytes) = (source?, journals.bytes);
        let copy = self.begin_after(journals)?;
        self.in_background(move || copy_start(&source, copy, bytes))
    }

    /// Whether the last save is still on its way to the disk.
    pub fn is_busy(&self) -> bool {
        self.background.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    /// Waits for that. If it has failed, the draft lacks its start, and is given up.
    pub fn wait(&mut self) -> io::Result<()> {
        let Some(thread) = self.background.take() else { return Ok(()) };
        let result = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result.inspect_err(|_| self.discard())
    }

    /// Makes the draft the checkpoint. Unless this `is_last`, it returns before the disk has it.
    pub fn save(&mut self, summary: &[u8], is_last: bool) -> io::Result<()> {
        self.try_save(summary, is_last).inspect_err(|_| self.discard())
    }

    fn try_save(&mut self, summary: &[u8], is_last: bool) -> io::Result<()> {
        let mut draft = self.sink.take()?;
        let journals = draft.written.clone();
        let bytes = journals.bytes;
        draft.write(summary)?;
        draft.write(&bytes.to_le_bytes())?;
        draft.write(&draft.written.hasher.digest().to_le_bytes())?;
        let (names, last, file) = (self.names.clone(), self.last.clone(), draft.file);
        if is_last {
            return publish(&file, &names.draft, &names.checkpoint, &last);
        }
        fs::rename(&names.draft, &names.sealed)?;
        let copy = self.begin_after(journals);
        self.in_background(move || {
            publish(&file, &names.sealed, &names.checkpoint, &last)?;
            copy_start(&file, copy?, bytes)
        })
    }

    /// Begins a draft with a gap for these journals, and gives a second handle to fill that by.
    fn begin_after(&mut self, journals: Extent) -> io::Result<File> {
        let mut file = self.create_draft()?;
        file.seek(SeekFrom::Start(journals.bytes))?;
        let copy = File::options().write(true).open(&self.names.draft)?;
        *self.sink.lock() = Ok(Draft { file, written: journals });
        Ok(copy)
    }

    fn create_draft(&mut self) -> io::Result<File> {
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = open_locked(&self.names.draft, &options)?;
        self.owns_drafts = true;
        // A search that was killed has left its draft.
        file.set_len(0)?;
        if let Ok(old) = fs::metadata(&self.names.checkpoint) {
            _ = file.set_permissions(old.permissions());
        }
        Ok(file)
    }

    fn in_background(
        &mut self,
        work: impl FnOnce() -> io::Result<()> + Send + 'static,
    ) -> io::Result<()> {
        let thread = thread::Builder::new().stack_size(256 << 10).spawn(work);
        self.background = Some(thread.inspect_err(|_| self.discard())?);
        Ok(())
    }

    /// Removes all but the last good file.
    pub fn discard(&mut self) {
        if std::mem::take(&mut self.owns_drafts) {
            _ = fs::remove_file(&self.names.draft);
            _ = fs::remove_file(&self.names.sealed);
        }
        _ = self.sink.take();
    }
}

impl Drop for FileWriter {
    fn drop(&mut self) {
        _ = self.wait();
        self.discard();
    }
}

fn keep(last: &Mutex<Option<File>>, file: File) {
    *last.lock().unwrap_or_else(PoisonError::into_inner) = Some(file);
}

/// The sync comes first, or a loss of power could leave the new name on half a file.
fn publish(file: &File, from: &Path, to: &Path, last: &Mutex<Option<File>>) -> io::Result<()> {
    file.sync_data()?;
    fs::rename(from, to)?;
    keep(last, file.try_clone()?);
    Ok(())
}

fn copy_start(mut from: &File, mut to: File, bytes: u64) -> io::Result<()> {
    from.rewind()?;
    match io::copy(&mut from.take(bytes), &mut to)? == bytes {
        // What is synced now will not hold up the save at a signal.
        true => to.sync_data(),
        false => Err(ErrorKind::UnexpectedEof.into()),
    }
}
