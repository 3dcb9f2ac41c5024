//! However a movie or an MXF file is damaged, a frame has one number and the same bytes in every job.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml::index::Codestream;
use jpxml::{Describe, Expand, Frames, Input, Walker, XPath};
use jpxml_testkit::*;

const COUNT: u8 = 12;

/// A sound file, and whether an index or a table of it outlasts damage to its frames.
fn files() -> Vec<(Vec<u8>, bool)> {
    let all = pictures(COUNT);
    let boxed: Vec<_> = all.iter().map(|picture| boxed(b"jp2c", picture)).collect();
    let framed = Mxf::of(&all);
    let pairs = Mxf { units: all.chunks(2).map(<[_]>::to_vec).collect(), duration: 6, ..framed.clone() };
    vec![
        (movie_with_sound(&boxed), true),
        (movie(&all), true),
        (fragmented_movie(&boxed.chunks(4).map(<[_]>::to_vec).collect::<Vec<_>>()), false),
        (Mxf { wrapping: 2, ..framed.clone() }.bytes(), true),
        (Mxf { is_stereoscopic: true, ..pairs }.bytes(), true),
        (framed.bytes(), true),
    ]
}

/// Damages the file in one or two places of a range.
fn damaged(file: &[u8], within: Range<usize>, seed: u64) -> Vec<u8> {
    let mut file = file.to_vec();
    for random in noise(8, seed).chunks(4).take(1 + seed as usize % 2) {
        let start = within.start + (usize::from(random[0]) << 8 | usize::from(random[1])) % within.len();
        let end = within.end.min(start + 1 + usize::from(random[2]));
        match random[3] % 3 {
            0 => file[start] ^= 1 << (random[2] % 8),
            1 => file[start..end].fill(0),
            _ => file[start..end].copy_from_slice(&noise(end - start, seed)),
        }
    }
    file
}

fn written(fields: &[Codestream<'_>]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    fields.iter().try_for_each(|field| field.write_to(&mut bytes)).ok().map(|()| bytes)
}

/// Compares the jobs, and gives the frames that can be extracted with their offsets.
fn agreed_frames(file: &[u8]) -> BTreeMap<u64, (u64, Vec<u8>)> {
    let input = Input::from_bytes(file);
    let Ok(walker) = Walker::new(&input).map(|walker| walker.expand(Expand::FRAMES)) else { return BTreeMap::new() };
    let Ok(frames) = Frames::of(&walker, None) else { return BTreeMap::new() };
    let id = frames.track_id();
    let queried = |number| {
        let path = XPath::parse(&format!("//sample[@track = {id}][@number = {number}]")).unwrap();
        path.locate(&walker).unwrap().pop().map(|found| found.offset..found.offset + found.length)
    };

    let mut agreed = BTreeMap::new();
    for (number, fields) in frames.range(1..=COUNT.into()) {
        let alone = frames.range(number..=number).next().and_then(|(_, fields)| written(&fields));
        // Only the index can lead to a frame that the packet before it has swallowed.
        let Some(bytes) = written(&fields) else { continue };
        assert_eq!(alone.as_ref(), Some(&bytes), "frame {number} by itself");
        // A document shows bytes once, even if damaged tables put two samples on them.
        let Some(sample) = queried(number) else { continue };
        let stored = &file[sample.start as usize..sample.end as usize];
        assert!(stored.starts_with(&bytes) || stored[8..].starts_with(&bytes), "frame {number} in a query");
        agreed.insert(number, (sample.start, bytes));
    }

    for finding in jpxml::check(&input).unwrap().findings {
        if let Some(numbers) = finding.frames.first().filter(|_| finding.path.contains("/sample["))
            && let Some(sample) = queried(*numbers.start()).filter(|_| finding.track == Some(id))
        {
            assert!((sample.start..=sample.end).contains(&finding.offset), "{finding:?}");
        }
    }

    let info = Describe::new().run(&input).unwrap();
    let picture = info.pictures.iter().find(|picture| picture.track == Some(id)).unwrap();
    if frames.count() <= COUNT.into() && picture.frames > 0 {
        assert_eq!(Some(picture.frames), frames.range(1..=u64::MAX).last().map(|(number, _)| number));
        let samples: Option<Vec<_>> = (1..=picture.frames).map(queried).collect();
        assert!(samples.is_none_or(|all| picture.bytes == all.iter().map(|own| own.end - own.start).sum::<u64>()));
    }
    agreed
}

#[test]
fn check_info_query_and_extract_agree_on_damaged_files() {
    for (sound, _) in files() {
        assert!(agreed_frames(&sound).into_values().map(|(_, bytes)| bytes).eq(pictures(COUNT)));
        for seed in 1..60 {
            agreed_frames(&damaged(&sound, 0..sound.len(), seed));
            agreed_frames(&sound[..sound.len() * seed as usize / 60]);
        }
    }
}

#[test]
fn a_frame_whose_key_is_lost_still_counts() {
    let all = pictures(COUNT);
    let sound = Mxf::of(&all).bytes();
    let describe = |file: &[u8]| Describe::new().run(&Input::from_bytes(file)).unwrap().pictures.remove(0);
    let seconds = describe(&sound).motion.unwrap().seconds;
    for lost in [1, 5, all.len()] {
        let mut file = sound.clone();
        let start = position(&sound, &all[lost - 1]);
        file[start - 20..start].fill(0);
        let picture = describe(&file);
        assert_eq!((picture.frames, picture.motion.unwrap().seconds), (COUNT.into(), seconds), "frame {lost}");

        let input = Input::from_bytes(&file);
        let walker = Walker::new(&input).unwrap();
        let frames = Frames::of(&walker, None).unwrap().range(1..=u64::MAX);
        let unwritten: Vec<_> = frames.filter(|(_, fields)| written(fields).is_none()).map(|frame| frame.0).collect();
        assert_eq!(unwritten, [lost as u64]);
    }
}

#[test]
fn damage_among_the_frames_leaves_the_others_their_numbers() {
    let all = pictures(COUNT);
    for (sound, _) in files().into_iter().filter(|(_, is_indexed)| *is_indexed) {
        let before = agreed_frames(&sound);
        let essence = position(&sound, &all[0])..position(&sound, &all[all.len() - 1]);
        let mut kept = 0;
        for seed in 1..80 {
            for (number, (offset, _)) in agreed_frames(&damaged(&sound, essence.clone(), seed)) {
                assert_eq!(offset, before[&number].0, "frame {number} with the seed {seed}");
                kept += 1;
            }
        }
        assert!(kept > 79 * 9, "only {kept} frames could be extracted");
    }
}
