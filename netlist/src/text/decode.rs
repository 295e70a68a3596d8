//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits;

/// Reads a text file in UTF-8, UTF-16 or Latin-1. A byte-order mark stays, as U+FEFF.
pub fn read_text(path: &Path) -> io::Result<String> {
    let file = File::open(path)?;
    let size = file.metadata()?.len().min(limits::FILE_BYTES);
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let megabytes = limits::FILE_BYTES >> 20;
        return Err(io::Error::other(format!("it is over {megabytes} MB")));
    }
    let text = decode(bytes)?;
    if let Some((before, _)) = text.split_once('\0') {
        let line = before.split('\n').count();
        return Err(io::Error::other(format!(
            "line {line} holds a NUL byte, so it is damaged or not text"
        )));
    }
    Ok(text)
}

fn decode(bytes: Vec<u8>) -> io::Result<String> {
    // Without a mark, UTF-16 shows in the zero high bytes of its ASCII characters.
    let zeros = |first| {
        let sample = bytes.iter().take(4096).skip(first).step_by(2);
        sample.filter(|&&byte| byte == 0).count()
    };
    let many = bytes.len().min(4096) / 8;
    match bytes[..] {
        [0xff, 0xfe, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(&bytes, u16::from_be_bytes),
        _ if zeros(1) > many.max(zeros(0)) => utf16(&bytes, u16::from_le_bytes),
        _ if zeros(0) > many => utf16(&bytes, u16::from_be_bytes),
        _ => Ok(String::from_utf8(bytes).unwrap_or_else(|error| with_latin1(error.as_bytes()))),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> io::Result<String> {
    let (pairs, odd) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err(io::Error::other("it is damaged UTF-16, or not text")),
    }
}

/// Falls back byte by byte, because decks pasted together from several sources mix both.
fn with_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    text
}
