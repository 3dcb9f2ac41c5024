//! Markers and their codes (Part 1, A.1 and A.2).

/// Start of codestream.
pub const SOC: u16 = 0xFF4F;
/// Extended capabilities.
pub const CAP: u16 = 0xFF50;
/// Image and tile size.
pub const SIZ: u16 = 0xFF51;
/// Coding style default.
pub const COD: u16 = 0xFF52;
/// Coding style of a component.
pub const COC: u16 = 0xFF53;
/// The third dimension (Part 10).
pub const NSI: u16 = 0xFF54;
/// Tile-part lengths.
pub const TLM: u16 = 0xFF55;
/// Profile.
pub const PRF: u16 = 0xFF56;
/// Packet lengths in the main header.
pub const PLM: u16 = 0xFF57;
/// Packet lengths in a tile-part header.
pub const PLT: u16 = 0xFF58;
/// Corresponding profile (Part 15).
pub const CPF: u16 = 0xFF59;
/// Quantization default, by precinct (Part 2).
pub const QPD: u16 = 0xFF5A;
/// Quantization of a component, by precinct (Part 2).
pub const QPC: u16 = 0xFF5B;
/// Quantization default.
pub const QCD: u16 = 0xFF5C;
/// Quantization of a component.
pub const QCC: u16 = 0xFF5D;
/// Region of interest.
pub const RGN: u16 = 0xFF5E;
/// Progression order change.
pub const POC: u16 = 0xFF5F;
/// Packet headers in the main header.
pub const PPM: u16 = 0xFF60;
/// Packet headers in a tile-part header.
pub const PPT: u16 = 0xFF61;
/// Component registration.
pub const CRG: u16 = 0xFF63;
/// Comment.
pub const COM: u16 = 0xFF64;
/// Security (Part 8).
pub const SEC: u16 = 0xFF65;
/// The markers of Part 11, which protect ranges of bytes.
pub const ERROR_PROTECTION: std::ops::RangeInclusive<u16> = 0xFF66..=0xFF69;
/// Visual masking (Part 2).
pub const VMS: u16 = 0xFF71;
/// Downsampling factor style (Part 2).
pub const DFS: u16 = 0xFF72;
/// Arbitrary decomposition style (Part 2).
pub const ADS: u16 = 0xFF73;
/// Multiple component transformation (Part 2).
pub const MCT: u16 = 0xFF74;
/// Multiple component collection (Part 2).
pub const MCC: u16 = 0xFF75;
/// A non-linear point transformation (Part 2).
pub const NLT: u16 = 0xFF76;
/// Component bit depth (Part 2).
pub const CBD: u16 = 0xFF78;
/// Start of tile-part.
pub const SOT: u16 = 0xFF90;
/// Start of packet.
pub const SOP: u16 = 0xFF91;
/// End of packet header.
pub const EPH: u16 = 0xFF92;
/// Start of data.
pub const SOD: u16 = 0xFF93;
/// End of codestream.
pub const EOC: u16 = 0xFFD9;

/// SOC and the code of SIZ, with which every codestream starts.
pub const CODESTREAM_START: &[u8] = b"\xFF\x4F\xFF\x51";
/// The code and the length of SOT in Part 1.
pub const SOT_START: &[u8] = b"\xFF\x90\0\x0A";
/// The code and the length of SOP.
pub const SOP_START: &[u8] = b"\xFF\x91\0\x04";
/// The size of SOP with its counter.
pub const SOP_SIZE: u64 = 6;

/// The SOP of the packet with this number in its tile. Nsop wraps.
#[inline]
pub fn sop(number: u64) -> [u8; SOP_SIZE as usize] {
    let [high, low] = (number as u16).to_be_bytes();
    [SOP_START[0], SOP_START[1], SOP_START[2], SOP_START[3], high, low]
}

/// The most parameters that a segment has room for.
pub const LONGEST_BODY: usize = u16::MAX as usize - 2;

/// The body of the COM by which a repair records that packets were lost: Rcom 1, and a text. Files have it, so it stays.
pub const LOSS_COMMENT: &[u8] = b"\0\x01jpxml repair: coded data was lost";

/// Whether a length and parameters follow this marker code.
#[inline]
pub fn has_segment(code: u16) -> bool {
    !matches!(code, SOC | SOD | EOC | EPH | 0xFF30..=0xFF3F)
}

/// A marker, with its segment if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker<'a> {
    /// Its code.
    pub code: u16,
    /// The offset of the code.
    pub offset: u64,
    /// The parameters after the length.
    pub body: &'a [u8],
}

impl Marker<'_> {
    /// Its size with the code and the length.
    #[inline]
    pub fn size(&self) -> u64 {
        if has_segment(self.code) { 4 + self.body.len() as u64 } else { 2 }
    }

    /// Whether it is a CAP that announces this part of the standard. Pcap has one bit for each, from the top.
    pub fn names_part(&self, part: u32) -> bool {
        self.code == CAP
            && self.body.first_chunk().is_some_and(|pcap| u32::from_be_bytes(*pcap) & 1 << (32 - part) != 0)
    }

    /// In a CAP, the word of Ccap for a part that it announces.
    pub fn capabilities_of(&self, part: u32) -> Option<u16> {
        let earlier = (1..part).filter(|earlier| self.names_part(*earlier)).count();
        let word = self.body.get(4 + 2 * earlier..)?.first_chunk()?;
        self.names_part(part).then(|| u16::from_be_bytes(*word))
    }

    /// Whether it shows that the codestream has a third dimension (Part 10).
    #[inline]
    pub fn announces_volume(&self) -> bool {
        self.code == NSI || self.names_part(10)
    }
}

/// The segments of one kind in one header, whose bodies start with an index and make up one list.
#[derive(Debug, Default)]
pub(crate) struct Series {
    bytes: Vec<u8>,
    /// The index of each segment, and its part of `bytes`.
    segments: Vec<(u8, std::ops::Range<usize>)>,
}

impl Series {
    pub(crate) fn add(&mut self, body: &[u8]) {
        if let Some((index, rest)) = body.split_first() {
            self.segments.push((*index, self.bytes.len()..self.bytes.len() + rest.len()));
            self.bytes.extend(rest);
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.segments.clear();
    }

    /// Moves the list to the end of `list`. The indexes give its order, unless they repeat and so say nothing.
    pub(crate) fn move_to(&mut self, list: &mut impl for<'b> Extend<&'b u8>) {
        self.segments.sort_by_key(|(index, _)| *index);
        if self.segments.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            list.extend(&self.bytes);
        } else {
            for (_, range) in &self.segments {
                list.extend(&self.bytes[range.clone()]);
            }
        }
        self.clear();
    }
}
