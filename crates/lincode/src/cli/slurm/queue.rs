//! The user's jobs, as one call of `squeue` lists them.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use anyhow::Result;

use super::command::run;

/// Begins the last word of the comment of each job that the chain submits.
const MARK: &str = "lincode-";

/// A word by which a job is found if sbatch gives no answer. Its first half is the same for all jobs of a chain.
pub fn new_mark(first_job: u64) -> String {
    format!("{}{:08x}", chain_mark(first_job), RandomState::new().hash_one(0) as u32)
}

fn chain_mark(first_job: u64) -> String {
    format!("{MARK}{:08x}", first_job as u32)
}

pub fn is_mark(word: &str) -> bool {
    word.strip_prefix(MARK).is_some_and(|number| number.len() == 16)
}

/// A job, one task of an array, or several tasks that are pending.
#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    /// The job's id, or its array's.
    pub job: u64,
    /// From the least index to the greatest, if it belongs to an array.
    pub tasks: Option<Range<usize>>,
    pub state: String,
    /// Where it runs or ran.
    pub node: String,
    dependency: String,
    pub reason: String,
    /// Empty unless a chain has submitted it.
    pub mark: String,
}

impl Entry {
    fn parse(line: &str) -> Option<Entry> {
        let [job, tasks, state, node, dependency, reason, comment] = Vec::from_iter(line.splitn(7, '|'))[..]
        else {
            return None;
        };
        let indices =
            tasks.split('%').next()?.split(['-', ',']).filter_map(|index| index.parse::<usize>().ok());
        Some(Entry {
            job: job.trim().parse().ok()?,
            tasks: indices.clone().min().zip(indices.max()).map(|(least, greatest)| least..greatest + 1),
            state: state.into(),
            node: node.into(),
            dependency: dependency.replace("(null)", ""),
            reason: reason.into(),
            mark: comment.split_whitespace().last().filter(|word| is_mark(word)).unwrap_or_default().into(),
        })
    }

    /// Its id, or that of its first task.
    pub fn id(&self) -> String {
        self.tasks.as_ref().map_or(self.job.to_string(), |tasks| format!("{}_{}", self.job, tasks.start))
    }

    pub fn is_pending(&self) -> bool {
        self.state == "PENDING"
    }

    pub fn has_ended(&self) -> bool {
        const ENDS: [&str; 5] = ["COMPLETED", "CANCELLED", "TIMEOUT", "PREEMPTED", "DEADLINE"];
        self.has_failed() || ENDS.contains(&&*self.state)
    }

    /// Whether it ended in a way for which its node may be to blame.
    pub fn has_failed(&self) -> bool {
        ["FAILED", "NODE_FAIL", "BOOT_FAIL", "OUT_OF_MEMORY"].contains(&&*self.state)
    }

    /// Whether Slurm holds it after a failure, as of a Prolog. A hold by the user or an administrator is none.
    pub fn is_held_after_failure(&self) -> bool {
        let reason = self.reason.replace('_', " ");
        self.is_pending() && (reason.contains("requeued held") || reason == "JobHoldMaxRequeue")
    }

    /// Whether it is pending, and a chain has made it wait for `job`, or one of its tasks, in the manner of `kind`.
    pub fn awaits(&self, kind: &str, job: u64) -> bool {
        let rest = self.dependency.strip_prefix(&format!("{kind}:{job}"));
        self.is_pending()
            && !self.mark.is_empty()
            && rest.is_some_and(|rest| !rest.starts_with(char::is_numeric))
    }

    pub fn has_dependency(&self) -> bool {
        !self.dependency.is_empty()
    }

    pub fn is_of_chain(&self, first_job: u64) -> bool {
        self.mark.starts_with(&chain_mark(first_job))
    }
}

/// The user's jobs, with those that ended in the last few minutes. Without `--all`, squeue would leave out the
/// jobs in hidden partitions.
pub fn read_queue() -> Result<Vec<Entry>> {
    let lines =
        run("squeue", &["--noheader", "--all", "--me", "--states=all", "--format=%F|%K|%T|%B|%E|%r|%k"])?;
    Ok(lines.lines().filter_map(Entry::parse).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_gives_the_tasks_the_dependency_and_the_mark() {
        let line = "16|1-4%1|PENDING|n/a|afternotok:15(unfulfilled)|Dependency|a|b lincode-0000000c89abcdef";
        let entry = Entry::parse(line).unwrap();
        assert_eq!((entry.id(), entry.tasks.clone()), ("16_1".into(), Some(1..5)));
        assert!(
            entry.awaits("afternotok", 15) && !entry.awaits("afternotok", 1) && !entry.awaits("afterany", 15)
        );
        assert!(entry.is_of_chain(12) && !entry.is_of_chain(16));
        assert_eq!(Entry::parse("CLUSTER: other"), None);
    }

    #[test]
    fn only_a_hold_by_slurm_follows_a_failure() {
        let is_held = |reason| {
            Entry::parse(&format!("7|3|PENDING|n/a|(null)|{reason}|(null)")).unwrap().is_held_after_failure()
        };
        assert!(is_held("launch failed requeued held") && is_held("JobHoldMaxRequeue"));
        assert!(!is_held("JobHeldUser") && !is_held("JobHeldAdmin"));
    }
}
