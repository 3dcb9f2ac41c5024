//! The boxes of JP2 and JPH.

rule_set! {
    "jp2", "JP2 and JPH files, and the boxes that JPX, JPM and MJ2 take from JP2.";

    BAD_SIGNATURE: Error "bad-signature" "Part 1, I.5.1"
        "The signature box does not hold `0d0a870a`.";
    BAD_BRAND: Error "bad-brand" "Part 1, I.5.2" [WrongFileType]
        "The brand is not that of the format that the file's boxes belong to.";
    BAD_MINOR_VERSION: Error "bad-minor-version" "Part 1, I.5.2" [WrongFileType]
        "MinV is not 0 in a JP2 or JPH file.";
    BRAND_NOT_LISTED: Error "brand-not-listed" "Part 1, I.5.2" [WrongFileType]
        "The compatibility list lacks the file's own format.";
    JP2_BOX_MISSING: Error "jp2-box-missing" "Part 1, I.2.2, I.5"
        "A required box is absent.";
    JP2_BOX_REPEATED: Error "jp2-box-repeated" "Part 1, I.2.2, I.5"
        "A box that may occur once occurs again.";
    JP2_BOX_OUT_OF_ORDER: Error "jp2-box-out-of-order" "Part 1, I.2.2, I.5"
        "`jP  `, `ftyp`, `jp2h`, `ihdr` or `colr` is not in its place among its siblings.";
    BOX_OUTSIDE_JP2H: Error "box-outside-jp2h" "Part 1, I.5.3"
        "A box that describes the image is at the top level, where readers do not look for it.";
    JP2_BOX_MISPLACED: Warning "jp2-box-misplaced" "Part 1, I.5.3, I.5.3.7"
        "`res ` is at the top level, `resc` or `resd` is outside `res `, or a box of `jp2h` is in `res ` or `uinf`. Readers skip it.";
    BAD_IHDR_VALUE: Error "bad-ihdr-value" "Part 1, I.5.3.1" [WrongImageHeader]
        "A field of `ihdr` is out of range.";
    IHDR_SIZE_MISMATCH: Error "ihdr-size-mismatch" "Part 1, I.5.3.1" [SizeMismatch, WrongImageHeader]
        "The height or width in `ihdr` differs from that in SIZ.";
    IHDR_COMPONENTS_MISMATCH: Error "ihdr-components-mismatch" "Part 1, I.5.3.1" [WrongImageHeader]
        "The number of components in `ihdr` differs from Csiz.";
    IHDR_DEPTH_MISMATCH: Error "ihdr-depth-mismatch" "Part 1, I.5.3.1" [WrongImageHeader]
        "A bit depth or sign in `ihdr` or `bpcc` differs from Ssiz.";
    BAD_BPCC: Error "bad-bpcc" "Part 1, I.5.3.2"
        "`bpcc` has a depth over 38, or not one depth for each component.";
    NEEDLESS_BPCC: Warning "needless-bpcc" "Part 1, I.5.3.2; Part 2, M.11.5.1"
        "There is a `bpcc` although `ihdr` gives the depth, or although all components have the same.";
    CODER_MISMATCH: Warning "coder-mismatch" "Part 2, M.11.5.1"
        "In JPX or JPM, the compression type in `ihdr` is not allowed for such components.";
    BAD_COLOUR_METHOD: Error "bad-colour-method" "Part 1, I.5.3.3" [ExceedsBrand]
        "METH is not one that the format has.";
    BAD_COLOUR_PRECEDENCE: Warning "bad-colour-precedence" "Part 1, I.5.3.3"
        "PREC is not 0 in a JP2 or JPH file.";
    BAD_COLOUR_APPROXIMATION: Warning "bad-colour-approximation" "Part 1, I.5.3.3; Part 2, M.11.7.2"
        "APPROX is not 0 in a JP2 or JPH file, or not 1 to 4 in a JPX file.";
    BAD_COLOURSPACE: Error "bad-colourspace" "Part 1, I.5.3.3; Part 2, M.11.7.3" [ExceedsBrand]
        "EnumCS or a colour parameter is not one that JP2 or JPH has, or the data of a method is absent or too long.";
    UNKNOWN_ILLUMINANT: Warning "unknown-illuminant" "Part 2, M.11.7.4.1"
        "The illuminant of CIELab is neither a standard one nor a temperature.";
    TOO_FEW_CHANNELS: Error "too-few-channels" "Part 1, I.5.3.3"
        "An enumerated colourspace has more colours than the image has channels.";
    ICC_PROFILE_MISSING: Error "icc-profile-missing" "Part 1, I.5.3.3"
        "METH or `gtso` calls for an ICC profile, and there is not even its header.";
    ICC_SIZE_MISMATCH: Error "icc-size-mismatch" "Part 1, I.5.3.3"
        "The size in an ICC header differs from the size of the profile.";
    ICC_PROFILE_DAMAGED: Error "icc-profile-damaged" "Part 1, I.5.3.3"
        "An ICC profile lacks `acsp`, its tags do not fit in it, or a tag holds less than its type and its counts call for.";
    ICC_NOT_RESTRICTED: Error "icc-not-restricted" "Part 1, I.3.2" [ExceedsBrand]
        "With METH 2, the profile is not of the input or display class, or has a lookup table.";
    ICC_NOT_OUTPUT: Warning "icc-not-output" "Part 2, M.11.15.1"
        "The profile in `gtso` is not of the output class.";
    BAD_PALETTE: Error "bad-palette" "Part 1, I.5.3.4"
        "`pclr` has a count or a depth out of range.";
    PALETTE_UNPAIRED: Error "palette-unpaired" "Part 1, I.5.3.4"
        "A header has one of `pclr` and `cmap` without the other. In JPX, a `cmap` that uses no palette needs none.";
    BAD_COMPONENT_MAPPING: Error "bad-component-mapping" "Part 1, I.5.3.5"
        "`cmap` names a component, mapping type or palette column that does not exist.";
    BAD_CHANNEL_DEFINITION: Error "bad-channel-definition" "Part 1, I.5.3.6"
        "`cdef` is empty, or has a channel or a type that does not exist.";
    UNDEFINED_CHANNEL: Warning "undefined-channel" "Part 1, I.5.3.6"
        "`cdef` has no entry for one of the channels. QuickTime writes that, and OpenJPEG refuses it.";
    BAD_JPH_CHANNELS: Error "bad-jph-channels" "Part 15, Annex D"
        "A JPH file has several opacity channels, one for a single colour, or colours without `colr`.";
    BAD_RESOLUTION: Error "bad-resolution" "Part 1, I.5.3.7"
        "A numerator or denominator of a resolution is 0.";
    EMPTY_UUID_BOX: Error "empty-uuid-box" "Part 1, I.7.2"
        "A `uuid` box of a JP2 or JPH file has no data.";
    BAD_URL: Error "bad-url" "Part 1, I.7.3.2"
        "`url ` has a version or flags, or its location is not UTF-8 that ends with a NUL.";
}
