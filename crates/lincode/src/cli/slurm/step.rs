//! One step of the chain: plan, audit, and then either collect or submit what is missing.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use lincode_coordinator::{Monitor, Outlook, advance, estimate_time, tasks_for};
use lincode_store::{Check, Header, Piece, Run, Survey, disk, write_durably};
use lincode_verifier::{Auditor, Checks, Mending, set_aside_stale_stages};
use lincode_workers::{Summary, clear_board, host};

use super::audit::{Brief, Receipt, divide};
use super::scheduler::Job;
use super::submitter::{Submitter, is_limit};
use super::succession::{Standbys, Turn};
use super::{Chain, FOLDER, Order, Role, files_of};
use crate::cli::Outcome;
use crate::cli::run::units::counted;
use crate::cli::run::{Format, describe, print_table, report, say};
use crate::cli::verify::verdict::{Verdict, printable};

/// How often each kind of setback may recur before the chain gives up.
pub const TRIES: u32 = 3;
/// The most causes that are quoted on giving up.
const CAUSES: usize = 10;
/// About what it takes to read and decode a stored code, in seconds.
const READING: f64 = 1e-7;

pub fn give_up(cause: String) -> Result<Outcome> {
    say(format_args!("error: giving up: {cause}\nThe work so far is kept, and submitting again resumes."));
    Ok(Outcome::Incomplete)
}

pub struct Step<'a> {
    pub job: &'a Job,
    pub order: &'a Order,
    pub submitter: &'a Submitter,
    pub standbys: &'a mut Standbys,
    pub chain: Chain,
    /// The last arrays have shown a node to keep away from, so their failure does not count towards giving up.
    pub has_avoided_more: bool,
}

impl Step<'_> {
    pub fn take(&mut self) -> Result<Outcome> {
        let Some(outcome) = self.end_or_submit()? else { return Ok(Outcome::Done) };
        if self.next_turn().give(Turn::END)? && outcome != Outcome::Done {
            self.remove_table();
        }
        Ok(outcome)
    }

    pub fn next_turn(&self) -> Turn {
        Turn::of(&self.order.directory, &self.chain, self.chain.turn + 1)
    }

    fn table_path(&self) -> PathBuf {
        self.order.directory.join(FOLDER).join("table.tsv")
    }

    /// Only a run that has just passed its audit has a table.
    pub fn remove_table(&self) {
        let _ = disk::remove(&self.table_path());
    }

    /// The outcome, if the chain ends with this step.
    fn end_or_submit(&mut self) -> Result<Option<Outcome>> {
        let is_new = !Run::exists(&self.order.directory);
        let mut run = self.order.open(&Monitor::default())?;
        disk::make_directory(&run.directory().join(FOLDER))?;
        let logs = self.chain.last.map(|(step, _)| tidy_logs(run.directory(), step)).unwrap_or_default();
        set_aside_stale_stages(&mut run)?;
        if advance(&mut run, &Monitor::default())? || is_new {
            describe(&run)?;
        }
        clear_board(&run);
        let mut survey = run.survey(Check::Headers)?;
        let setback = u32::from(!self.has_avoided_more);
        let is_idle =
            self.chain.audit.is_none() && self.chain.last.is_some_and(|(_, done)| survey.done.len() <= done);
        self.chain.idle_arrays = if is_idle { self.chain.idle_arrays + setback } else { 0 };
        let mut has_passed = false;
        if let Some((step, tasks)) = self.chain.audit.take() {
            let receipt = Receipt::gather(run.directory(), step)?;
            receipt.lines().try_for_each(|line| writeln!(io::stdout(), "{line}"))?;
            let is_first_doubt = !self.chain.complaints.has_lone_doubt();
            self.chain.complaints.note_disagreements(receipt.disagreements.iter().cloned());
            // The fault may be that of the node that audited, so another gets to look once.
            let asks_again = || is_first_doubt && self.has_other_node();
            if !receipt.hopeless.is_empty() && !asks_again() {
                say("error: the run is damaged, and no repair can mend it");
                return Ok(Some(Outcome::Negative));
            }
            let is_clean = receipt.mended.is_empty() && receipt.hopeless.is_empty();
            has_passed = is_clean && receipt.tasks == tasks && receipt.pieces == survey.done.len();
            self.chain.killed_audits =
                if receipt.tasks < tasks { self.chain.killed_audits + setback } else { 0 };
            self.chain.repairs += u32::from(!has_passed && receipt.tasks >= tasks);
            self.suspect(receipt.suspects);
        }
        let is_sample_due = survey.is_complete() && self.order.sample > 0.0 && !has_passed;
        if !is_sample_due && (survey.missing.is_empty() || !survey.damaged.is_empty()) {
            if let Some(outcome) = self.audit(has_passed)? {
                return Ok(Some(outcome));
            }
            run = Run::open(run.directory())?;
            advance(&mut run, &Monitor::default())?;
            survey = run.survey(Check::Headers)?;
        }
        let open: Vec<Piece> = survey.open().collect();
        if self.chain.idle_arrays >= TRIES {
            let left = counted((run.shards().count() - survey.shards_done()) as u64, "shard");
            let causes = causes(&run, &open, &logs);
            return give_up(format!("{TRIES} arrays in a row finished nothing, with {left} left.\n{causes}"))
                .map(Some);
        }
        if self.chain.killed_audits >= TRIES {
            let causes = causes(&run, &[], &logs);
            return give_up(format!(
                "{TRIES} audits in a row did not end, though the work is done.\n{causes}"
            ))
            .map(Some);
        }
        if self.chain.repairs > TRIES {
            return give_up(format!(
                "the audit still finds damage after {TRIES} repairs; suspect a disk or a host"
            ))
            .map(Some);
        }
        if is_sample_due {
            self.submit_audit(&run, &survey)
        } else {
            self.submit_work(&run, &survey, &open)
        }?;
        Ok(None)
    }

    fn has_other_node(&self) -> bool {
        self.submitter.can_exclude(std::slice::from_ref(&self.job.node))
    }

    fn suspect(&mut self, hosts: Vec<String>) {
        let suspects: BTreeSet<String> = self.chain.suspects.drain(..).chain(hosts).collect();
        self.chain.suspects.extend(suspects);
    }

    /// Quarantines what is bad. If that leaves no work, the chain ends with the outcome.
    fn audit(&mut self, headers_only: bool) -> Result<Option<Outcome>> {
        let checks = Checks { headers_only, ..Checks::default() };
        let audit = Auditor::new(&self.order.directory, &checks).repair(Mending::Quarantine)?;
        // Another job may have taken this step while this one could not reach the directory.
        if self.next_turn().is_taken() {
            return Ok(Some(Outcome::Done));
        }
        if let Some(finding) = audit.findings.iter().find(|finding| !finding.kind.is_repairable())
            && self.chain.killed_steps == 0
            && self.has_other_node()
        {
            bail!(WrongNode(printable(finding)));
        }
        self.chain.complaints.note_disagreements(audit.suspects.iter().map(|other| (host(), other.clone())));
        self.suspect(audit.suspects.clone());
        let verdict = Verdict::new(&audit, &checks, true);
        verdict.print(&mut io::stdout())?;
        self.chain.repairs += u32::from(!audit.mended.is_empty());
        let Some((run, survey)) = audit.run.as_ref().zip(verdict.survey()) else {
            return Ok(Some(verdict.outcome).filter(|&outcome| outcome != Outcome::Incomplete));
        };
        (0..=run.last_stage()).for_each(|stage| run.sweep(stage));
        let (summary, mut tsv) = (Summary::of(run, &survey), Vec::new());
        print_table(run.problem(), run.settings(), &summary, Format::Tsv, &mut tsv)?;
        let outcome = report(run.problem(), run.settings(), &summary, Format::Table)?;
        write_durably(&self.table_path(), &tsv)?;
        Ok(Some(outcome))
    }

    /// Submits an array for the `open` pieces, sized by the work that is left. The user's own size is for all of
    /// the work, and is never exceeded.
    fn submit_work(&mut self, run: &Run, survey: &Survey, open: &[Piece]) -> Result<()> {
        run.restore(run.last_stage())?;
        estimate_time(run, &Monitor::default())?;
        let outlook = Outlook::of(run, survey);
        let (needed, share) =
            (tasks_for(outlook.left(), self.job.cores), 1.0 - outlook.fraction().unwrap_or(0.0));
        let tasks =
            self.chain.tasks.map_or(needed, |own| needed.max((own as f64 * share).ceil() as usize).min(own));
        // Tasks without a piece of their own get those that cuts leave.
        let tasks = if run.allows_cuts() { tasks } else { tasks.min(open.len()) };
        let (all, role) = (run.shards().count(), Role::Worker { step: self.job.number });
        if let Some(jobs) =
            self.dispatch(&[Array { pieces: open.to_vec(), tasks, role, unwanted: Vec::new() }], survey)?
        {
            say(format_args!("{} of {all} shards to do: {jobs}", all - survey.shards_done()));
        }
        Ok(())
    }

    /// Submits arrays that audit all outputs. After an audit that did not end, they are four times as large.
    fn submit_audit(&mut self, run: &Run, survey: &Survey) -> Result<()> {
        let (outputs, sample, step) = (survey.done.len(), self.order.sample, self.job.number);
        let seconds = |header: &Header| {
            let share = if self.chain.suspects.contains(&header.provenance.host) { 1.0 } else { sample };
            let stored = if run.settings().count_only { 0 } else { header.findings.codes() };
            share * header.provenance.cpu.as_secs_f64() + READING * stored as f64
        };
        let needed = tasks_for(survey.done.iter().map(seconds).sum(), self.job.cores);
        let reruns = (sample * outputs as f64).ceil() as usize;
        let tasks = self.chain.tasks.map_or(needed, |own| needed.max(reruns).min(own));
        let tasks = tasks << (2 * self.chain.killed_audits);
        Receipt::clear(run.directory(), step)?;
        // The arrays share the user's limit on running tasks.
        let most_arrays = self.chain.throttle.map_or(2, |most| most.min(2));
        let mut dispatch = |most_arrays: usize| {
            let parts = divide(&survey.done, sample, self.chain.id ^ step, most_arrays);
            let arrays = Vec::from_iter((0..).zip(parts).map(|(number, part)| {
                let (drawn, suspects) = (Some(part.drawn), self.chain.suspects.clone());
                Array {
                    tasks: (tasks * part.pieces.len()).div_ceil(outputs.max(1)).min(part.pieces.len()),
                    role: Role::Auditor(Brief { step, part: number, drawn, sample, suspects }),
                    pieces: part.pieces,
                    unwanted: part.nodes,
                }
            }));
            (arrays.len(), self.dispatch(&arrays, survey))
        };
        let jobs = match dispatch(most_arrays) {
            (2, Err(error)) if is_limit(&error) => dispatch(1).1,
            (_, jobs) => jobs,
        }?;
        jobs.inspect(|jobs| say(format_args!("every shard is done, and the audit is next: {jobs}")));
        Ok(())
    }
}

/// Removes the empty logs of the arrays of `step`, whose tasks had no trouble, and returns the others.
fn tidy_logs(directory: &Path, step: u64) -> Vec<PathBuf> {
    let logs = files_of(directory, step, "log").unwrap_or_default().into_iter();
    let (empty, full): (Vec<_>, _) =
        logs.partition(|log| disk::read_start(log, 1).is_ok_and(|start| start.is_empty()));
    empty.iter().for_each(|log| drop(disk::remove(log)));
    full
}

/// The workers' notes, and the ends of their logs, where Slurm says why it killed them.
fn causes(run: &Run, shards: &[Piece], logs: &[PathBuf]) -> String {
    let note = |&id: &Piece| {
        run.failure(id.shard).map(|note| format!("{id} failed on {}: {}", note.host, note.cause))
    };
    let mut causes: BTreeSet<String> = shards.iter().filter_map(note).take(CAUSES).collect();
    for log in logs.iter().take(CAUSES) {
        let bytes = disk::read(log).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        causes.extend(text.lines().rev().take(2).map(|line| format!("{}: {line}", log.display())));
    }
    let advice = if causes.iter().any(|cause| cause.contains("TIME LIMIT")) {
        Some("A job is too short to store any work: give a longer --time.")
    } else {
        causes.is_empty().then_some("The tasks left no message: they were cancelled, could not start, or ran on a node that lacks the file system.")
    };
    causes.iter().map(printable).chain(advice.map(String::from)).collect::<Vec<_>>().join("\n")
}

/// A reason to leave the step to another node.
#[derive(Debug)]
pub struct WrongNode(pub String);

impl std::fmt::Display for WrongNode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for WrongNode {}

/// An array that is to be submitted.
pub struct Array {
    pub pieces: Vec<Piece>,
    /// The most tasks that it should have.
    pub tasks: usize,
    pub role: Role,
    /// The nodes on which it should run only if there are no others.
    pub unwanted: Vec<String>,
}
