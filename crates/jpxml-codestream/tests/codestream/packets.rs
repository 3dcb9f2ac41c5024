//! Packet headers and their order, on codestreams that are assembled from Part 1, Annex B.

use jpxml_codestream::*;
use jpxml_testkit::{EOC, Part, bytes, header_for, noise, packet, packet_header, segment, tile_part};

/// One tile of 16 by 16, with one component, resolution, layer and code-block.
struct Image {
    /// Xsiz to YTOsiz.
    grid: [u32; 8],
    steps: Vec<[u8; 2]>,
    flags: u8,
    order: u8,
    layers: u16,
    levels: u8,
    block: u8,
    block_style: u8,
    precincts: Vec<u8>,
    markers: Vec<u8>,
}

fn image() -> Image {
    Image {
        grid: [16, 16, 0, 0, 16, 16, 0, 0],
        steps: vec![[1, 1]],
        flags: 0,
        order: 0,
        layers: 1,
        levels: 0,
        block: 4,
        block_style: 0,
        precincts: Vec::new(),
        markers: Vec::new(),
    }
}

fn one_tile(width: u32, height: u32) -> [u32; 8] {
    [width, height, 0, 0, width, height, 0, 0]
}

impl Image {
    fn with_parts(&self, parts: impl Part) -> Reading {
        let components: Vec<_> = self.steps.iter().map(|[across, down]| [7, *across, *down]).collect();
        let flags = self.flags | u8::from(!self.precincts.is_empty());
        let style = bytes![[self.levels, self.block, self.block, self.block_style, 1], self.precincts];
        read(&bytes![
            0xFF4F_u16,
            segment(0xFF51, bytes![0_u16, self.grid, components.len() as u16, components]),
            segment(0xFF52, bytes![flags, self.order, self.layers, 0_u8, style]),
            self.markers,
            parts,
            EOC,
        ])
    }

    fn with(&self, data: impl Part) -> Reading {
        self.with_parts(tile_part(0, b"", data))
    }
}

/// The second part of tile 0.
fn second_part(markers: impl Part, data: impl Part) -> Vec<u8> {
    let mut part = tile_part(0, markers, data);
    part[10] = 1;
    part
}

#[derive(Default)]
struct Reading {
    packets: Vec<Packet>,
    /// For each packet, the sizes of its segments that have bytes.
    segments: Vec<Vec<u64>>,
    stops: Vec<Stop>,
    damage: Vec<Damage>,
    absent: u64,
}

fn read(file: &[u8]) -> Reading {
    let mut reading = Reading::default();
    let mut reader = PacketReader::default();
    let mut visit = |_| {};
    let mut cursor = PacketCursor::new(file, &mut reader, &mut visit);
    let mut sequence = Sequence::new(file, 0..file.len() as u64);
    while cursor.next_tile_part(&mut sequence) {
        while let Some(packet) = cursor.next_packet() {
            cursor.scan(&packet);
            let ends = cursor.reader().segments_from(0);
            let sizes = ends.scan(0, |last, (end, _)| Some(end - std::mem::replace(last, end)));
            reading.segments.push(sizes.filter(|size| *size > 0).collect());
            reading.packets.push(packet);
        }
        reading.stops.extend(cursor.stop());
        reading.damage.extend(cursor.finish_scan());
    }
    assert_eq!(cursor.first_break(), None);
    reading.absent = reader.absent().map(|tile| tile.expected - tile.present).sum();
    reading
}

impl Reading {
    #[track_caller]
    fn sound(self) -> Self {
        assert_eq!((&self.stops[..], self.absent, &self.damage[..]), (&[][..], 0, &[][..]));
        self
    }

    /// The component, resolution, layer and precinct of each packet.
    #[track_caller]
    fn order(self) -> String {
        let name = |Packet { address: a, .. }| format!("{}{}{}{}", a.component, a.resolution, a.layer, a.precinct);
        self.sound().packets.into_iter().map(name).collect::<Vec<_>>().join(" ")
    }
}

/// A packet with this header, and a body of this size.
fn coded(bits: &str, size: usize) -> Vec<u8> {
    bytes![packet_header(bits), vec![1_u8; size]]
}

#[test]
fn tag_trees_keep_their_state_from_layer_to_layer() {
    // Three code-blocks in a row. The first comes in layer 0, the third in layer 1, and the second never.
    let image = Image { grid: one_tile(12, 4), block: 0, layers: 2, ..image() };
    let first = coded("1  111 01 1 1 10 0 0101  0  0", 5);
    let second = coded("1  1 0 10 1001  0  1 1 001 1 1100 0 0011", 12);
    assert_eq!(image.with(bytes![first, second]).sound().segments, [vec![5], vec![9, 3]]);
}

#[test]
fn every_number_of_passes_sets_the_width_of_the_length() {
    let codes = [("0", 3), ("10", 4), ("1110", 5), ("1111 00000", 5), ("1111 11110", 8), ("1111 11111 1111111", 10)];
    for (code, width) in codes {
        assert_eq!(image().with(coded(&format!("111 {code} 0 {:0width$b}", 5), 5)).sound().segments, [[5]]);
    }
}

#[test]
fn a_header_that_would_end_with_ff_has_one_more_byte() {
    let header = packet_header("1 1 0000001 0 111110 11111111");
    assert_eq!(header[2..], [0xFF, 0]);
    assert_eq!(image().with(bytes![header, [1_u8; 255]]).sound().segments, [[255]]);
}

#[test]
fn the_block_style_divides_the_passes_into_segments() {
    let each_pass = Image { block_style: 4, ..image() };
    assert_eq!(each_pass.with(coded("111 1100 0 001 010 011", 6)).sound().segments, [[1, 2, 3]]);
    // 14 passes are 10, 2, 1 and the first of 2. The next packet has the other, and a cleanup pass.
    let bypass = Image { block_style: 1, layers: 2, ..image() };
    let data = bytes![coded("111 1111 01000 0 000001 0010 011 100", 10), coded("1 1 10 0 101 110", 11)];
    assert_eq!(bypass.with(data).sound().segments, [vec![1, 2, 3, 4], vec![5, 6]]);
}

#[test]
fn placeholder_passes_share_a_segment_with_the_first_cleanup_pass() {
    let image = Image { block_style: 0x40, layers: 3, ..image() };
    // Two placeholders; one more with a cleanup pass and a refinement; then a refinement and the next cleanup pass.
    let data =
        bytes![coded("111 10 0 0000", 0), coded("1 1 1100 0 0100 010", 0), b"ab\x02\0cd", coded("1 1 10 0 001 011", 4)];
    assert_eq!(image.with(data).sound().segments, [vec![], vec![4, 2], vec![1, 3]]);
    assert_eq!(image.with(coded("111 10 0 0001", 1)).stops, [Fault::Placeholder.into()]);
}

#[test]
fn impossible_headers_are_faults() {
    let cases = [
        (bytes![0xFF_u8, 0x90_u8, [0_u8; 9]], Fault::Stuffing),
        (coded(&format!("111 0 {}0", "1".repeat(30)), 9), Fault::LengthBits),
        (bytes![0xC0_u8, [0_u8; 50]], Fault::BitPlanes),
        (bytes![0xC0_u8], Fault::HeaderCut),
        (header_for(1), Fault::BodyCut),
        (bytes![0_u16], Fault::Leftover),
    ];
    for (data, fault) in cases {
        assert_eq!(image().with(data).stops, [fault.into()]);
    }
}

#[test]
fn the_five_orders() {
    // The first component has precincts at 0 and 8 in its second resolution. All others have one.
    let orders = [
        "0000 1000 0100 0101 1100 0010 1010 0110 0111 1110",
        "0000 1000 0010 1010 0100 0101 1100 0110 0111 1110",
        "0000 0010 1000 1010 0100 0110 1100 1110 0101 0111",
        "0000 0010 0100 0110 1000 1010 1100 1110 0101 0111",
        "0000 0010 0100 0110 0101 0111 1000 1010 1100 1110",
    ];
    for (order, expected) in (0..).zip(orders) {
        let steps = vec![[1, 1], [2, 1]];
        let image = Image { order, steps, layers: 2, levels: 1, precincts: vec![0xFF, 0xF3], ..image() };
        assert_eq!(image.with([0_u8; 10]).order(), expected);
    }
}

#[test]
fn a_precinct_that_starts_before_the_tile_comes_at_its_edge() {
    // From 7 to 17, the resolutions have precincts at 8 and 16, and at 4, 8, 12 and 16.
    let image = Image { grid: [17, 1, 7, 0, 17, 1, 0, 0], order: 3, levels: 1, precincts: vec![0xF2; 2], ..image() };
    assert_eq!(image.with([0_u8; 6]).order(), "0100 0000 0101 0102 0001 0103");
}

#[test]
fn a_tile_comes_before_the_main_header_and_a_component_before_the_default() {
    let coc = |component: u8, levels: u8| segment(0xFF53, [component, 0, levels, 4, 4, 0, 1]);
    let cod = segment(0xFF52, [0_u8, 4, 0, 1, 0, 1, 4, 4, 0, 1]);
    let image = Image { steps: vec![[1, 1]; 2], markers: coc(1, 2), ..image() };
    assert_eq!(image.with([0_u8; 4]).order(), "0000 1000 1100 1200");
    assert_eq!(image.with_parts(tile_part(0, bytes![coc(0, 0), cod], [0_u8; 3])).order(), "0000 1000 1100");

    let header = |markers: &[(u16, &[u8])]| {
        let mut header = Header::default();
        markers.iter().for_each(|&(code, body)| header.note(&marker::Marker { code, offset: 0, body }, 2));
        header
    };
    let main = header(&[(0xFF5D, &[1, 0x40, 0x48]), (0xFF5C, &[0x21, 0x12, 0x34])]);
    let steps =
        |tile| [0, 1].map(|index| Parameters { main: &main, tile: &tile }.quantization(index).unwrap().steps[0]);
    assert_eq!(steps(header(&[])), [0x1234, 0x4800]);
    assert_eq!(steps(header(&[(0xFF5C, &[0x40, 0x50])])), [0x5000, 0x5000]);
}

#[test]
fn progression_changes_skip_what_has_come() {
    let poc = |resolutions: [u8; 2], layers: u16, order: u8| {
        segment(0xFF5F, bytes![resolutions[0], 0_u8, layers, resolutions[1], 0_u8, order])
    };
    let image = Image { layers: 2, levels: 1, markers: poc([0, 2], 2, 1), ..image() };
    assert_eq!(image.with([0_u8; 4]).order(), "0000 0010 0100 0110");
    let parts = [tile_part(0, poc([1, 2], 1, 0), 0_u8), second_part(poc([0, 33], 9, 0), [0_u8; 3])];
    assert_eq!(image.with_parts(parts).order(), "0100 0000 0010 0110");
    let late = [tile_part(0, b"", 0_u8), second_part(poc([0, 2], 2, 0), [0_u8; 3])];
    assert_eq!(image.with_parts(late).stops, [Unread::LateChange.into()]);
}

#[test]
fn packed_headers_may_come_before_their_tile_parts() {
    let headers = [header_for(3), packet_header("1 1 0 0 010")];
    let image = Image { layers: 2, ..image() };
    let ppt = [segment(0xFF61, bytes![1_u8, headers[1]]), segment(0xFF61, bytes![0_u8, headers[0]])];
    assert_eq!(image.with_parts([tile_part(0, ppt, b"abc"), second_part(b"", b"de")]).sound().segments, [[3], [2]]);
    let markers = segment(0xFF60, bytes![0_u8, 1_u32, headers[0], 1_u32, headers[1]]);
    let parts = [tile_part(0, b"", b"abc"), second_part(b"", b"de")];
    assert_eq!(Image { markers, ..image }.with_parts(parts).sound().segments, [[3], [2]]);
}

#[test]
fn sop_and_eph_lie_around_the_header() {
    let data = bytes![segment(0xFF91, 0_u16), header_for(3), 0xFF92_u16, b"abc"];
    let Packet { start, header, body, .. } = Image { flags: 6, ..image() }.with(data).sound().packets.remove(0);
    assert_eq!([header.start, header.end, body.start, body.end].map(|offset| offset - start), [6, 7, 9, 12]);
}

#[test]
fn a_marker_code_counts_only_inside_a_segment() {
    let image = Image { block_style: 4, ..image() };
    let header = packet_header("111 10 0 010 010");
    image.with(bytes![header, b"a\xFF\x90b"]).sound();
    image.with(bytes![header, b"\xFF\x8Fab"]).sound();
    assert_eq!(image.with(bytes![header, b"ab\xFF\x90"]).damage[0].kind, DamageKind::MarkerCode(0xFF90));
}

#[test]
fn damage_is_found_wherever_it_starts() {
    let cases = [(vec![0xFF_u8, 0xFF], DamageKind::MarkerCode(0xFFFF)), (vec![0; 256], DamageKind::Zeros)];
    let around_a_piece = (1 << 20) - 2..(1 << 20) + 1;
    for (damage, kind) in cases {
        for start in (0..520).chain(around_a_piece.clone()) {
            let reading = image().with(packet(bytes![vec![1_u8; start], damage, vec![1_u8; start % 3]]));
            let start = reading.packets[0].body.start + start as u64;
            let found: Vec<_> = reading.damage.into_iter().map(|found| (found.kind, found.range)).collect();
            assert_eq!(found, [(kind, start..start + damage.len() as u64)]);
        }
    }
}

#[test]
fn zeros_run_on_through_bodies_that_touch() {
    let headers = bytes![0_u8, header_for(200), packet_header("1 1 0 0 11001000")];
    let reading = Image { layers: 2, ..image() }.with_parts(tile_part(0, segment(0xFF61, headers), [0_u8; 400]));
    assert_eq!(reading.damage.iter().map(|zeros| zeros.range.end - zeros.range.start).collect::<Vec<_>>(), [400]);
}

#[test]
fn damage_has_the_rectangle_of_its_code_block() {
    // The second of two code-blocks in the HL band, each for 8 by 8 points of an image that starts at 2.
    let image = Image { grid: [14, 8, 2, 0, 14, 8, 0, 0], levels: 1, block: 0, ..image() };
    let reading = image.with(bytes![0_u8, packet_header("1  1 0 1 1 1 0 0 010  0  0"), b"\xFF\xFF"]);
    let [Damage { resolution: 1, area, .. }] = reading.damage[..] else { panic!("{:?}", reading.stops) };
    assert_eq!(area, Rectangle { x: 6, y: 0, width: 6, height: 8 });
}

#[test]
fn what_is_only_announced_costs_nothing() {
    let grid = one_tile(u32::MAX, u32::MAX);
    for order in 0..5 {
        let precincts = Image { grid, order, layers: u16::MAX, precincts: vec![0], ..image() }.with([0_u8; 100]);
        assert_eq!((precincts.packets.len(), precincts.absent), (100, u64::MAX - 100));
    }
    // One code-block of 2^26, in each of 1,000 precincts.
    let one_block = coded(&format!("1 {} {} 0 0 001 {}", "1".repeat(14), "1".repeat(14), "000".repeat(13)), 1);
    assert_eq!(Image { grid, block: 0, ..image() }.with(vec![one_block; 1000]).segments, [[1]; 1000]);

    let steps = vec![[1, 1]; 16_384];
    let tiles: Vec<_> = (0..5000).map(|tile| tile_part(tile, b"", 0_u8)).collect();
    let reading = Image { grid: [5000, 1, 0, 0, 1, 1, 0, 0], steps, levels: 32, ..image() }.with_parts(tiles);
    assert_eq!(reading.stops.last(), Some(&Unread::Limit.into()));
}

#[test]
fn noise_gives_packets_that_follow_each_other() {
    for seed in 0..3000_u64 {
        let [a, b, c, d] = noise(4, seed)[..] else { unreachable!() };
        let image = Image {
            grid: [u32::from(a) + 9, u32::from(b) + 9, u32::from(c % 9), u32::from(d % 9), 300, 300, 0, 0],
            order: a % 6,
            layers: u16::from(b % 5) + 1,
            levels: 2,
            block: c % 3,
            block_style: [0, 1, 4, 0x40][usize::from(d % 4)],
            precincts: vec![a, b | 0x11, c | 0x11],
            ..image()
        };
        let packets = image.with(noise(2000, seed)).packets;
        assert!(packets.windows(2).all(|pair| pair[0].body.end == pair[1].start && pair[0].address != pair[1].address));
    }
}

#[test]
fn lengths_are_coded_in_groups_of_seven_bits() {
    for (length, code) in [(0, &[0][..]), (127, &[0x7F]), (128, &[0x81, 0]), (0x4001, &[0x81, 0x80, 1])] {
        let mut encoded = Vec::new();
        lengths::encode(length, &mut encoded);
        assert_eq!((&encoded[..], lengths::decode(code)), (code, length));
    }
}
