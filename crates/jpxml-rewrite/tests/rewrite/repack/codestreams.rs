use jpxml_rewrite::{Division, Order, Repack};
use jpxml_testkit::*;

use super::image::*;
use super::{assert_becomes, assert_refused, layers, reduce};

const ORDERS: [(Order, u8); 5] =
    [(Order::Lrcp, LRCP), (Order::Rlcp, RLCP), (Order::Rpcl, RPCL), (Order::Pcrl, PCRL), (Order::Cprl, CPRL)];
const BY_RESOLUTION: Image = Image { order: RPCL, ..IMAGE };

fn tlm(parts: &[Vec<u8>]) -> Vec<u8> {
    let entries: Vec<_> = parts.iter().map(|part| bytes![part[5], part.len() as u32]).collect();
    segment(0xFF55, bytes![0_u8, 0x50_u8, entries])
}

fn divided(division: Division) -> Repack<'static> {
    Repack::new().tile_parts(division)
}

#[test]
fn each_order_becomes_each_other() {
    for (_, from) in ORDERS {
        for (order, to) in ORDERS {
            let [old, new] = [from, to].map(|order| Image { order, sop: true, ..IMAGE }.bytes());
            assert_eq!(assert_becomes(Repack::new().order(order), &old, &new), [""; 0]);
        }
    }
}

#[test]
fn packet_markers_are_added() {
    for (sop, eph) in [(false, false), (true, false), (false, true), (true, true)] {
        let new = Image { sop, eph, ..IMAGE }.bytes();
        assert_becomes(Repack::new().sop(sop).eph(eph), &IMAGE.bytes(), &new);
        assert_becomes(Repack::new(), &new, &new);
    }
}

#[test]
fn lists_are_added_and_kept_true() {
    let indexed = |image: Image| {
        let packets = image.packets();
        let parts: Vec<_> = (0..)
            .zip(packets.chunks(2 * usize::from(image.layers)))
            .map(|(index, packets)| part(0, [index, image.levels + 1], plt(packets), packets))
            .collect();
        bytes![image.main_header(), tlm(&parts), parts, EOC]
    };
    let old = indexed(BY_RESOLUTION);
    assert_becomes(Repack::new().tlm(true).plt(true), &BY_RESOLUTION.divided(6), &old);
    assert_becomes(Repack::new().tlm(true).plt(true), &old, &old);
    assert_becomes(layers(1).eph(true), &old, &indexed(Image { layers: 1, eph: true, ..BY_RESOLUTION }));
    assert_becomes(reduce(1), &old, &indexed(BY_RESOLUTION.smaller(1, [8, 8])));
}

#[test]
fn a_long_plt_is_divided_between_two_codes() {
    let many = |layers: u16| bytes![main_header(1)[..51], layers, main_header(1)[53..]];
    let first = packet(noise(200, 1));
    let data = bytes![first, vec![0_u8; 65_534]];
    let lists = bytes![
        segment(0xFF58, bytes![0_u8, 0x81_u8, first.len() as u8 & 0x7F, vec![1_u8; 65_530]]),
        segment(0xFF58, [1_u8; 5]),
    ];
    let [old, new] = [&[][..], &lists].map(|markers| bytes![many(65_535), tile_part(0, markers, &data), EOC]);
    assert_becomes(Repack::new().plt(true), &old, &new);
}

#[test]
fn plm_follows_or_gives_way() {
    let listed = |image: Image| {
        let sizes = &plt(&image.packets())[5..];
        let plm = segment(0xFF57, bytes![0_u8, sizes.len() as u8, sizes]);
        bytes![image.main_header(), plm, tile_part(0, b"", image.packets()), EOC]
    };
    assert_becomes(layers(2), &listed(IMAGE), &listed(Image { layers: 2, ..IMAGE }));

    let many = Image { layers: 50, ..BY_RESOLUTION };
    let runs: Vec<_> = many.packets().chunks(100).map(|packets| bytes![100_u8, plt(packets)[5..]]).collect();
    let old = bytes![many.main_header(), segment(0xFF57, bytes![0_u8, runs]), many.parts(0, 100), EOC];
    let new = bytes![many.main_header(), tile_part(0, plt(&many.packets()), many.packets()), EOC];
    assert!(assert_becomes(divided(Division::None), &old, &new)[0].contains("PLT takes its place"));
}

#[test]
fn packed_headers_stay_packed() {
    let packed = |image: Image, is_main: bool| {
        let eph = if image.eph { &b"\xFF\x92"[..] } else { &[] };
        let headers = bytes![image.labels().iter().map(|label| bytes![header(*label), eph]).collect::<Vec<_>>()];
        let sop = |number: u16| if image.sop { segment(0xFF91, number) } else { Vec::new() };
        let data: Vec<_> = (0..).zip(image.labels()).map(|(number, label)| bytes![sop(number), label]).collect();
        if is_main {
            let ppm = segment(0xFF60, bytes![0_u8, headers.len() as u32, headers]);
            return bytes![image.main_header(), ppm, tile_part(0, b"", data), EOC];
        }
        bytes![image.main_header(), tile_part(0, segment(0xFF61, bytes![0_u8, headers]), data), EOC]
    };
    let new = Image { order: CPRL, sop: true, eph: true, layers: 2, ..IMAGE };
    for is_main in [false, true] {
        let repack = layers(2).order(Order::Cprl).sop(true).eph(true);
        assert_becomes(repack, &packed(IMAGE, is_main), &packed(new, is_main));
    }
}

#[test]
fn tiles_are_divided_as_their_order_allows() {
    assert_becomes(divided(Division::Layer), &IMAGE.bytes(), &IMAGE.divided(6));
    assert_becomes(divided(Division::Resolution).order(Order::Rpcl), &IMAGE.bytes(), &BY_RESOLUTION.divided(6));
    let by_component = Image { order: CPRL, ..IMAGE };
    assert_becomes(divided(Division::Component), &by_component.divided(4), &by_component.divided(9));
    assert_becomes(divided(Division::None), &IMAGE.divided(4), &IMAGE.bytes());
    assert_refused(divided(Division::Resolution), &IMAGE.bytes(), "option order RPCL or RLCP");
    assert_refused(divided(Division::Layer), &BY_RESOLUTION.bytes(), "option order LRCP");

    let empty_layers = |count: u16| {
        bytes![main_header(1)[..51], count, main_header(1)[53..], tile_part(0, b"", vec![0_u8; count.into()]), EOC]
    };
    assert_refused(divided(Division::Layer), &empty_layers(256), "256 parts");
    let parts: Vec<_> = (0..255).map(|index| part(0, [index, 255], b"", 0_u8)).collect();
    assert_becomes(divided(Division::Layer), &empty_layers(255), &bytes![empty_layers(255)[..65], parts, EOC]);
}

#[test]
fn parts_keep_their_places_where_they_can() {
    let interleaved = |image: Image, size: usize| {
        let parts: Vec<_> = image.parts(0, size).iter().zip(image.parts(1, size)).map(|(a, b)| bytes![a, b]).collect();
        bytes![image.main_header(), parts, EOC]
    };
    let wide = Image { grid: [32, 16, 0, 0, 16, 16, 0, 0], ..BY_RESOLUTION };
    let old = interleaved(wide, 6);
    assert_becomes(Repack::new().order(Order::Rlcp), &old, &interleaved(Image { order: RLCP, ..wide }, 6));
    assert_becomes(reduce(1), &old, &interleaved(Image { grid: [16, 8, 0, 0, 8, 8, 0, 0], levels: 1, ..wide }, 6));
    let joined = Image { order: LRCP, ..wide }.with_tiles(2);
    assert!(assert_becomes(Repack::new().order(Order::Lrcp), &old, &joined)[0].contains("joined"));
}

#[test]
fn layers_and_levels_are_cut() {
    for (_, order) in ORDERS {
        let image = Image { order, sop: true, ..IMAGE };
        assert_becomes(layers(2), &image.bytes(), &Image { layers: 2, ..image }.bytes());
        assert_becomes(reduce(2), &image.bytes(), &image.smaller(2, [4, 4]).bytes());
    }
    assert_refused(layers(4), &IMAGE.bytes(), "layers is only 3");
    assert_refused(reduce(3), &IMAGE.bytes(), "is only 2");
}

#[test]
fn the_grid_is_rounded_up_or_refused() {
    let tiled = |grid, levels, tiles| Image { grid, levels, ..IMAGE }.with_tiles(tiles);
    assert_becomes(reduce(1), &tiled([45, 21, 5, 3, 16, 99, 1, 0], 2, 3), &tiled([23, 11, 3, 2, 8, 50, 1, 0], 1, 3));
    assert_becomes(reduce(1), &tiled([30, 16, 0, 0, 15, 16, 0, 0], 2, 2), &tiled([15, 8, 0, 0, 8, 8, 0, 0], 1, 2));
    assert_refused(reduce(1), &tiled([60, 16, 0, 0, 15, 16, 0, 0], 2, 4), "tile grid");
}

#[test]
fn markers_of_components_and_tiles_follow() {
    let file = |image: Image, offset: u16| {
        let own = image.main_header();
        let cod = &own[position(&own, 0xFF52_u16)..];
        let coc = segment(0xFF53, [1, 0, image.levels, 4, 4, 0, 1]);
        let qcc = segment(0xFF5D, bytes![1_u8, 0x42_u8, vec![0x4123_u16; 3 * usize::from(image.levels) + 1]]);
        let derived = segment(0xFF5D, bytes![0_u8, 0x41_u8, 0x4123_u16]);
        let crg = segment(0xFF63, [0, 0, offset, offset]);
        bytes![own, crg, tile_part(0, bytes![cod, coc, qcc, derived], image.packets()), EOC]
    };
    let new = Image { order: PCRL, layers: 1, ..IMAGE.smaller(1, [8, 8]) };
    assert_becomes(layers(1).reduce(1).order(Order::Pcrl), &file(IMAGE, 0x8000), &file(new, 0x4000));
}

#[test]
fn progression_changes_are_cut_or_removed() {
    let changing = |image: Image| {
        let (mut labels, top): (Vec<_>, Vec<_>) =
            Image { order: CPRL, ..image }.labels().into_iter().partition(|label| label[1] < 2);
        let mut poc = vec![0, 0, 0, image.layers, 2, 2, CPRL];
        if !top.is_empty() {
            poc.extend([2, 0, 0, image.layers, 3, 2, CPRL]);
        }
        labels.extend(top);
        bytes![image.main_header(), segment(0xFF5F, poc), tile_part(0, b"", image.packets_of(&labels)), EOC]
    };
    assert_becomes(layers(2), &changing(IMAGE), &changing(Image { layers: 2, ..IMAGE }));
    assert_becomes(reduce(1), &changing(IMAGE), &changing(IMAGE.smaller(1, [8, 8])));
    assert_becomes(Repack::new().order(Order::Lrcp), &changing(IMAGE), &IMAGE.bytes());
}

#[test]
fn absent_packets_become_empty_where_others_follow() {
    let old = bytes![IMAGE.main_header(), tile_part(0, b"", IMAGE.packets()[..6].to_vec()), EOC];
    let filled = |(label, packet): (&Label, Vec<u8>)| if label[2] == 0 { packet } else { vec![0] };
    let packets: Vec<_> = BY_RESOLUTION.labels().iter().zip(BY_RESOLUTION.packets()).map(filled).take(16).collect();
    let new = bytes![BY_RESOLUTION.main_header(), tile_part(0, b"", packets), EOC];
    assert_becomes(Repack::new().order(Order::Rpcl), &old, &new);
}

#[test]
fn a_profile_stays_only_while_it_holds() {
    let image = |rsiz| Image { rsiz, order: CPRL, ..IMAGE };
    for (rsiz, holds) in [(1, true), (2, true), (3, false), (0x0102, false), (0x0512, false), (0x0ABC, false)] {
        let new = Image { order: RPCL, ..image(if holds { rsiz } else { 0 }) };
        let warnings = assert_becomes(Repack::new().order(Order::Rpcl), &image(rsiz).bytes(), &new.bytes());
        assert_eq!(warnings.iter().any(|warning| warning.contains("cleared")), !holds);
        assert_becomes(Repack::new().order(Order::Cprl), &image(rsiz).bytes(), &image(rsiz).bytes());
    }
    assert_becomes(reduce(1), &image(4).bytes(), &image(0).smaller(1, [8, 8]).bytes());
    assert_becomes(reduce(1), &image(0x0102).bytes(), &image(0x0102).smaller(1, [8, 8]).bytes());
}

#[test]
fn damage_and_unread_geometry_are_refused() {
    let sound = IMAGE.bytes();
    assert_refused(Repack::new(), &sound[..sound.len() - 9], "jpxml repair");
    let with_code = codestream(packet(b"ab\xFF\x90cd"));
    let offset = position(&with_code, b"\xFF\x90cd") as u64;
    assert_refused(Repack::new().plt(true), &with_code, "0xFF90");
    assert_refused(Repack::new().plt(true), &with_code, &format!("offset {offset}"));
    assert_refused(Repack::new().plt(true), &codestream(packet([0_u8; 4000])), "4000 zeros");
    assert_refused(
        reduce(2),
        &bytes![IMAGE.main_header(), tile_part(0, b"", bytes![IMAGE.packets(), 0_u8]), EOC],
        "repair",
    );
    let lengths = plt(&[vec![0; 1], vec![0; 4]]);
    let two = Image { components: 1, levels: 0, layers: 2, ..IMAGE };
    let packets = [header([0; 3]), vec![1; 3], vec![0]];
    assert_refused(Repack::new(), &bytes![two.main_header(), tile_part(0, lengths, packets), EOC], "another length");
    let with_dfs = bytes![IMAGE.main_header(), segment(0xFF72, [0_u8, 1, 1, 0x40]), IMAGE.parts(0, 18), EOC];
    assert_refused(Repack::new().tlm(true), &with_dfs, "Part 2");
}

#[test]
fn asking_for_sop_renumbers_those_that_are_there() {
    let skipping = codestream_with_sop(&[0, 1, 2, 6, 7].map(Some));
    assert_becomes(Repack::new().sop(true), &skipping, &codestream_with_sop(&[0, 1, 2, 3, 4].map(Some)));
}
