//! The limits of profiles. One is doubtful if its sources disagree, or none of them confirms it.

rule_set! {
    "profile", "Every codestream, with [`--profile`](profiles.md).";

    UNCHECKED: Error "profile-unchecked" "Part 1, A.10"
        "A picture cannot be held to the profile: it is encrypted, in another file or coding, or has no sound SIZ. Or there is none.";
    NOT_CLAIMED: Error "profile-not-claimed" "Part 1, A.10"
        "Rsiz names another profile, or none.";
    IMAGE_SIZE: Error "profile-image-size" "Part 1, A.10"
        "The image is too large.";
    COMPONENTS: Error "profile-components" "Part 1, A.10"
        "There are too many components, or too few.";
    DEPTH: Error "profile-depth" "Part 1, A.10"
        "A component is signed, or has another bit depth.";
    SUBSAMPLING: Error "profile-subsampling" "Part 1, A.10"
        "A component is sub-sampled in another way.";
    ORIGIN: Error "profile-origin" "Part 1, A.10"
        "The image or its tiles do not start at 0.";
    TILES: Error "profile-tiles" "Part 1, A.10"
        "The tiles have another size or number.";
    WAVELET: Error "profile-wavelet" "Part 1, A.10"
        "It has the other wavelet.";
    LEVELS: Error "profile-levels" "Part 1, A.10"
        "There are too many decomposition levels, or too few.";
    LAYERS: Error "profile-layers" "Part 1, A.10"
        "There is more than one layer.";
    ORDER: Error "profile-order" "Part 1, A.10"
        "The progression order is not CPRL.";
    ORDER_CHANGES: Error "profile-order-changes" "Part 1, A.10"
        "There is a POC, or not the one that 4K cinema has.";
    BLOCK_SIZE: Error "profile-block-size" "Part 1, A.10"
        "The code-blocks have another size.";
    BLOCK_STYLE: Error "profile-block-style" "Part 1, A.10"
        "The code-blocks have another style.";
    PRECINCTS: Error "profile-precincts" "Part 1, A.10"
        "The precincts are not 128 square in the lowest resolution and 256 square above it.";
    TILE_PARTS: Error "profile-tile-parts" "Part 1, A.10"
        "A cinema frame has not 3 tile-parts, or 6 for 4K.";
    TLM_MISSING: Error "profile-tlm-missing" "Part 1, A.10"
        "A cinema frame has no TLM.";
    REGION: Error "profile-region" "Part 1, A.10"
        "There is an RGN.";
    CAPABILITIES: Error "profile-capabilities" "ST 2067-21"
        "CAP is missing, or announces what IMF does not allow with HTJ2K.";
    MAGNITUDE: Error "profile-magnitude" "ST 2067-21"
        "The magnitude bound in CAP is over 21.";
    BAD_LEVEL: Error "profile-level" "Part 1, A.10"
        "Rsiz has a main level over 11, or a sub level that its main level does not have.";
    FRAME_BYTES: Error "profile-frame-bytes" "Part 1, A.10"
        "A cinema frame has too many bytes for its rate.";
    COMPONENT_BYTES: Error "profile-component-bytes" "Part 1, A.10"
        "One of its tile-parts, which holds one component, has too many.";
    SAMPLE_RATE: Error "profile-sample-rate" "Part 1, A.10"
        "There are more samples a second than the main level allows.";
    BIT_RATE: Error "profile-bit-rate" "Part 1, A.10"
        "A frame has more bytes than the bit rate of its level allows.";
    LAYOUT_MISSING: Warning "profile-layout-missing" "ST 2067-21"
        "An IMF track file has no `J2CLayout`.";
    DOUBTFUL_IMAGE_SIZE: Warning "profile-doubtful-image-size" "Part 1, A.10"
        "Profile 0 has a size of 2^31 or more, or an IMF image is narrow enough for the next smaller profile.";
    DOUBTFUL_SUBSAMPLING: Warning "profile-doubtful-subsampling" "Part 1, A.10"
        "Profile 0 has a step other than 1, 2 or 4, or broadcast has vertical sub-sampling.";
    DOUBTFUL_ORIGIN: Warning "profile-doubtful-origin" "Part 1, A.10"
        "Profile 0 does not start at 0.";
    DOUBTFUL_TILES: Warning "profile-doubtful-tiles" "Part 1, A.10"
        "The one cinema tile is larger than the image, broadcast has 4 tiles in a row, or IMF has tiles of 2048 or 4096.";
    DOUBTFUL_LEVELS: Warning "profile-doubtful-levels" "Part 1, A.10"
        "A cinema frame has fewer levels than the 5, or 6 for 4K, of a DCP.";
    DOUBTFUL_ORDER: Warning "profile-doubtful-order" "Part 1, A.10"
        "In Profile 0, the first parts of the tiles do not come first, or POC does not start at 0. In IMF with HTJ2K, the order is not RPCL.";
    DOUBTFUL_BLOCK_SIZE: Warning "profile-doubtful-block-size" "Part 1, A.10"
        "Profile 0 has code-blocks other than 32 or 64 square.";
    DOUBTFUL_BLOCK_STYLE: Warning "profile-doubtful-block-style" "Part 1, A.10"
        "Profile 0 has bypass, reset or causal code-blocks.";
    DOUBTFUL_TILE_PARTS: Warning "profile-doubtful-tile-parts" "Part 1, A.10"
        "A broadcast or IMF tile has not one part for each component.";
    DOUBTFUL_TLM: Warning "profile-doubtful-tlm" "Part 1, A.10"
        "A broadcast or IMF frame has no TLM.";
    DOUBTFUL_REGION: Warning "profile-doubtful-region" "Part 1, A.10"
        "In Profile 0 or 1, RGN shifts by more than 37.";
    DOUBTFUL_MARKER: Warning "profile-doubtful-marker" "Part 1, A.10"
        "There is a marker that Profile 0, or a DCP, does not have there.";
    DOUBTFUL_CODING: Warning "profile-doubtful-coding" "Part 1, A.10"
        "A cinema frame has SOP or EPH, or no component transform.";
    DOUBTFUL_GUARD_BITS: Warning "profile-doubtful-guard-bits" "Part 1, A.10"
        "A cinema frame has not 1 guard bit, or 2 for 4K.";
    DOUBTFUL_MAGNITUDE: Warning "profile-doubtful-magnitude" "ST 2067-21"
        "The magnitude bound in CAP is more than the bit depth calls for.";
    DOUBTFUL_LEVEL: Warning "profile-doubtful-level" "ST 2067-21"
        "IMF Application 2E does not take the main level, the sub level, or the broadcast profile at its level.";
    DOUBTFUL_BIT_RATE: Warning "profile-doubtful-bit-rate" "Part 1, A.10"
        "A frame passes 230 Mbit/s in cinema, or 250 at a high frame rate, or the rate of broadcast level 7.";
    DOUBTFUL_COMPONENT_BYTES: Warning "profile-doubtful-component-bytes" "Part 1, A.10"
        "A cinema component passes 200 Mbit/s only with both its 4K tile-parts, or at a high frame rate.";
}
