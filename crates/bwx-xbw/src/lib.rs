#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bits;
mod climb;
mod descend;
mod error;
mod from_bwt;
mod leaf_counts;
mod node;
mod regroup;
mod reorder;
mod shape;
mod to_bwt;
mod xbw;

pub use error::Error;
pub use node::Node;
pub use xbw::Xbw;
pub use {bwx_bwt, bwx_core};
