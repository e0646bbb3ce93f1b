//! Running Slurm's commands, and telling their faults apart. Every value goes to them as one argument, never
//! through a shell.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;
use std::{env, fmt};

use anyhow::{Context, Result};

/// The seconds between the tries of a command that meets a passing fault.
const PAUSES: [u64; 7] = [1, 2, 4, 8, 15, 30, 60];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Too many jobs, or too large an array. Fewer may pass.
    Limit,
    /// The controller is busy or away. The request may have reached it all the same.
    Passing,
    /// The same request would fail again.
    Permanent,
}

/// A command's failure, in Slurm's words.
#[derive(Debug)]
struct Fault {
    kind: Kind,
    words: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}

impl std::error::Error for Fault {}

impl Kind {
    /// Slurm's commands have one exit code for all faults, so only their words tell.
    fn of_words(words: &str) -> Kind {
        const LIMITS: [&str; 3] = ["maxsubmit", "grpsubmit", "invalid job array specification"];
        const PASSING: [&str; 22] = [
            "timed out",
            "unable to contact",
            "temporarily",
            "try again",
            "queue full",
            "standby mode",
            "zero bytes",
            "connection",
            "connect failure",
            "socket",
            "no route to host",
            "network is",
            "broken pipe",
            "insane message",
            "munge",
            "unable to establish control machine",
            "communication ",
            "transport endpoint",
            "unexpected message",
            "authentication error",
            "i/o error",
            "rate limit",
        ];
        let words = words.to_lowercase();
        let has = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
        if has(&LIMITS) {
            Kind::Limit
        } else if has(&["violates accounting/qos policy"]) {
            // A line before this one may name another limit, such as QOSMaxWallDurationPerJobLimit.
            let is_named = has(&["qosm", "qosgrp", "assocm", "assocgrp", "peraccount"]);
            if is_named { Kind::Permanent } else { Kind::Limit }
        } else if has(&PASSING) && !has(&["failed: invalid ", "configuration is not available"]) {
            Kind::Passing
        } else {
            Kind::Permanent
        }
    }

    pub fn of(error: &anyhow::Error) -> Kind {
        error.downcast_ref::<Fault>().map_or(Kind::Permanent, |fault| fault.kind)
    }
}

/// Slurm reports the cluster's MaxJobCount as a passing fault. If that lasts, it is a limit.
pub fn after_waiting(mut error: anyhow::Error, waited: Duration) -> anyhow::Error {
    let is_full =
        |words: &str| ["queue full", "unable to accept job"].iter().any(|full| words.contains(full));
    if let Some(fault) = error.downcast_mut::<Fault>()
        && fault.kind == Kind::Passing
        && is_full(&fault.words)
        && waited.as_secs() >= PAUSES.iter().sum()
    {
        fault.kind = Kind::Limit;
    }
    error
}

/// The name of a file that this process has open, from its `path` under /proc. Linux adds ` (deleted)` to that once
/// the file has been replaced, or after ESTALE.
pub fn without_deleted(path: PathBuf) -> PathBuf {
    let replaced = path.as_os_str().as_bytes().strip_suffix(b" (deleted)").filter(|_| !path.exists());
    replaced.map_or(path.as_os_str(), OsStr::from_bytes).into()
}

/// Runs one of Slurm's commands once, and returns what it prints.
pub fn run(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    let mut command = Command::new(program);
    // What Slurm set for this job would leak into the next, and defaults for the user's own queries
    // would change ours. The way to the controller, and the credentials for it, must stay.
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        let leaks =
            ["SLURM_", "SQUEUE_", "SCANCEL_", "SINFO_", "SRUN_", "SBATCH_ARRAY", "SBATCH_WAIT", "SBATCH_MEM"];
        let stays = ["SLURM_CONF", "SLURM_JWT", "SLURM_SACK_"];
        let is_among = |starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
        if is_among(&leaks) && !is_among(&stays) {
            command.env_remove(name);
        }
    }
    command.args(arguments).env("LINCODE", without_deleted(env::current_exe()?)).stdin(Stdio::null());
    let output = command.output().with_context(|| format!("cannot run {program}; is it on the PATH?"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(match output.status.code() {
        Some(_) => Fault { kind: Kind::of_words(&said), words: format!("{program} failed: {}", said.trim()) },
        None => Fault { kind: Kind::Passing, words: format!("{program} was killed ({})", output.status) },
    }
    .into())
}

/// As [`run`], for a command that may be repeated while its fault is a passing one.
pub fn ask(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    patiently(|| run(program, arguments))
}

/// Repeats `action`, ever more slowly, while it meets a passing fault.
pub fn patiently<T>(action: impl FnMut() -> Result<T>) -> Result<T> {
    repeat(&PAUSES, |error| Kind::of(error) == Kind::Passing, action)
}

/// As [`patiently`], but for as long as this job lives.
pub fn persistently<T>(mut action: impl FnMut() -> Result<T>) -> Result<T> {
    loop {
        match patiently(&mut action) {
            Err(error) if Kind::of(&error) == Kind::Passing => {}
            result => return result,
        }
    }
}

/// Tries `action`, and again after each of the `pauses` in seconds, while its error `may_pass`.
pub fn repeat<T>(
    pauses: &[u64],
    may_pass: impl Fn(&anyhow::Error) -> bool,
    mut action: impl FnMut() -> Result<T>,
) -> Result<T> {
    for &seconds in pauses {
        match action() {
            Err(error) if may_pass(&error) => tracing::warn!("{error:#}; trying again in {seconds} s"),
            result => return result,
        }
        sleep(Duration::from_secs(seconds));
    }
    action()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_full_queue_becomes_a_limit_by_lasting() {
        let after = |words: &str, seconds| {
            let fault = Fault { kind: Kind::of_words(words), words: words.into() };
            Kind::of(&after_waiting(fault.into(), Duration::from_secs(seconds)))
        };
        let full = "Slurm temporarily unable to accept job, sleeping and retrying";
        assert_eq!([after(full, 5), after(full, 500)], [Kind::Passing, Kind::Limit]);
        assert_eq!(after("Socket timed out on send/recv operation", 500), Kind::Passing);
    }

    #[test]
    fn faults_are_told_apart_by_slurms_words() {
        let policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
        let faults = [
            ("AssocMaxSubmitJobLimit", policy, Kind::Limit),
            ("QOSGrpSubmitJobsLimit", policy, Kind::Limit),
            ("", policy, Kind::Limit),
            ("", "Invalid job array specification", Kind::Limit),
            ("QOSMaxWallDurationPerJobLimit", policy, Kind::Permanent),
            ("AssocGrpCPUMinutesLimit", policy, Kind::Permanent),
            ("", "Invalid account or account/partition combination specified", Kind::Permanent),
            ("", "Requested node configuration is not available", Kind::Permanent),
            ("Job creation temporarily disabled, retrying", "Invalid qos specification", Kind::Permanent),
            ("", "Socket timed out on send/recv operation", Kind::Passing),
            ("", "Unable to contact slurm controller (connect failure)", Kind::Passing),
            ("", "Resource temporarily unavailable", Kind::Passing),
            ("", "Unexpected missing socket error", Kind::Passing),
            ("", "No route to host", Kind::Passing),
            ("", "Insane message length", Kind::Passing),
            ("", "Zero Bytes were transmitted or received", Kind::Passing),
        ];
        for (reason, failure, kind) in faults {
            let words =
                format!("sbatch: error: {reason}\nsbatch: error: Batch job submission failed: {failure}");
            assert_eq!(Kind::of_words(&words), kind, "{words}");
        }
    }
}
