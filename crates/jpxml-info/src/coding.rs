//! The coding parameters of one codestream.

use jpxml_codestream::marker::{COD, COM, PLM, PLT, POC, QCD, RGN, TLM};
use jpxml_codestream::{HeaderSummary, Order, Profile, Quantization, Size, StoredStyle};

/// How a codestream is coded, by its main header.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coding {
    /// The width and the height of its image.
    pub size: [u32; 2],
    /// Its components.
    pub components: Vec<Component>,
    /// `5-3`, `9-7`, or `custom` for one of Part 2.
    pub wavelet: &'static str,
    /// Whether COD announces a transform of the components.
    pub has_component_transform: bool,
    /// The number of decomposition levels, unless Part 2 gives them.
    pub levels: Option<u8>,
    /// The number of guard bits in QCD.
    pub guard_bits: Option<u8>,
    /// The number of quality layers.
    pub layers: u16,
    /// The progression order, such as `RPCL`.
    pub order: &'static str,
    /// Whether a POC overrides that.
    pub has_order_changes: bool,
    /// The width and the height of a tile.
    pub tile_size: [u32; 2],
    /// The number of tiles across and down.
    pub tiles: [u32; 2],
    /// The number of all tile-parts.
    pub tile_parts: u64,
    /// The width and the height of the precincts, from the lowest resolution up; none if they are the largest.
    pub precincts: Vec<[u32; 2]>,
    /// The width and the height of a code-block.
    pub code_block_size: [u64; 2],
    /// The options of the code-blocks, such as `bypass` and `HT`.
    pub code_block_options: Vec<&'static str>,
    /// Whether it has TLM.
    pub has_tlm: bool,
    /// Whether it has PLT or PLM.
    pub has_plt: bool,
    /// Whether COD allows SOP.
    pub has_sop: bool,
    /// Whether COD announces EPH.
    pub has_eph: bool,
    /// Whether it has a region of interest.
    pub has_region: bool,
    /// Whether some tile or component has other values than these.
    pub has_exceptions: bool,
    /// Rsiz.
    pub rsiz: u16,
    /// The first comment that names a known encoder.
    pub writer: Option<String>,
}

/// One component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Component {
    /// Its bit depth.
    pub bits: u8,
    /// Whether its samples have a sign.
    pub is_signed: bool,
    /// The steps between its samples, across and down.
    pub subsampling: [u8; 2],
}

/// Words in the comments by which encoders name themselves.
const ENCODERS: &[&str] = &[
    "kakadu",
    "openjp",
    "jasper",
    "lavc",
    "grok",
    "luratech",
    "lurawave",
    "aware",
    "colorfront",
    "libdcp",
    "opendcp",
    "jj2000",
    "intopix",
    "comprimato",
    "erdas",
    "created by",
    "creator",
    "encoder",
];

impl Coding {
    /// `None` without a COD in the main header.
    pub(crate) fn of(summary: &HeaderSummary<'_>) -> Option<Self> {
        let cod = summary.main.iter().find(|marker| marker.code == COD)?;
        let (_, coding) = summary.codings().next()?;
        let style = StoredStyle::of(cod, summary.size.component_count)?;
        let [has_sop, has_eph] = jpxml_codestream::Coding::packet_markers(cod.body);
        let axes = [summary.size.grid.across, summary.size.grid.down];
        let component = |own: jpxml_codestream::Component| Component {
            bits: own.bits(),
            is_signed: own.is_signed(),
            subsampling: [own.step_across, own.step_down],
        };
        let options = (0..).zip(StoredStyle::FLAG_NAMES).filter(|(bit, _)| style.block_style >> bit & 1 == 1);
        let has = |code| summary.find(code).is_some();
        Some(Self {
            size: axes.map(|axis| axis.extent()),
            components: summary.size.components().map(component).collect(),
            wavelet: match style.wavelet {
                StoredStyle::IRREVERSIBLE => "9-7",
                StoredStyle::REVERSIBLE => "5-3",
                _ => "custom",
            },
            has_component_transform: coding.transform != 0,
            levels: style.level_count(),
            guard_bits: summary.find(QCD).and_then(|qcd| Quantization::guard_bits_in(qcd.body)),
            layers: coding.layers,
            order: Order::parse(coding.order).map_or("unknown", Order::name),
            has_order_changes: has(POC),
            tile_size: axes.map(|axis| axis.tile_size),
            tiles: axes.map(|axis| axis.tile_count()),
            tile_parts: summary.part_count,
            precincts: style.precinct_sides().collect(),
            code_block_size: style.block_sides(),
            code_block_options: options.map(|(_, name)| name).collect(),
            has_tlm: has(TLM),
            has_plt: has(PLT) || has(PLM),
            has_sop,
            has_eph,
            has_region: has(RGN),
            has_exceptions: summary.styles().any(|(_, own)| own != style)
                || summary.codings().any(|(_, own)| own != coding),
            rsiz: summary.size.capabilities,
            writer: None,
        })
    }

    /// The profile that Rsiz claims, in words.
    pub fn profile(&self) -> String {
        match Profile::of(self.rsiz) {
            Profile::Unrestricted if self.rsiz & Size::PART_2 != 0 => "none, with extensions of Part 2".into(),
            Profile::Unrestricted if self.code_block_options.contains(&"HT") => "none, with HTJ2K".into(),
            Profile::Unrestricted => "none".into(),
            profile => profile.to_string(),
        }
    }
}

pub(crate) fn writer_of(summary: &HeaderSummary<'_>) -> Option<String> {
    let bodies = summary.main.iter().filter(|marker| marker.code == COM).filter_map(|marker| marker.body.get(2..));
    let mut texts = bodies.map(|text| crate::words::short_text(text.iter().copied().map(char::from)));
    texts.find(|text| ENCODERS.iter().any(|word| text.to_ascii_lowercase().contains(word)))
}
