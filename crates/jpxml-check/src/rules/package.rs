//! The asset map, the packing lists and the assets of a DCP or an IMF package.

rule_set! {
    "package", "The files that an [asset map](#packages) names, and the map itself.";

    ASSET_MAP_INVALID: Error "asset-map-invalid" "ST 429-9"
        "The asset map cannot be parsed or has no packing list, or an asset lacks a path or an `Id` of its own.";
    PATH_OUTSIDE: Error "asset-path-outside" "ST 429-9"
        "A path in the asset map is absolute or has `..`. It is not followed.";
    PACKING_LIST_INVALID: Error "packing-list-invalid" "ST 429-8"
        "A packing list cannot be parsed or has no asset, or an asset has no sound `Id`, `Size` or `Hash`.";
    NOT_MAPPED: Error "asset-not-mapped" "ST 429-9"
        "A packing list has an asset that the asset map lacks.";
    UNCHECKED: Error "asset-unchecked" "ST 429-8, ST 429-9"
        "An asset is in several chunks, or its `HashAlgorithm` is not SHA-1, SHA-256, SHA-384 or SHA-512.";
    MISSING: Error "asset-missing" "ST 429-9"
        "An asset or a packing list is not there, or is not a regular file.";
    UNRECOGNISED: Error "asset-unrecognised" "ST 429-8"
        "An asset has the extension of a format that jpxml reads, and is in none.";
    WRONG_SIZE: Error "wrong-asset-size" "ST 429-8"
        "The size of an asset is not the one in a packing list.";
    WRONG_HASH: Error "wrong-asset-hash" "ST 429-8"
        "The hash of an asset is not the one in a packing list.";
    WITHOUT_HASH: Warning "asset-without-hash" "ST 429-8"
        "No packing list gives a usable hash for an asset of the asset map.";
}
