//! Noticing that this process is one of several, from its environment alone.

#[cfg(feature = "mpi")]
pub mod mpi;

use crate::Share;

/// `mpirun` or `srun`, when it has started more than one copy of this program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launcher {
    /// This process's rank, and the number of ranks.
    pub share: Share,
    /// Whether the ranks can reach each other by MPI; under plain `srun` they cannot.
    pub offers_mpi: bool,
}

impl Launcher {
    pub fn detect() -> Option<Launcher> {
        let number = |name: &str| std::env::var(name).ok()?.parse::<u32>().ok();
        // A batch script has SLURM_PROCID and SLURM_NTASKS too, but only a step has SLURM_STEP_NUM_TASKS.
        let launchers = [
            ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", true),
            ("PMI_RANK", "PMI_SIZE", true),
            ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS", number("PMIX_RANK").is_some()),
        ];
        let found = launchers.into_iter().find_map(|(rank, size, offers_mpi)| {
            Some(Launcher { share: Share { index: number(rank)?, count: number(size)? }, offers_mpi })
        });
        found.filter(|Launcher { share, .. }| share.count > 1 && share.index < share.count)
    }
}
