//! One step of the chain: plan, audit, and then either collect or submit what is missing.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result};
use lincode_batch::audit::{Auditor, Checks, Mending, set_aside_stale_stages};
use lincode_batch::{Monitor, Outlook, Summary, advance, clear_board, estimate_time, tasks_for};
use lincode_store::{Check, Header, Piece, Run, Survey, write_durably};

use super::audit::{Brief, Receipt};
use super::command::Kind;
use super::scheduler::{Job, Submitter, cancel, insist, max_array_size};
use super::{Chain, FOLDER, Order, Role, file_option, list_path, submit_step};
use crate::cli::Outcome;
use crate::cli::run::units::counted;
use crate::cli::run::{Format, describe, print_table, report, say};
use crate::cli::verify::verdict::{Verdict, printable};

/// How often each kind of setback may recur before the chain gives up.
const TRIES: u32 = 3;
/// The most causes that are quoted on giving up.
const CAUSES: usize = 10;
/// About what it takes to read and decode a stored code, in seconds.
const READING: f64 = 1e-7;

pub fn take(job: &Job, order: &Order, chain: Chain) -> Result<Outcome> {
    if chain.killed_steps >= TRIES {
        return give_up(format!(
            "planning or auditing was killed {TRIES} times in a row, or Slurm did not answer; its reasons are \
             above. A step that is killed may need a longer --time, or more memory or cores"
        ));
    }
    let submitter = job.submitter()?;
    // If this job is killed, an understudy takes its place.
    let retry = Chain { killed_steps: chain.killed_steps + 1, ..chain.clone() };
    let understudy =
        insist(|| submit_step(&submitter, order, retry.clone(), &format!("afternotok:{}", job.id)))?;
    let outcome = Link { job, order, submitter, chain: Chain { killed_steps: 0, ..chain } }.run();
    // It does so too, a little later, if the controller is away for long.
    let is_cut_off = outcome.as_ref().is_err_and(|error| Kind::of(error) == Kind::Passing);
    // Failing here would start it, and a second chain with it. Slurm drops it once this job has succeeded.
    if !is_cut_off && let Err(error) = cancel(understudy) {
        tracing::warn!("{error:#}");
    }
    outcome
}

fn give_up(cause: String) -> Result<Outcome> {
    say(format_args!("error: giving up: {cause}\nThe work so far is kept, and submitting again resumes."));
    Ok(Outcome::Incomplete)
}

struct Link<'a> {
    job: &'a Job,
    order: &'a Order,
    submitter: Submitter,
    chain: Chain,
}

impl Link<'_> {
    fn run(mut self) -> Result<Outcome> {
        let is_new = !Run::exists(&self.order.directory);
        let mut run = self.order.open()?;
        let folder = run.directory().join(FOLDER);
        fs::create_dir_all(&folder).with_context(|| format!("cannot write {}", folder.display()))?;
        let table = folder.join("table.tsv");
        // Only a run that has just passed its audit has a table.
        let _ = fs::remove_file(&table);
        let logs = self.chain.last.map(|(step, _)| tidy_logs(&folder, step)).unwrap_or_default();
        set_aside_stale_stages(&mut run)?;
        if advance(&mut run, &Monitor::default())? || is_new {
            describe(&run)?;
        }
        clear_board(&run);
        let mut survey = run.survey(Check::Headers)?;
        let is_idle =
            self.chain.audit.is_none() && self.chain.last.is_some_and(|(_, done)| survey.done.len() <= done);
        self.chain.idle_arrays = if is_idle { self.chain.idle_arrays + 1 } else { 0 };
        let mut has_passed = false;
        if let Some((step, tasks)) = self.chain.audit.take() {
            let receipt = Receipt::gather(run.directory(), step, tasks);
            receipt.lines().try_for_each(|line| writeln!(io::stdout(), "{line}"))?;
            if !receipt.hopeless.is_empty() {
                say("error: the run is damaged, and no repair can mend it");
                return Ok(Outcome::Negative);
            }
            has_passed =
                receipt.tasks == tasks && receipt.mended.is_empty() && receipt.pieces == survey.done.len();
            self.chain.killed_audits = if receipt.tasks < tasks { self.chain.killed_audits + 1 } else { 0 };
            self.chain.repairs += u32::from(!has_passed && self.chain.killed_audits == 0);
            let suspects: BTreeSet<String> = self.chain.suspects.drain(..).chain(receipt.suspects).collect();
            self.chain.suspects.extend(suspects);
        }
        let is_sample_due = survey.is_complete() && self.order.sample > 0.0 && !has_passed;
        if !is_sample_due && (survey.missing.is_empty() || !survey.damaged.is_empty()) {
            if let Some(outcome) = self.audit(&table, has_passed)? {
                return Ok(outcome);
            }
            run = Run::open(run.directory())?;
            advance(&mut run, &Monitor::default())?;
            survey = run.survey(Check::Headers)?;
        }
        let open: Vec<Piece> = survey.open().collect();
        if self.chain.idle_arrays >= TRIES {
            let left = counted((run.shards().count() - survey.shards_done()) as u64, "shard");
            let causes = causes(&run, &open, &logs);
            return give_up(format!("{TRIES} arrays in a row finished nothing, with {left} left.\n{causes}"));
        }
        if self.chain.killed_audits >= TRIES {
            let causes = causes(&run, &[], &logs);
            return give_up(format!(
                "{TRIES} audits in a row did not end, though the work is done.\n{causes}"
            ));
        }
        if self.chain.repairs > TRIES {
            return give_up(format!(
                "the audit still finds damage after {TRIES} repairs; suspect a disk or a host"
            ));
        }
        if is_sample_due {
            self.submit_audit(&run, &survey)
        } else {
            self.submit_work(&run, &survey, &open)
        }?;
        Ok(Outcome::Done)
    }

    /// Quarantines what is bad. If that leaves no work, the chain ends with the outcome.
    fn audit(&mut self, table: &Path, headers_only: bool) -> Result<Option<Outcome>> {
        let checks = Checks { headers_only, ..Checks::default() };
        let audit = Auditor::new(&self.order.directory, &checks).repair(Mending::Quarantine)?;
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
        write_durably(table, &tsv)?;
        Ok(Some(outcome))
    }

    /// Submits an array for the `open` pieces, sized by the work that is left. The user's own size is for all of
    /// the work, and is never exceeded.
    fn submit_work(&self, run: &Run, survey: &Survey, open: &[Piece]) -> Result<()> {
        run.restore(run.last_stage())?;
        estimate_time(run, &Monitor::default())?;
        let outlook = Outlook::of(run, survey);
        let (needed, share) =
            (tasks_for(outlook.left(), self.job.cores), 1.0 - outlook.fraction().unwrap_or(0.0));
        let tasks =
            self.chain.tasks.map_or(needed, |own| needed.max((own as f64 * share).ceil() as usize).min(own));
        let (all, role) = (run.shards().count(), Role::Worker { step: self.job.number });
        let jobs = self.submit(run, survey, open, tasks, &role)?;
        say(format_args!("{} of {all} shards to do: {jobs}", all - survey.shards_done()));
        Ok(())
    }

    /// Submits an array that audits all outputs. After one that did not end, it is four times as large.
    fn submit_audit(&self, run: &Run, survey: &Survey) -> Result<()> {
        let (pieces, sample) = (Vec::from_iter(survey.done.iter().map(Header::piece)), self.order.sample);
        let seconds = |header: &Header| {
            let share = if self.chain.suspects.contains(&header.provenance.host) { 1.0 } else { sample };
            let stored = if run.settings().count_only { 0 } else { header.findings.codes() };
            share * header.provenance.cpu.as_secs_f64() + READING * stored as f64
        };
        let needed = tasks_for(survey.done.iter().map(seconds).sum(), self.job.cores);
        let reruns = (sample * pieces.len() as f64).ceil() as usize;
        let tasks = self.chain.tasks.map_or(needed, |own| needed.max(reruns).min(own));
        let brief = Brief { step: self.job.number, sample, suspects: self.chain.suspects.clone() };
        let jobs = self.submit(
            run,
            survey,
            &pieces,
            tasks << (2 * self.chain.killed_audits),
            &Role::Auditor(brief),
        )?;
        say(format_args!("every shard is done, and the audit is next: {jobs}"));
        Ok(())
    }

    /// Submits an array of up to `tasks` for `pieces`, and the step that follows it. Returns words on both.
    fn submit(
        &self,
        run: &Run,
        survey: &Survey,
        pieces: &[Piece],
        tasks: usize,
        role: &Role,
    ) -> Result<String> {
        write_durably(&list_path(run.directory(), self.job.number), &serde_json::to_vec(pieces)?)?;
        let mut tasks = tasks.min(pieces.len()).min(max_array_size()?);
        let attempt = |tasks| self.submit_array(run, tasks, survey.done.len(), role);
        let (array, next) = loop {
            match if tasks > 1 { attempt(tasks) } else { insist(|| attempt(tasks)) } {
                // Limits on the jobs of a user or an account show only when they are met.
                Err(error) if tasks > 1 && Kind::of(&error) == Kind::Limit => {
                    tracing::warn!("{error:#}; trying an array of half the size");
                }
                jobs => break jobs?,
            }
            tasks /= 2;
        };
        Ok(format!("job {array} has {}, and job {next} follows it", counted(tasks.max(1) as u64, "task")))
    }

    /// With 0 tasks the cluster allows no arrays, and one plain job does the work.
    fn submit_array(&self, run: &Run, tasks: usize, done: usize, role: &Role) -> Result<(u64, u64)> {
        let directory = std::path::absolute(run.directory())?;
        let (step, folder) = (self.job.number, directory.join(FOLDER));
        let log = format!("/{step}_{}.log", if tasks > 0 { "%a" } else { "0" });
        let mut options = ["--output=", "--error="].map(|option| file_option(option, &folder, &log)).to_vec();
        let throttle = self.chain.throttle.map(|most| format!("%{most}")).unwrap_or_default();
        options.extend(tasks.checked_sub(1).map(|last| format!("--array=0-{last}{throttle}").into()));
        let array = self.submitter.submit(options, role.arguments(&[directory.into()]))?;
        let audit = matches!(role, Role::Auditor(_)).then_some((step, tasks.max(1)));
        let chain = Chain { last: Some((step, done)), audit, ..self.chain.clone() };
        let next = submit_step(&self.submitter, self.order, chain, &format!("afterany:{array}"));
        Ok((array, next.or_else(|error| cancel(array).and(Err(error)))?))
    }
}

/// Removes the empty logs of the array of `step`, whose tasks had no trouble, and returns the others.
fn tidy_logs(folder: &Path, step: u64) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let logs = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(&format!("{step}_")));
    let (empty, full): (Vec<_>, _) = logs.partition(|log| log.metadata().is_ok_and(|file| file.len() == 0));
    empty.iter().for_each(|log| drop(fs::remove_file(log.path())));
    full.iter().map(|log| log.path()).collect()
}

/// The workers' notes, and the ends of their logs, where Slurm says why it killed them.
fn causes(run: &Run, shards: &[Piece], logs: &[PathBuf]) -> String {
    let note = |&id: &Piece| {
        run.failure(id.shard).map(|note| format!("{id} failed on {}: {}", note.host, note.cause))
    };
    let mut causes: BTreeSet<String> = shards.iter().filter_map(note).take(CAUSES).collect();
    for log in logs.iter().take(CAUSES) {
        let text = fs::read_to_string(log).unwrap_or_default();
        causes.extend(text.lines().rev().take(2).map(|line| format!("{}: {line}", log.display())));
    }
    let advice = if causes.iter().any(|cause| cause.contains("TIME LIMIT")) {
        Some("A job is too short to store any work: give a longer --time.")
    } else {
        causes.is_empty().then_some("The tasks left no message: they were cancelled, or could not start.")
    };
    causes.iter().map(printable).chain(advice.map(String::from)).collect::<Vec<_>>().join("\n")
}
