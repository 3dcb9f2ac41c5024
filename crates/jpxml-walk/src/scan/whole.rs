//! Follows the lengths from one start, to learn whether a whole JP2 file or codestream is there.

use std::ops::Range;

use jpxml_codestream::marker::{COD, CODESTREAM_START, EOC, SOD, SOT};
use jpxml_codestream::search::{is_in_sop, occurrences};
use jpxml_codestream::{Search, Sequence, Size, Sot, Stage, Token};

use crate::read::BoxHeader;
use crate::{Input, SIGNATURE_BOX};

/// The boxes that are taken to belong to an image when they follow its codestream.
const LATER_BOXES: [&[u8; 4]; 14] = [
    b"jp2c", b"xml ", b"uuid", b"uinf", b"jp2i", b"asoc", b"jpch", b"jplh", b"jp2h", b"comp", b"chck", b"lbl ",
    b"ftbl", b"dtbl",
];
/// Reading this many bytes counts as one step.
const BYTES_PER_STEP: u64 = 32;

/// One attempt, with what it has cost.
pub(super) struct Attempt<'a> {
    input: &'a Input<'a>,
    pub(super) steps: u64,
    /// The offset of the last header that was read.
    pub(super) reached: u64,
    pub(super) has_main_header: bool,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(input: &'a Input<'a>) -> Self {
        Self { input, steps: 0, reached: 0, has_main_header: false }
    }

    fn step_to(&mut self, offset: u64, size: u64) {
        self.input.visit(offset);
        self.reached = self.reached.max(offset);
        self.steps += 1 + size / BYTES_PER_STEP;
    }

    /// The end of the JP2 file or codestream that starts the range.
    pub(super) fn end(&mut self, range: Range<u64>) -> Option<u64> {
        let is_file = self.input.bytes()[range.start as usize..range.end as usize].starts_with(SIGNATURE_BOX);
        if is_file { self.file_end(range) } else { self.codestream_end(range) }
    }

    fn file_end(&mut self, range: Range<u64>) -> Option<u64> {
        let bytes = &self.input.bytes()[..range.end as usize];
        let mut position = range.start;
        let mut has_codestream = false;
        for index in 0.. {
            self.step_to(position, 0);
            let Some(header) = BoxHeader::at(bytes, position).filter(|header| header.code.is_printable()) else {
                break;
            };
            let belongs = match (index, &header.code.0) {
                _ if has_codestream => LATER_BOXES.contains(&&header.code.0),
                (1, code) => code == b"ftyp",
                (_, b"jP  ") => index == 0,
                // The frames of a movie are found one by one.
                (_, code) => code != b"moov",
            };
            let end = match header.end_within(range.end) {
                _ if !belongs => None,
                Some(end) if header.code == b"jp2c" => self.codestream_box_end(&header, end),
                _ if header.is_open() => None,
                end => end,
            };
            let Some(end) = end else { break };
            has_codestream |= header.code == b"jp2c";
            position = end;
        }
        if has_codestream { Some(position) } else { None }
    }

    /// A codestream with damage inside is still whole if its box ends with EOC.
    fn codestream_box_end(&mut self, header: &BoxHeader, end: u64) -> Option<u64> {
        let body = header.body_start()..end;
        if header.is_open() {
            return self.codestream_end(body);
        }
        let bytes = &self.input.bytes()[body.start as usize..body.end as usize];
        self.input.visit(end - 1);
        let is_framed = bytes.starts_with(CODESTREAM_START) && bytes.ends_with(&EOC.to_be_bytes());
        if is_framed || self.codestream_end(body).is_some() { Some(end) } else { None }
    }

    /// The end of the codestream that starts the range.
    fn codestream_end(&mut self, range: Range<u64>) -> Option<u64> {
        let bytes = &self.input.bytes()[..range.end as usize];
        let size = Size::at_start(&bytes[range.start as usize..])?;
        self.step_to(range.start + 3 * size.components().len() as u64, 3 * size.components().len() as u64);
        if !size.is_sound() {
            return None;
        }
        let mut stage = Stage::MainHeader;
        let mut has_coding = false;
        // Where the current tile-part ends, unless it runs to EOC.
        let mut part_end = None;
        for piece in Sequence::new(bytes, range).searching(Search::Never, self.input) {
            let marker = match piece {
                Token::Marker(marker) => marker,
                Token::Data(_) => continue,
                Token::Rest(_) | Token::Break(_) => return None,
            };
            self.step_to(marker.offset, 0);
            let end = marker.offset + marker.size();
            match (stage, marker.code) {
                (Stage::MainHeader, COD) => has_coding = true,
                (_, SOT) if has_coding => {
                    let part = Sot::parse(marker.body)?;
                    self.has_main_header = true;
                    part_end = if part.length == 0 { None } else { Some(marker.offset + u64::from(part.length)) };
                }
                (Stage::TileHeader | Stage::TileData, EOC) => return Some(end),
                (Stage::TileHeader, SOD) if part_end.is_none() => return self.first_eoc(bytes, end),
                (Stage::TileHeader, _) if part_end.is_some_and(|part_end| part_end < end) => return None,
                (Stage::MainHeader, SOT | SOD | EOC) | (Stage::TileData, _) => return None,
                _ => {}
            }
            stage = stage.after(marker.code);
        }
        None
    }

    /// The end of coded data that has no stated length. Another start before it shows that it was cut short.
    fn first_eoc(&mut self, bytes: &[u8], start: u64) -> Option<u64> {
        let size = bytes.len() as u64;
        let mut starts = occurrences(bytes, start..size, CODESTREAM_START, Some(self.input));
        let limit = starts.find(|at| Size::at_start(&bytes[*at as usize..]).is_some()).unwrap_or(size);
        self.step_to(limit, limit - start);
        let eoc = EOC.to_be_bytes();
        let mut found = occurrences(bytes, start..limit, &eoc, Some(self.input));
        Some(found.find(|at| !is_in_sop(&bytes[..*at as usize]))? + 2)
    }
}
