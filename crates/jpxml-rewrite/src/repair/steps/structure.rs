//! The steps for the boxes of a file, and for the tables of a movie.

use std::ops::Range;

use jpxml_check::causes::{Framing, unlisted_frames};
use jpxml_edit::Follow;
use jpxml_walk::setting::Setting;

use super::{Halt, Steps};
use crate::Error;
use crate::repair::movie::{self, Model, Remains};
use crate::repair::plan::{Plan, counted};
use crate::repair::{boxes, pictures};

impl Steps<'_, '_> {
    pub(super) fn mend_structure(&mut self, model: Option<&Model>) -> Result<(), Halt> {
        let plan = boxes::mend_types(&self.walker()?);
        self.apply(plan)?;
        let framing = Framing::of(&self.walker()?);
        if framing.is_incomplete {
            return Err(Error::Refused("too many of its boxes have ends that cannot be found".into()).into());
        }
        if movie::lacks_moov(&self.walker()?, &framing) {
            match self.recover(&framing, model) {
                Err(Halt::Failed(Error::Refused(_))) if !framing.has_media => {}
                outcome => return outcome,
            }
        }
        let remains = Remains::read(&self.walker()?);
        self.remains = remains;
        let (plan, widened) = boxes::mend(&self.walker()?, &framing);
        let was_moov_cut = self.walker()?.root().boxes(b"moov").any(|moov| moov.missing() > 0)
            || framing.wrong.iter().any(|wrong| wrong.is_cut && wrong.header.code == b"moov");
        // The search would take long in a large movie, and the end of `mdat` has its own proof.
        if widened.is_some() || framing.wrong.iter().all(|wrong| wrong.header.code == b"mdat") {
            self.apply(plan)?;
        } else {
            self.apply_around_pictures(self.pack(plan)?)?;
        }
        if framing.moov.is_none() {
            return Ok(());
        }
        if self.remains.track_count() == 0 || framing.damage.is_some() {
            // A wrong length may have hidden it, or some of its fragments.
            let remains = Remains::read(&self.walker()?);
            self.remains = remains;
        }
        if !was_moov_cut {
            let plan = movie::mend_counts(&self.walker()?);
            self.apply(plan)?;
            let plan = movie::mend_chunk_runs(&self.walker()?);
            self.apply(plan)?;
        }
        if movie::lists_no_frames(&self.walker()?, was_moov_cut) && self.recover_if_possible(model)? {
            return Ok(());
        }
        self.mend_tables(widened, model)
    }

    /// `widened` is the bytes by which the header of `mdat` has grown.
    fn mend_tables(&mut self, widened: Option<Range<u64>>, model: Option<&Model>) -> Result<(), Halt> {
        let is_asked_for = self.options.rate.is_some() || model.is_some();
        let mut has_moved_frames = false;
        let is_wrapped = widened.is_some() || movie::is_wrapped(&self.walker()?);
        if !is_wrapped {
            let plan = movie::mend_runs(&self.walker()?);
            self.apply(plan)?;
            let mut own_plans = movie::mend_places(&self.walker()?);
            let mut plan = self.pack(Plan::default())?;
            own_plans.try_for_each(|own| plan.add(own, ""))?;
            self.carry_out(plan, None)?;
            let walker = self.walker()?;
            has_moved_frames = movie::misplaced_frames(&walker) > 0 && !unlisted_frames(&walker).is_empty();
        }
        let plan = movie::mend_tables(&self.walker()?, widened.is_some(), has_moved_frames)?;
        self.apply(Plan { follow: Follow::Pointers, unfollowed: widened, ..plan })?;
        if !has_moved_frames {
            let plan = movie::end_fragments(&self.walker()?);
            self.apply(plan)?;
        }

        let misplaced = movie::misplaced_frames(&self.walker()?);
        // An edited movie may hold frames that it does not use, which only matters if its tables are in doubt.
        let is_in_doubt = misplaced > 0 || self.has_container_errors && !is_wrapped;
        let unlisted = if is_in_doubt { unlisted_frames(&self.walker()?) } else { Vec::new() };
        // That is the first field of a frame that was cut short, which has been reported.
        let is_half_frame = self.has_lost_frames && unlisted.len() == 1;
        if misplaced == 0 && (unlisted.is_empty() || is_half_frame)
            || is_asked_for && self.recover_if_possible(model)?
        {
            return Ok(());
        }
        if misplaced > 0 {
            self.log.notes.push(format!("the tables put {} where none starts", counted(misplaced, "frame")));
        }
        if let Some(first) = unlisted.first() {
            let frames = format!(
                "{} from offset {first} on, which are there but in no table; {} or {} lists all frames anew, and no other track",
                counted(unlisted.len() as u64, "whole codestream"),
                Setting("rate"),
                Setting("like")
            );
            self.log.losses.push(&frames);
            self.unlisted = Some(frames);
        }
        Ok(())
    }

    /// Replaces a `moov`, unless there is no JPEG 2000 frame to list in a new one.
    fn recover_if_possible(&mut self, model: Option<&Model>) -> Result<bool, Halt> {
        let framing = Framing::of(&self.walker()?);
        match self.recover(&framing, model) {
            Err(Halt::Failed(Error::Refused(_))) => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// The coded data is read while it is being copied.
    fn recover(&mut self, framing: &Framing, model: Option<&Model>) -> Result<(), Halt> {
        let (plan, frames) = movie::recover(&self.walker()?, framing, self.options.rate, model, &self.remains)?;
        let progress = self.options.progress;
        let mut is_flawless = false;
        self.carry_out(
            self.pack(plan)?,
            Some(&mut |input| is_flawless = pictures::are_flawless(input, &frames, progress)),
        )?;
        self.is_flawless = is_flawless && !framing.is_still;
        Ok(())
    }
}
