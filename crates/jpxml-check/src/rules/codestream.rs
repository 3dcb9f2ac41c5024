//! The markers of a codestream.

rule_set! {
    "codestream", "Every JPEG 2000 codestream: bare, in a box, in fragments, in a frame, in a HEIF item or in TIFF.";

    MISSING_SOC: Error "missing-soc" "Part 1, A.4.1"
        "The codestream does not start with SOC.";
    MISSING_EOC: Error "missing-eoc" "Part 1, A.4.4"
        "The codestream does not end with EOC.";
    BYTES_AFTER_EOC: Error "bytes-after-eoc" "Part 1, A.4.4"
        "Bytes follow EOC.";
    REPEATED_EOC: Warning "repeated-eoc" "Part 1, A.4.4"
        "EOC is written more than once.";
    MARKER_EXPECTED: Error "marker-expected" "Part 1, A.3"
        "Bytes that are no marker stand where a marker must.";
    MARKER_TRUNCATED: Error "marker-truncated" "Part 1, A.1" [Truncation]
        "A marker segment runs past the end of the codestream, or its length is under 2.";
    BAD_MARKER_LENGTH: Error "bad-marker-length" "Part 1, A.1"
        "The length of a marker segment is not the one that its fields call for.";
    MARKER_MISSING: Error "marker-missing" "Part 1, A.3"
        "SIZ, COD, QCD, SOT or SOD is absent, or a CAP, NSI or MCT that another marker calls for.";
    MARKER_REPEATED: Error "marker-repeated" "Part 1, A.3"
        "A header has a second marker where one is allowed, for the image, a component or an index of PPM or PPT.";
    MARKER_MISPLACED: Error "marker-misplaced" "Part 1, A.3"
        "A marker is in a header that may not have it, or PPT comes with PPM.";
    UNKNOWN_MARKER: Warning "unknown-marker" "Part 1, A.1"
        "A marker segment has a code that no part of the standard gives.";
    BAD_CAPABILITIES: Error "bad-capabilities" "Part 1, A.5.1" [CopiedUnread, ExceedsBrand]
        "Rsiz has reserved bits set, or calls for a decoder that the file's format does not.";
    HT_NOT_DECLARED: Error "ht-not-declared" "Part 15, Annex A" [CopiedUnread]
        "A JPH file, or a codestream with HT code-blocks, does not name Part 15 in CAP.";
    BAD_PROFILE_NUMBER: Error "bad-profile-number" "Part 1, A.5.3; Part 15, Annex A" [CopiedUnread]
        "PRF or CPF ends with a zero word.";
    BAD_IMAGE_AREA: Error "bad-image-area" "Part 1, A.5.1"
        "The image area is empty.";
    BAD_TILE_GRID: Error "bad-tile-grid" "Part 1, A.5.1, B.3"
        "Tiles are empty, number over 65,535, or the first does not hold the image's corner.";
    BAD_COMPONENT_COUNT: Error "bad-component-count" "Part 1, A.5.1"
        "Csiz is not 1 to 16,384.";
    BAD_BIT_DEPTH: Error "bad-bit-depth" "Part 1, A.5.1"
        "A component is more than 38 bits deep.";
    BAD_SUBSAMPLING: Error "bad-subsampling" "Part 1, A.5.1"
        "XRsiz or YRsiz is 0.";
    BAD_COMPONENT_INDEX: Error "bad-component-index" "Part 1, A.6"
        "COC, QCC or RGN names a component that does not exist.";
    BAD_CODING_STYLE: Error "bad-coding-style" "Part 1, A.6.1"
        "Scod or the code-block style has a reserved bit set.";
    RESERVED_BITS_SET: Warning "reserved-bits-set" "Part 1, A.6.2, A.7.1"
        "Scoc or Stlm has a reserved bit set.";
    BAD_PROGRESSION_ORDER: Error "bad-progression-order" "Part 1, A.6.1"
        "COD or POC has an unknown progression order.";
    BAD_LAYER_COUNT: Error "bad-layer-count" "Part 1, A.6.1"
        "The number of layers is 0.";
    BAD_COMPONENT_TRANSFORM: Error "bad-component-transform" "Part 1, A.6.1"
        "The multiple component transformation is unknown.";
    TRANSFORM_WITHOUT_COMPONENTS: Warning "transform-without-components" "Part 1, G.2, G.3"
        "The component transformation is on, with fewer than three components.";
    TRANSFORM_SUBSAMPLING_DIFFERS: Error "transform-subsampling-differs" "Part 1, G.2, G.3"
        "The component transformation is on, and its three components differ in sub-sampling.";
    TRANSFORM_DEPTHS_DIFFER: Warning "transform-depths-differ" "Part 1, G.2, G.3" [SizInDoubt]
        "The component transformation is on, and its three components differ in bit depth.";
    BAD_LEVEL_COUNT: Error "bad-level-count" "Part 1, A.6.1"
        "There are more than 32 decomposition levels.";
    BAD_CODE_BLOCK_SIZE: Error "bad-code-block-size" "Part 1, A.6.1"
        "A code-block is over 1,024 samples on a side, or over 4,096 in all.";
    BAD_WAVELET: Error "bad-wavelet" "Part 1, A.6.1"
        "The wavelet transformation is unknown.";
    BAD_PRECINCT_SIZE: Error "bad-precinct-size" "Part 1, A.6.1"
        "A precinct exponent is 0 above the lowest resolution.";
    BAD_REGION_OF_INTEREST: Error "bad-region-of-interest" "Part 1, A.6.3"
        "RGN has an unknown style, or a shift over 37 with HT code-blocks.";
    BAD_QUANTIZATION_STYLE: Error "bad-quantization-style" "Part 1, A.6.4"
        "QCD or QCC has an unknown style.";
    TOO_FEW_STEP_SIZES: Error "too-few-step-sizes" "Part 1, A.6.4"
        "QCD has fewer values than COD has sub-bands, and no other marker overrides either.";
    BAD_PROGRESSION_CHANGE: Error "bad-progression-change" "Part 1, A.6.6"
        "A range in POC is empty or out of bounds.";
    POC_MISPLACED: Warning "poc-misplaced" "Part 1, A.6.6"
        "A header has a second POC, or a tile has one in a later tile-part and none in its first.";
    BAD_COMMENT: Error "bad-comment" "Part 1, A.9.2" [CopiedUnread]
        "COM is empty, or Rcom is absent or unknown.";
    CONTROL_CHARACTER_IN_COMMENT: Error "control-character-in-comment" "Part 1, A.9.2" [CopiedUnread]
        "The text of a COM has a control character other than tab, CR and LF.";
    BAD_TILE_INDEX: Error "bad-tile-index" "Part 1, A.4.2"
        "Isot names a tile that does not exist.";
    TILE_PART_TRUNCATED: Error "tile-part-truncated" "Part 1, A.4.2" [Truncation]
        "Psot runs past the end of the codestream.";
    BAD_TILE_PART_LENGTH: Error "bad-tile-part-length" "Part 1, A.4.2"
        "Psot is smaller than the tile-part's header, or leads to neither SOT nor EOC.";
    TILE_PART_OUT_OF_ORDER: Error "tile-part-out-of-order" "Part 1, A.4.2"
        "TPsot does not count the tile's parts from 0 to at most 254, or 65,534 in the longer SOT of Part 2.";
    TILE_PART_COUNT_MISMATCH: Error "tile-part-count-mismatch" "Part 1, A.4.2"
        "A tile has more or fewer tile-parts than TNsot says.";
    TILES_MISSING: Error "tiles-missing" "Part 1, A.4.2"
        "Tiles that hold samples have no tile-part.";
    EMPTY_TILES_MISSING: Warning "empty-tiles-missing" "Part 1, A.4.2"
        "Tiles that sub-sampling leaves without samples have no tile-part.";
    BAD_TLM_STYLE: Error "bad-tlm-style" "Part 1, A.7.1"
        "Stlm gives tile numbers of three bytes.";
    TLM_MISMATCH: Error "tlm-mismatch" "Part 1, A.7.1"
        "TLM differs from the real tile-parts in their number, tiles or lengths.";
    PLM_MISMATCH: Error "plm-mismatch" "Part 1, A.7.2"
        "The packet lengths in PLM do not add up to a tile-part's data.";
    PLT_MISMATCH: Error "plt-mismatch" "Part 1, A.7.3"
        "The packet lengths in PLT do not add up to the data of the tile-parts from there on.";
    PPM_MISMATCH: Error "ppm-mismatch" "Part 1, A.7.4"
        "Nppm runs past the last PPM, or there is not one Nppm for each tile-part.";
}
