//! Joins the plans for the pictures of a file as they come.

use jpxml_edit::{Follow, Splices};
use jpxml_walk::packed::PackedVec;

use super::mender::Outcome;
use super::places::{Place, PlacedPicture};
use super::summary;
use crate::Error;
use crate::repair::RepairLog;
use crate::repair::plan::PackedPlan;

pub(super) struct JoinedPlans {
    plan: PackedPlan,
    /// Where the first picture with anything to say starts, and where the last with splices ends.
    start: Option<u64>,
    covered: u64,
    changed: PackedVec<Place>,
    with_losses: PackedVec<Place>,
    refused: PackedVec<Place>,
}

impl JoinedPlans {
    pub(super) fn new(splices: Splices, follow: Follow) -> Self {
        let [changed, with_losses, refused] = Default::default();
        Self { plan: PackedPlan::new(splices, follow), start: None, covered: 0, changed, with_losses, refused }
    }

    /// Takes the pictures in file order. Of those that overlap, only the first is changed.
    pub(super) fn add(&mut self, picture: &PlacedPicture, outcome: Outcome) -> Result<(), Error> {
        let Outcome { mut plan, refusal, .. } = outcome;
        plan.notes.extend(refusal.iter().map(|reason| format!("the codestream stays as it is, as {reason}")));
        match plan.splices.is_empty() {
            true if plan.notes.is_empty() => return Ok(()),
            true => {}
            false if picture.range.start < self.covered => return Ok(()),
            false => self.covered = picture.range.end,
        }
        self.start.get_or_insert(picture.range.start);
        self.changed.extend((!plan.changes.is_empty()).then_some(picture.place));
        self.with_losses.extend((!plan.losses.is_empty()).then_some(picture.place));
        self.refused.extend(refusal.map(|_| picture.place));
        self.plan.add(plan, &picture.place.prefix())
    }

    /// One plan, with a summary first if the pictures are many.
    pub(super) fn finish(self) -> PackedPlan {
        let mut log = RepairLog::default();
        for pictures in summary::of(self.changed) {
            log.changes.push_fields(self.start.unwrap_or(0), &[&pictures, "damaged", "mended"]);
        }
        summary::of(self.with_losses).for_each(|pictures| log.losses.push(format!("data in {pictures}")));
        summary::of(self.refused).for_each(|pictures| log.notes.push(format!("{pictures} cannot be mended")));
        log.append(self.plan.log);
        PackedPlan { log, ..self.plan }
    }
}
