//! Unpacks gzip, and refuses a file that expands beyond reason.

use std::io::{self, BufRead, BufReader, Read};

use flate2::read::MultiGzDecoder;

use super::decode::PIECE_BYTES;

/// A gzip file may expand this many times, once past `GZIP_ALLOWANCE`. Prose expands about 3 times.
const MAX_GZIP_RATIO: u64 = 300;
const GZIP_ALLOWANCE: u64 = 256 << 20;
/// A long run of white space counts this many times, as each byte of it may be a line to parse.
const BLANK_WEIGHT: u64 = 64;
const LONG_RUN_BYTES: usize = 4096;

/// `source`, unpacked if it is gzip.
pub(crate) fn unpacked(source: Box<dyn Read + Send>) -> io::Result<Box<dyn Read + Send>> {
    let mut source = BufReader::with_capacity(PIECE_BYTES, source);
    let is_gzip = matches!(source.fill_buf()?, [0x1F, 0x8B, ..]);
    let whole: Box<dyn Read + Send> = Box::new(source);
    if !is_gzip {
        return Ok(whole);
    }
    Ok(Box::new(Gzip { decoder: MultiGzDecoder::new(whole.take(u64::MAX)), written: 0 }))
}

struct Gzip {
    /// The `Take` counts down the packed bytes.
    decoder: MultiGzDecoder<io::Take<Box<dyn Read + Send>>>,
    written: u64,
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|error| {
            io::Error::new(error.kind(), format!("its gzip data is damaged or cut short ({error})"))
        })?;
        let is_blank = count >= LONG_RUN_BYTES && buffer[..count].trim_ascii().is_empty();
        self.written += count as u64 * if is_blank { BLANK_WEIGHT } else { 1 };
        let packed = u64::MAX - self.decoder.get_ref().limit();
        if self.written > GZIP_ALLOWANCE.max(packed.saturating_mul(MAX_GZIP_RATIO)) {
            let cause =
                format!("it expands more than {MAX_GZIP_RATIO} times; if it should, use zcat");
            return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
        }
        Ok(count)
    }
}
