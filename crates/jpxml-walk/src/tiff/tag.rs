//! The numbers of the tags that are read, under their names in TIFF 6.0 and its supplements.
#![expect(missing_docs)]

pub const IMAGE_WIDTH: u16 = 256;
pub const IMAGE_LENGTH: u16 = 257;
pub const BITS_PER_SAMPLE: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC_INTERPRETATION: u16 = 262;
pub const IMAGE_DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR_CONFIGURATION: u16 = 284;
pub const RESOLUTION_UNIT: u16 = 296;
pub const SOFTWARE: u16 = 305;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_LENGTH: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const EXTRA_SAMPLES: u16 = 338;
pub const YCBCR_COEFFICIENTS: u16 = 529;
pub const YCBCR_SUBSAMPLING: u16 = 530;
pub const XMP: u16 = 700;
pub const IPTC: u16 = 33_723;
pub const EXIF_DIRECTORY: u16 = 34_665;
pub const ICC_PROFILE: u16 = 34_675;
pub const GEO_KEY_DIRECTORY: u16 = 34_735;
pub const GDAL_METADATA: u16 = 42_112;
pub const JPEG_XR_WIDTH: u16 = 0xBC80;
pub const JPEG_XR_HEIGHT: u16 = 0xBC81;
