//! ICC profiles.

rule_set! {
    "icc",
    "The ICC profiles of the JP2 family, of TIFF, and of JPEG 2000 in a movie or HEIF. It is named in a report only with a finding.";

    ICC_CHANNELS_MISMATCH: Warning "icc-channels-mismatch" "Part 1, I.5.3.3; ICC.1, 7.2.6"
        "The colour space of a profile has another number of colours than the picture, after any palette and without opacity.";
    ICC_PROFILE_UNUSABLE: Warning "icc-profile-unusable" "ICC.1, 7, 10"
        "The profile of a TIFF directory, a sample entry or an item has what `icc-profile-damaged` stands for in JP2.";
}
