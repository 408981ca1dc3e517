use std::io::{BufRead, Read, Seek};

use super::Cause;

/// What a decoder reads from.
pub(super) trait Source: BufRead + Seek {
    /// The whole file.
    fn read_all(&mut self) -> Result<Vec<u8>, Cause> {
        self.rewind()?;
        self.read_rest()
    }

    fn read_rest(&mut self) -> Result<Vec<u8>, Cause> {
        let mut bytes = Vec::new();
        self.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Skips padding, and returns the next two bytes without taking them.
    fn skip_zeros(&mut self) -> Result<Vec<u8>, Cause> {
        while self.fill_buf()?.first() == Some(&0) {
            self.consume(1);
        }
        let mut next = Vec::new();
        self.take(2).read_to_end(&mut next)?;
        self.seek_relative(-(next.len() as i64))?;
        Ok(next)
    }

    /// The next `count` bytes. Memory grows only with the bytes that the file really has.
    fn read_bytes(&mut self, count: u64) -> Result<Vec<u8>, Cause> {
        let mut bytes = Vec::new();
        self.take(count).read_to_end(&mut bytes)?;
        if (bytes.len() as u64) < count {
            return Err(Cause::Truncated);
        }
        Ok(bytes)
    }
}

impl<S: BufRead + Seek> Source for S {}

/// Adds up the pixels that headers declare, so that a large file is refused before it is decoded.
#[derive(Clone, Copy)]
pub(super) struct PixelLimit {
    pub pixels: u64,
    pub limit: u64,
}

impl PixelLimit {
    pub fn admit(&mut self, width: u32, height: u32) -> Result<(usize, usize), Cause> {
        self.admit_pixels(u64::from(width) * u64::from(height))?;
        Ok((width as usize, height as usize))
    }

    pub fn admit_pixels(&mut self, count: u64) -> Result<(), Cause> {
        self.pixels = self.pixels.saturating_add(count);
        // Keeps the size of four 64-bit samples a pixel from overflowing.
        let (pixels, limit) = (self.pixels, self.limit.min(isize::MAX as u64 / 32));
        if pixels > limit {
            return Err(Cause::TooLarge { pixels, limit });
        }
        Ok(())
    }
}
