//! The profiles, on frames that keep every limit but one.

use jpxml_check::{Check, Profile, Report};
use jpxml_testkit::*;
use jpxml_walk::Input;

#[derive(Clone)]
struct Frame {
    profile: Profile,
    rate: &'static str,
    rsiz: u16,
    size: [u32; 2],
    origin: [u32; 2],
    tile: Option<[u32; 2]>,
    /// Ssiz, XRsiz and YRsiz.
    components: Vec<[u8; 3]>,
    flags: u8,
    order: u8,
    layers: u16,
    transform: u8,
    levels: u8,
    blocks: [u8; 2],
    style: u8,
    wavelet: u8,
    lowest_precinct: u8,
    guard_bits: u8,
    markers: Vec<u8>,
    has_tlm: bool,
    /// The coded bytes in each part of a tile.
    parts: Vec<usize>,
}

impl Frame {
    fn bytes(&self) -> Vec<u8> {
        let end = [0, 1].map(|axis| self.size[axis] + self.origin[axis]);
        let tile = self.tile.unwrap_or(end);
        let tile_count = (end[0].div_ceil(tile[0]) * end[1].div_ceil(tile[1])) as u16;
        let count = self.components.len() as u16;
        let siz = segment(0xFF51, bytes![self.rsiz, end, self.origin, tile, [0_u32; 2], count, self.components]);
        let style = bytes![self.levels, self.blocks, self.style, self.wavelet, self.lowest_precinct];
        let cod = bytes![self.flags, self.order, self.layers, self.transform, style, vec![0x88_u8; self.levels.into()]];
        let bands = 1 + 3 * usize::from(self.levels);
        let qcd = match self.wavelet {
            0 => bytes![self.guard_bits << 5 | 2, vec![0x6000_u16; bands]],
            _ => bytes![self.guard_bits << 5, vec![0x60_u8; bands]],
        };
        let mut lengths = Vec::new();
        let mut parts = Vec::new();
        for (tile, (index, size)) in
            (0..tile_count).flat_map(|tile| (0_u8..).zip(&self.parts).map(move |part| (tile, part)))
        {
            let length = *size as u32 + 14;
            lengths.extend(bytes![tile as u8, length]);
            parts.extend(segment(0xFF90, bytes![tile, length, index, self.parts.len() as u8]));
            parts.extend([0xFF, 0x93].into_iter().chain(std::iter::repeat_n(1, *size)));
        }
        let tlm = if self.has_tlm { segment(0xFF55, bytes![0_u8, 0x50_u8, lengths]) } else { Vec::new() };
        let mut file = bytes![0xFF4F_u16, siz, self.markers, segment(0xFF52, cod), segment(0xFF5C, qcd), tlm];
        file.extend(parts.into_iter().chain(EOC.to_be_bytes()));
        file
    }

    fn report(&self) -> Report {
        let check = Check::new().quick(true).profile(self.profile).rate(self.rate.parse().unwrap());
        check.run(&Input::from_bytes(&self.bytes())).unwrap()
    }
}

fn cinema() -> Frame {
    Frame {
        profile: Profile::Cinema2K,
        rate: "24",
        rsiz: 3,
        size: [1998, 1080],
        origin: [0, 0],
        tile: None,
        components: vec![[11, 1, 1]; 3],
        flags: 1,
        order: 4,
        layers: 1,
        transform: 1,
        levels: 5,
        blocks: [3, 3],
        style: 0,
        wavelet: 0,
        lowest_precinct: 0x77,
        guard_bits: 1,
        markers: Vec::new(),
        has_tlm: true,
        parts: vec![10; 3],
    }
}

fn poc(split: u8) -> Vec<u8> {
    segment(0xFF5F, bytes![[0_u8, 0, 0, 1, split, 3, 4], [split, 0, 0, 1, 7, 3, 4]])
}

fn cinema_4k() -> Frame {
    let frame = Frame { profile: Profile::Cinema4K, rsiz: 4, size: [4096, 2160], levels: 6, guard_bits: 2, ..cinema() };
    Frame { markers: poc(6), parts: vec![10; 6], ..frame }
}

/// 1920 x 1080 x 2 x 25 is 104 million samples a second.
fn broadcast() -> Frame {
    let components = vec![[9, 1, 1], [9, 2, 1], [9, 2, 1]];
    Frame {
        profile: Profile::Broadcast,
        rate: "25",
        rsiz: 0x0102,
        size: [1920, 1080],
        components,
        transform: 0,
        ..cinema()
    }
}

fn imf() -> Frame {
    Frame { profile: Profile::Imf, rsiz: 0x0424, ..cinema() }
}

fn reversible_imf() -> Frame {
    Frame { rsiz: 0x0806, size: [3840, 2160], wavelet: 1, ..imf() }
}

fn htj2k(ccap: u16) -> Frame {
    let markers = segment(0xFF50, bytes![0x0002_0000_u32, ccap]);
    Frame { profile: Profile::ImfHtj2k, rsiz: 0x4000, order: 2, style: 0x40, markers, parts: vec![10], ..cinema() }
}

fn general(rsiz: u16) -> Frame {
    Frame { profile: Profile::Auto, rsiz, size: [256, 256], transform: 0, parts: vec![10], ..cinema() }
}

fn region(shift: u8) -> Vec<u8> {
    segment(0xFF5E, [0, 0, shift])
}

/// Each line gives a code without `profile-`, words of its message, and the frame.
macro_rules! departures {
    ($($name:ident: $code:literal, $words:literal => $frame:expr;)+) => {
        pub const CODES: &[&str] = &[$(concat!("profile-", $code)),+, "profile-unchecked"];

        $(#[test]
        fn $name() {
            let report = $frame.report();
            let [finding] = &report.findings[..] else { panic!("{report:#?}") };
            assert!(finding.code == concat!("profile-", $code) && finding.message.contains($words), "{finding:#?}");
            assert_eq!(report.is_valid(), $code.starts_with("doubtful"));
        })+
    };
}

departures! {
    no_claim: "not-claimed", "0x0000 (no restrictions); 2K digital cinema allows only 0x0003" => Frame { rsiz: 0, ..cinema() };
    imf_as_broadcast: "not-claimed", "0x0424" => Frame { profile: Profile::Broadcast, ..imf() };
    too_wide: "image-size", "2049x1080; 2K digital cinema allows at most 2048x1080" => Frame { size: [2049, 1080], ..cinema() };
    too_high_for_imf: "image-size", "2048x1556" => Frame { size: [2048, 1557], ..imf() };
    broadcast_too_wide_for_imf: "image-size", "3840x2160" => Frame { profile: Profile::Imf, size: [3841, 100], ..broadcast() };
    four_components: "components", "is 4" => Frame { components: vec![[11, 1, 1]; 4], parts: vec![10; 4], ..imf() };
    eight_bits: "depth", "has 8 bits" => Frame { components: vec![[7, 1, 1]; 3], ..cinema() };
    signed: "depth", "12 bits, signed" => Frame { components: vec![[0x8B, 1, 1]; 3], ..imf() };
    mixed_depths: "depth", "allows 12 bits" => Frame { components: vec![[11, 1, 1], [9, 1, 1]], transform: 0, ..htj2k(0x25) };
    unequal_chroma: "subsampling", "component 2" => Frame { components: vec![[9, 1, 1], [9, 2, 1], [9, 1, 1]], ..broadcast() };
    shifted: "origin", "8,0" => Frame { origin: [8, 0], ..imf() };
    lossy_tiles: "tiles", "2x2 tiles of 1024x1024" => Frame { tile: Some([1024, 1024]), ..imf() };
    three_tiles: "tiles", "1x3" => Frame { rsiz: 0x0202, tile: Some([1920, 360]), ..broadcast() };
    oblong_tiles: "tiles", "square" => Frame { tile: Some([128, 64]), ..general(2) };
    reversible_cinema: "wavelet", "is 5-3" => Frame { wavelet: 1, ..cinema() };
    six_levels: "levels", "is 6; lossy IMF 2K allows 1 to 5" => Frame { levels: 6, ..imf() };
    levels_for_small_tiles: "levels", "1 to 4" => Frame { tile: Some([1024, 1024]), ..reversible_imf() };
    large_lowest_resolution: "levels", "side of 256" => Frame { levels: 0, ..general(1) };
    two_layers: "layers", "2 layers" => Frame { layers: 2, ..cinema() };
    by_resolution: "order", "RPCL" => Frame { order: 2, ..cinema() };
    poc_in_2k: "order-changes", "allows none" => Frame { markers: poc(5), ..cinema() };
    no_poc_in_4k: "order-changes", "no POC" => Frame { markers: Vec::new(), ..cinema_4k() };
    other_poc: "order-changes", "other entries" => Frame { markers: poc(5), ..cinema_4k() };
    large_blocks: "block-size", "64x64" => Frame { blocks: [4, 4], ..cinema() };
    high_ht_blocks: "block-size", "32x128" => Frame { blocks: [3, 5], ..htj2k(0x25) };
    bypass: "block-style", "0x01" => Frame { style: 1, ..imf() };
    other_precincts: "precincts", "resolution 0 are 256x256" => Frame { lowest_precinct: 0x88, ..cinema() };
    one_part: "tile-parts", "is 1; 2K digital cinema allows 3" => Frame { parts: vec![10], ..cinema() };
    no_tlm: "tlm-missing", "no TLM" => Frame { has_tlm: false, ..cinema() };
    with_region: "region", "RGN" => Frame { markers: region(5), ..cinema() };
    several_ht_sets: "capabilities", "0x2025" => htj2k(0x2025);
    irreversible_unannounced: "capabilities", "9-7" => htj2k(0x05);
    bound_of_22: "magnitude", "is 22" => htj2k(0x2E);
    high_sub_level: "level", "at most 2" => Frame { rsiz: 0x0434, ..imf() };
    large_frame: "frame-bytes", "allows 1302083, which is 250 Mbit/s at 24" => Frame { parts: vec![434_000; 3], ..cinema() };
    large_at_6: "frame-bytes", "allows 1302083" => Frame { rate: "6", parts: vec![434_000; 3], ..cinema() };
    large_at_48: "frame-bytes", "allows 651041" => Frame { rate: "48", parts: vec![220_000; 3], ..cinema() };
    large_component: "component-bytes", "component 1 has 1041667 bytes" => Frame { parts: vec![9, 1_041_667, 9], ..cinema() };
    too_fast: "sample-rate", "207.4 million" => Frame { rate: "50", ..broadcast() };
    over_200_mbit: "bit-rate", "allows 1000000" => Frame { parts: vec![340_000; 3], ..broadcast() };
    over_the_sub_level: "bit-rate", "400 Mbit/s" => Frame { parts: vec![700_000; 3], ..imf() };
    narrow_4k: "doubtful-image-size", "over 2048" => Frame { size: [2048, 1080], ..reversible_imf() };
    vertical_chroma: "doubtful-subsampling", "2x2" => Frame { components: vec![[9, 1, 1], [9, 2, 2], [9, 2, 2]], ..broadcast() };
    shifted_profile_0: "doubtful-origin", "0,3" => Frame { origin: [0, 3], ..general(1) };
    large_tile: "doubtful-tiles", "2048x1080" => Frame { tile: Some([2048, 1080]), ..cinema() };
    tiles_of_2048: "doubtful-tiles", "2048x2048" => Frame { tile: Some([2048, 2048]), ..reversible_imf() };
    four_levels: "doubtful-levels", "is 4" => Frame { levels: 4, ..cinema() };
    parts_by_tile: "doubtful-order", "second part" => Frame { tile: Some([128, 128]), parts: vec![5, 5], ..general(1) };
    small_blocks: "doubtful-block-size", "16x16" => Frame { blocks: [2, 2], ..general(1) };
    causal: "doubtful-block-style", "0x08" => Frame { style: 8, ..general(1) };
    one_imf_part: "doubtful-tile-parts", "is 1" => Frame { parts: vec![10], ..imf() };
    imf_without_tlm: "doubtful-tlm", "no TLM" => Frame { has_tlm: false, ..imf() };
    ht_without_tlm: "doubtful-tlm", "no TLM" => Frame { has_tlm: false, ..htj2k(0x25) };
    ht_by_layer: "doubtful-order", "LRCP; IMF with HTJ2K allows only RPCL" => Frame { order: 0, ..htj2k(0x25) };
    multi_tile_broadcast_as_imf: "doubtful-level", "Rsiz is 0x0204" => Frame { profile: Profile::Imf, rsiz: 0x0204, ..broadcast() };
    lossy_level_6_as_imf: "doubtful-level", "Rsiz is 0x0106" => Frame { profile: Profile::Imf, rsiz: 0x0106, ..broadcast() };
    reversible_level_5_as_imf: "doubtful-level", "Rsiz is 0x0305" =>
        Frame { profile: Profile::Imf, rsiz: 0x0305, wavelet: 1, ..broadcast() };
    long_shift: "doubtful-region", "38" => Frame { markers: region(38), ..general(2) };
    registration: "doubtful-marker", "CRG" => Frame { markers: segment(0xFF63, [0_u16; 6]), ..cinema() };
    no_transform: "doubtful-coding", "transform" => Frame { transform: 0, ..cinema() };
    two_guard_bits: "doubtful-guard-bits", "is 2" => Frame { guard_bits: 2, ..cinema() };
    bound_of_15: "doubtful-magnitude", "at most 14" => htj2k(0x27);
    lossy_sub_level_0: "doubtful-level", "sub level is 0" => Frame { rsiz: 0x0404, ..imf() };
    near_the_limit: "doubtful-bit-rate", "230 Mbit/s" => Frame { parts: vec![420_000; 3], ..cinema() };
    high_frame_rate: "doubtful-bit-rate", "250 Mbit/s at 60" => Frame { rate: "60", parts: vec![300_000; 3], ..cinema() };
    both_parts: "doubtful-component-bytes", "1100000" => Frame { parts: vec![550_000, 9, 9, 550_000, 9, 9], ..cinema_4k() };
}

#[test]
fn frames_within_every_limit_pass() {
    let largest_component = Frame { parts: vec![1_041_666, 9, 9], ..cinema() };
    let tiled = Frame { tile: Some([1024, 1024]), levels: 4, ..reversible_imf() };
    let broadcast_as_imf = Frame { profile: Profile::Imf, ..broadcast() };
    let reversible_as_imf = Frame { rsiz: 0x0306, wavelet: 1, ..broadcast_as_imf.clone() };
    let usual = [cinema(), cinema_4k(), broadcast(), imf(), reversible_imf(), htj2k(0x26), general(1), general(2)];
    for frame in usual.into_iter().chain([largest_component, tiled, broadcast_as_imf, reversible_as_imf]) {
        let report = frame.report();
        assert!(report.findings.is_empty() && report.rule_sets.contains(&"profile"), "{report:#?}");
    }
}

#[test]
fn without_a_profile_a_broken_claim_is_only_a_note() {
    let report = Check::new().quick(true).run(&Input::from_bytes(&Frame { layers: 2, ..cinema() }.bytes())).unwrap();
    assert_eq!((&report.findings[..], &report.rule_sets[..]), (&[][..], &["codestream"][..]));
    assert!(report.notes.iter().any(|note| note.contains("there are 2 layers; 2K digital cinema allows 1")));
}

#[test]
fn every_frame_is_held_to_the_rate_of_its_track() {
    let [small, large] = [10, 230_000].map(|size| Frame { parts: vec![size; 3], ..cinema() }.bytes());
    let too_large = |file: Mxf| {
        let check = Check::new().quick(true).profile(Profile::Cinema2K).rate("100".parse().unwrap());
        let findings = check.run(&Input::from_bytes(&file.bytes())).unwrap().findings;
        findings.into_iter().find(|finding| finding.code == "profile-frame-bytes").map(|finding| finding.frames)
    };
    assert_eq!(too_large(Mxf::of(&[small.clone(), large.clone()])), None);
    let units = vec![vec![small.clone(), small.clone()], vec![large, small]];
    assert_eq!(too_large(Mxf { units, is_stereoscopic: true, duration: 2, ..Mxf::of(&[]) }), Some(vec![3..=3]));
}

#[test]
fn what_cannot_be_read_does_not_pass() {
    for file in [tiff("no JPEG 2000"), jp2(b"no codestream"), movie(&[boxed(b"jp2c", b"none")])] {
        let report = Check::new().profile(Profile::Imf).run(&Input::from_bytes(&file)).unwrap();
        assert!(report.findings.iter().any(|finding| finding.code == "profile-unchecked"), "{report:#?}");
    }
}
