//! Rewrites the sample tables of a movie whose offsets are wrapped, or which ends before its samples do.

use jpxml_check::causes::{has_wrapped_offsets, unwrapped_chunks};
use jpxml_index::boxed;
use jpxml_walk::media::{Chunk, Trak};
use jpxml_walk::{BoxHeader, Element, Walker};

use super::cutting::{cut_durations, cut_tables, shorten, whole_samples};
use super::moov::chunk_offsets;
use crate::Error;
use crate::repair::plan::{Plan, counted};
use crate::splice::{self, Splice, size_after, spliced};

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

/// `widened` is the offset of an `mdat` whose header has grown by 8 bytes.
pub(in crate::repair) fn mend_tables<'a>(walker: &'a Walker<'a>, widened: Option<u64>) -> Result<Plan, Error> {
    let Some(moov) = walker.root().boxes(b"moov").next() else { return Ok(Plan::default()) };
    let input = walker.input();
    let file_size = walker.root().size();
    let traks = &walker.movie().traks;
    let has_other_pointers = walker.movie().is_compressed
        || [b"meta", b"moof", b"sidx"].iter().any(|code| walker.root().boxes(code).next().is_some())
        || traks.iter().filter_map(|trak| trak.sample_table(walker)).any(|stbl| stbl.find("saio").is_some());
    if widened.is_some() && has_other_pointers {
        return Err(Error::Refused(
            "'mdat' needs a longer header, and pointers outside the sample tables could not follow".into(),
        ));
    }
    let is_faulty = |track: &Trak| {
        let passes_the_end =
            |chunk: Chunk| track.is_here(&chunk) && chunk.offset.saturating_add(chunk.size) > file_size;
        track.table_chunks(input).any(passes_the_end) || has_wrapped_offsets(track, input)
    };
    if widened.is_none() && !traks.iter().any(is_faulty) {
        return Ok(Plan::default());
    }
    let may_be_cut = walker
        .root()
        .children()
        .skip_while(|child| child.offset() <= moov.offset())
        .all(|later| !later.is_box(b"moof"))
        && walker.root().boxes(b"mdat").last().is_none_or(|mdat| mdat.offset() > moov.offset());
    let placed: Vec<_> =
        traks.iter().filter_map(|track| Placed::of(track.element(walker)?, track, widened, may_be_cut)).collect();
    if placed.iter().all(|track| track.first_moved.is_none() && track.listed.is_none()) {
        return Ok(Plan::default());
    }
    let rewritten = rewrite(&moov, &placed, 0).and_then(|(plan, mut bytes)| {
        let growth = bytes.len() as i64 - moov.size() as i64;
        let has_media_after = placed.iter().flat_map(|track| &track.chunks).any(|chunk| chunk.offset > moov.offset());
        if growth <= -8 {
            bytes.extend(boxed(b"free", &vec![0; (-growth - 8) as usize]));
        } else if growth != 0 && has_other_pointers && moov.range().end < file_size {
            return Err("'moov' would change its size, and pointers outside the sample tables could not follow".into());
        } else if growth != 0 && has_media_after {
            return rewrite(&moov, &placed, growth);
        }
        Ok((plan, bytes))
    });
    match rewritten {
        Ok((plan, bytes)) => Ok(Plan { splices: vec![Splice::new(moov.range(), bytes)], ..plan }),
        Err(reason) if widened.is_some() => Err(Error::Refused(reason)),
        Err(reason) => Ok(Plan::declined(format!("the sample tables stay as they are, as {reason}"))),
    }
}

impl<'a> Placed<'a> {
    fn of(trak: Element<'a>, track: &'a Trak, widened: Option<u64>, may_be_cut: bool) -> Option<Self> {
        let input = trak.walker().input();
        let stbl = track.sample_table(trak.walker())?;
        if !track.table_chunks(input).all(|chunk| track.is_here(&chunk)) {
            return None;
        }
        // Only an `mdat` over 4 GiB is widened, and no `stco` reaches its end without wrapping.
        let is_wrapped = widened.is_some() && stbl.find("stco").is_some() || has_wrapped_offsets(track, input);
        let mut chunks: Vec<Chunk> =
            if is_wrapped { unwrapped_chunks(track, input).collect() } else { track.table_chunks(input).collect() };
        for chunk in chunks.iter_mut().filter(|chunk| widened.is_some_and(|mdat| chunk.offset > mdat)) {
            chunk.offset = chunk.offset.saturating_add(8);
        }
        let first_moved = track
            .table_chunks(input)
            .zip(&chunks)
            .find(|(stored, real)| stored.offset != real.offset)
            .map(|(stored, real)| (stored, real.offset));
        let whole = chunks.iter().take_while(|chunk| whole_samples(chunk, input) == chunk.sample_count).count();
        // A later chunk that is in the file shows that it is a pointer which is wrong, and not the end which is missing.
        let is_cut = may_be_cut
            && whole < chunks.len()
            && chunks[whole + 1..].iter().all(|chunk| chunk.size == 0 || whole_samples(chunk, input) == 0);
        let mut listed = None;
        if is_cut {
            listed = Some(chunks.iter().map(|chunk| chunk.sample_count).sum());
            chunks[whole].sample_count = whole_samples(&chunks[whole], input);
            chunks.truncate(whole + usize::from(chunks[whole].sample_count > 0));
        }
        Some(Self { trak, stbl, track, chunks, first_moved, listed })
    }
}

/// The new `moov`, for media after it that moves by `shift`. Its size does not depend on that.
fn rewrite(moov: &Element<'_>, placed: &[Placed<'_>], shift: i64) -> Result<(Plan, Vec<u8>), String> {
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
        let moved = |chunk: &Chunk| {
            if chunk.offset > moov.offset() { chunk.offset.saturating_add_signed(shift) } else { chunk.offset }
        };
        // `moov` at most doubles when its offsets do.
        let is_wide = offsets.is_box(b"co64")
            || chunks.iter().any(|chunk| chunk.offset.saturating_add(moov.size()) > u32::MAX.into());
        plan.splices.push(Splice::new(offsets.range(), chunk_offsets(chunks.iter().map(moved), is_wide)));
        if let Some((stored, real)) = first_moved {
            let what = format_args!("the offset of chunk {} of track {id}, and the later ones", stored.number);
            plan.list(stored.pointer, what, stored.offset, moved(&Chunk { offset: *real, ..*stored }));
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
    if shift != 0 {
        plan.list(
            moov.range().end,
            "the place of what follows 'moov', and each offset that leads there",
            moov.range().end,
            moov.range().end.saturating_add_signed(shift),
        );
    }
    splice::sort(&mut plan.splices);
    let mut lengths = Vec::new();
    for container in containers {
        let range = container.range();
        let first = plan.splices.partition_point(|splice| splice.range.start < range.start);
        let size = size_after(&range, plan.splices[first..].iter().take_while(|splice| splice.range.end <= range.end));
        let header = BoxHeader::at(bytes, range.start).filter(|header| header.size == 16 || size <= u32::MAX.into());
        lengths.push(Splice::number(header.ok_or("'moov' would pass 4 GiB")?.length_field(), size));
    }
    plan.splices.extend(lengths);
    splice::sort(&mut plan.splices);
    let new = spliced(bytes, moov.range(), &plan.splices);
    Ok((plan, new))
}
