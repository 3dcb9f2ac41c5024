//! Rewrites the sample tables of a movie whose offsets are wrapped, or which ends before its samples do.

use jpxml_check::causes::{has_wrapped_offsets, unwrapped_chunks};
use jpxml_edit::Splice;
use jpxml_walk::encode::boxed;
use jpxml_walk::media::{Chunk, Trak};
use jpxml_walk::scan::Finder;
use jpxml_walk::{BoxHeader, Element, Walker};

use super::cutting::{cut_durations, cut_tables, shorten, whole_samples};
use super::moov::chunk_offsets;
use crate::Error;
use crate::repair::plan::{Plan, counted};

/// A track with its chunks where they really are, as far as they are in the file.
struct Placed<'a> {
    trak: Element<'a>,
    stbl: Element<'a>,
    track: &'a Trak,
    chunks: Vec<Chunk>,
    /// The first chunk whose stored offset is wrong, with the right one.
    first_moved: Option<(Chunk, u64)>,
    /// The samples that the tables list, if not all of them are there.
    listed: Option<u64>,
}

/// The new tables have the offsets from before this step, and from before `mdat` was widened by 8 bytes, if it was.
///
/// If it `has_moved_frames`, a file that is too short has lost bytes elsewhere than at its end.
pub(in crate::repair) fn mend_tables<'a>(
    walker: &'a Walker<'a>,
    is_widened: bool,
    has_moved_frames: bool,
) -> Result<Plan, Error> {
    let Some(moov) = walker.root().boxes(b"moov").next() else { return Ok(Plan::default()) };
    let input = walker.input();
    let file_size = walker.root().size();
    let traks = &walker.movie().traks;
    let is_faulty = |track: &Trak| {
        let passes_the_end =
            |chunk: Chunk| track.is_here(&chunk) && chunk.offset.saturating_add(chunk.size) > file_size;
        track.table_chunks(input).any(passes_the_end) || has_wrapped_offsets(track, input)
    };
    if !is_widened && !traks.iter().any(is_faulty) {
        return Ok(Plan::default());
    }
    let follows_moov = |code| walker.root().boxes(code).last().map(|last| last.offset() > moov.offset());
    let may_be_cut = follows_moov(b"moof") != Some(true)
        && follows_moov(b"mdat") != Some(false)
        && !has_moved_frames
        && lacks_only_its_end(walker);
    let placed: Vec<_> =
        traks.iter().filter_map(|track| Placed::of(track.element(walker)?, track, is_widened, may_be_cut)).collect();
    if placed.iter().all(|track| track.first_moved.is_none() && track.listed.is_none()) {
        return Ok(Plan::default());
    }
    let (mut plan, mut splice) = match rewrite(&moov, &placed) {
        Ok(rewritten) => rewritten,
        Err(Error::Refused(reason)) if !is_widened => {
            return Ok(Plan::declined(format!("the sample tables stay as they are, as {reason}")));
        }
        Err(error) => return Err(error),
    };
    let growth = splice.growth();
    let end = moov.range().end;
    if growth <= -8 {
        splice.new.push(&boxed(b"free", &vec![0; (-growth - 8) as usize]));
    } else if growth != 0 && placed.iter().flat_map(|track| &track.chunks).any(|chunk| chunk.offset > moov.offset()) {
        let what = "the place of what follows 'moov', and each offset that leads there";
        plan.list(end, what, end, end.saturating_add_signed(growth));
    }
    plan.splices = vec![splice];
    Ok(plan)
}

/// Whether nothing whole comes after the first sample that passes the end. Otherwise it is a size that is wrong.
fn lacks_only_its_end<'a>(walker: &'a Walker<'a>) -> bool {
    let (input, file_size) = (walker.input(), walker.root().size());
    let (mut last_whole, mut first_cut) = (0, u64::MAX);
    for track in &walker.movie().traks {
        for chunk in track.table_chunks(input).filter(|chunk| chunk.size > 0 && track.is_here(chunk)) {
            if chunk.offset.saturating_add(chunk.size) <= file_size {
                last_whole = last_whole.max(chunk.offset);
            } else {
                first_cut = first_cut.min(chunk.without_first(input, whole_samples(&chunk, input, file_size)).offset);
            }
        }
    }
    // The first field of a frame that is cut short may be whole.
    last_whole <= first_cut && Finder::new(input, first_cut.min(file_size)..file_size).nth(1).is_none()
}

impl<'a> Placed<'a> {
    fn of(trak: Element<'a>, track: &'a Trak, is_widened: bool, may_be_cut: bool) -> Option<Self> {
        let input = trak.walker().input();
        let stbl = track.sample_table(trak.walker())?;
        if !track.table_chunks(input).all(|chunk| track.is_here(&chunk)) {
            return None;
        }
        // Only an `mdat` over 4 GiB is widened, and no `stco` reaches its end without wrapping.
        let is_wrapped = is_widened && stbl.find("stco").is_some() || has_wrapped_offsets(track, input);
        let mut chunks: Vec<Chunk> =
            if is_wrapped { unwrapped_chunks(track, input).collect() } else { track.table_chunks(input).collect() };
        let real_offsets = chunks.iter().map(|chunk| chunk.offset);
        let first_moved = track.table_chunks(input).zip(real_offsets).find(|(stored, real)| stored.offset != *real);
        let end = input.bytes().len() as u64 - if is_widened { 8 } else { 0 };
        let whole = chunks.iter().take_while(|chunk| whole_samples(chunk, input, end) == chunk.sample_count).count();
        // A later chunk that is in the file shows that it is a pointer which is wrong, and not the end which is missing.
        let is_cut = may_be_cut
            && whole < chunks.len()
            && chunks[whole + 1..].iter().all(|chunk| chunk.size == 0 || whole_samples(chunk, input, end) == 0);
        let mut listed = None;
        if is_cut {
            listed = Some(chunks.iter().map(|chunk| chunk.sample_count).sum());
            chunks[whole].sample_count = whole_samples(&chunks[whole], input, end);
            chunks.truncate(whole + usize::from(chunks[whole].sample_count > 0));
        }
        Some(Self { trak, stbl, track, chunks, first_moved, listed })
    }
}

/// The changes to list, and the new `moov`.
fn rewrite(moov: &Element<'_>, placed: &[Placed<'_>]) -> Result<(Plan, Splice), Error> {
    let bytes = moov.walker().input().bytes();
    let movie_scale = moov.number_at("mvhd/time_scale").unwrap_or(0);
    let mut plan = Plan::default();
    let mut longest = 0;
    let mut containers = vec![*moov];
    for Placed { trak, stbl, track, chunks, first_moved, listed } in placed {
        let id = track.id;
        let Some(offsets) = stbl.children().filter(|table| table.is_box(b"stco") || table.is_box(b"co64")).last()
        else {
            continue;
        };
        // `moov` at most doubles when its offsets do.
        let is_wide = offsets.is_box(b"co64")
            || chunks.iter().any(|chunk| chunk.offset.saturating_add(moov.size()) > u32::MAX.into());
        plan.splices
            .push(Splice::new(offsets.range(), chunk_offsets(chunks.iter().map(|chunk| chunk.offset), is_wide)?));
        if let Some((stored, real)) = first_moved {
            let what = format_args!("the offset of chunk {} of track {id}, and the later ones", stored.number);
            plan.list(stored.pointer, what, stored.offset, real);
        }
        if is_wide && offsets.is_box(b"stco") {
            plan.list(offsets.offset() + 4, format_args!("the table of offsets of track {id}"), "'stco'", "'co64'");
        }
        let mut duration = trak.number_at("tkhd/duration").unwrap_or(0);
        if let Some(listed) = listed {
            let kept: u64 = chunks.iter().map(|chunk| chunk.sample_count).sum();
            let thing = if track.is_video() { "frame" } else { "sample" };
            plan.list(stbl.offset(), format_args!("the {thing}s in the tables of track {id}"), listed, kept);
            plan.losses.push(format!("the last {} of the {} of track {id}", listed - kept, counted(*listed, thing)));
            plan.loses_frames |= track.is_video();
            duration = cut_durations(trak, cut_tables(stbl, chunks, &mut plan)?, movie_scale, &mut plan);
        }
        longest = longest.max(duration);
        containers.extend([Some(*trak), trak.find("mdia"), trak.find("mdia/minf"), Some(*stbl)].into_iter().flatten());
    }
    if placed.iter().any(|track| track.listed.is_some()) && placed.len() == moov.boxes(b"trak").count() {
        shorten(moov.find("mvhd/duration"), "'mvhd'", longest, &mut plan);
    }
    Splice::sort(&mut plan.splices);
    let mut lengths = Vec::new();
    for container in containers {
        let range = container.range();
        let first = plan.splices.partition_point(|splice| splice.range.start < range.start);
        let size =
            Splice::size_after(&range, plan.splices[first..].iter().take_while(|splice| splice.range.end <= range.end));
        let header = BoxHeader::at(bytes, range.start).filter(|header| header.size == 16 || size <= u32::MAX.into());
        let header = header.ok_or_else(|| Error::Refused("'moov' would pass 4 GiB".into()))?;
        lengths.push(Splice::number(header.length_field(), size));
    }
    plan.splices.extend(lengths);
    let new = Splice::joined(moov.range(), std::mem::take(&mut plan.splices));
    Ok((plan, new))
}
