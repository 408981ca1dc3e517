//! What release 0.1.0 (commit cc18eed) promised: its interface, flags, names and JSON fields.
//!
//! These tests pass at that commit. If a change breaks one, it breaks users too: mend the change.

mod commands;
mod libraries;
