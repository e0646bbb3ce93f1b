//! What can be wrong with a run.

use std::io;
use std::path::{Path, PathBuf};

use crate::ShardId;

/// What is wrong with one file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Defect {
    #[error("is missing")]
    Missing,
    #[error("is truncated, or its end is damaged")]
    Truncated,
    #[error("is damaged: {0}")]
    Corrupt(String),
    /// A sound file of this run, under the wrong name.
    #[error("belongs to {0}")]
    Swapped(ShardId),
    #[error("belongs to another piece of its shard")]
    OtherPiece,
    /// Built on results that have since been replaced.
    #[error("is stale: it was built on results that have since changed")]
    Stale,
    #[error("belongs to another run")]
    Foreign,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot {action} {}", path.display())]
    Io { action: &'static str, path: PathBuf, source: io::Error },
    #[error("{} {defect}", path.display())]
    Damaged { path: PathBuf, defect: Defect },
    /// Work remains; the text says how much.
    #[error("{0}")]
    Incomplete(String),
    /// The request cannot be met; the text names the cause.
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Code(#[from] lincode_core::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The defect, if a file is missing or damaged.
    pub fn defect(&self) -> Option<&Defect> {
        match self {
            Error::Damaged { defect, .. } => Some(defect),
            _ => None,
        }
    }

    pub fn is_missing(&self) -> bool {
        self.defect() == Some(&Defect::Missing)
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Error {
        move |source| match source.kind() {
            io::ErrorKind::NotFound => Defect::Missing.at(path),
            io::ErrorKind::UnexpectedEof => Defect::Truncated.at(path),
            _ => Error::Io { action: "read", path: path.into(), source },
        }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Error {
        move |source| Error::Io { action: "write", path: path.into(), source }
    }
}

impl Defect {
    pub fn at(self, path: &Path) -> Error {
        Error::Damaged { path: path.into(), defect: self }
    }

    pub(crate) fn corrupt(cause: impl ToString) -> Defect {
        Defect::Corrupt(cause.to_string())
    }
}
