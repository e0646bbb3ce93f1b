//! Shards: lists of parents to lengthen.

use lincode_core::{Field, MAX_LENGTH, Systematic};
use lincode_tree::{Node, Part, Span};
use serde::{Deserialize, Serialize};

use crate::fields::{DEPTHS, Fields};
use crate::packing::{Cursor, Decoded, put_elements};
use crate::sealed::{self, Kind};
use crate::shard_id::ShardId;
use crate::{Defect, Digest, Result};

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
    pub parent: Node,
    pub part: Part,
    pub reach: Reach,
    /// Only a cut leaves less than the whole.
    pub span: Span,
}

impl Task {
    pub fn new(parent: Node, part: Part, reach: Reach) -> Self {
        Task { parent, part, reach, span: Span::WHOLE }
    }
}

/// A node as a header holds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PackedNode {
    /// The length, plus `PER_SUBSEARCH` times the index of the subsearch.
    place: usize,
    k: usize,
    /// The elements of R, and then the bytes of the tag.
    entries: Vec<u8>,
}

const PER_SUBSEARCH: usize = 1 << 16;

impl PackedNode {
    pub fn new(Node { subsearch, code }: &Node) -> Self {
        let mut entries = Vec::new();
        put_elements(&mut entries, code.field(), code.entries());
        entries.extend(code.tag());
        PackedNode { place: code.n() + PER_SUBSEARCH * subsearch, k: code.k(), entries }
    }

    /// The node, in a run over `field` with so many `subsearches`.
    pub(crate) fn unpack(&self, field: Field, subsearches: usize) -> Decoded<Node> {
        let (subsearch, n) = (self.place / PER_SUBSEARCH, self.place % PER_SUBSEARCH);
        if n > MAX_LENGTH || self.k > n || subsearch >= subsearches {
            return Err(Defect::corrupt("a code has impossible parameters"));
        }
        let (mut bytes, mut entries) = (Cursor(&self.entries), Vec::new());
        bytes.elements(field, self.k * (n - self.k), &mut entries)?;
        let code = Systematic::new(field, n, self.k, entries).map_err(Defect::corrupt)?;
        Ok(Node { subsearch, code: code.tagged(bytes.0.iter().copied()) })
    }
}

/// A task of a shard file, with its parent still packed.
pub(crate) type PlannedTask<'a> = (&'a PackedNode, Part, Reach);

/// The header of a shard file, which has no body.
#[derive(Serialize, Deserialize)]
pub(crate) struct ShardFile {
    pub id: ShardId,
    tasks: Vec<(PackedNode, u32, u32, Reach)>,
}

impl ShardFile {
    /// The file's bytes and seal.
    pub fn seal(version: u32, id: ShardId, tasks: &[Task]) -> Result<(Vec<u8>, Digest)> {
        let pack =
            |task: &Task| (PackedNode::new(&task.parent), task.part.index, task.part.count, task.reach);
        let mut envelope = Kind::Shard.of_version(version);
        if tasks.iter().any(|task| task.part.depth > 0) {
            debug_assert!(version > 1, "format 1 has no place for a depth");
            envelope.fields.set(DEPTHS, &Vec::from_iter(tasks.iter().map(|task| task.part.stored_depth())));
        }
        sealed::seal(&envelope, &[], &ShardFile { id, tasks: tasks.iter().map(pack).collect() })
    }

    pub fn tasks(&self, fields: &Fields) -> Decoded<Vec<PlannedTask<'_>>> {
        let depths = fields.get(DEPTHS)?.unwrap_or_else(|| vec![None; self.tasks.len()]);
        if depths.len() != self.tasks.len() {
            return Err(Defect::corrupt("its depths do not match its tasks"));
        }
        let tasks = self.tasks.iter().zip(depths);
        Ok(tasks
            .map(|(&(ref parent, index, count, reach), depth)| {
                (parent, Part::from_stored(index, count, depth), reach)
            })
            .collect())
    }
}
