//! Submitting the arrays of a step, and the step that follows them, within Slurm's limits.

use anyhow::Result;
use lincode_store::{Survey, write_durably};

use super::scheduler::max_array_size;
use super::step::{Array, Step};
use super::submitter::{cancel, file_option, insist, is_limit};
use super::succession::{Standbys, submit_step};
use super::{Chain, FOLDER, Role, array_name, list_path};
use crate::cli::run::units::counted;

impl Step<'_> {
    /// Submits `arrays` and the next step, and returns words on them. `None` means that another job has taken this
    /// step meanwhile, and that its jobs go on instead.
    pub fn dispatch(&mut self, arrays: &[Array], survey: &Survey) -> Result<Option<String>> {
        for (part, array) in (0..).zip(arrays) {
            let path = list_path(&self.order.directory, self.job.number, part);
            write_durably(&path, &serde_json::to_vec(&array.pieces)?)?;
        }
        let excluded = |unwanted: &[String]| self.chain.complaints.excluded(self.submitter, unwanted);
        let (avoided, by_array) =
            (excluded(&[]), Vec::from_iter(arrays.iter().map(|array| excluded(&array.unwanted))));
        let mut most = arrays.iter().map(|array| array.tasks).max().unwrap_or(1).min(max_array_size()?);
        let (chain, next) = loop {
            if self.next_turn().is_taken() {
                return Ok(None);
            }
            self.remove_table();
            let attempt = || self.submit(arrays, &by_array, most, &avoided, survey);
            let has_spare_jobs = self.standbys.are_several();
            match if most > 1 || has_spare_jobs || arrays.len() > 1 { attempt() } else { insist(attempt) } {
                // Limits on the jobs of a user or an account show only when they are met.
                Err(error) if is_limit(&error) && has_spare_jobs => self.standbys.keep_one(),
                Err(error) if is_limit(&error) && most > 1 => {
                    tracing::warn!("{error:#}; trying an array of half the size");
                    most /= 2;
                }
                jobs => break jobs?,
            }
        };
        let standbys = Standbys::submit_ahead(self.submitter, &avoided, self.order, &chain, next);
        // If this fails, the next step takes the turn when it starts, unless another has it by then.
        if !self.next_turn().give(next)? {
            standbys.cancel();
            cancel([next].iter().chain(&chain.arrays));
            return Ok(None);
        }
        let has = |(array, job): (&Array, _)| {
            format!("job {job} has {}", counted(array.tasks.min(most).max(1) as u64, "task"))
        };
        let mut words = Vec::from_iter(arrays.iter().zip(&chain.arrays).map(has)).join(", ");
        words += &format!(", and job {next} follows {}", if arrays.len() > 1 { "them" } else { "it" });
        if !avoided.is_empty() {
            words += &format!("; keeping away from {}", avoided.join(", "));
        }
        Ok(Some(words))
    }

    /// Submits all of the arrays with up to `most` tasks each and the next step, or nothing. Returns that step and
    /// what it is handed. With `most` 0 the cluster allows no arrays, and plain jobs do the work.
    fn submit(
        &self,
        arrays: &[Array],
        by_array: &[Vec<String>],
        most: usize,
        avoided: &[String],
        survey: &Survey,
    ) -> Result<(Chain, u64)> {
        let (directory, step) = (std::path::absolute(&self.order.directory)?, self.job.number);
        let tasks = arrays.iter().map(|array| array.tasks.min(most).max(1)).sum();
        let mut chain = Chain {
            turn: self.chain.turn + 1,
            last: Some((step, survey.done.len())),
            audit: arrays.iter().any(|array| matches!(array.role, Role::Auditor(_))).then_some((step, tasks)),
            arrays: Vec::new(),
            attempts: Vec::new(),
            killed_steps: 0,
            ..self.chain.clone()
        };
        let throttle = chain.throttle.map(|most| format!("%{}", most / arrays.len())).unwrap_or_default();
        let mut submit_all = || {
            for ((part, array), excluded) in (0..).zip(arrays).zip(by_array) {
                let last = array.tasks.min(most).checked_sub(1);
                let log =
                    format!("/{}_{}.log", array_name(step, part), if last.is_some() { "%a" } else { "0" });
                let mut options = ["--output=", "--error="]
                    .map(|option| file_option(option, &directory.join(FOLDER), &log))
                    .to_vec();
                options.extend(last.map(|last| format!("--array=0-{last}{throttle}").into()));
                let arguments = array.role.arguments(&[directory.clone().into()]);
                chain.arrays.push(self.submitter.submit(excluded, options, arguments)?);
            }
            submit_step(self.submitter, avoided, self.order, &chain, &chain.arrays)
        };
        let next = submit_all().inspect_err(|_| cancel(&chain.arrays))?;
        Ok((chain, next))
    }
}
