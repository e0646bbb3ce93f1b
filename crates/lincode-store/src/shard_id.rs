//! The name of a shard.

use std::fmt;

use serde::{Deserialize, Serialize};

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
