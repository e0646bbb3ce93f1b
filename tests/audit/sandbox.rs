//! A throwaway Slurm cluster for one test.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::fixture::{Fixture, findings};
use crate::support::{LINCODE, VERIFY, exits, lincode, repository};

/// Why `cluster-sandbox.sh` cannot run here, if it cannot.
static OBSTACLE: LazyLock<Option<String>> = LazyLock::new(|| {
    let check = Command::new(repository("scripts/cluster-sandbox.sh")).arg("check").output().unwrap();
    (!check.status.success()).then(|| String::from_utf8_lossy(&check.stderr).trim().into())
});

pub struct Cluster {
    home: TempDir,
    /// Whether it is `cluster-sandbox.sh`, with a host for each node, and not `slurm-sandbox.sh`.
    has_hosts: bool,
}

impl Cluster {
    /// One node with eight cores.
    pub fn start(max_array_size: u32) -> Self {
        let size = max_array_size.to_string();
        let settings = [("SANDBOX_NODES", "1"), ("SANDBOX_CPUS", "8"), ("SANDBOX_MAX_ARRAY_SIZE", &size)];
        Cluster::with(OBSTACLE.is_none(), &settings)
    }

    /// Four nodes with two cores each, and a file system in the manner of NFS. Where they cannot be had, it says
    /// that the test is skipped.
    pub fn of_four_nodes() -> Option<Self> {
        if let Some(obstacle) = &*OBSTACLE {
            // The test harness would hide what `eprintln!` writes.
            let test = std::thread::current().name().unwrap_or("a test").to_owned();
            std::io::stderr().write_all(format!("SKIPPED {test}: {obstacle}\n").as_bytes()).unwrap();
            return None;
        }
        Some(Cluster::with(true, &[]))
    }

    fn with(has_hosts: bool, settings: &[(&str, &str)]) -> Self {
        // munged wants a short path that all may search.
        let home = TempDir::new_in("/tmp").unwrap();
        fs::set_permissions(home.path(), fs::Permissions::from_mode(0o755)).unwrap();
        let cluster = Cluster { home, has_hosts };
        // No node is to count as down because the machine is busy.
        exits(0, cluster.sandbox("start").env("SANDBOX_NODE_TIMEOUT", "300").envs(settings.iter().copied()));
        cluster
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    /// A file of the hosts' shared directory, as the machine sees it.
    pub fn exported(&self, name: &str) -> PathBuf {
        self.path("cluster/export").join(name)
    }

    pub fn sandbox(&self, verb: &str) -> Command {
        let script = if self.has_hosts { "scripts/cluster-sandbox.sh" } else { "scripts/slurm-sandbox.sh" };
        let mut command = Command::new(repository(script));
        command.arg(verb).arg(self.path("cluster")).env("LINCODE", LINCODE).env("VERIFY", VERIFY);
        command
    }

    /// The shell's `line` on `host`, in the shared directory.
    pub fn on(&self, host: &str, line: &str) -> Command {
        let mut command = self.sandbox("on");
        command
            .args([host, "sh", "-c", line])
            .env("EXTEND", repository("slurm/extend.sh"))
            .stdin(Stdio::null());
        command
    }

    /// `words` on the host that submits jobs.
    pub fn command(&self, words: &str) -> Command {
        let mut command = if self.has_hosts { self.sandbox("here") } else { Command::new("env") };
        command.args(self.has_hosts.then_some("head")).args(words.split_whitespace());
        command.env("SLURM_CONF", self.path("cluster/slurm.conf")).env("LINCODE", LINCODE);
        command.current_dir(self.home.path());
        command
    }

    /// Runs `words`, which start an `srun`, and fails if they hang.
    #[track_caller]
    pub fn launch(&self, code: i32, words: &str, arguments: &[&str]) -> String {
        let mut command = self.command(&format!("timeout 120 {words}"));
        command
            .args(arguments)
            .env("VERIFY", VERIFY)
            .envs([("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self,vader")]);
        let (stdout, stderr) = exits(code, &mut command);
        stdout + &stderr
    }

    pub fn ask(&self, words: &str) -> String {
        exits(0, &mut self.command(words)).0
    }

    /// `sbatch`, up to the script's last argument. All steps write to `chain.log`.
    pub fn sbatch(&self, options: &str, arguments: &str) -> Command {
        let mut command = self.command(&format!("sbatch --parsable --output=chain.log {options}"));
        command.arg(repository("slurm/extend.sh")).args(arguments.split_whitespace());
        command
    }

    pub fn submit(&self, options: &str, arguments: &str, directory: &Path) -> String {
        exits(0, self.sbatch(options, arguments).arg(directory)).0.trim().into()
    }

    pub fn log(&self) -> String {
        let read = |path| fs::read_to_string(path).unwrap_or_default();
        read(self.path("chain.log")) + &read(self.exported("chain.log"))
    }

    #[track_caller]
    pub fn wait_until(&self, is_reached: impl Fn() -> bool) {
        let start = Instant::now();
        while !is_reached() {
            assert!(start.elapsed().as_secs() < 600, "{}\n{}", self.ask("squeue"), self.log());
            sleep(Duration::from_millis(300));
        }
    }

    /// Waits for the end of the chain, and returns its log.
    #[track_caller]
    pub fn finish(&self) -> String {
        self.wait_until(|| self.ask("squeue --noheader --all").is_empty());
        self.log()
    }

    /// Asserts that the chain ends with the table and the digests that threads give.
    #[track_caller]
    pub fn assert_ends_as(&self, threads: &Fixture, directory: &Path) -> String {
        let log = self.finish();
        assert_eq!(
            fs::read_to_string(directory.join("slurm/table.tsv")).ok().as_ref(),
            Some(&threads.table),
            "{log}"
        );
        assert!(findings(directory) == findings(&threads.path));
        assert!(log.contains(&exits(0, &mut threads.lincode("collect")).0), "{log}");
        log
    }

    pub fn plan(&self, options: &str) -> PathBuf {
        exits(0, lincode(&format!("plan {options} --out")).arg(self.path("run")));
        self.path("run")
    }

    /// `sbatch` on a copy of the script that runs `line` first, to imitate a troubled node.
    pub fn submit_troubled(&self, options: &str, line: &str, directory: &Path) {
        let script = exits(0, &mut lincode("slurm-script")).0.replace("\nexec ", &format!("\n{line}\nexec "));
        fs::write(self.path("troubled.sh"), script).unwrap();
        exits(0, self.command(&format!("sbatch --output=chain.log {options} troubled.sh")).arg(directory));
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.sandbox("stop").output();
    }
}
