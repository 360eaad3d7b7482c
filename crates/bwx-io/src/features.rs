//! What a build without all of the crate's features says in their place.

use std::io;

/// The error for a compression whose feature, of the same name, is off.
pub(crate) fn left_out(feature: &str) -> io::Error {
    let message =
        format!("it needs {feature}, and bwx-io was compiled without its feature `{feature}`");
    io::Error::new(io::ErrorKind::Unsupported, message)
}
