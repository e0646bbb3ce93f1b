//! The verifier, faults and Slurm.
