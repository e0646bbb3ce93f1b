use lincode_core::{Code, Error, Problem, Result};
use std::ops::ControlFlow;
pub fn check(_: &Problem) -> Result<()> {
    Err(Error::Invalid("this build has no reference method".into()))
}
pub fn classify(problem: &Problem, _: &mut dyn FnMut(&Code) -> ControlFlow<()>) -> Result<ControlFlow<()>> {
    check(problem).map(ControlFlow::Continue)
}
