//! The checks that tie the outputs to each other. They fail without naming a shard, so reruns find it.

use lincode_coordinator::check_rule;
use lincode_store::{Check, Defect, Origin, Piece, Result, Run, disk};
use lincode_tree::Certificate;

use crate::contradiction::{doubled_class, explain, is_involved};
use crate::narrow::Cell;
use crate::{Auditor, DEEP_WORK_PER_CODE, Finding, Identity, Kind, Pass};

/// Without the deep check, a search from a list is examined only if that takes no more work than this.
const LIST_WORK: u64 = 10_000_000_000;

impl Auditor<'_> {
    /// Checks that each stage was planned from the parents that the one before it left.
    pub(crate) fn check_stages(&mut self, pass: &mut Pass) -> Result<()> {
        let run = pass.run;
        if !run.shards().any(|id| run.entry(id).defers) {
            return Ok(());
        }
        // An output that cannot be read has been reported.
        let Ok(survey) = run.survey(Check::Headers) else { return Ok(()) };
        if let Some(stage) = survey.stale_stage {
            // Either the plan is out of date, or an output before it has a wrong list of parents.
            let is_source = |&id: &Piece| id.shard.stage == stage - 1 && run.entry(id).defers;
            let sources: Vec<Piece> = pass.pieces.iter().copied().filter(is_source).collect();
            self.rerun(pass, sources.clone(), None)?;
            if sources.iter().all(|id| pass.standing.contains_key(id)) {
                let [plan, _] = run.plan_paths(stage);
                pass.findings.push(Finding::new(Kind::Stale, plan, Defect::Stale));
            }
        } else if survey.needs_stage {
            for path in run.plan_paths(run.last_stage() + 1) {
                pass.findings.push(match disk::exists(&path) {
                    true => Finding::new(Kind::Corrupt, path, "is damaged"),
                    false => Finding::new(Kind::Missing, path, Defect::Missing),
                });
            }
        }
        Ok(())
    }

    pub(crate) fn check_identity(&mut self, pass: &mut Pass) -> Result<Identity> {
        let run = pass.run;
        if !run.settings().certify {
            return Ok(Identity::Absent);
        }
        if matches!(run.settings().origin, Origin::List { .. }) {
            return self.examine_list(pass).map(|()| Identity::Absent);
        }
        let lacks_stage = pass.findings.iter().any(|finding| is_plan_of_later_stage(run, finding));
        let Some(mut cells) = self.unbalanced(pass).filter(|_| !lacks_stage) else {
            return Ok(Identity::NotChecked);
        };
        if cells.is_empty() {
            let is_all_stored = pass.standing.len() == pass.pieces.len();
            return Ok(if is_all_stored { Identity::Holds } else { Identity::NotChecked });
        }
        tracing::warn!("the certificate does not balance; rerunning shards until the cause is found");
        // Those that have a share in the failing cells are the likeliest, and the cheap ones go first.
        let mut order = pass.select(|_| true);
        order.sort_by_cached_key(|id| (!is_involved(&pass.standing[id], &cells), run.entry(*id).cost));
        // Setting up a search has its price, so the batches grow.
        let mut taken = 0;
        while taken < order.len() {
            let batch = &order[taken..order.len().min(taken + taken / 4 + rayon::current_num_threads())];
            taken += batch.len();
            let found = pass.findings.len();
            self.rerun(pass, batch.to_vec(), None)?;
            if pass.findings.len() > found {
                cells = self.unbalanced(pass).unwrap_or_default();
            }
            if cells.is_empty() {
                return Ok(Identity::Fails);
            }
        }
        let due =
            self.sum(pass).and_then(|sum| sum.coverage_checksums.into_keys().map(|(_, cell)| cell).min());
        if let Some((n, k)) = due.filter(|_| pass.findings.is_empty()) {
            let cause = format!(
                "does not take the step from each [{n},{k}] parent exactly once, although every shard reruns alike. Do \
                 not trust its counts: the plan or lincode itself is at fault, and --replan checks the plan"
            );
            pass.findings.push(Finding::new(Kind::Contradiction, run.directory().into(), cause));
        }
        // A fault spreads to the dimensions above it.
        if let Some(&cell) = cells.iter().min_by_key(|&&(n, k)| (k, n)).filter(|_| pass.findings.is_empty()) {
            let finding = explain(pass, cell)?;
            pass.findings.push(finding);
        }
        Ok(Identity::Fails)
    }

    /// The sums of a search from a list need not balance. But where they do not, a wrong output or a doubled
    /// class may be the cause, and either is a fault whatever the list lacks.
    fn examine_list(&mut self, pass: &mut Pass) -> Result<()> {
        let run = pass.run;
        let cells = self.unbalanced(pass).unwrap_or_default();
        let shards = pass.select(|header| is_involved(header, &cells));
        let work = shards.iter().fold(0, |sum: u64, id| {
            let labelling = pass.standing[id].findings.codes().saturating_mul(DEEP_WORK_PER_CODE);
            sum.saturating_add(run.entry(*id).cost).saturating_add(labelling)
        });
        if shards.is_empty() || check_rule(run).is_err() || !self.checks.deep && work > LIST_WORK {
            return Ok(());
        }
        self.rerun(pass, shards, None)?;
        if !pass.findings.is_empty() {
            return Ok(());
        }
        let finding = doubled_class(pass, &cells)?;
        pass.findings.extend(finding);
        Ok(())
    }

    /// The run's certificate, with reruns in place of the outputs that they refute; `None` if some shard has neither.
    fn sum(&self, pass: &Pass) -> Option<Certificate> {
        let mut sum = pass.run.opening().cloned().unwrap_or_default();
        for &id in &pass.pieces {
            let stored = pass.standing.get(&id).map(|header| &header.findings);
            sum.add(&stored.or_else(|| self.agreed.get(&pass.run.entry(id).digest))?.certificate);
        }
        Some(sum)
    }

    /// The cells in which that certificate fails.
    fn unbalanced(&self, pass: &Pass) -> Option<Vec<Cell>> {
        let sum = self.sum(pass)?;
        let is_partial = matches!(pass.run.settings().origin, Origin::List { .. });
        Some(if is_partial { sum.unbalanced().collect() } else { sum.failures(pass.run.problem()) })
    }
}

fn is_plan_of_later_stage(run: &Run, finding: &Finding) -> bool {
    (1..=run.last_stage() + 1).any(|stage| run.plan_paths(stage)[0] == finding.path)
}
