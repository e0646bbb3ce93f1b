//! Fixed shares of some work.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

use lincode_coordinator::largest_first;
use lincode_store::{Piece, Run};

/// One of `count` shares of a stage, written `I/N`. `index` counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub index: u32,
    pub count: u32,
}

impl FromStr for Share {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((index, count)) if index < count => Ok(Share { index, count }),
            Some((_, count @ 1..)) => {
                Err(format!("tasks count from 0: write 0/{count} to {}/{count}", count - 1))
            }
            _ => Err("write I/N, such as 0/8 for the first of eight tasks".into()),
        }
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Share {
    /// This share of `shards`. Each shard, largest first, goes to the share that has least so far. That
    /// depends on the plan alone, so the shares cover the shards whenever each of them runs.
    pub fn select(self, run: &Run, shards: impl IntoIterator<Item = impl Into<Piece>>) -> Vec<Piece> {
        let mut shards = largest_first(run, shards);
        let shares = 0..self.count.min(shards.len() as u32);
        let mut loads: BinaryHeap<_> = shares.map(|index| Reverse((0u128, index))).collect();
        shards.retain(|&id| {
            let mut least = loads.peek_mut().expect("there is a share for the first shard");
            let Reverse((load, index)) = &mut *least;
            *load += u128::from(run.entry(id).cost);
            *index == self.index
        });
        shards
    }
}
