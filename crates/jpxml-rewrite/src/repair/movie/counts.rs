//! Mends one wrong number in the shape of a sample table: a count, the common size, or a value of `stsc`.

use jpxml_walk::media::Trak;
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::{Element, Walker};

use crate::repair::plan::Plan;

/// The type of a table, the words before its count, and those of each row.
const TABLES: [(&[u8; 4], usize, usize); 5] =
    [(b"stts", 1, 2), (b"stsc", 1, 3), (b"stsz", 2, 1), (b"stco", 1, 1), (b"co64", 1, 2)];

fn words(table: &Element<'_>) -> Vec<u64> {
    table.body().as_chunks().0.iter().map(|word| u32::from_be_bytes(*word).into()).collect()
}

fn set_word(table: &Element<'_>, index: usize, what: &str, [old, new]: [u64; 2], plan: &mut Plan) {
    let start = table.body_range().start + 4 * index as u64;
    plan.set_number(start..start + 4, what, old, new);
}

/// Makes each count that of the rows in its box.
pub(in crate::repair) fn mend_counts<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    for track in &walker.movie().traks {
        let Some(stbl) = track.sample_table(walker) else { continue };
        for (code, place, width) in TABLES {
            let Some(table) = stbl.boxes(code).next().filter(|table| table.missing() == 0) else { continue };
            let words = words(&table);
            let Some((&count, rows)) = words.get(place..).and_then(<[u64]>::split_first) else { continue };
            let room = (rows.len() / width) as u64;
            // Spare room at the end of a table is zeros.
            let is_full = rows.len().is_multiple_of(width) && rows.last().is_none_or(|last| *last != 0);
            let name = format!("'{}' of track {}", code.escape_ascii(), track.id);
            if code == b"stsz" && words[1] != 0 {
                if is_full && room == count && rows.iter().any(|size| *size != words[1]) {
                    set_word(&table, 1, &format!("the common size in {name}"), [words[1], 0], &mut plan);
                }
            } else if is_full && (count ^ room).is_power_of_two() {
                set_word(&table, place, &format!("the count in {name}"), [count, room], &mut plan);
            }
        }
    }
    plan
}

/// Makes `stsc` divide the frames as they lie at the offsets of the chunks, if one other value does that.
pub(in crate::repair) fn mend_chunk_runs<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    for track in walker.movie().traks.iter().filter(|track| track.is_jpeg2000() && track.entries.len() == 1) {
        let Some(stbl) = track.sample_table(walker) else { continue };
        let (Some(stsc), Some(right)) = (stbl.find("stsc"), runs_by_frames(track, &stbl)) else { continue };
        let stored = words(&stsc);
        let mut differences = (2..).zip(stored.iter().skip(2).zip(&right)).filter(|(_, (old, new))| old != new);
        if stored.len() == 2 + right.len()
            && let (Some((index, (old, new))), None) = (differences.next(), differences.next())
        {
            let what = format!("entry {} of 'stsc' of track {}", (index - 2) / 3 + 1, track.id);
            set_word(&stsc, index, &what, [*old, *new], &mut plan);
        }
    }
    plan
}

/// The rows of `stsc`, if the sizes lead from frame to frame and are used up.
fn runs_by_frames(track: &Trak, stbl: &Element<'_>) -> Option<Vec<u64>> {
    let input = stbl.walker().input();
    let stsz = words(&stbl.find("stsz")?);
    let [_, 0, _, sizes @ ..] = &stsz[..] else { return None };
    let mut sizes = sizes.iter();
    let mut offsets = (0..track.chunk_offsets.len()).map(|index| track.chunk_offsets.get(input, index)).peekable();
    let mut rows = Vec::new();
    let mut number = 0;
    while let Some(mut position) = offsets.next() {
        let mut count = 0;
        while offsets.peek() != Some(&position)
            && starts_picture(input, position)
            && let Some(size) = sizes.next()
        {
            position += size;
            count += 1;
        }
        number += 1;
        if count == 0 {
            return None;
        }
        if rows.last_chunk().is_none_or(|[_, last_count, _]| *last_count != count) {
            rows.extend([number, count, 1]);
        }
    }
    if sizes.next().is_none() { Some(rows) } else { None }
}
