//! Pointers follow their targets. Each expected file is assembled anew, with the edit in it.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

pub fn commented(data: &[u8]) -> Vec<u8> {
    boxed(b"jp2c", bytes![main_header(1), tile_part(0, COM_BYTES, data), EOC])
}

pub fn plain(data: &[u8]) -> Vec<u8> {
    boxed(b"jp2c", codestream(data))
}

/// A movie of one chunk, with `before` between `ftyp` and `mdat` and these sample sizes.
pub fn one_chunk(before: &[u8], samples: &[Vec<u8>], sizes: Vec<u8>) -> Vec<u8> {
    let stsc = full_box(b"stsc", 0, 0, [1, 1, samples.len() as u32, 1]);
    let tables = bytes![stsc, sizes, full_box(b"stco", 0, 0, [1, MEDIA_START + before.len() as u32])];
    bytes![
        file_start(b"mjp2"),
        before,
        boxed(b"mdat", samples),
        moov(1, track(1, b"vide", 1, video_entry(b""), tables))
    ]
}

pub fn listed(samples: &[Vec<u8>]) -> Vec<u8> {
    full_box(
        b"stsz",
        0,
        0,
        bytes![0_u32, samples.len() as u32, samples.iter().map(|sample| sample.len() as u32).collect::<Vec<_>>()],
    )
}

#[test]
fn chunk_offsets_follow_under_any_kind_of_offset() {
    let samples = [plain(b"a"), plain(b"bc")];
    let (file, expected) =
        (one_chunk(b"", &samples, listed(&samples)), one_chunk(FREE_BYTES, &samples, listed(&samples)));
    for converter in
        [ToXml::new(), ToXml::new().offsets(Offsets::Path), ToXml::new().level(Level::Skeleton).expand(Expand::ALL)]
    {
        assert_eq!(rebuilt_with(&file, document(&file, converter).with_before("mdat", 1, FREE)), expected);
    }
    assert_eq!(rebuilt(fat(&expected).without("free", 1)), file);
}

#[test]
fn without_offsets_there_is_a_warning() {
    let samples = [plain(b"a")];
    let (file, longer) =
        (one_chunk(b"", &samples, listed(&samples)), one_chunk(FREE_BYTES, &samples, listed(&samples)));
    let bare = |file| document(file, ToXml::new().level(Level::Fat).offsets(Offsets::None));
    let (added, warnings) = convert(FromXml::new(), bare(&file).with_before("mdat", 1, FREE)).unwrap();
    assert!(added == longer && warnings[0].contains("no offsets"));
    assert_refused(
        convert(FromXml::new(), bare(&longer).without("free", 1)),
        "/chunk_offset[1]: the document cannot say",
    );
}

#[test]
fn moov_can_move_to_the_front() {
    let file = movie(&[plain(b"a")]);
    let (text, start) = (fat(&file), position(&file, b"moov") - 4);
    let mut expected = bytes![file[..32], file[start..], file[32..start]];
    let entry = position(&expected, b"stco") + 12;
    expected[entry..entry + 4].copy_from_slice(&(MEDIA_START + (file.len() - start) as u32).to_be_bytes());
    assert_eq!(rebuilt(text.without("moov", 1).with_before("mdat", 1, text.element("moov", 1))), expected);
}

#[test]
fn sample_sizes_follow() {
    let file = movie_with_sound(&[plain(b"a"), plain(b"bc"), plain(b"def")]);
    let expected = movie_with_sound(&[plain(b"a"), commented(b"bc"), plain(b"def")]);
    assert_eq!(rebuilt_with(&file, expanded(&file).with_before("SOD", 2, COM)), expected);
}

#[test]
fn a_sample_can_be_replaced_even_if_its_lengths_are_updated() {
    let (file, expected) = (movie(&[b"abc".into(), b"de".into()]), movie(&[b"vwxyz".into(), b"de".into()]));
    let text = expanded(&file).with(
        r#"<data length="3" type="hexbyte" offset="40"/>"#,
        r#"<data length="5" type="hexbyte" offset="40">767778797a</data>"#,
    );
    assert_eq!(rebuilt_with(&file, &text), expected);
    assert_eq!(rebuilt_with(&file, text.with("<sample length=\"3\"", "<sample length=\"5\"")), expected);
}

#[test]
fn equal_or_compact_sizes_are_spelled_out_when_they_must_be() {
    let data = noise(250 - plain(b"").len(), 1);
    let (samples, edited) = ([plain(&data), plain(&data)], [commented(&data), plain(&data)]);
    for sizes in [full_box(b"stsz", 0, 0, [250_u32, 2]), full_box(b"stz2", 0, 0, bytes![8_u32, 2_u32, [250_u8; 2]])] {
        let file = one_chunk(b"", &samples, sizes);
        assert_eq!(
            rebuilt_with(&file, expanded(&file).with_before("SOD", 1, COM)),
            one_chunk(b"", &edited, listed(&edited))
        );
    }
}

#[test]
fn a_deleted_target_is_an_error_that_names_the_pointer() {
    let file = movie(&[plain(b"a"), plain(b"bc")]);
    assert_refused(
        convert(FromXml::new(), fat(&file).without("mdat", 1)),
        "/stco[1]/chunk_offset[1]: it points to offset 40",
    );
    assert_refused(convert_with(&file, expanded(&file).without("sample", 2)), "/stco[1]/chunk_offset[2]");
    let samples = [plain(b"a"), plain(b"b"), plain(b"c")];
    let file = one_chunk(b"", &samples, listed(&samples));
    assert_refused(convert_with(&file, expanded(&file).without("sample", 2)), "deleted or moved its sample");
}

#[test]
fn a_sample_can_be_deleted_along_with_its_table_entries() {
    let (samples, kept) = ([plain(b"a"), plain(b"bc"), plain(b"def")], [plain(b"a"), plain(b"def")]);
    let file = one_chunk(b"", &samples, listed(&samples));
    let text =
        expanded(&file).without("sample", 2).without("entry_size", 2).with(">3</num_entries>", ">2</num_entries>");
    assert_eq!(
        rebuilt_with(&file, text.with(">3</sample_per_chunk>", ">2</sample_per_chunk>")),
        one_chunk(b"", &kept, listed(&kept))
    );
}

#[test]
fn movie_fragments_and_their_index() {
    let file = fragmented_movie(&[vec![plain(b"a"), plain(b"bc")], vec![plain(b"def")]]);
    let expected = fragmented_movie(&[vec![commented(b"a"), plain(b"bc")], vec![plain(b"def")]]);
    assert_eq!(rebuilt_with(&file, expanded(&file).with_before("SOD", 1, COM)), expected);
    let longer = rebuilt_with(&file, expanded(&file).with_before("mfro", 1, FREE));
    assert_eq!(longer[longer.len() - 4..], bytes![(longer.len() - position(&longer, b"mfra") + 4) as u32]);
}

/// A segment whose one sample has 3 bytes, after `sidx` and with `senc`-like data that `saio` points to.
fn segment_with(after_sidx: &[u8], in_traf: &[u8], sample: &[u8], lists_sizes: bool) -> Vec<u8> {
    let moof = |data_offset: u32| {
        let sizes = if lists_sizes { bytes![sample.len() as u32] } else { bytes![] };
        let trun = full_box(b"trun", 0, if lists_sizes { 0x201 } else { 1 }, bytes![1_u32, data_offset, sizes]);
        let start = bytes![full_box(b"tfhd", 0, 0x2_0010, [1_u32, 3]), trun, in_traf];
        let saio = full_box(b"saio", 0, 0, [1, 8 + 8 + start.len() as u32 + 20 + 8]);
        boxed(b"moof", boxed(b"traf", bytes![start, saio, boxed(b"skip", b"keys")]))
    };
    let fragment = bytes![moof(moof(0).len() as u32 + 8), boxed(b"mdat", sample)];
    let sidx =
        full_box(b"sidx", 0, 0, bytes![[1, 24, 0, after_sidx.len() as u32, 1], [fragment.len() as u32, 1, 1 << 31]]);
    bytes![sidx, after_sidx, fragment]
}

#[test]
fn relative_offsets_of_a_segment() {
    let file = segment_with(b"", b"", b"abc", false);
    assert_eq!(rebuilt(fat(&file).with_before("moof", 1, FREE)), segment_with(FREE_BYTES, b"", b"abc", false));
    assert_eq!(rebuilt(fat(&file).with_before("saio", 1, FREE)), segment_with(b"", FREE_BYTES, b"abc", false));
    let text = document(&file, ToXml::new().level(Level::Fat).expand(Expand::FRAMES)).with("YWJj", "YWJjZGVm");
    assert_eq!(rebuilt(text), segment_with(b"", b"", b"abcdef", true));
}

#[test]
fn jpx_fragments_and_signatures() {
    let file = |before: &[u8], stream: &[u8]| {
        let (start, size) = (8 + 48 + 8 + 26 + before.len() as u64 + 8, stream.len() as u32);
        let here = boxed(b"flst", bytes![1_u16, start, size, 0_u16]);
        let flst = [here, boxed(b"flst", bytes![1_u16, 50_u64, 9_u32, 1_u16])];
        bytes![
            boxed(b"ftbl", flst),
            boxed(b"chck", bytes![0_u8, 1_u8, start, u64::from(size), [0_u8; 8]]),
            before,
            boxed(b"mdat", stream)
        ]
    };
    let (old, new) = (codestream(b"a"), &commented(b"a")[8..]);
    let text = expanded(&file(b"", &old)).with_before("mdat", 1, FREE).with_before("SOD", 1, COM);
    assert_eq!(rebuilt_with(&file(b"", &old), text), file(FREE_BYTES, new));
}

#[test]
fn item_locations() {
    for (sizes, entry) in [
        (0x4400_u16, (|start| bytes![1_u16, start, 3_u32]) as fn(u32) -> Vec<u8>),
        (0x4440, |start| bytes![start - 1, 1_u16, 1_u32, 3_u32]),
        (0x0440, |start| bytes![start, 1_u16, 3_u32]),
    ] {
        let meta = |start| full_box(b"meta", 0, 0, full_box(b"iloc", 0, 0, bytes![sizes, [1_u16, 1, 0], entry(start)]));
        let file =
            |before: &[u8]| bytes![meta((meta(1).len() + before.len()) as u32 + 8), before, boxed(b"mdat", b"abc")];
        assert_eq!(rebuilt(fat(&file(b"")).with_before("mdat", 1, FREE)), file(FREE_BYTES));
    }
}
