//! The tables and durations of a track that ends early.

use jpxml_edit::Splice;
use jpxml_edit::boxes::numbers_named;
use jpxml_walk::encode::{NewBox, boxed};
use jpxml_walk::media::{Chunk, Sizes};
use jpxml_walk::{Element, Input, Name};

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

/// The counts of a table of runs, as far as they cover the first `samples`.
fn first_runs(table: &Element<'_>, mut samples: u64) -> Vec<u64> {
    let mut kept = Vec::new();
    for (_, count) in numbers_named(table, "sample_count") {
        if samples == 0 {
            break;
        }
        kept.push(count.min(samples));
        samples -= count.min(samples);
    }
    kept
}

/// Cuts the tables of `stbl`, other than the chunk offsets, down to these chunks. Gives their duration.
pub(super) fn cut_tables(stbl: &Element<'_>, chunks: &[Chunk], plan: &mut Plan) -> Result<u64, Error> {
    let input = stbl.walker().input();
    let samples: u64 = chunks.iter().map(|chunk| chunk.sample_count).sum();
    let mut duration = 0;
    for table in stbl.children() {
        let Name::Box(code) = table.name() else { continue };
        let new = match &code.0 {
            b"stts" | b"ctts" | b"sbgp" => {
                let counts = first_runs(&table, samples);
                if code == b"stts" {
                    let runs = counts.iter().zip(numbers_named(&table, "sample_delta"));
                    duration = runs.map(|(count, (_, delta))| count * delta).fold(0, u64::saturating_add);
                }
                NewBox::like(&code.0, &table).rows("sample_count", counts.into_iter()).encode()?
            }
            // QuickTime's `stps` has no layout, but is like `stss`.
            b"stss" | b"stps" => {
                let numbers = table.body().as_chunks().0.iter().skip(2).map(|word| u32::from_be_bytes(*word).into());
                let kept: Vec<u64> = numbers.filter(|number| *number <= samples).collect();
                boxed(&code.0, &NewBox::new(b"stss").rows("sample_number", kept.into_iter()).encode_body()?)
            }
            b"sdtp" => boxed(&code.0, &table.body()[..table.body().len().min(4 + samples as usize)]),
            b"stsc" => chunk_runs(chunks)?,
            b"stsz" | b"stz2" => {
                let stsz = NewBox::new(b"stsz").set("num_entries", samples);
                let sizes = chunks.iter().flat_map(|chunk| chunk.samples(input)).map(|sample| sample.size);
                match chunks.first().map(|chunk| chunk.sizes) {
                    Some(Sizes::Same(size)) => stsz.set("sample_size", size).encode()?,
                    _ => stsz.list("entry_size", sizes).encode()?,
                }
            }
            b"subs" | b"padb" | b"stdp" | b"stsh" | b"cslg" => {
                plan.list(table.offset(), "a table that describes samples which are gone", format!("{code:?}"), NONE);
                Vec::new()
            }
            b"saiz" | b"saio" | b"senc" => {
                return Err(Error::Refused(format!("{code:?} describes each sample, and cannot be cut")));
            }
            _ => continue,
        };
        plan.splices.push(Splice::new(table.range(), new));
    }
    Ok(duration)
}

fn chunk_runs(chunks: &[Chunk]) -> Result<Vec<u8>, Error> {
    let mut runs = chunks.to_vec();
    runs.dedup_by_key(|chunk| (chunk.sample_count, chunk.description));
    let stsc = NewBox::new(b"stsc")
        .rows("first_chunk", runs.iter().map(|chunk| chunk.number))
        .list("sample_per_chunk", runs.iter().map(|chunk| chunk.sample_count))
        .list("description_index", runs.iter().map(|chunk| chunk.description));
    Ok(stsc.encode()?)
}

/// Lowers the `duration` of a header, or an edit's, to at most `most`. Gives what it is then.
pub(super) fn shorten(field: Option<Element<'_>>, owner: &str, most: u64, plan: &mut Plan) -> u64 {
    let Some((field, old)) = field.and_then(|field| Some((field, field.number()?))) else { return most };
    if old > most {
        plan.set_number(field.range(), format_args!("the duration in {owner}"), old, most);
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
