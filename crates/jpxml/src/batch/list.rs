//! Reads a list of inputs.

use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::entries::path_of;
use crate::error::{Error, ErrorKind, Result};
use crate::files::inputs::{input_name, open};

/// Hands on the names in a list, some at a time. It has one a line, or else NUL after each.
pub fn read(path: &Path, has_nul: bool, each: &mut dyn FnMut(&[PathBuf]) -> Result<()>) -> Result<()> {
    let list = open(path)?;
    let refuse = |kind, why| Err(Error::new(kind, why).in_file(&input_name(path)));
    let (encoding, mark) = Encoding::for_bom(list.bytes()).unwrap_or((UTF_8, 0));
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let separator = if has_nul { 0 } else { b'\n' };
    let mut text = Vec::new();
    let mut count = 0;
    // An empty block is the last.
    for block in list.blocks(mark as u64..list.bytes().len() as u64).chain([&[][..]]) {
        let start = text.len();
        if encoding == UTF_8 {
            // A name need not be valid UTF-8, so such a list is taken as bytes.
            text.extend(block);
        } else {
            let mut decoded = String::with_capacity(2 * block.len() + 8);
            let (result, _) = decoder.decode_to_string_without_replacement(block, &mut decoded, block.is_empty());
            if result != DecoderResult::InputEmpty {
                return refuse(ErrorKind::Other, "it starts as UTF-16 but is not");
            }
            text.extend(decoded.as_bytes());
        }
        if !has_nul && text[start..].contains(&0) {
            return refuse(ErrorKind::NulInList, "it has NUL bytes");
        }
        let last_separator = text[start..].iter().rposition(|byte| *byte == separator);
        let end = if block.is_empty() { text.len() } else { last_separator.map_or(0, |at| start + at) };
        let names = text[..end].split(|byte| *byte == separator);
        let names = names.map(|name| name.strip_suffix(b"\r").filter(|_| !has_nul).unwrap_or(name));
        let paths: Vec<_> = names.filter(|name| !name.is_empty()).map(|name| path_of(name).into()).collect();
        count += paths.len();
        each(&paths)?;
        text.drain(..end);
        list.release();
    }
    if count == 0 { refuse(ErrorKind::Other, "the list names no file") } else { Ok(()) }
}
