//! Where `jp2c` and `mdat` end, as their markers, the tables and the next `moov` or `moof` show.

use std::ops::Range;

use jpxml_codestream::marker::{EOC, SOT_START};
use jpxml_codestream::search::occurrences;
use jpxml_codestream::{Search, Sequence, Token};
use jpxml_walk::BoxHeader;
use jpxml_walk::scan::whole_at;

use super::Tracer;

/// The type of a `jp2c` box, and the start of its body.
const BOXED_CODESTREAM: &[u8] = b"jp2c\xFF\x4F\xFF\x51";

/// `moov` is sought in the last 64 MiB of a file, and in a fiftieth of a larger one.
pub(in crate::causes) fn moov_search_start(file_size: u64) -> u64 {
    file_size.saturating_sub((file_size / 50).max(64 << 20))
}

impl Tracer<'_> {
    pub(super) fn end_of_codestream(&mut self, header: &BoxHeader, believed: Option<u64>, limit: u64) -> Option<u64> {
        if believed.is_some() {
            return self.end_by_markers(header, believed, limit);
        }
        if !self.may_search() {
            return None;
        }
        let whole = whole_at(self.input, header.body_start()..limit).map(|whole| whole.end);
        if whole.is_some() {
            self.searches_left += 1;
        }
        whole.or_else(|| self.end_by_markers(header, None, limit))
    }

    fn end_by_markers(&self, header: &BoxHeader, believed: Option<u64>, limit: u64) -> Option<u64> {
        let start = header.body_start();
        // The EOC of the next codestream is not that of this one.
        let next_box = || {
            let next = occurrences(self.input.bytes(), start + 4..limit, BOXED_CODESTREAM, Some(self.input)).next();
            next.map_or(limit, |code| code - 4)
        };
        let body = start..believed.unwrap_or_else(next_box);
        let end = body.end;
        let mut last_marker = body.start;
        // An EOC with no other codestream before it shows that bytes have been added.
        let has_later_eoc = |from: u64| {
            let mut others = occurrences(self.input.bytes(), from..end, SOT_START, Some(self.input));
            self.slice(from..end).ends_with(&EOC.to_be_bytes()) && others.next().is_none()
        };
        for piece in Sequence::new(self.input.bytes(), body).searching(Search::WhenLost, self.input) {
            let marker = match piece {
                Token::Marker(marker) => marker,
                // Psot agrees with the box, and it is what follows them that is damaged.
                Token::Data(data)
                    if believed.is_none()
                        && header.end_within(limit) == Some(data.end + 2)
                        && !has_later_eoc(data.end) =>
                {
                    return Some(data.end + 2);
                }
                _ => continue,
            };
            self.input.visit(marker.offset);
            last_marker = marker.offset;
            if marker.code == EOC {
                let end = marker.offset + marker.size();
                let has_member_next = self.header(end, limit).is_some_and(|next| self.is_member(&next));
                return if has_member_next { Some(end) } else { believed.or(Some(end)) };
            }
        }
        // Without EOC, what follows a length that is too short is the rest of the codestream.
        believed
            .or_else(|| self.next_member(header, last_marker..limit, limit))
            .or(header.end_within(limit).and(Some(limit)))
    }

    pub(super) fn end_of_media(&mut self, header: &BoxHeader, believed: Option<u64>, limit: u64) -> Option<u64> {
        let stated = header.end_within(limit);
        let body = header.body_start()..limit;
        let Some(moov) = self.framing.moov else {
            // The bytes in `moov` are boxes too, so a length that leads into it seems to be right.
            let leads_on =
                |end| self.header(end, limit).is_some_and(|next| self.is_member(&next)) || self.is_moov_in_reach;
            if believed.is_some_and(|end| self.framing.is_still || leads_on(end)) || !self.may_search() {
                return believed;
            }
            let tail = moov_search_start(limit).max(body.start)..limit;
            let found = self.whole_boxes(tail, b"moov", b"mvhd").last().or(believed);
            // A recorder that stopped early leaves a length that it meant to fill in later.
            return found.or(if self.framing.is_still { None } else { stated.and(Some(limit)) });
        };
        if believed.is_some() && !header.is_open() || !self.may_search() {
            return believed;
        }
        let is_fragmented = self.chain(moov + 8..header.offset).any(|child| child.code == b"mvex");
        let media_end = *self.media_end.get_or_insert_with(|| {
            let chunks = self.walker.movie().traks.iter().flat_map(|track| track.chunks(self.input));
            chunks.map(|chunk| chunk.offset.saturating_add(chunk.size)).max().unwrap_or(0)
        });
        let unclaimed = if header.is_open() { media_end.clamp(body.start, limit)..limit } else { body };
        let next_fragment = if is_fragmented { self.whole_boxes(unclaimed, b"moof", b"mfhd").next() } else { None };
        if let Some(next) = next_fragment {
            self.searches_left += 1;
            // The samples end where the length says, so it is the box after them that is damaged.
            if stated == Some(media_end) && media_end < next {
                self.framing.damage.get_or_insert(media_end);
            }
            return Some(next);
        }
        let is_wrapped = header.size == 8 && (limit - header.offset) as u32 == header.length as u32;
        match stated {
            _ if is_wrapped => Some(limit),
            Some(end) if media_end <= end => Some(end),
            _ if (header.body_start()..=limit).contains(&media_end) && limit - header.offset <= u32::MAX.into() => {
                Some(if self.can_end_at(header, media_end, limit) { media_end } else { limit })
            }
            _ => stated.and(Some(limit)),
        }
    }

    /// The offsets of the boxes of one type that their children fill exactly, with `member` among them.
    fn whole_boxes(
        &self,
        range: Range<u64>,
        code: &'static [u8; 4],
        member: &'static [u8; 4],
    ) -> impl Iterator<Item = u64> {
        const MOST_CHILDREN: usize = 1000;
        const MOST_CANDIDATES: usize = 10_000;
        let codes = occurrences(self.input.bytes(), range.start + 4..range.end, code, Some(self.input));
        codes.take(MOST_CANDIDATES).map(|at| at - 4).filter(move |offset| {
            let Some(header) = self.header(*offset, range.end) else { return false };
            let Some(end) = header.end_within(range.end) else { return false };
            let children = || self.chain(header.body_start()..end).take(MOST_CHILDREN);
            let last_end = children().last().and_then(|last| last.end_within(end));
            last_end.is_some_and(|last_end| end - last_end <= 4) && children().any(|child| child.code == member)
        })
    }
}
