//! Unpacks the compressed streams of one file in turn, as `cat` joins them.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use super::bgzf::{self, Blocks};
use super::codec::{Codec, Decoder, HEADER_BYTES};
use super::lookahead::Lookahead;
use super::watch::Seen;

pub(super) struct Streams {
    file: Arc<str>,
    seen: Arc<Seen>,
    /// `None` between two streams, and after the last.
    decoder: Option<Decoder>,
    /// The input between two streams.
    rest: Option<Lookahead>,
    blocks: Option<Blocks>,
    codec: Codec,
    window: u64,
    /// What the current stream has given. Its decoder has touched no more of its window than that.
    unpacked: u64,
    is_open_bgzf: bool,
}

impl Streams {
    pub(super) fn new(
        codec: Codec,
        mut input: Lookahead,
        file: Arc<str>,
        seen: Arc<Seen>,
    ) -> io::Result<Self> {
        // Gathering blocks would keep someone waiting for a line.
        let is_bgzf = !input.is_live() && bgzf::is_open_block(input.peek(HEADER_BYTES));
        let blocks = is_bgzf.then(|| Blocks::new(rayon::current_num_threads())).flatten();
        let (decoder, rest) = (None, None);
        let mut streams = Self {
            file,
            seen,
            decoder,
            rest,
            blocks,
            codec,
            window: 0,
            unpacked: 0,
            is_open_bgzf: false,
        };
        streams.begin(input)?;
        Ok(streams)
    }

    fn begin(&mut self, mut input: Lookahead) -> io::Result<()> {
        let start = input.peek(HEADER_BYTES);
        // What is no stream at all is left to the decoder, which says what is wrong with it.
        let found = Codec::recognize(start);
        self.codec = found.unwrap_or(self.codec);
        (self.window, self.unpacked) = (found.map_or(0, |codec| codec.window(start)), 0);
        self.seen.set_window(self.window);
        self.is_open_bgzf = bgzf::is_open_block(start);
        if self.blocks.as_mut().is_some_and(|blocks| blocks.inflate(&mut input)) {
            self.rest = Some(input);
        } else {
            self.decoder = Some(Decoder::new(self.codec, input)?);
        }
        Ok(())
    }

    /// Goes on to the next stream, past the zeros with which tapes and block devices fill a file.
    fn advance(&mut self, mut input: Lookahead) -> io::Result<()> {
        loop {
            let buffered = input.fill_buf()?;
            if buffered.is_empty() {
                self.seen.set_window(0);
                // A writer that dies between two blocks leaves valid gzip. Only the end tells.
                if self.is_open_bgzf {
                    self.seen.set_unclosed_bgzf(&self.file);
                }
                return Ok(());
            }
            match buffered.iter().take_while(|&&byte| byte == 0).count() {
                0 => return self.begin(input),
                zeros => input.consume(zeros),
            }
        }
    }

    fn check_window(&self) -> io::Result<()> {
        if self.window.min(self.unpacked) <= self.seen.window_limit() {
            return Ok(());
        }
        let (codec, megabytes) = (self.codec.name(), self.window.div_ceil(1_000_000));
        let message = format!(
            "unpacking the {codec} stream takes up to {megabytes}M, which the memory budget \
             has no room for"
        );
        Err(io::Error::new(io::ErrorKind::OutOfMemory, message))
    }
}

impl Read for Streams {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.check_window()?;
        while !out.is_empty() {
            let count = match (&mut self.decoder, &mut self.blocks) {
                (Some(decoder), _) => {
                    decoder.read(out).map_err(|error| reworded(self.codec, error))?
                }
                (None, Some(blocks)) => blocks.read(out),
                (None, None) => 0,
            };
            if count > 0 {
                self.unpacked += count as u64;
                return Ok(count);
            }
            match self.decoder.take().map(Decoder::into_input).or_else(|| self.rest.take()) {
                Some(input) => self.advance(input)?,
                None => break,
            }
        }
        Ok(0)
    }
}

/// Puts a decompressor's error into words that a user can act on.
fn reworded(codec: Codec, error: io::Error) -> io::Error {
    let message = match error.kind() {
        io::ErrorKind::UnexpectedEof => format!("the {} stream is cut short", codec.name()),
        _ => format!("the {} stream cannot be read: {error}", codec.name()),
    };
    io::Error::new(error.kind(), message)
}
