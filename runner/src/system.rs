//! All that differs from one operating system to another. Both modules offer the same items.

#[cfg(confines)]
mod linux;
#[cfg(not(confines))]
mod other;

#[cfg(confines)]
pub(crate) use linux::*;
#[cfg(not(confines))]
pub(crate) use other::*;
