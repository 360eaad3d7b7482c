//! Counts and sizes as people write them.

use std::fmt::{self, Display};

use indicatif::{DecimalBytes, HumanCount};

/// A number with grouped digits, and a singular noun (or none) that follows it.
pub(crate) struct Count(pub(crate) usize, pub(crate) &'static str);

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = HumanCount(self.0 as u64);
        match *self {
            Self(_, "") => write!(f, "{number}"),
            Self(1, noun) => write!(f, "{number} {noun}"),
            Self(_, noun) => write!(f, "{number} {noun}s"),
        }
    }
}

/// A size in decimal units.
pub(crate) struct Bytes(pub(crate) u64);

impl Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        DecimalBytes(self.0).fmt(f)
    }
}

/// Reads a size such as `150M`, `1.5GB` or `2GiB`. Units are decimal unless they have an `i`.
pub(crate) fn parse_size(text: &str) -> Result<usize, String> {
    let invalid = || "expected a size such as 500M, 1.5G or 2GiB".to_owned();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_ascii_lowercase();
    let unit = unit.strip_suffix('b').unwrap_or(&unit);
    let (prefix, base) = match unit.strip_suffix('i') {
        Some(prefix) if !prefix.is_empty() => (prefix, 1024f64),
        _ => (unit, 1000f64),
    };
    let power = ["", "k", "m", "g", "t"].iter().position(|&p| p == prefix).ok_or_else(invalid)?;
    let bytes = number.trim().parse::<f64>().map_err(|_| invalid())? * base.powi(power as i32);
    if bytes >= 1.0 { Ok(bytes.round() as usize) } else { Err(invalid()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_decimal_unless_marked_binary() {
        let sizes = [
            ("4096", 4096),
            ("150M", 150_000_000),
            ("150mb", 150_000_000),
            ("1.5G", 1_500_000_000),
            ("2 KiB", 2048),
            ("1Gi", 1 << 30),
        ];
        for (text, bytes) in sizes {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn other_text_is_no_size() {
        for text in ["", "M", "0", "-5M", "5X", "5i", "1e9", "inf", "5MM"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn nouns_agree_with_their_count() {
        assert_eq!(Count(1, "run").to_string(), "1 run");
        assert_eq!(Count(1200, "run").to_string(), "1,200 runs");
        assert_eq!(Count(1200, "").to_string(), "1,200");
    }
}
