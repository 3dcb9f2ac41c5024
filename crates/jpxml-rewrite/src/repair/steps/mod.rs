//! The steps of a repair, from the outside in. Each reads the file as those before have left it.

mod structure;

use std::sync::atomic::Ordering::Relaxed;

use jpxml_check::causes;
use jpxml_check::rules::boxes::TRAILING_BYTES;
use jpxml_check::rules::{coded, codestream};
use jpxml_check::{Check, Report, Severity};
use jpxml_edit::{Draft, Follow, Splices};
use jpxml_walk::scan::Finder;
use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Expand, Format, Input, Walker};

use super::lines::{Line, Lines};
use super::movie::{self, Model, Remains};
use super::origins::Origins;
use super::pictures::{Findings, Listing};
use super::plan::{PackedPlan, Plan, counted};
use super::{Change, Repair, RepairLog, headers, pictures, segments, start};
use crate::Error;

/// Why the steps end early.
enum Halt {
    /// A draft is called for, and none may be written.
    DryRun,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub(super) struct Steps<'a, 'd> {
    options: Repair<'a>,
    draft: &'a mut Draft<'d>,
    may_write: bool,
    /// One for each plan that has been carried out.
    origins: Vec<Origins>,
    log: RepairLog,
    /// The changes before those of the log, which a later step may still continue.
    first_changes: Vec<Change>,
    /// Whether all the coded data is known to be flawless.
    is_flawless: bool,
    has_lost_frames: bool,
    /// Whether the input has an error outside its codestreams.
    has_container_errors: bool,
    /// The whole frames that no table lists, in words.
    unlisted: Option<String>,
    /// Read before a step removes the damaged part of `moov`.
    remains: Remains,
}

impl<'a, 'd> Steps<'a, 'd> {
    pub(super) fn new(options: Repair<'a>, draft: &'a mut Draft<'d>, may_write: bool) -> Self {
        Self {
            options,
            draft,
            may_write,
            origins: Vec::new(),
            log: RepairLog::default(),
            first_changes: Vec::new(),
            is_flawless: false,
            has_lost_frames: false,
            has_container_errors: false,
            unlisted: None,
            remains: Remains::default(),
        }
    }

    pub(super) fn run(self) -> Result<RepairLog, Error> {
        if self.walker().is_ok_and(|walker| walker.format() == Format::Mxf) {
            let advice = format!("`jpxml extract {}` still takes out its frames", Setting("frame"));
            return Err(Error::Refused(format!("it is an MXF file, which is not rewritten; {advice}")));
        }
        let model = self.options.model.map(Model::read).transpose()?;
        let first = self.check()?;
        self.run_after(first, model.as_ref())
    }

    /// The same as [`Steps::run`] for a file other than MXF, whose check is `first`.
    pub(super) fn run_after(mut self, first: Report, model: Option<&Model>) -> Result<RepairLog, Error> {
        let is_content = if self.options.is_strict { first.findings.is_empty() } else { first.is_valid() };
        if is_content {
            self.note_warnings(&first);
            return Ok(RepairLog { report: Some(first), ..self.log });
        }
        let mut errors = first.findings.iter().filter(|finding| finding.severity == Severity::Error);
        self.has_container_errors = errors.any(|error| !codestream::SET.has(error.code) && !coded::SET.has(error.code));
        match self.mend(model, first.is_valid()) {
            Ok(()) if self.log.report.is_some() => {}
            Ok(()) => self.log.report = Some(if self.draft.is_written() { self.check()? } else { first }),
            Err(Halt::DryRun) => self.log.notes.push(format!(
                "the dry run of a file over {} MiB ends here; a real run may change more, and checks its result",
                Repair::LARGEST_FULL_DRY_RUN >> 20
            )),
            Err(Halt::Failed(error)) => return Err(error),
        }
        let is_explained = !self.log.notes.is_empty() || self.unlisted.is_some();
        if self.log.report.as_ref().is_some_and(|report| !report.is_valid()) && !is_explained {
            self.log.notes.push("the other bytes of the file do not determine how to mend the faults that remain");
        }
        if !self.options.is_strict
            && !is_explained
            && let Some(report) = self.log.report.clone().filter(Report::is_valid)
        {
            self.note_warnings(&report);
        }
        let mut log = RepairLog { report: self.log.report.take(), ..RepairLog::default() };
        log.add(&self.first_changes, &[], &[], "");
        log.append(self.log);
        log.changes.sort_by_offset();
        Ok(log)
    }

    /// Says what a strict repair would mend as well.
    fn note_warnings(&mut self, report: &Report) {
        for (rule, what) in [(&TRAILING_BYTES, "stray bytes"), (&coded::ZEROS_IN_CODED_DATA, "a zeroed sector")] {
            if report.findings.iter().any(|finding| finding.code == rule.code) {
                let strict = Setting("strict");
                self.log
                    .notes
                    .push(format!("the file is valid, so what looks like {what} stays; {strict} looks into that too"));
            }
        }
    }

    fn check(&self) -> Result<Report, Error> {
        let mut check = if self.is_flawless { Check::new().trusting_coded_data() } else { Check::new() };
        if let Some(done) = self.options.progress.filter(|_| !self.is_flawless) {
            done.store(0, Relaxed);
            check = check.progress(done);
        }
        Ok(check.run(self.draft.fresh_input())?)
    }

    fn walker(&self) -> Result<Walker<'_>, Error> {
        Ok(Walker::new(self.draft.fresh_input())?.expand(Expand::FRAMES))
    }

    fn mend(&mut self, model: Option<&Model>, was_valid: bool) -> Result<(), Halt> {
        if causes::has_converted_line_ends(self.draft.input().bytes()) {
            let reason =
                "its line ends were converted, as in a text-mode transfer; copy the original again in binary mode";
            return Err(Error::Refused(reason.into()).into());
        }
        if causes::is_large_ndpi(self.draft.input().bytes()) {
            return Err(Error::Refused("it is an NDPI slide over 4 GiB, which is whole but is not TIFF".into()).into());
        }
        self.apply(start::mend(self.draft.input()))?;
        let has_boxes = self.walker()?.format() == Format::Boxes;
        if has_boxes {
            self.mend_structure(model)?;
            if self.has_lost_frames {
                let plan = movie::record_lost_frames(&self.walker()?);
                self.apply(plan)?;
            }
        } else {
            let plan = segments::mend_offsets(&self.walker()?);
            self.apply_around_pictures(self.pack(plan)?)?;
            let plan = segments::mend_byte_counts(&self.walker()?, self.splices())?;
            self.apply_around_pictures(plan)?;
        }
        if self.is_flawless {
            let report = self.check()?;
            if report.is_valid() {
                self.log.report = Some(report);
                return Ok(());
            }
        }
        let (plan, findings) = self.plan_for_pictures()?;
        if !findings.is_any_usable && !was_valid && !pictures::has_others(&self.walker()?) {
            return Err(Error::Refused(self.why_no_picture(findings.first_refusal)).into());
        }
        self.is_flawless = findings.are_flawless;
        self.carry_out(plan, None)?;
        if findings.has_mended_header {
            // Only now can the other faults of those codestreams be judged. The rest has been said already.
            let (mut plan, _) = self.plan_for_pictures()?;
            plan.log.notes = Lines::default();
            self.carry_out(plan, None)?;
        }
        if self.options.is_strict && !findings.are_flawless {
            let listing = Listing::of(&self.walker()?)?;
            let plan = pictures::renumber_sop(self.draft.input(), listing, self.splices())?;
            self.carry_out(plan, None)?;
        }
        if has_boxes {
            let plan = headers::mend(&self.walker()?, findings.is_still_refused)?;
            self.apply(plan)?;
        }
        Ok(())
    }

    fn plan_for_pictures(&self) -> Result<(PackedPlan, Findings), Error> {
        let listing = Listing::of(&self.walker()?)?;
        pictures::mend(self.draft.input(), listing, self.options, self.splices())
    }

    fn why_no_picture(&self, first_refusal: Option<String>) -> String {
        let input = self.draft.input();
        if let Some(frames) = &self.unlisted {
            format!("no frame can be reached; it has {frames}")
        } else if let Some(reason) = first_refusal {
            reason
        } else if Finder::of_codestreams(input, 0..input.bytes().len() as u64).next().is_some() {
            format!(
                "nothing in it leads to a picture; `jpxml extract {}` takes out those that are whole",
                Setting("scan")
            )
        } else {
            "no picture is left in it".into()
        }
    }

    /// For a plan whose places come from lengths or pointers. If they lead into a whole codestream, they are wrong.
    fn apply_around_pictures(&mut self, mut plan: PackedPlan) -> Result<(), Halt> {
        let Some(offset) = whole_codestream_under(self.draft.input(), &mut plan.splices) else {
            return self.carry_out(plan, None);
        };
        let reason = format!("its structure leads into the whole codestream at offset {offset}");
        self.apply(Plan::declined(format!("some faults stay, as {reason}")))
    }

    fn apply(&mut self, plan: Plan) -> Result<(), Halt> {
        self.carry_out(self.pack(plan)?, None)
    }

    /// An empty list. What follows it is settled when it is full.
    fn splices(&self) -> Splices {
        self.draft.splices(Follow::Nothing)
    }

    fn pack(&self, plan: Plan) -> Result<PackedPlan, Error> {
        let mut packed = PackedPlan::new(self.splices(), plan.follow);
        packed.add(plan, "")?;
        Ok(packed)
    }

    /// `meanwhile` reads the draft as it was, while the next is written.
    fn carry_out(
        &mut self,
        mut plan: PackedPlan,
        meanwhile: Option<&mut (dyn FnMut(&Input<'_>) + Send)>,
    ) -> Result<(), Halt> {
        self.log.notes.append(std::mem::take(&mut plan.log.notes));
        if plan.splices.is_empty() && plan.unfollowed.is_none() {
            self.log.losses.append(plan.log.losses);
            return Ok(());
        }
        let origins = Origins::of(&mut plan.splices);
        self.list_moves(&mut plan, origins.first_resized())?;
        if self.may_write {
            plan.splices.set_follow(plan.follow);
            if let Some(inserted) = plan.unfollowed.clone() {
                plan.splices.follow_insertion(inserted);
            }
            match self.draft.apply_with(plan.splices, &|_| (), meanwhile) {
                Ok(warnings) => warnings.iter().for_each(|warning| self.log.notes.push(warning.to_string())),
                Err(reason @ jpxml_edit::Error::Pointer { .. }) => {
                    let cause = format!("pointers could not follow: {reason}");
                    if plan.unfollowed.is_some() {
                        return Err(Error::Refused(format!("'mdat' needs a longer header, and {cause}")).into());
                    }
                    let changes = counted(plan.log.changes().len() as u64, "change");
                    self.log.notes.push(format!("{changes} could not be made, as {cause}"));
                    return Ok(());
                }
                Err(other) => return Err(other.into()),
            }
        }
        plan.log.changes.iter().for_each(|change| self.record(change));
        self.log.losses.append(plan.log.losses);
        self.has_lost_frames |= plan.loses_frames;
        self.origins.push(origins);
        if self.may_write { Ok(()) } else { Err(Halt::DryRun) }
    }

    /// Says from where on pointers follow. If no splice changes a size, nothing has to.
    fn list_moves(&self, plan: &mut PackedPlan, first_resized: Option<u64>) -> Result<(), Error> {
        if first_resized.is_none() && plan.unfollowed.is_none() {
            plan.follow = Follow::Nothing;
        }
        let first_move = match plan.follow {
            Follow::LengthsAndPointers => first_resized,
            _ => plan.unfollowed.as_ref().map(|inserted| inserted.start),
        };
        let Some(offset) = first_move else { return Ok(()) };
        let walker = self.walker()?;
        let is_pointed_to = |child: Element<'_>| child.is_box(b"mdat") || child.is_box(b"page");
        if walker.format() != Format::Boxes || walker.root().children().any(is_pointed_to) {
            let what = "the pointers and sizes of what moves from here on";
            plan.log.changes.push_fields(offset, &[what, "as they were", "following it"]);
        }
        Ok(())
    }

    /// Lists a change at its place in the input. A length that two steps have set is listed once.
    fn record(&mut self, mut line: Line<'_>) {
        const NEAR: usize = 64;
        line.offset = self.origins.iter().rev().fold(line.offset, |offset, origins| origins.before(offset));
        let first = &mut self.first_changes;
        let is_continued =
            |earlier: &Change| earlier.offset == line.offset && line.fields() == [earlier.what.as_str(), &earlier.new];
        match first.iter().position(is_continued) {
            Some(index) => {
                first[index].new = Change::of(&line).new;
                if first[index].old == first[index].new {
                    first.remove(index);
                }
            }
            None if first.len() < NEAR && self.log.changes.is_empty() => first.push(Change::of(&line)),
            None => self.log.changes.push_line(line),
        }
    }
}

/// The offset of the first whole codestream that a splice would change.
fn whole_codestream_under(input: &Input<'_>, splices: &mut Splices) -> Option<u64> {
    let mut later = splices.sizes().map(|(range, _)| range).peekable();
    later.peek()?;
    for whole in Finder::of_codestreams(input, 0..input.bytes().len() as u64) {
        while later.next_if(|splice| splice.end <= whole.start).is_some() {}
        if later.peek()?.start < whole.end {
            return Some(whole.start);
        }
    }
    None
}
