//! The nodes that a chain keeps away from.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use lincode_store::disk;
use serde::{Deserialize, Serialize};

use super::command::ask;
use super::queue::Entry;
use super::submitter::Submitter;
use crate::cli::run::say;
use crate::cli::run::units::counted;

/// A node is avoided once so many jobs have failed on it.
const FAILURES: u32 = 2;
/// The most nodes that are avoided for one reason. If more fail, the nodes are not the cause.
const AVOIDED: usize = 16;
/// The most nodes, and pairs of hosts, that a chain remembers.
const REMEMBERED: usize = 256;

/// What a chain holds against nodes.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Complaints {
    /// By node: how many of the chain's jobs have failed there.
    failures: BTreeMap<String, u32>,
    /// Two hosts that got different results for the same work, or twice the same host if no other was involved.
    /// Either may be the faulty one.
    disagreements: BTreeSet<(String, String)>,
}

impl Complaints {
    /// Counts the `jobs` that have failed, and says whether that adds a node to those that are avoided.
    pub fn note_failures<'a>(&mut self, jobs: impl Iterator<Item = &'a Entry>) -> bool {
        let before = self.failing().len();
        let mut by_node: BTreeMap<&str, u32> = BTreeMap::new();
        jobs.filter(|job| job.has_failed() && job.node != "n/a")
            .for_each(|job| *by_node.entry(&job.node).or_default() += 1);
        for (node, count) in by_node {
            if self.failures.len() < REMEMBERED || self.failures.contains_key(node) {
                *self.failures.entry(node.into()).or_default() += count;
            }
            say(format_args!("warning: {} failed on {node}", counted(count.into(), "job")));
        }
        self.failing().len() > before
    }

    pub fn note_disagreements(&mut self, pairs: impl IntoIterator<Item = (String, String)>) {
        let room = REMEMBERED.saturating_sub(self.disagreements.len());
        let ordered = |(a, b): (String, String)| if a <= b { (a, b) } else { (b, a) };
        self.disagreements.extend(pairs.into_iter().map(ordered).take(room));
    }

    /// Whether a host has already found what no repair can mend.
    pub fn has_lone_doubt(&self) -> bool {
        self.disagreements.iter().any(|(a, b)| a == b)
    }

    fn failing(&self) -> Vec<String> {
        worst_first(
            self.failures
                .iter()
                .map(|(node, &count)| (node.clone(), count))
                .filter(|(_, count)| *count >= FAILURES),
        )
    }

    /// The nodes to exclude from a job, as far as Slurm still has a node for it. First come those where jobs
    /// fail, then the `unwanted` ones, and then those whose results are in doubt.
    pub fn excluded(&self, submitter: &Submitter, unwanted: &[String]) -> Vec<String> {
        let mut opponents: BTreeMap<&str, u32> = BTreeMap::new();
        self.disagreements
            .iter()
            .flat_map(|(a, b)| [a, b])
            .for_each(|host| *opponents.entry(host).or_default() += 1);
        let names = if opponents.is_empty() { NodeNames::default() } else { NodeNames::ask() };
        let doubtful = opponents.into_iter().filter_map(|(host, count)| Some((names.of(host)?, count)));
        let mut excluded: Vec<String> = Vec::new();
        for mut nodes in [self.failing(), unwanted.to_vec(), worst_first(doubtful)] {
            nodes.retain(|node| !excluded.contains(node));
            if nodes.is_empty() || submitter.can_exclude(&[&excluded[..], &nodes].concat()) {
                excluded.append(&mut nodes);
            } else if nodes.len() > 1 {
                for node in nodes.into_iter().take(AVOIDED) {
                    excluded.push(node);
                    if !submitter.can_exclude(&excluded) {
                        excluded.pop();
                    }
                }
            }
        }
        excluded
    }
}

fn worst_first(counts: impl Iterator<Item = (String, u32)>) -> Vec<String> {
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts.into_iter().take(AVOIDED).map(|(node, _)| node).collect()
}

/// Slurm's name for each host, by the host's name up to its first dot.
#[derive(Default)]
pub struct NodeNames(HashMap<String, String>);

impl NodeNames {
    /// If Slurm does not say, no host is known to be a node. A controller that has just started offers no node that
    /// it has not heard from yet, so this waits a little for those.
    pub fn ask() -> Self {
        let list = || {
            let lines = ask("sinfo", &["--noheader", "--all", "--Node", "--format=%T %N %n"]);
            lines.inspect_err(|error| tracing::warn!("{error:#}")).unwrap_or_default()
        };
        let mut lines = list();
        for seconds in [2, 4, 8, 16] {
            if lines.lines().any(|line| line.starts_with("unknown")) {
                sleep(Duration::from_secs(seconds));
                lines = list();
            }
        }
        let pairs = lines.lines().filter_map(|line| line.trim().split_once(' ')?.1.split_once(' '));
        let both = pairs.flat_map(|(node, host)| [node, host].map(|name| (short(name).into(), node.into())));
        NodeNames(both.collect())
    }

    pub fn of(&self, host: &str) -> Option<String> {
        self.0.get(short(host)).cloned()
    }
}

fn short(host: &str) -> &str {
    host.split('.').next().unwrap_or(host)
}

/// Whether `directory` would lie on this node's root or temporary file system. Other nodes seldom see those, and
/// a path leads there if the shared file system is not mounted.
pub fn is_on_local_disk(directory: &Path) -> bool {
    let device = |path: &Path| Some(disk::metadata(path).ok()?.dev());
    let own = std::path::absolute(directory).ok().and_then(|path| path.ancestors().find_map(device));
    own.is_some() && [device(Path::new("/")), device(&std::env::temp_dir())].contains(&own)
}
