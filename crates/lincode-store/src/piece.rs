//! Pieces: a shard, or some of what a cut has left of one.
//!
//! A piece has one output. That holds either all its codes, or those before a cut together with the tasks that
//! are left, dealt into further pieces. So the pieces of a shard form a tree, and only that tree counts: a piece
//! is named by the one that left it and by its tasks, and is reached from there alone.

use std::fmt;

use lincode_tree::{Position, Span};
use serde::{Deserialize, Serialize};

use crate::{Digest, PackedNode, Reach, ShardId, Task, encoding};

/// Work that has one output. Pieces are ordered by their shards first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Piece {
    #[serde(flatten)]
    pub shard: ShardId,
    /// `None` for the shard as it was planned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub remnant: Option<Remnant>,
}

/// Where the tasks of a piece are, if a cut has left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Remnant {
    pub(crate) digest: Digest,
    /// The digest of the piece that was cut, and which of its remnants this is.
    pub(crate) source: Digest,
    pub(crate) index: u32,
    /// In the body of that piece's output.
    pub(crate) offset: u64,
    /// In nanoseconds, as the worker that left it guessed.
    pub(crate) cost: u64,
}

/// Where a worker stopped. It has found all that comes before, in the order of the search.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cut {
    /// The way to the first node that is not done: the number of a task, and then of a child on each level.
    pub path: Vec<u64>,
    /// Where that node's step was left, and where its rest is divided. With none, it was not begun.
    pub marks: Vec<Position>,
    /// The digests of the tasks that are left, piece by piece.
    pub rest: Vec<Digest>,
}

pub(crate) type PackedTask = (PackedNode, u32, u32, Option<u16>, Reach, Span);

pub(crate) fn pack(tasks: &[Task]) -> Vec<u8> {
    let pack = |Task { parent, part, reach, span }: &Task| -> PackedTask {
        (PackedNode::new(parent), part.index, part.count, part.stored_depth(), *reach, span.clone())
    };
    encoding::encode(&Vec::from_iter(tasks.iter().map(pack)))
}

impl Remnant {
    pub(crate) fn new(source: Digest, index: u32, tasks: Digest, (offset, cost): (u64, u64)) -> Self {
        let digest = Digest::of([&source.0[..], &index.to_le_bytes(), &tasks.0]);
        Remnant { digest, source, index, offset, cost }
    }
}

impl From<ShardId> for Piece {
    fn from(shard: ShardId) -> Self {
        Piece { shard, remnant: None }
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.remnant {
            Some(remnant) => write!(f, "piece {:.16} of {}", remnant.digest.to_string(), self.shard),
            None => self.shard.fmt(f),
        }
    }
}

impl Piece {
    /// All that another process needs to take the piece up, as a word that is fit to name a file.
    pub fn ticket(&self) -> String {
        encoding::encode(&(self.shard, self.remnant)).iter().map(|byte| format!("{byte:02x}")).collect()
    }
}
