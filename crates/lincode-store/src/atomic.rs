//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Result};

const TEMPORARY: &str = ".unfinished-";

/// Whether `path` names a file that is being written, or whose writer was killed. It means nothing.
pub fn is_temporary(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(TEMPORARY.as_bytes()))
}

/// Replaces the file at `path` in one step, and waits until it is on the disk.
pub fn write_durably(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = Pending::create(path)?;
    file.write(bytes)?;
    file.commit()
}

/// Replaces the file at `path` in one step, without waiting for the disk: for files that can be rebuilt.
pub(crate) fn write_lazily(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = Pending::create(path)?;
    file.write(bytes)?;
    arrived(file.file.persist(path).map_err(io::Error::from), path).map_err(Error::writing(path))
}

/// A file that is written beside its target. Dropping it leaves nothing behind.
pub(crate) struct Pending {
    file: NamedTempFile,
    target: PathBuf,
}

impl Pending {
    pub fn create(target: &Path) -> Result<Self> {
        let directory = directory_of(target);
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY).rand_bytes(12);
        let open = |path: &Path| File::options().write(true).create_new(true).open(path);
        let file = fs::create_dir_all(directory).and_then(|()| builder.make_in(directory, open));
        Ok(Pending { file: file.map_err(Error::writing(directory))?, target: target.into() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.as_file_mut().write_all(bytes).map_err(Error::writing(&self.target))
    }

    /// Makes the file durable under its name, replacing any other.
    pub fn commit(self) -> Result<()> {
        self.commit_by(|file, target| Ok(file.persist(target)?))
    }

    /// As [`Pending::commit`], but a file that already has the name stays.
    pub fn commit_if_first(self) -> Result<()> {
        self.commit_by(|file, target| match file.persist_noclobber(target) {
            Err(lost) if lost.error.kind() == io::ErrorKind::AlreadyExists => File::open(target),
            other => Ok(other?),
        })
    }

    fn commit_by(self, rename: impl FnOnce(NamedTempFile, &Path) -> io::Result<File>) -> Result<()> {
        let Pending { file, target } = self;
        let synced = file.as_file().sync_all();
        synced.and_then(|()| arrived(rename(file, &target), &target)).map_err(Error::writing(&target))?;
        // Not every file system can sync a directory; at worst the shard is done again.
        let _ = File::open(directory_of(&target)).and_then(|directory| directory.sync_all());
        Ok(())
    }
}

/// NFS may deny a rename that happened, and a worker that found the stage complete may have swept our
/// file away. Either way the target is there.
fn arrived(renamed: io::Result<File>, target: &Path) -> io::Result<()> {
    match renamed {
        Err(error) if error.kind() == io::ErrorKind::NotFound && target.exists() => Ok(()),
        other => other.map(drop),
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
