//! What the machine allows, and what each step will need of it. It knows no pipeline.

pub(crate) mod layouts;
pub(crate) mod ledger;
mod machine;
mod room;
pub(crate) mod spill;

pub(crate) use machine::{available_memory, default_budget};
pub(crate) use room::expect_room;
