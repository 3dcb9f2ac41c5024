//! What a scan finds.

rule_set! {
    "scan", "Any file, with `--scan`. Each JP2 file and codestream in it is held to its own rule sets.";

    NOTHING_FOUND: Error "nothing-found" "Part 1, A.3, I.5.1"
        "No JP2 file and no codestream lies whole in the file.";
    IMAGE_NOT_WHOLE: Warning "image-not-whole" "Part 1, A.3, I.5.1"
        "An image starts and does not lead to its end. It is cut short or damaged, or its container stores it in pieces.";
}
