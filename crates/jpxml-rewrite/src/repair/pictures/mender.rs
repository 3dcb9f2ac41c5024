//! Plans for one picture, and holds that plan to the whole codestreams that a scan finds.

use std::ops::Range;
use std::sync::OnceLock;

use jpxml_check::causes::Framing;
use jpxml_check::verdict::{self, Verdict};
use jpxml_codestream::{PacketReader, Size, slice, span};
use jpxml_edit::Splice;
use jpxml_walk::pictures::{Embedded, embedded_in};
use jpxml_walk::scan::Finder;
use jpxml_walk::{BoxHeader, Format, Input, Walker};

use super::places::{Place, PlacedPicture, described_by};
use crate::repair::Repair;
use crate::repair::boxes::{self, length_of};
use crate::repair::codestream::{self, Described, Mended};
use crate::repair::plan::Plan;

/// What has come of one picture.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) plan: Plan,
    /// Whether a check of its markers and its coded data has nothing to say.
    pub(super) is_flawless: bool,
    /// Whether one of its codestreams is sound or mended.
    pub(super) is_usable: bool,
    pub(super) has_mended_header: bool,
    /// Why one of them stays as it is.
    pub(super) refusal: Option<String>,
}

pub(super) struct Mender<'a> {
    input: &'a Input<'a>,
    options: Repair<'a>,
    /// The whole codestreams of the file, once a picture is damaged. `None` if the scan gave up.
    whole: OnceLock<Option<Vec<Range<u64>>>>,
}

impl<'a> Mender<'a> {
    pub(super) fn new(input: &'a Input<'a>, options: Repair<'a>) -> Self {
        Self { input, options, whole: OnceLock::new() }
    }

    pub(super) fn mend(&self, picture: &PlacedPicture, reader: &mut PacketReader) -> Outcome {
        match picture.place {
            Place::WholeFile => self.mend_codestream(&picture.range, picture.described, reader),
            Place::Box { offset, .. } => {
                let mut outcome = self.mend_codestream(&picture.range, picture.described, reader);
                let Some(header) = BoxHeader::at(self.input.bytes(), offset) else { return outcome };
                let size = header.size + Splice::size_after(&picture.range, &outcome.plan.splices);
                if size != header.length && !header.is_open() {
                    outcome.plan.list(header.offset, length_of(&header), header.length, size);
                }
                outcome
            }
            Place::Frame { .. } | Place::Segment { .. } => {
                let outcome = self.mend_embedded(picture, reader);
                if outcome.is_usable { outcome } else { self.mend_boxes(&picture.range, reader).unwrap_or(outcome) }
            }
        }
    }

    /// For a JP2 file in a frame, whose codestream is sound and is hidden by the length or the type of a box.
    fn mend_boxes(&self, range: &Range<u64>, reader: &mut PacketReader) -> Option<Outcome> {
        let whole = self
            .whole_from(range.start)?
            .first()
            .filter(|whole| whole.start > range.start && whole.end == range.end)?;
        let file = self.input.window(range.clone());
        let walker = Walker::with_format(&file, Format::Boxes);
        let mut plan = boxes::mend_types(&walker);
        let framing = Framing::of(&walker);
        if plan.splices.is_empty() && framing.has_codestream && framing.end == span(range) {
            for wrong in &framing.wrong {
                boxes::set_end(file.bytes(), &wrong.header, wrong.end, &mut plan);
            }
        }
        if plan.splices.is_empty()
            || verdict::of_codestream(self.input, whole.clone(), reader, None) == Verdict::Invalid
        {
            return None;
        }
        for splice in &mut plan.splices {
            splice.range = range.start + splice.range.start..range.start + splice.range.end;
        }
        for change in &mut plan.changes {
            change.offset += range.start;
        }
        Some(Outcome { plan, is_usable: true, ..Outcome::default() })
    }

    fn mend_embedded(&self, picture: &PlacedPicture, reader: &mut PacketReader) -> Outcome {
        let mut all = Outcome { is_flawless: true, ..Outcome::default() };
        let bytes = self.input.bytes();
        let mut rest = picture.range.clone();
        let mut fields = embedded_in(self.input, rest.clone()).into_iter();
        while let Some(Embedded { mut range, jp2c, jp2h }) = fields.next() {
            let described = match jp2h {
                Some(jp2h) => described_by(slice(bytes, jp2h), slice(bytes, range.clone())),
                None => picture.described,
            };
            let mut own = self.mend_codestream(&range, described, reader);
            if let Some(header) = jp2c.filter(|header| !header.is_open()) {
                if !own.is_flawless
                    && let Some(end) = self.other_end(&range, rest.end)
                {
                    range.end = end;
                    own = self.mend_codestream(&range, described, reader);
                    // The wrong length has hidden the second field, or has led to a false one.
                    let is_first_try = rest.start == picture.range.start;
                    rest.start = end;
                    let mut later = if is_first_try { embedded_in(self.input, rest.clone()) } else { Vec::new() };
                    later.retain(|field| field.jp2c.is_some());
                    fields = later.into_iter();
                }
                let size = header.size + Splice::size_after(&range, &own.plan.splices);
                if size != header.length && own.refusal.is_none() {
                    own.plan.set_number(header.length_field(), length_of(&header), header.length, size);
                    own.is_flawless = false;
                }
            }
            all.is_flawless &= own.is_flawless;
            all.has_mended_header |= own.has_mended_header;
            all.is_usable |= own.is_usable;
            all.refusal = all.refusal.or(own.refusal);
            all.plan.append(own.plan);
        }
        all
    }

    /// Where the body of a `jp2c` ends in a frame that ends at `limit`, if that is not where its length says.
    fn other_end(&self, body: &Range<u64>, limit: u64) -> Option<u64> {
        let can_end_at = |end: u64| {
            let next = BoxHeader::at(&self.input.bytes()[..limit as usize], end);
            end == limit || next.is_some_and(|next| next.code.is_printable() && next.end_within(limit).is_some())
        };
        let whole =
            self.whole_from(body.start)?.first().filter(|whole| whole.start == body.start && whole.end <= limit);
        let end = match whole {
            Some(whole) if whole.end >= body.end || can_end_at(whole.end) => whole.end,
            _ if can_end_at(body.end) => body.end,
            _ => limit,
        };
        if end == body.end { None } else { Some(end) }
    }

    fn mend_codestream(&self, range: &Range<u64>, described: Described, reader: &mut PacketReader) -> Outcome {
        let verdict = verdict::of_codestream(self.input, range.clone(), reader, self.options.progress);
        let size = Size::at_start(slice(self.input.bytes(), range.clone()));
        let outcome = if verdict == Verdict::Invalid {
            self.plan_for(range, described)
        } else if size.is_some_and(|size| !described.agrees_with(&size)) {
            let plan = codestream::mend_header(self.input, range.clone(), described, self.steps_for(range));
            plan.map(|plan| Mended { plan: plan.unwrap_or_default(), ..Mended::default() })
                .map_err(|refusal| refusal.to_string())
        } else if verdict == Verdict::Valid && self.options.is_strict {
            // A warning about zeros is damage only if their code-blocks show it.
            Ok(self.plan_for(range, described).ok().filter(|mended| !mended.plan.losses.is_empty()).unwrap_or_default())
        } else {
            return Outcome { is_flawless: verdict == Verdict::Flawless, is_usable: true, ..Outcome::default() };
        };
        match outcome {
            Ok(Mended { plan, is_blank, is_of_header }) => {
                Outcome { plan, is_usable: !is_blank, has_mended_header: is_of_header, ..Outcome::default() }
            }
            Err(reason) => Outcome { refusal: Some(reason), ..Outcome::default() },
        }
    }

    fn steps_for(&self, range: &Range<u64>) -> u64 {
        codestream::steps_for(range, self.options.trial.is_some())
    }

    /// No length and no table is trusted against a codestream that is whole.
    fn plan_for(&self, range: &Range<u64>, described: Described) -> Result<Mended, String> {
        if self.options.trial.is_some_and(|trial| !trial.admits_one_more()) {
            return Ok(Mended::default());
        }
        let later = self.whole_from(range.start).ok_or("the file has too many false starts to find its pictures")?;
        if later.first().is_some_and(|whole| whole.start == range.start && whole.end > range.end) {
            return Err("it is whole, and it is its container that ends it too early".into());
        }
        let mended = codestream::mend(self.input, range.clone(), described, self.steps_for(range))
            .map_err(|refusal| refusal.to_string())?;
        for Splice { range: old, .. } in &mended.plan.splices {
            let later = self.whole_from(old.start).unwrap_or_default();
            if let Some(other) =
                later.iter().find(|whole| whole.start != range.start).filter(|whole| whole.start < old.end)
            {
                return Err(format!("mending it would alter the whole codestream at offset {}", other.start));
            }
        }
        Ok(mended)
    }

    /// The whole codestreams that end after an offset. `None` if the scan gave up.
    fn whole_from(&self, offset: u64) -> Option<&[Range<u64>]> {
        let scan = || {
            let mut finder = Finder::of_codestreams(self.input, 0..self.input.bytes().len() as u64);
            let found = finder.by_ref().collect();
            if finder.is_exhausted() { None } else { Some(found) }
        };
        let all = self.whole.get_or_init(scan).as_ref()?;
        Some(&all[all.partition_point(|whole| whole.end <= offset)..])
    }
}
