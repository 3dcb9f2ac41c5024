//! Movies, their frames, and HEIF items.

use crate::support::*;

fn with_field(code: &[u8; 4], skip: usize, value: impl Part) -> Vec<u8> {
    patched(movie(&frames(3)), code, skip, value)
}

fn with_table(table: impl Part) -> Vec<u8> {
    movie_with(frame(8, 0), b"", table)
}

fn with_sample(sample: impl Part) -> Vec<u8> {
    movie_with(sample, b"", b"")
}

/// The same movie as QuickTime, whose first two boxes take the same room.
fn as_quicktime(mut movie: Vec<u8>) -> Vec<u8> {
    movie[..32].copy_from_slice(&bytes![boxed(b"ftyp", b"qt  \0\0\0\0qt  "), boxed(b"free", 0_u32)]);
    movie
}

fn fragmented() -> Vec<u8> {
    fragmented_movie(&[frames(2), frames(1)])
}

fn with_compact_sizes(width: u8) -> Vec<u8> {
    let sizes = bytes![
        u32::from(width),
        1_u32,
        frame(8, 0).len().to_be_bytes().rchunks(usize::from(width / 8)).next().unwrap()
    ];
    renamed(with_table(full_box(b"stz2", 0, 0, sizes)), b"stsz", b"free")
}

fn field_of_half_height() -> Vec<u8> {
    patched(frame(8, 0), SIZ, 8, 8_u32)
}

fn still() -> Vec<u8> {
    heif(&[(b"j2k1\0", bare())], b"")
}

/// A movie of one frame with this brand and compatibility list, which moves the frame from its usual place.
fn with_brands(brand: &[u8; 4], listed: &[u8; 8]) -> Vec<u8> {
    let file_type = boxed(b"ftyp", bytes![brand, 0_u32, listed]);
    let rest = patched(movie(&frames(1)), b"stco", 8, MEDIA_START + 4);
    bytes![rest[..12], file_type, rest[32..]]
}

fn still_image(header: impl Part) -> Vec<u8> {
    bytes![boxed(b"jp2h", header), boxed(b"jp2c", bare())]
}

/// A movie of one frame with more boxes in `trak`, which is the last box of `moov`.
fn with_track_boxes(boxes: impl Part) -> Vec<u8> {
    let sample = frame(8, 0);
    let trak = track(1, b"vide", 1, video_entry(b""), sample_tables(&[sample.len() as u32], 1, &[MEDIA_START]));
    bytes![file_start(b"mjp2"), boxed(b"mdat", sample), moov(1, boxed(b"trak", bytes![trak[8..], boxes]))]
}

fn hints(id: u32) -> Vec<u8> {
    with_track_boxes(boxed(b"tref", boxed(b"hint", id)))
}

/// A track with this graphics mode, whose one channel has this type and association.
fn with_alpha(mode: u16, channel: [u16; 2]) -> Vec<u8> {
    let header = boxed(b"jp2h", bytes![ihdr(), colr(0, 17), boxed(b"cdef", bytes![1_u16, 0_u16, channel])]);
    patched(renamed(movie_with(frame(8, 0), header, b""), b"jp2h", b"free"), b"vmhd", 4, mode)
}

fn compressed() -> Vec<u8> {
    bytes![file_start(b"mjp2"), boxed(b"moov", boxed(b"cmov", boxed(b"dcom", b"zlib")))]
}

cases! {
    no_file_type: "file-type-not-first" at "/jpxml" => renamed(as_quicktime(movie(&frames(1))), b"ftyp", b"free");
    no_movie: "movie-box-missing" at "/jpxml" => renamed(as_quicktime(movie(&frames(1))), b"moov", b"free");
    no_times: "movie-box-missing" at "/stbl[1]" => renamed(movie(&frames(1)), b"stts", b"free");
    entry_without_header: "movie-box-missing" at "/mjp2[1]" => renamed(movie(&frames(1)), b"jp2h", b"free");
    mj2_not_listed: "brand-not-listed" at "/ftyp[1]" => with_field(b"ftyp", 8, b"isom");
    second_movie: "movie-box-repeated" at "/moov[2]" => bytes![movie(&frames(1)), moov(0, b"")];
    track_0: "bad-track-id" at "/track_id[1]" => with_field(b"tkhd", 12, 0_u32);
    shared_id: "bad-track-id" at "/trak[2]/tkhd[1]/track_id[1]" =>
        patched(movie_with_sound(&frames(1)), b"tkhd", 12, 2_u32);
    next_id_in_use: "bad-next-track-id" at "/next_track_id[1]" => with_field(b"mvhd", 96, 1_u32);
    no_time_scale: "bad-time-scale" at "/mdhd[1]/time_scale[1]" => with_field(b"mdhd", 12, 0_u32);
    reference_2: "bad-data-reference" at "/data_reference[1]" => with_field(b"stsd", 22, 2_u16);
    description_2: "bad-description-index" at "/chunk_offset[1]" => with_field(b"stsc", 16, 2_u32);
    first_chunk_2: "bad-chunk-run" at "/first_chunk[1]" => with_field(b"stsc", 8, 2_u32);
    four_times: "sample-count-mismatch" at "/stts[1]" => with_field(b"stts", 8, 4_u32);
    two_in_each_chunk: "sample-count-mismatch" at "/stsc[1]" => patched(with_table(b""), b"stsc", 12, 2_u32);
    two_offsets: "composition-count-mismatch" at "/ctts[1]" => with_table(full_box(b"ctts", 0, 0, [1_u32, 2, 0]));
    sizes_of_32_bits: "bad-size-field" at "/field_size[1]" => with_compact_sizes(32);
    sync_sample_2: "bad-sync-sample" at "/sample_number[1]" => with_table(full_box(b"stss", 0, 0, [1_u32, 2]));
    chunk_past_end: "sample-outside-file" at "/chunk_offset[2]" => with_field(b"stco", 12, 99_999_u32);
    run_past_end: "sample-outside-file" at "/trun[1]" => patched(fragmented(), b"trun", 8, 99_999_u32);
    media_in_free_space: "sample-outside-mdat" at "/chunk_offset[1]" =>
        bytes![renamed(movie(&frames(1)), b"mdat", b"free"), boxed(b"mdat", b"")];
    frame_used_twice: "samples-overlap" at "/chunk_offset[2]" => with_field(b"stco", 12, MEDIA_START);
    no_defaults: "unknown-fragment-track" and "bad-description-index" at "/tfhd[1]/track_id[1]" =>
        patched(fragmented(), b"trex", 4, 7_u32);
    late_fragment: "fragments-out-of-order" at "/moof[2]/mfhd[1]/sequence_number[1]" =>
        patched(fragmented(), b"mfhd", 4, 2_u32);
    profile_as_brand: "brand-omitted" at "/ftyp[1]" => with_field(b"ftyp", 0, b"mj2s");
    only_a_profile_listed: "brand-omitted" at "/ftyp[1]" => with_field(b"ftyp", 8, b"mj2s");
    still_not_listed: "brand-omitted" at "/ftyp[1]" => bytes![movie(&frames(1)), still_image([ihdr(), colr(0, 17)])];
    listed_still_absent: "jp2-box-missing" at "/jpxml" => with_brands(b"mjp2", b"mjp2jp2 ");
    still_without_colour: "jp2-box-missing" at "/jpxml/jp2h[1]" =>
        bytes![with_brands(b"mjp2", b"mjp2jp2 "), still_image(ihdr())];
    listed_movie_absent: "movie-box-missing" at "/jpxml" =>
        bytes![renamed(with_brands(b"jp2 ", b"mjp2jp2 "), b"moov", b"free"), still_image([ihdr(), colr(0, 17)])];
    only_sound: "video-track-missing" at "/moov[1]" =>
        bytes![file_start(b"mjp2"), moov(0, track(1, b"soun", 0, sound_entry(), sample_tables(&[], 0, &[])))];
    other_codec: "video-track-missing" at "/moov[1]" => with_field(b"stsd", 12, b"jpeg");
    compressed_mj2: "movie-box-missing" at "/moov[1]" => compressed();
    sound_header_for_video: "movie-box-missing" and "box-extended" at "/minf[1]" =>
        renamed(movie(&frames(1)), b"vmhd", b"smhd");
    no_media_header: "media-header-missing" at "/minf[1]" => as_quicktime(renamed(movie(&frames(1)), b"vmhd", b"free"));
    no_trex: "movie-box-missing" at "/mvex[1]" => renamed(fragmented_movie(&[]), b"trex", b"free");
    user_data_at_top: "movie-box-misplaced" at "/jpxml/udta[1]" => bytes![movie(&frames(1)), boxed(b"udta", b"")];
    user_data_in_table: "movie-box-misplaced" at "/stbl[1]/udta[1]" => with_table(boxed(b"udta", b""));
    media_in_track: "movie-box-misplaced" at "/trak[1]/mdat[1]" => with_track_boxes(boxed(b"mdat", b""));
    early_length_0: "movie-box-misplaced" at "/trak[1]/free[1]" =>
        bytes![with_track_boxes(b"\0\0\0\0free"), boxed(b"free", b"")];
    hint_without_media: "hinted-track-missing" at "/hint[1]/track_id[1]" => hints(2);
    track_in_perspective: "bad-matrix" at "/tkhd[1]/matrix[1]/cell[3]" => with_field(b"tkhd", 48, 5_u32);
    movie_without_w: "bad-matrix" at "/mvhd[1]/matrix[1]/cell[9]" => with_field(b"mvhd", 68, 0_u32);
    mode_7: "bad-graphics-mode" at "/graphic_mode[1]" => with_field(b"vmhd", 4, 7_u16);
    straight_for_premultiplied: "bad-graphics-mode" at "/graphic_mode[1]" => with_alpha(0x100, [2, 0]);
    whole_image_for_one_colour: "bad-graphics-mode" at "/graphic_mode[1]" => with_alpha(0x100, [1, 1]);
    short_media: "duration-mismatch" at "/mdhd[1]/duration[1]" => patched(movie(&frames(9)), b"mdhd", 16, 1_u32);
    long_track: "duration-mismatch" at "/tkhd[1]/duration[1]" => with_field(b"tkhd", 20, 24_u32);
    long_movie: "duration-mismatch" at "/mvhd[1]/duration[1]" => with_field(b"mvhd", 16, 24_u32);
    long_edit: "duration-mismatch" and "edit-outside-media" at "/mvhd[1]/duration[1]" =>
        with_track_boxes(boxed(b"edts", full_box(b"elst", 0, 0, [1_u32, 24, 0, 1 << 16])));
    bytes_sized_as_words: "sound-size-mismatch" at "/trak[2]/mdia[1]/minf[1]/stbl[1]/stco[1]/chunk_offset[1]" =>
        patched(movie_with_sound(&frames(1)), b"twos", 18, 8_u16);
    short_timecode: "bad-sample-size" at "/mdat[1]/chunk[1]/data[1]" => {
        let entry = boxed(b"tmcd", bytes![[0_u8; 6], 1_u16, [0_u32, 0, 24, 1], 24_u8, 0_u8]);
        let trak = track(1, b"tmcd", 1, entry, sample_tables(&[3], 1, &[24]));
        bytes![boxed(b"ftyp", b"qt  \0\0\0\0"), boxed(b"mdat", b"\x90\0\0"), moov(1, trak)]
    };
    half_an_instant: "bad-sample-size" at "/mdat[1]/chunk[1]/data[1]" => {
        let tables = patched(sample_tables(&[5], 1, &[24]), b"stts", 12, 2_u32);
        bytes![boxed(b"ftyp", b"qt  \0\0\0\0"), boxed(b"mdat", b"sound"), moov(2, track(1, b"soun", 2, sound_entry(), tables))]
    };

    zeros: "frame-without-codestream" at "/sample[1]/data[1]" => with_sample([0_u8; 40]);
    bare_frame: "frame-not-jp2c" at "/sample[1]/SOC[1]" => with_sample(bare());
    swapped_length: "frame-length-swapped" at "/sample[1]/jp2c[1]" =>
        with_sample(bytes![(bare().len() as u32 + 8).to_le_bytes(), b"jp2c", bare()]);
    one_field_of_two: "field-count-mismatch" at "/sample[1]/jp2c[1]" =>
        movie_with(field_of_half_height(), boxed(b"fiel", [2_u8, 1]), b"");
    half_height: "frame-size-mismatch" at "/sample[1]/jp2c[1]/SIZ[1]/Ysiz[1]" => with_sample(field_of_half_height());
    other_count: "frame-components-mismatch" at "/Csiz[1]" => with_field(b"ihdr", 8, 3_u16);
    other_depth: "frame-depth-mismatch" at "/Ssiz[1]" => with_field(b"ihdr", 10, 9_u8);
    own_header_differs: "frame-header-mismatch" at "/sample[1]/jp2h[1]/ihdr[1]/depth[1]" =>
        as_quicktime(with_sample(patched(image(), b"ihdr", 10, 8_u8)));
    fault_in_fragment: "bad-wavelet" at "/mdat[1]/sample[1]/jp2c[1]/COD[1]/SPcod[1]/wavelet[1]" =>
        patched(fragmented(), COD, 11, 2_u8);

    overlong_item: "item-outside-file" at "/iloc[1]/item_id[1]" => patched(still(), b"iloc", 18, 9999_u32);
    primary_item_2: "unknown-primary-item" at "/pitm[1]/item_id[1]" => patched(still(), b"pitm", 4, 2_u16);
    item_without_entry: "unknown-located-item" at "/iloc[1]/item_id[1]" => {
        let iinf = full_box(b"iinf", 0, 0, bytes![1_u16, full_box(b"infe", 2, 0, bytes![1_u16, 0_u16, b"hvc1\0"])]);
        let iloc = full_box(b"iloc", 0, 0, bytes![0x4400_u16, [1_u16, 2, 0, 1], [0_u32, 4]]);
        bytes![boxed(b"ftyp", b"mif1\0\0\0\0"), full_box(b"meta", 0, 0, bytes![iinf, iloc])]
    };
    second_of_one_property: "bad-property-index" at "/ipma[1]/essential[1]" => {
        let ipma = full_box(b"ipma", 0, 0, bytes![1_u32, 1_u16, 1_u8, 2_u8]);
        let iprp = boxed(b"iprp", bytes![boxed(b"ipco", boxed(b"irot", 0_u8)), ipma]);
        bytes![boxed(b"ftyp", b"mif1\0\0\0\0"), full_box(b"meta", 0, 0, bytes![full_box(b"iloc", 0, 0, 0_u32), iprp])]
    };
    second_of_one_key: "bad-key-index" at "/ilst[1]/_.00.00.00.02[1]" => {
        let keys = full_box(b"keys", 0, 0, bytes![1_u32, boxed(b"mdta", b"title")]);
        with_track_boxes(full_box(b"meta", 0, 0, bytes![keys, boxed(b"ilst", boxed(&[0, 0, 0, 2], b""))]))
    };
    fault_in_item: "bad-wavelet" at "/mdat[1]/data[1]" => patched(still(), COD, 11, 2_u8);
}

#[test]
fn what_the_cases_start_from_is_sound() {
    assert_sound(&movie_with_sound(&frames(3)));
    assert_sound(&fragmented());
    assert_sound(&with_compact_sizes(16));
    assert_sound(&as_quicktime(with_sample(bare())));
    assert_sound(&as_quicktime(with_sample(image())));
    assert_sound(&movie_with([field_of_half_height(), field_of_half_height()], boxed(b"fiel", [2_u8, 1]), b""));
    assert_sound(&still());
    assert_eq!(report(&fragmented()).rule_sets, ["boxes", "jp2", "movie", "frames", "tracks", "codestream"]);
    assert_eq!((report(&fragmented()).format, report(&still()).format), ("mj2", "iso-bmff"));
}

#[test]
fn what_part_3_allows_is_sound() {
    assert_sound(&bytes![with_brands(b"mjp2", b"mjp2jp2 "), still_image([ihdr(), colr(0, 17)])]);
    assert_sound(&with_brands(b"mjp2", b"mj2smjp2"));
    assert_sound(&with_track_boxes(bytes![boxed(b"udta", b""), b"\0\0\0\0free"]));
    assert_sound(&hints(1));
    assert_sound(&with_field(b"hdlr", 25, 0_u8));
    assert_sound(&with_field(b"mdhd", 16, u32::MAX));
    for (mode, channel) in [(0, [2, 0]), (0x100, [0, 1]), (0x100, [1, 0]), (0x102, [2, 0]), (0x110, [1, 1])] {
        assert_sound(&with_alpha(mode, channel));
    }
}

#[test]
fn quicktime_is_not_held_to_part_3() {
    assert_sound(&as_quicktime(patched(with_table(boxed(b"udta", b"")), b"tkhd", 48, 5_u32)));
    let report = report(&as_quicktime(compressed()));
    assert_eq!(report.findings, []);
    assert!(report.notes[0].contains("compressed (cmov)"));
}

#[test]
fn a_prefix_supplies_the_main_header() {
    let sample = boxed(b"jp2c", bytes![tile_part(0, b"", b"data"), EOC]);
    assert_sound(&movie_with(&sample, boxed(b"jp2x", main_header(1)), b""));
    assert_eq!(codes(&with_sample(&sample)), ["missing-soc"]);
}

#[test]
fn a_segment_needs_no_movie_box() {
    let whole = fragmented();
    let report = report(&whole[position(&whole, b"moof") - 4..]);
    assert_eq!(report.findings, []);
    assert!(report.notes[0].contains("no movie box"));
}

#[test]
fn a_fault_in_many_frames_is_one_finding_for_any_number_of_threads() {
    let is_damaged = |number| matches!(number, 7 | 100..=300 | 8000..=9000 | 10_000);
    let sample = |number| if is_damaged(number) { patched(frame(8, 0), COD, 11, 2_u8) } else { frame(8, 0) };
    let file = movie(&(1..=10_000).map(sample).collect::<Vec<_>>());
    let on_threads =
        |count| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(|| report(&file));
    let report = on_threads(1);
    let [finding] = &report.findings[..] else { panic!("{report:#?}") };
    assert_eq!((finding.track, &finding.frames[..]), (Some(1), &[7..=7, 100..=300, 8000..=9000, 10_000..=10_000][..]));
    assert!(finding.path.starts_with("/jpxml/mdat[1]/sample[7]/"));
    assert_eq!(on_threads(8), report);
}

#[test]
fn the_frames_that_a_cut_has_lost_are_named() {
    let report = report(&cut(fragmented_movie(&[frames(5)]), 59 + 2 * frame(8, 0).len() - 1));
    let lost = report.findings.iter().find(|finding| finding.code == "sample-outside-file").unwrap();
    assert_eq!((lost.track, &lost.frames[..]), (Some(1), &[4..=5][..]));
}
