//! The names of TIFF, Exif and JPEG XR tags, and of a few of their values.

use super::listed;
use crate::tiff::tag::*;

#[rustfmt::skip]
const TAGS: &[(u64, &str)] = &[
    (254, "NewSubfileType"), (255, "SubfileType"), (256, "ImageWidth"), (257, "ImageLength"), (258, "BitsPerSample"),
    (259, "Compression"), (262, "PhotometricInterpretation"), (263, "Threshholding"), (266, "FillOrder"),
    (269, "DocumentName"), (270, "ImageDescription"), (271, "Make"), (272, "Model"), (273, "StripOffsets"),
    (274, "Orientation"), (277, "SamplesPerPixel"), (278, "RowsPerStrip"), (279, "StripByteCounts"),
    (280, "MinSampleValue"), (281, "MaxSampleValue"), (282, "XResolution"), (283, "YResolution"),
    (284, "PlanarConfiguration"), (285, "PageName"), (286, "XPosition"), (287, "YPosition"), (288, "FreeOffsets"),
    (289, "FreeByteCounts"), (292, "T4Options"), (293, "T6Options"), (296, "ResolutionUnit"), (297, "PageNumber"),
    (301, "TransferFunction"), (305, "Software"), (306, "DateTime"), (315, "Artist"), (316, "HostComputer"),
    (317, "Predictor"), (318, "WhitePoint"), (319, "PrimaryChromaticities"), (320, "ColorMap"), (322, "TileWidth"),
    (323, "TileLength"), (324, "TileOffsets"), (325, "TileByteCounts"), (330, "SubIFDs"), (332, "InkSet"),
    (338, "ExtraSamples"), (339, "SampleFormat"), (340, "SMinSampleValue"), (341, "SMaxSampleValue"),
    (347, "JPEGTables"), (512, "JPEGProc"), (513, "JPEGInterchangeFormat"), (514, "JPEGInterchangeFormatLength"),
    (515, "JPEGRestartInterval"), (519, "JPEGQTables"), (520, "JPEGDCTables"), (521, "JPEGACTables"),
    (529, "YCbCrCoefficients"), (530, "YCbCrSubSampling"), (531, "YCbCrPositioning"), (532, "ReferenceBlackWhite"),
    (700, "XMP"), (33432, "Copyright"), (33434, "ExposureTime"), (33437, "FNumber"), (33550, "ModelPixelScale"),
    (33723, "IPTC"), (33922, "ModelTiepoint"), (34264, "ModelTransformation"), (34377, "Photoshop"),
    (34665, "ExifIFD"), (34675, "ICCProfile"), (34735, "GeoKeyDirectory"), (34736, "GeoDoubleParams"),
    (34737, "GeoAsciiParams"), (34850, "ExposureProgram"), (34853, "GPSIFD"), (34855, "PhotographicSensitivity"),
    (36864, "ExifVersion"), (36867, "DateTimeOriginal"), (36868, "DateTimeDigitized"), (37377, "ShutterSpeedValue"),
    (37378, "ApertureValue"), (37380, "ExposureBiasValue"), (37383, "MeteringMode"), (37385, "Flash"),
    (37386, "FocalLength"), (37500, "MakerNote"), (37510, "UserComment"), (40960, "FlashpixVersion"),
    (40961, "ColorSpace"), (40962, "PixelXDimension"), (40963, "PixelYDimension"), (40965, "InteroperabilityIFD"),
    (0xBC01, "PixelFormat"), (0xBC02, "SpatialTransformation"), (0xBC04, "ImageType"), (0xBC80, "ImageWidth"),
    (0xBC81, "ImageHeight"), (0xBC82, "WidthResolution"), (0xBC83, "HeightResolution"), (0xBCC0, "ImageOffset"),
    (0xBCC1, "ImageByteCount"), (0xBCC2, "AlphaOffset"), (0xBCC3, "AlphaByteCount"), (0xBCC4, "ImageBandPresence"),
    (0xBCC5, "AlphaBandPresence"), (0xEA1C, "Padding"),
];
#[rustfmt::skip]
const TYPES: &[(u64, &str)] = &[
    (1, "BYTE"), (2, "ASCII"), (3, "SHORT"), (4, "LONG"), (5, "RATIONAL"), (6, "SBYTE"), (7, "UNDEFINED"),
    (8, "SSHORT"), (9, "SLONG"), (10, "SRATIONAL"), (11, "FLOAT"), (12, "DOUBLE"), (13, "IFD"), (16, "LONG8"),
    (17, "SLONG8"), (18, "IFD8"),
];
#[rustfmt::skip]
const COMPRESSIONS: &[(u64, &str)] = &[
    (1, "none"), (2, "CCITT run lengths"), (3, "T.4"), (4, "T.6"), (5, "LZW"), (6, "old-style JPEG"), (7, "JPEG"),
    (8, "Deflate"), (32773, "PackBits"), (32946, "Deflate"), (34712, "JPEG 2000"), (34925, "LZMA"),
];
#[rustfmt::skip]
const INTERPRETATIONS: &[(u64, &str)] = &[
    (0, "white is zero"), (1, "black is zero"), (2, "RGB"), (3, "palette"), (4, "mask"), (5, "separated"),
    (6, "YCbCr"), (8, "CIELab"),
];

pub(super) fn tag_name(tag: u16) -> Option<&'static str> {
    listed(TAGS, tag.into())
}

/// What the number in a field of the entry with this tag means.
pub fn field(tag: u16, field: &str, number: u64) -> Option<&'static str> {
    let table = match (field, tag) {
        ("type", _) => TYPES,
        ("value", COMPRESSION) => COMPRESSIONS,
        ("value", PHOTOMETRIC_INTERPRETATION) => INTERPRETATIONS,
        ("value", PLANAR_CONFIGURATION) => &[(1, "interleaved"), (2, "planar")],
        ("value", RESOLUTION_UNIT) => &[(1, "none"), (2, "inch"), (3, "centimetre")],
        _ => return None,
    };
    listed(table, number)
}
