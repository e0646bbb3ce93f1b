//! Checking a run, and repairing it. `docs/audit.md` says what each check proves.
//!
//! Checksums catch what happened to a file after it was written. A faulty processor writes wrong
//! results under a valid checksum, so all the other checks look at the results themselves.
//!
//! An internal crate: the `lincode` crate re-exports the part that is stable.

mod contradiction;
mod cuts;
mod deep;
mod files;
mod finding;
mod narrow;
mod opinion;
mod parents;
mod plan;
mod repair;
mod repeat;
mod rerun;
mod rule;
mod sample;
mod shares;
mod symmetric;
mod whole;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

pub use finding::{Audit, Coverage, Finding, Identity, Kind};
use lincode_coordinator::follows_rule;
use lincode_store::{Cut, Digest, Error, Findings, Header, Piece, Result, Run};
use lincode_workers::Share;
use rayon::prelude::*;
pub use repair::{Mending, set_aside_stale_stages};
pub use sample::draw_sample;
pub use shares::ShareReport;

/// About what the deep check spends on a code, and the least that it is taken to spend on a shard, in
/// the search's units of work. It also reruns each shard for which that costs less.
const DEEP_WORK_PER_CODE: u64 = 50_000;
const DEEP_WORK_PER_SHARD: u64 = 50_000_000;

/// What to check besides the files and the certificate.
#[derive(Clone, Debug, Default)]
pub struct Checks {
    /// Check each stored code.
    pub deep: bool,
    /// The fraction of the shards to rerun.
    pub sample: f64,
    /// Rerun all shards of these hosts.
    pub suspects: Vec<String>,
    /// Put up to this many parents of each sampled or suspected shard to the reference method.
    pub reference_parents: Option<usize>,
    /// Chooses the samples.
    pub seed: u64,
    /// Look only at this share of the shards, and leave out the checks that need them all.
    pub share: Option<Share>,
    /// The pieces that make up the share, in place of some shards with all their pieces.
    pub listed: Option<Vec<Piece>>,
    /// The pieces to rerun, if the sample has been drawn for all shares together.
    pub drawn: Option<Vec<Piece>>,
    /// Take the planner's steps again. Of several shares, the first does that.
    pub replan: bool,
    /// Leave the stored codes unread, as shares have just checked them.
    pub headers_only: bool,
}

/// Audits one run, on the threads of the current rayon pool. Asked again, it repeats no costly check of
/// an output that is as it was.
pub struct Auditor<'a> {
    directory: &'a Path,
    checks: &'a Checks,
    suspects: BTreeSet<String>,
    coverage: Coverage,
    /// By the digest of the piece: what passed the deep check.
    inspected: HashMap<Digest, Findings>,
    /// By the digest of the piece: what two runs agree on.
    agreed: HashMap<Digest, Findings>,
    /// By the digest of the piece: a cut that leaves what it says.
    retraced: HashMap<Digest, Cut>,
    /// By the digest of the piece: what the reference method objected to.
    opinions: HashMap<Digest, String>,
    /// What the shares have found, if this auditor joins them.
    reported: Option<shares::Reported>,
}

/// One pass over a run.
struct Pass<'a> {
    run: &'a Run,
    /// The shards, and all that sound outputs leave of them.
    pieces: Vec<Piece>,
    /// The outputs against which nothing has been found so far.
    standing: BTreeMap<Piece, Header>,
    findings: Vec<Finding>,
}

impl<'a> Auditor<'a> {
    pub fn new(directory: &'a Path, checks: &'a Checks) -> Self {
        Auditor {
            directory,
            checks,
            suspects: checks.suspects.iter().cloned().collect(),
            coverage: Coverage::default(),
            inspected: HashMap::new(),
            agreed: HashMap::new(),
            retraced: HashMap::new(),
            opinions: HashMap::new(),
            reported: None,
        }
    }

    /// Makes all checks. It writes nothing.
    pub fn audit(&mut self) -> Result<Audit> {
        let run = match files::open(self.directory)? {
            Ok(run) => run,
            Err(finding) => return Ok(Audit { findings: vec![finding], ..Audit::default() }),
        };
        let second = self.checks.reference_parents.map(|_| opinion::Judges::new(&run)).transpose()?;
        let shards = self.shards(&run);
        let mut pass =
            Pass { run: &run, pieces: Vec::new(), standing: BTreeMap::new(), findings: Vec::new() };
        if self.checks.share.is_none_or(|share| share.index == 0) {
            pass.findings.extend(files::check_plans(&run));
            pass.findings.extend(files::strays(&run)?);
            if self.checks.replan {
                let (findings, plans) = plan::replan(&run)?;
                pass.findings.extend(findings);
                self.coverage.plans_retraced = plans;
            }
        }
        pass.check_files(&shards, self.checks, self.reported.as_ref())?;
        self.adopt_reports(&mut pass);
        // A piece that was made anew may have been cut elsewhere, or leave other parents to the next stage.
        for &piece in &pass.pieces {
            let (digest, stored) =
                (run.entry(piece).digest, pass.standing.get(&piece).map(|header| &header.findings));
            let leaves_other = |agreed: &Findings| {
                agreed.cut.as_ref() != stored.and_then(|stored| stored.cut.as_ref())
                    || stored.is_some_and(|stored| stored.frontier != agreed.frontier)
            };
            if self.agreed.get(&digest).is_some_and(leaves_other) {
                self.agreed.remove(&digest);
            }
        }
        if self.checks.deep {
            self.inspect(&mut pass)?;
        }
        let sample = self.sample(&pass);
        self.rerun(&mut pass, sample, second.as_ref())?;
        let mut identity = Identity::NotChecked;
        if self.checks.share.is_none() {
            self.check_stages(&mut pass)?;
            identity = self.check_identity(&mut pass)?;
        }
        if self.checks.deep && follows_rule(&run) {
            let cheap = pass.select(|header| {
                let deep_work = header.findings.codes().saturating_mul(DEEP_WORK_PER_CODE);
                let spent = header
                    .findings
                    .cut
                    .as_ref()
                    .map_or(u64::MAX, |_| header.provenance.cpu.as_nanos() as u64);
                run.entry(header.piece()).cost.min(spent) <= deep_work.max(DEEP_WORK_PER_SHARD)
            });
            self.rerun(&mut pass, cheap, None)?;
            self.retrace(&mut pass)?;
        }
        let cuts_retraced = pass.select(|header| self.has_retraced(header)).len();
        let Pass { pieces, standing, mut findings, .. } = pass;
        let cpu: f64 = standing.values().map(|header| header.provenance.cpu.as_secs_f64()).sum();
        let share_of_work_judged =
            if cpu > 0.0 { (self.coverage.cpu_seconds_judged / cpu).min(1.0) } else { 0.0 };
        findings.sort_by(|a, b| (a.shard, &a.path).cmp(&(b.shard, &b.path)));
        Ok(Audit {
            findings,
            identity,
            coverage: Coverage {
                shards: shards.len(),
                pieces: pieces.len(),
                cuts_retraced,
                share_of_work_judged,
                ..self.coverage
            },
            suspects: self.suspects.iter().cloned().collect(),
            sound: standing.into_values().collect(),
            run: Some(run),
            mended: Vec::new(),
        })
    }

    fn shards(&self, run: &Run) -> Vec<Piece> {
        if let Some(listed) = &self.checks.listed {
            return listed.clone();
        }
        match self.checks.share {
            Some(share) => (0..=run.last_stage()).flat_map(|s| share.select(run, run.shards_of(s))).collect(),
            None => run.shards().map(Piece::from).collect(),
        }
    }

    fn inspect(&mut self, pass: &mut Pass) -> Result<()> {
        let fresh = pass.select(|header| self.inspected.get(&header.shard) != Some(&header.findings));
        let check = |&id: &Piece| Ok::<_, Error>((id, deep::inspect(pass.run, &pass.standing[&id])?));
        for (id, verdict) in fresh.par_iter().map(check).collect::<Result<Vec<_>>>()? {
            match verdict {
                Ok(codes) => {
                    let header = &pass.standing[&id];
                    self.coverage.codes_inspected += codes;
                    self.inspected.insert(header.shard, header.findings.clone());
                }
                Err(deep::Fault { cause, codes }) => {
                    let (kind, state) = match rerun::repeats(pass.run, &pass.standing[&id])? {
                        true => (Kind::Contradiction, "is what a rerun gives, but"),
                        false => (Kind::Wrong, "is wrong:"),
                    };
                    pass.condemn(id, kind, format!("{state} {cause}")).codes = codes;
                }
            }
        }
        Ok(())
    }
}

impl Pass<'_> {
    fn select(&self, keep: impl Fn(&Header) -> bool) -> Vec<Piece> {
        self.standing.values().filter(|header| keep(header)).map(Header::piece).collect()
    }

    /// Records a finding against an output whose checksums are valid.
    fn condemn(&mut self, id: Piece, kind: Kind, cause: String) -> &mut Finding {
        let host = self.standing.remove(&id).map(|header| header.provenance.host);
        self.findings.push(Finding {
            shard: Some(id),
            host,
            ..Finding::new(kind, self.run.output_path(id), cause)
        });
        self.findings.last_mut().expect("one was just added")
    }
}
