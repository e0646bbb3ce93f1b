//! Access to a run's directory that also holds on a network file system.
//!
//! A client of NFS differs from a local disk in four ways, and this module hides them from its callers:
//!
//! - It remembers for up to a minute that a name was absent, even if another host has since made the file. Opening
//!   the directory ends that, so no file is reported missing before its directory has been opened.
//! - A call may fail with ESTALE, because another host has replaced the file or the server has changed. The call is
//!   repeated, and a file that is being read is opened again.
//! - It leaves hidden files such as `.nfs0001`, which listings pass over.
//! - A full disk or quota may show only when a file is closed. `atomic` checks that for each file that it writes.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::Duration;

use crate::{Error, Result};

/// The milliseconds between the tries of a call that fails with ESTALE.
const STALE_PAUSES: [u64; 8] = [0, 0, 10, 30, 100, 500, 1500, 3000];
/// The seconds between the looks for a file that another host has announced: together, NFS's default `acdirmax`.
const ABSENT_PAUSES: [u64; 6] = [1, 2, 4, 8, 16, 32];

fn is_stale(error: &io::Error) -> bool {
    error.kind() == ErrorKind::StaleNetworkFileHandle
}

fn repeat_while<T, E>(
    is_passing: impl Fn(&E) -> bool,
    mut attempt: impl FnMut() -> std::result::Result<T, E>,
) -> std::result::Result<T, E> {
    for pause in STALE_PAUSES {
        match attempt() {
            Err(error) if is_passing(&error) => sleep(Duration::from_millis(pause)),
            result => return result,
        }
    }
    attempt()
}

/// Repeats `call` while it fails with ESTALE.
pub(crate) fn despite_stale<T>(call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    repeat_while(is_stale, call)
}

/// Repeats `write`, which makes a file from its start, while it fails with ESTALE. After that error, earlier writes
/// may be lost too, so only the whole file can be tried again.
pub fn rewriting<T>(write: impl FnMut() -> Result<T>) -> Result<T> {
    let is_lost =
        |error: &Error| matches!(error, Error::Io { action: "write", source, .. } if is_stale(source));
    repeat_while(is_lost, write)
}

/// Repeats `read` for a minute while it misses a file that another host is known to have written. That is for
/// file systems on which opening a directory does not show its new files, such as NFS with `nocto`.
pub fn awaiting<T>(mut read: impl FnMut() -> Result<T>) -> Result<T> {
    for seconds in ABSENT_PAUSES {
        match read() {
            Err(error) if error.is_missing() => {
                tracing::warn!("{error}; waiting for the file system, which all hosts must share");
                sleep(Duration::from_secs(seconds));
            }
            result => return result,
        }
    }
    read()
}

pub(crate) fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes this host forget that `path`, or a directory on the way to it, was absent.
fn refresh(path: &Path) {
    let directory = directory_of(path);
    if directory != path {
        // The call that follows reports any error.
        let _ = at(directory, || fs::read_dir(directory));
    }
}

/// Makes `call`, which names `path`, so that it sees what other hosts have done.
pub(crate) fn at<T>(path: &Path, mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    match despite_stale(&mut call) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            refresh(path);
            despite_stale(call)
        }
        result => result,
    }
}

pub fn metadata(path: &Path) -> io::Result<Metadata> {
    at(path, || fs::metadata(path))
}

/// Whether anything has the name `path`, be it a broken link.
pub fn exists(path: &Path) -> bool {
    at(path, || fs::symlink_metadata(path)).is_ok()
}

pub fn is_directory(path: &Path) -> bool {
    metadata(path).is_ok_and(|found| found.is_dir())
}

/// The whole of a regular file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    read_start(path, u64::MAX)
}

/// Up to `most` bytes from the start of a regular file.
pub fn read_start(path: &Path, most: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    Reader::open(path)?.take(most).read_to_end(&mut bytes).map_err(Error::reading(path))?;
    Ok(bytes)
}

/// The entries of `directory`, but for hidden ones: those are temporary files, ours or the file system's.
pub fn list(directory: &Path) -> Result<Vec<PathBuf>> {
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    Ok(list_all(directory)?.into_iter().filter(|path| !is_hidden(path)).collect())
}

pub(crate) fn list_all(directory: &Path) -> Result<Vec<PathBuf>> {
    at(directory, || fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect())
        .map_err(|source| Error::Io { action: "list", path: directory.into(), source })
}

/// Makes `directory` and those above it, unless they are there.
pub fn make_directory(directory: &Path) -> Result<()> {
    let make = || match fs::create_dir_all(directory) {
        // The server knows a directory on the way that this host remembers as absent, or could not look at.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && is_directory(directory) => Ok(()),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => fs::create_dir_all(directory),
        result => result,
    };
    at(directory, make).map_err(Error::writing(directory))
}

/// Makes an empty file, and its directory if need be.
pub fn touch(path: &Path) -> Result<()> {
    let create = || at(path, || File::create(path)).map(drop).map_err(Error::writing(path));
    create().or_else(|_| make_directory(directory_of(path)).and_then(|()| create()))
}

pub fn remove(path: &Path) -> Result<()> {
    at(path, || fs::remove_file(path)).map_err(Error::writing(path))
}

/// Removes `directory` with all that it holds.
pub fn remove_all(directory: &Path) -> Result<()> {
    at(directory, || fs::remove_dir_all(directory)).map_err(Error::writing(directory))
}

/// A regular file that is open for reading. If another host replaces it meanwhile, the rest comes from the new
/// file, so the caller must check what it reads.
pub(crate) struct Reader {
    file: File,
    path: PathBuf,
    position: u64,
    pub size: u64,
}

impl Reader {
    pub fn open(path: &Path) -> Result<Reader> {
        let failed = Error::reading(path);
        // Opening a pipe would wait for ever.
        if !metadata(path).map_err(&failed)?.is_file() {
            return Err(crate::Defect::corrupt("it is not a regular file").at(path));
        }
        let open = || File::open(path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (size, file) = at(path, open).map_err(failed)?;
        Ok(Reader { file, path: path.into(), position: 0, size })
    }
}

impl Read for Reader {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let length = match self.file.read_at(bytes, self.position) {
            Err(error) if is_stale(&error) => at(&self.path, || {
                self.file = File::open(&self.path)?;
                self.file.read_at(bytes, self.position)
            }),
            result => result,
        }?;
        self.position += length as u64;
        Ok(length)
    }
}

impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
