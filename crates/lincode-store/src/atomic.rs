//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::disk::{self, despite_stale, directory_of, rewriting};
use crate::{Error, Result};

const TEMPORARY: &str = ".unfinished-";

/// Whether `path` names a file that is being written, or whose writer was killed. It means nothing.
pub fn is_temporary(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(TEMPORARY.as_bytes()))
}

/// Replaces the file at `path` in one step, and waits until it is on the disk.
pub fn write_durably(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, bytes, Pending::commit)
}

/// As [`write_durably`], but a file that already has the name stays. So of several hosts, the first decides.
pub fn write_if_first(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, bytes, Pending::commit_if_first)
}

/// Replaces the file at `path` in one step, without waiting for the disk: for files that can be rebuilt.
pub(crate) fn write_lazily(path: &Path, bytes: &[u8]) -> Result<()> {
    write(path, bytes, |file| file.close_and_rename(true))
}

fn write(path: &Path, bytes: &[u8], commit: fn(Pending) -> Result<()>) -> Result<()> {
    rewriting(|| {
        let mut file = Pending::create(path)?;
        file.write(bytes)?;
        commit(file)
    })
}

/// A file that is written beside its target. Dropping it leaves nothing behind.
pub(crate) struct Pending {
    file: File,
    name: TempPath,
    target: PathBuf,
}

impl Pending {
    pub fn create(target: &Path) -> Result<Self> {
        let directory = directory_of(target);
        disk::make_directory(directory)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY).rand_bytes(12);
        let open = |path: &Path| File::options().write(true).create_new(true).open(path);
        let made = disk::at(directory, || builder.make_in(directory, open));
        let (file, name) = made.map_err(Error::writing(directory))?.into_parts();
        Ok(Pending { file, name, target: target.into() })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::writing(&self.target))
    }

    /// Makes the file durable under its name, replacing any other.
    pub fn commit(self) -> Result<()> {
        self.commit_durably(true)
    }

    /// As [`Pending::commit`], but a file that already has the name stays.
    pub fn commit_if_first(self) -> Result<()> {
        self.commit_durably(false)
    }

    fn commit_durably(self, replaces: bool) -> Result<()> {
        let directory = directory_of(&self.target).to_owned();
        self.file.sync_all().map_err(Error::writing(&self.target))?;
        self.close_and_rename(replaces)?;
        // Not every file system can sync a directory; at worst the shard is done again.
        let _ = File::open(directory).and_then(|directory| directory.sync_all());
        Ok(())
    }

    fn close_and_rename(self, replaces: bool) -> Result<()> {
        let Pending { file, name, target } = self;
        // Dropping the file would lose the error of a full disk or quota, which NFS reports only now.
        nix::unistd::close(file).map_err(io::Error::from).map_err(Error::writing(&target))?;
        let mut name = Some(name);
        let mut rename = || {
            let own = name.take().expect("a failed rename gives the name back");
            let renamed = if replaces { own.persist(&target) } else { own.persist_noclobber(&target) };
            renamed.map_err(|failure| {
                name = Some(failure.path);
                failure.error
            })
        };
        let renamed = match despite_stale(&mut rename) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && !replaces => Ok(()),
            // NFS may deny a rename that happened, and a worker that found the stage complete may have swept our
            // file away. Either way the target is there.
            Err(error) if error.kind() == ErrorKind::NotFound && disk::exists(&target) => Ok(()),
            result => result,
        };
        renamed.map_err(Error::writing(&target))
    }
}
