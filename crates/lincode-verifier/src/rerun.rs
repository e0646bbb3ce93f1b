//! Doing shards again, and comparing.

use std::collections::BTreeSet;

use lincode_coordinator::{DividedShards, Monitor, is_early, search_of};
use lincode_search::Search;
use lincode_store::{Findings, Header, Method, Piece, Result, Run};
use lincode_workers::{Worker, host};
use rayon::prelude::*;

use super::opinion::{Judges, SampleVerdict, judge_sample};
use super::parents::Sampler;
use super::repeat::{is_group_right, repeat};
use super::{Auditor, Checks, Kind, Pass};

/// What a stored result and its reruns come to.
#[derive(Debug, PartialEq, Eq)]
enum Vote<T> {
    /// Two runs gave this, and no run of this machine gave anything else.
    Agreed(T),
    /// This machine's two runs differ; one of them may have confirmed the stored result.
    Unsteady { confirmed: bool },
}

/// One mismatch does not say who erred, so a third run breaks the tie.
fn vote<T: PartialEq>(stored: &T, second: T, rerun: impl FnOnce() -> Result<T>) -> Result<Vote<T>> {
    if second == *stored {
        return Ok(Vote::Agreed(second));
    }
    let third = rerun()?;
    Ok(if third == second { Vote::Agreed(third) } else { Vote::Unsteady { confirmed: third == *stored } })
}

fn difference(stored: &Findings, right: &Findings) -> String {
    let count = |findings: &Findings, cell| findings.counts.get(cell).copied().unwrap_or(0);
    let mut cells = stored.counts.keys().chain(right.counts.keys());
    match cells.find(|cell| count(stored, cell) != count(right, cell)) {
        Some(cell @ (n, k)) => {
            format!(
                "it has {} [{n},{k}] codes, and two reruns find {}",
                count(stored, cell),
                count(right, cell)
            )
        }
        None if stored.cut != right.cut => "two reruns agree that its cut leaves other work".into(),
        None if stored.payload != right.payload => "two reruns agree on other codes".into(),
        None => "two reruns agree on another certificate, other statistics or other parents".into(),
    }
}

/// Whether this build gives the output again. Making it anew would then mend nothing.
pub(crate) fn repeats(run: &Run, header: &Header) -> Result<bool> {
    let monitor = Monitor::default();
    let (Ok(worker), Ok(tasks)) = (Worker::new(run, &monitor), run.read_shard(header.piece())) else {
        return Ok(false);
    };
    Ok(repeat(run, &worker, header, &tasks, &mut |_, _| {})? == header.findings)
}

fn try_again(
    run: &Run,
    worker: &Worker,
    header: &Header,
    checks: &Checks,
    second: Option<(&Judges, &mut Search)>,
) -> Result<(Vote<Findings>, Option<SampleVerdict>)> {
    let (id, tasks) = (header.piece(), run.read_shard(header.piece())?);
    let size = checks.reference_parents.filter(|_| run.settings().method == Method::Fast);
    let seed =
        header.shard.0.iter().fold(checks.seed, |seed, &byte| lincode_core::mix(seed ^ u64::from(byte)));
    let mut sampler = size.zip(second.as_ref()).map(|(size, (judges, _))| {
        Sampler::new(Box::new(|subsearch, parent| judges.level(subsearch, parent)), size, seed)
    });
    let rerun = repeat(run, worker, header, &tasks, &mut |task, step| {
        sampler.iter_mut().for_each(|sampler| sampler.see(task, step));
    })?;
    let vote = vote(&header.findings, rerun, || repeat(run, worker, header, &tasks, &mut |_, _| {}))?;
    tracing::info!("{id} has been rerun");
    let judged = sampler
        .zip(second)
        .map(|(sampler, (second, search))| judge_sample(run, header, sampler, second, search));
    Ok((vote, judged.transpose()?))
}

impl Auditor<'_> {
    /// Reruns `shards`, and all shards of each host that is or then becomes a suspect.
    pub(crate) fn rerun(
        &mut self,
        pass: &mut Pass,
        mut shards: Vec<Piece>,
        second: Option<&Judges>,
    ) -> Result<()> {
        loop {
            let caught = pass.findings.iter().filter(|finding| finding.kind == Kind::Wrong);
            self.suspects.extend(caught.filter_map(|finding| finding.host.clone()));
            shards.extend(pass.select(|header| self.suspects.contains(&header.provenance.host)));
            shards.sort_unstable();
            shards.dedup();
            let found = pass.findings.len();
            self.compare(pass, std::mem::take(&mut shards), second)?;
            if pass.findings.len() == found {
                return Ok(());
            }
        }
    }

    fn compare(&mut self, pass: &mut Pass, mut shards: Vec<Piece>, second: Option<&Judges>) -> Result<()> {
        let run = pass.run;
        shards.retain(|id| pass.standing.contains_key(id));
        // A shard whose file is damaged has been reported, and is rerun once that is repaired.
        let is_due =
            |&id: &Piece| !self.agreed.contains_key(&run.entry(id).digest) && run.read_shard(id).is_ok();
        let mut due: Vec<Piece> = shards.iter().copied().filter(is_due).collect();
        if !due.is_empty() {
            let monitor = Monitor::default();
            let worker = Worker::new(run, &monitor)?;
            self.compare_groups(pass, &worker, &mut due)?;
            let search = second.map(|_| search_of(run, false)).transpose()?;
            let again = |(worker, search): &mut (Worker, Option<Search>), id| {
                try_again(run, worker, &pass.standing[id], self.checks, second.zip(search.as_mut()))
            };
            let results = due.par_iter().with_max_len(1).map_with((worker, search), again);
            for (&id, (vote, judged)) in due.iter().zip(results.collect::<Result<Vec<_>>>()?) {
                self.record(pass, id, vote, judged);
            }
        }
        for id in shards {
            let Some(header) = pass.standing.get(&id) else { continue };
            let Some(right) = self.agreed.get(&header.shard) else { continue };
            let objection = self.opinions.remove(&header.shard);
            let said =
                objection.as_ref().map(|objection| format!("the reference method objects: {objection}"));
            if *right != header.findings {
                let causes: Vec<_> = [difference(&header.findings, right)].into_iter().chain(said).collect();
                pass.condemn(id, Kind::Wrong, format!("is wrong: {}", causes.join("; ")));
            } else if let Some(said) = said {
                self.opinions.extend(objection.map(|objection| (header.shard, objection)));
                pass.condemn(id, Kind::Contradiction, format!("is what a rerun gives, but {said}"));
            }
        }
        Ok(())
    }

    /// The early outputs of a group of format 1 can only be repeated together. If they are right, their shards are no
    /// longer `due`. Nor are they if the group lacks an output, as a worker will then do all of it again.
    fn compare_groups(&mut self, pass: &mut Pass, worker: &Worker, due: &mut Vec<Piece>) -> Result<()> {
        let run = pass.run;
        let Ok(divided) = DividedShards::of(run, |shard| run.read_shard(shard)) else {
            // The groups are not known until the damaged shard file, which has been reported, is repaired.
            due.retain(|piece| !is_early(&pass.standing[piece]));
            return Ok(());
        };
        let early = due.iter().filter(|piece| is_early(&pass.standing[piece]));
        for group in BTreeSet::from_iter(early.filter_map(|piece| divided.group(piece.shard))) {
            let headers = group.iter().map(|&shard| run.check_output(shard));
            let headers = headers.collect::<Result<Vec<_>>>().unwrap_or_default();
            if headers.is_empty() || is_group_right(run, worker, &headers)? {
                due.retain(|piece| !group.contains(&piece.shard));
                for header in headers
                    .into_iter()
                    .filter(|header| pass.standing.contains_key(&header.piece()))
                    .collect::<Vec<_>>()
                {
                    self.record(pass, header.piece(), Vote::Agreed(header.findings), None);
                }
            }
        }
        Ok(())
    }

    fn record(&mut self, pass: &mut Pass, id: Piece, vote: Vote<Findings>, judged: Option<SampleVerdict>) {
        let shard = pass.run.entry(id).digest;
        self.coverage.shards_rerun += 1;
        self.coverage.reruns_elsewhere += usize::from(pass.standing[&id].provenance.host != host());
        if let Some(judged) = judged {
            self.coverage.parents_judged += judged.complete;
            self.coverage.parents_skipped += judged.skipped;
            self.coverage.subtrees_open += judged.open_subtrees;
            self.coverage.cpu_seconds_judged +=
                judged.share_of_work * pass.standing[&id].provenance.cpu.as_secs_f64();
            self.opinions.extend(judged.objection.map(|objection| (shard, objection)));
        }
        match vote {
            Vote::Agreed(findings) => drop(self.agreed.insert(shard, findings)),
            Vote::Unsteady { confirmed } => {
                let state = if confirmed { "is confirmed by one rerun" } else { "cannot be judged" };
                let cause = format!("{state}, but two reruns on {} differ; audit on another machine", host());
                pass.condemn(id, Kind::Unsteady, cause);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_run_is_made_only_to_break_a_tie() {
        assert_eq!(vote(&1, 1, || unreachable!()).unwrap(), Vote::Agreed(1));
        assert_eq!(vote(&1, 2, || Ok(2)).unwrap(), Vote::Agreed(2));
        assert_eq!(vote(&1, 2, || Ok(1)).unwrap(), Vote::Unsteady { confirmed: true });
        assert_eq!(vote(&1, 2, || Ok(3)).unwrap(), Vote::Unsteady { confirmed: false });
    }
}
