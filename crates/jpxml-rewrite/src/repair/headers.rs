//! The signature, the brand and the image header, where they contradict the content.

use jpxml_check::rules::Property;
use jpxml_check::verdict::{self, Verdict};
use jpxml_check::{Check, Report};
use jpxml_codestream::{PacketReader, Sequence, Size, Token};
use jpxml_edit::{Follow, Splice};
use jpxml_walk::encode::boxed;
use jpxml_walk::views::ImageHeader;
use jpxml_walk::{Element, FourCc, SIGNATURE_BOX, Value, Walker};

use super::pictures::image_header;
use super::plan::{NONE, Plan};
use crate::Error;

const VARYING_DEPTH: u8 = ImageHeader::VARYING_DEPTH as u8;

/// `is_size_in_doubt` says that the mending of the first codestream was refused.
pub(super) fn mend<'a>(walker: &'a Walker<'a>, is_size_in_doubt: bool) -> Result<Plan, Error> {
    let root = walker.root();
    let mut plan = Plan { follow: Follow::LengthsAndPointers, ..Plan::default() };
    let Some(signature) = root.boxes(b"jP  ").next() else { return Ok(plan) };
    if signature.size() == SIGNATURE_BOX.len() as u64 && signature.bytes() != SIGNATURE_BOX {
        let [old, new] = [signature.body(), &SIGNATURE_BOX[8..]].map(Value::Hex);
        plan.change(Splice::patch(signature.body_range().start, &SIGNATURE_BOX[8..]), "the signature", old, new);
    }
    let brand = root.code_at("ftyp/brand");
    let is_plain_movie = root.find("moov").is_some() && root.find("jp2h").is_none();
    // Checking the frames of a long movie once more would only take time.
    if is_plain_movie
        && brand.is_some_and(|brand| brand == b"mjp2")
        && root.find("ftyp").is_some_and(|ftyp| lists(&ftyp, b"mjp2"))
    {
        return Ok(plan);
    }
    let report = Check::new().quick(true).run(walker.input())?;
    if let Some(ftyp) = root.find("ftyp").filter(|ftyp| ftyp.body().len() >= 8 && ftyp.body().len().is_multiple_of(4))
        && let Some(wanted) = brand_of_content(&root, &report)
    {
        mend_file_type(&ftyp, wanted, &mut plan);
    }
    let is_contradicted = has_any(&report, Property::WrongImageHeader);
    let has_one_header = root.find("jpch").is_none() && root.find("mhdr").is_none();
    if is_contradicted
        && has_one_header
        && let (Some(jp2h), Some(jp2c)) = (root.find("jp2h"), root.find("jp2c"))
    {
        let verdict = verdict::of_codestream(walker.input(), jp2c.body_range(), &mut PacketReader::default(), None);
        let is_in_doubt = is_size_in_doubt || verdict == Verdict::Invalid || has_any(&report, Property::SizInDoubt);
        match Size::at_start(jp2c.body()).filter(|_| !is_in_doubt) {
            Some(size) => mend_image_header(&jp2h, &size, &mut plan),
            None => plan.notes.push(
                "'ihdr' stays as it is, as the codestream has faults and SIZ may be the one that is wrong".into(),
            ),
        }
    }
    Ok(plan)
}

fn has_any(report: &Report, property: Property) -> bool {
    report.findings.iter().any(|finding| property.holds_for(finding))
}

fn lists(ftyp: &Element<'_>, brand: &[u8; 4]) -> bool {
    ftyp.body().as_chunks().0.iter().skip(2).any(|listed| listed == brand)
}

/// The brand that the boxes and the first codestream call for, if the check shows that the stored one does not fit.
fn brand_of_content(root: &Element<'_>, report: &Report) -> Option<&'static [u8; 4]> {
    let has = |name| root.find(name).is_some();
    let is_misnamed = has_any(report, Property::WrongFileType);
    let exceeds_brand = has_any(report, Property::ExceedsBrand);
    let codestream = root.find("jp2c");
    let size = codestream.and_then(|jp2c| Size::at_start(jp2c.body()));
    let is_extended = size.is_some_and(|size| size.capabilities & Size::PART_2 != 0);
    let (name, brand) = if has("moov") && codestream.is_none() {
        ("mj2", b"mjp2")
    } else if has("mhdr") {
        ("jpm", b"jpm ")
    } else if has("rreq")
        && (report.format != "jp2" || exceeds_brand || root.find("ftyp").is_some_and(|ftyp| !lists(&ftyp, b"jp2 ")))
    {
        ("jpx", b"jpx ")
    } else if is_extended || has("ftbl") || has("jpch") || has("jplh") || has("moov") {
        // JPX needs `rreq`, and nothing in the file determines that.
        return None;
    } else if !has("jp2h") {
        // The codestreams may be the frames of a movie.
        return None;
    } else if is_high_throughput(&codestream?) {
        ("jph", b"jph ")
    } else {
        ("jp2", b"jp2 ")
    };
    let is_other_format = report.format != name && !report.is_valid();
    if is_misnamed || is_other_format { Some(brand) } else { None }
}

fn is_high_throughput(jp2c: &Element<'_>) -> bool {
    const NEAR: usize = 16;
    let mut pieces = Sequence::new(jp2c.body(), 0..jp2c.body().len() as u64).take(NEAR);
    pieces.any(|piece| matches!(piece, Token::Marker(marker) if marker.names_part(15)))
}

fn mend_file_type(ftyp: &Element<'_>, wanted: &[u8; 4], plan: &mut Plan) {
    let start = ftyp.body_range().start;
    let [brand, version, listed @ ..] = ftyp.body().as_chunks::<4>().0 else { return };
    let name = |code: &[u8; 4]| format!("{:?}", FourCc(*code));
    if brand != wanted {
        plan.change(Splice::patch(start, wanted), "the brand", name(brand), name(wanted));
    }
    if matches!(wanted, b"jp2 " | b"jph ") && *version != [0; 4] {
        plan.change(Splice::patch(start + 4, [0; 4]), "the minor version", u32::from_be_bytes(*version), 0);
    }
    if listed.contains(wanted) {
        return;
    }
    let what = "an entry of the compatibility list";
    match listed.iter().position(|entry| entry == brand).or((listed.len() == 1).then_some(0)) {
        Some(index) => {
            plan.change(Splice::patch(start + 8 + 4 * index as u64, wanted), what, name(&listed[index]), name(wanted))
        }
        None => plan.insert(ftyp.range().end, wanted, what, name(wanted)),
    }
}

fn mend_image_header(jp2h: &Element<'_>, size: &Size<'_>, plan: &mut Plan) {
    let Some(ihdr) = jp2h.find("ihdr").filter(|ihdr| image_header(ihdr).is_some()) else { return };
    let depths: Vec<u8> = size.components().map(|component| component.depth).collect();
    let depth = if depths.iter().all(|depth| *depth == depths[0]) { depths[0] } else { VARYING_DEPTH };
    let [width, height] = size.grid.extent().map(u64::from);
    let mut values = vec![("height", height), ("width", width), ("compression", ImageHeader::JPEG_2000)];
    // Part 2 can transform the components into others, which are what the header describes.
    let shows_components = size.capabilities & Size::PART_2 == 0;
    if shows_components {
        values.extend([("num_components", size.component_count.into()), ("depth", depth.into())]);
    }
    for (name, value) in values {
        if let Some(field) = ihdr.find(name)
            && let Some(old) = field.number().filter(|old| *old != value)
        {
            plan.set_number(field.range(), format_args!("{name} in 'ihdr'"), old, value);
        }
    }
    let wanted = if depth == VARYING_DEPTH { &depths[..] } else { &[] };
    let bpcc = jp2h.find("bpcc");
    let stored = bpcc.map_or(&[][..], |bpcc| bpcc.body());
    if shows_components && stored != wanted {
        let place = bpcc.map_or(ihdr.range().end..ihdr.range().end, |bpcc| bpcc.range());
        let bytes = if wanted.is_empty() { Vec::new() } else { boxed(b"bpcc", wanted) };
        let describe = |depths: &[u8]| {
            if depths.is_empty() { NONE.into() } else { format!("{:?}", &depths[..depths.len().min(16)]) }
        };
        plan.change(Splice::new(place, bytes), "the depths in 'bpcc'", describe(stored), describe(wanted));
    }
}
