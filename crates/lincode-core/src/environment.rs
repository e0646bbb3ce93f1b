//! The settings in environment variables whose names begin with `LINCODE_`.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::sync::OnceLock;

static INHERITED: OnceLock<HashMap<String, String>> = OnceLock::new();

/// The variable `name` of this process, or else the value that [`inherit`] was given.
pub fn setting(name: &str) -> Option<OsString> {
    env::var_os(name).or_else(|| Some(INHERITED.get()?.get(name)?.into()))
}

/// Takes over the settings of another process, such as rank 0 of an MPI job. Only the first call counts.
pub fn inherit(settings: HashMap<String, String>) {
    let _ = INHERITED.set(settings);
}
