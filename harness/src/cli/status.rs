//! The exit statuses.

use evolve_support::error::Error;

use crate::run::stop::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done = 0,
    /// A matrix or block is not valid, or an export did not reproduce its matrix.
    Negative = 1,
    /// Bad usage or unreadable input.
    BadInput = 2,
    /// The machine or a provider failed.
    Environment = 3,
    Interrupted = 130,
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Status {
        match error {
            Error::Input(_) => Status::BadInput,
            Error::Interrupted => Status::Interrupted,
            _ => Status::Environment,
        }
    }
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Status {
        match stop {
            Stop::Interrupted => Status::Interrupted,
            Stop::ModelUnavailable => Status::Environment,
            _ => Status::Done,
        }
    }
}
