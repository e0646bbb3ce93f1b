//! Shards: lists of parents to lengthen.

use std::fmt;

use lincode_core::{Field, MAX_LENGTH, Systematic};
use lincode_search::Part;
use serde::{Deserialize, Serialize};

use crate::packing::{Cursor, Decoded, put_elements};
use crate::sealed::{self, Kind};
use crate::{Defect, Digest, Result};

/// Names a shard and its output. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ShardId {
    pub stage: u32,
    pub index: u32,
}

impl fmt::Display for ShardId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shard {} of stage {}", self.index, self.stage)
    }
}

/// How far below its parent a task goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reach {
    /// All descendants.
    Subtree,
    /// The children alone: those that have room for descendants are parents of other tasks of the stage.
    Children,
    /// All descendants, but for those of the first so many children that have room for any. These
    /// children go to the output's frontier, and so to the next stage.
    Deferring(u32),
}

/// One call of the search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub parent: Systematic,
    pub part: Part,
    pub reach: Reach,
}

/// A code as a header holds it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PackedCode {
    n: usize,
    k: usize,
    entries: Vec<u8>,
}

impl PackedCode {
    pub fn new(code: &Systematic) -> Self {
        let mut entries = Vec::new();
        put_elements(&mut entries, code.field(), code.entries());
        PackedCode { n: code.n(), k: code.k(), entries }
    }

    pub fn unpack(&self, field: Field) -> Decoded<Systematic> {
        if self.n > MAX_LENGTH || self.k > self.n {
            return Err(Defect::corrupt("a code has impossible parameters"));
        }
        let mut entries = Vec::new();
        Cursor(&self.entries).elements(field, self.k * (self.n - self.k), &mut entries)?;
        Systematic::new(field, self.n, self.k, entries).map_err(Defect::corrupt)
    }
}

/// The header of a shard file, which has no body.
#[derive(Serialize, Deserialize)]
pub(crate) struct ShardFile {
    pub id: ShardId,
    tasks: Vec<(PackedCode, u32, u32, Reach)>,
}

impl ShardFile {
    /// The file's bytes and seal.
    pub fn seal(id: ShardId, tasks: &[Task]) -> Result<(Vec<u8>, Digest)> {
        let pack =
            |task: &Task| (PackedCode::new(&task.parent), task.part.index, task.part.count, task.reach);
        sealed::seal(Kind::Shard, &[], &ShardFile { id, tasks: tasks.iter().map(pack).collect() })
    }

    pub fn tasks(&self, field: Field) -> Decoded<Vec<Task>> {
        let unpack = |&(ref parent, index, count, reach): &(PackedCode, u32, u32, Reach)| {
            if index >= count {
                return Err(Defect::corrupt("a task names a part that does not exist"));
            }
            Ok(Task { parent: parent.unpack(field)?, part: Part { index, count }, reach })
        };
        self.tasks.iter().map(unpack).collect()
    }
}
