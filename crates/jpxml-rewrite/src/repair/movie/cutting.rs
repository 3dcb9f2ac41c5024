//! The tables and durations of a track that ends early.

use jpxml_edit::Splice;
use jpxml_index::boxed;
use jpxml_walk::media::{Chunk, Sizes};
use jpxml_walk::{Element, Input, Name};

use super::moov::{table, words};
use crate::Error;
use crate::repair::plan::{NONE, Plan};

/// How many samples of a chunk lie whole before `end`.
pub(super) fn whole_samples(chunk: &Chunk, input: &Input<'_>, end: u64) -> u64 {
    let room = end.saturating_sub(chunk.offset);
    if chunk.size <= room {
        return chunk.sample_count;
    }
    match chunk.sizes {
        // The samples of packed sound have no bytes of their own.
        sizes if sizes.total(input, chunk.sample_count) != chunk.size => 0,
        Sizes::Same(size) => room / size.max(1),
        Sizes::Listed(_) => {
            chunk.samples(input).take_while(|sample| sample.offset - chunk.offset + sample.size <= room).count() as u64
        }
    }
}

/// The numbers after a count of entries.
fn numbers(counted: &[u8]) -> impl Iterator<Item = u32> {
    counted.as_chunks().0.iter().skip(1).copied().map(u32::from_be_bytes)
}

/// The pairs of a number of samples and their value, after a count of entries.
pub(super) fn runs(counted: &[u8]) -> impl Iterator<Item = (u32, u32)> {
    let mut numbers = numbers(counted);
    std::iter::from_fn(move || numbers.next().zip(numbers.next()))
}

fn first_runs(counted: &[u8], mut samples: u64) -> Vec<(u32, u32)> {
    let mut kept = Vec::new();
    for (count, value) in runs(counted) {
        if samples == 0 {
            break;
        }
        let count = samples.min(count.into());
        kept.push((count as u32, value));
        samples -= count;
    }
    kept
}

/// Cuts the tables of `stbl`, other than the chunk offsets, down to these chunks. Gives their duration.
pub(super) fn cut_tables(stbl: &Element<'_>, chunks: &[Chunk], plan: &mut Plan) -> Result<u64, Error> {
    let input = stbl.walker().input();
    let samples: u64 = chunks.iter().map(|chunk| chunk.sample_count).sum();
    let mut duration = 0_u64;
    for child in stbl.children() {
        let Name::Box(code) = child.name() else { continue };
        let body = child.body();
        let new = match &code.0 {
            b"stts" | b"ctts" | b"sbgp" => {
                let start = if code == b"sbgp" { 8 + 4 * usize::from(body.first() == Some(&1)) } else { 4 };
                let Some((before, counted)) = body.split_at_checked(start) else { continue };
                let kept = first_runs(counted, samples);
                if code == b"stts" {
                    duration = kept
                        .iter()
                        .map(|(count, delta)| u64::from(*count) * u64::from(*delta))
                        .fold(0, u64::saturating_add);
                }
                let rows = words([kept.len() as u32].into_iter().chain(kept.into_iter().flat_map(<[u32; 2]>::from)));
                boxed(&code.0, &[before, &rows].concat())
            }
            b"stss" | b"stps" => {
                let kept: Vec<u32> =
                    numbers(body.get(4..).unwrap_or_default()).filter(|number| u64::from(*number) <= samples).collect();
                table(&code.0, [kept.len() as u32].into_iter().chain(kept))
            }
            b"sdtp" => boxed(&code.0, &body[..body.len().min(4 + samples as usize)]),
            b"stsc" => chunk_runs(chunks),
            b"stsz" | b"stz2" => match chunks.first().map(|chunk| chunk.sizes) {
                Some(Sizes::Same(size)) => table(b"stsz", [size as u32, samples as u32]),
                _ => {
                    let sizes = chunks.iter().flat_map(|chunk| chunk.samples(input)).map(|sample| sample.size as u32);
                    table(b"stsz", [0, samples as u32].into_iter().chain(sizes))
                }
            },
            b"subs" | b"padb" | b"stdp" | b"stsh" | b"cslg" => {
                plan.list(
                    child.offset(),
                    "a table that describes samples which are gone",
                    format_args!("{code:?}"),
                    NONE,
                );
                Vec::new()
            }
            b"saiz" | b"saio" | b"senc" => {
                return Err(Error::Refused(format!("{code:?} describes each sample, and cannot be cut")));
            }
            _ => continue,
        };
        plan.splices.push(Splice::new(child.range(), new));
    }
    Ok(duration)
}

fn chunk_runs(chunks: &[Chunk]) -> Vec<u8> {
    let mut rows: Vec<[u32; 3]> = (1..)
        .zip(chunks)
        .map(|(number, chunk)| [number, chunk.sample_count as u32, chunk.description as u32])
        .collect();
    rows.dedup_by_key(|[_, count, description]| (*count, *description));
    table(b"stsc", [rows.len() as u32].into_iter().chain(rows.into_iter().flatten()))
}

/// Lowers the `duration` of a header, or an edit's, to at most `most`. Gives what it is then.
pub(super) fn shorten(field: Option<Element<'_>>, owner: &str, most: u64, plan: &mut Plan) -> u64 {
    let Some((field, old)) = field.and_then(|field| Some((field, field.number()?))) else { return most };
    if old > most {
        plan.change(Splice::number(field.range(), most), format_args!("the duration in {owner}"), old, most);
    }
    old.min(most)
}

/// Shortens the headers and the edits of a track whose media now last `duration`. Gives the track's duration.
pub(super) fn cut_durations(trak: &Element<'_>, duration: u64, movie_scale: u64, plan: &mut Plan) -> u64 {
    let media_scale = trak.number_at("mdia/mdhd/time_scale").unwrap_or(1).max(1);
    let in_movie = |time: u64| {
        u64::try_from((u128::from(time) * u128::from(movie_scale)).div_ceil(media_scale.into())).unwrap_or(u64::MAX)
    };
    shorten(trak.find("mdia/mdhd/duration"), "'mdhd'", duration, plan);
    let mut edited = 0_u64;
    let mut fields = trak.find("edts/elst").into_iter().flat_map(|elst| elst.children());
    while let (Some(segment), Some(start)) = (fields.find(|field| field.name() == "segment_duration"), fields.next()) {
        // An edit that starts at -1 is a pause.
        let start = start.plain_integer().and_then(|start| u64::try_from(start).ok());
        let most = start.map_or(u64::MAX, |start| in_movie(duration.saturating_sub(start)));
        edited = edited.saturating_add(shorten(Some(segment), "'elst'", most, plan));
    }
    shorten(trak.find("tkhd/duration"), "'tkhd'", if edited > 0 { edited } else { in_movie(duration) }, plan)
}
