//! What a scan finds.

rule_set! {
    "scan", "Any file, with `--scan`. Each JP2 file and codestream in it is held to its own rule sets.";

    NOTHING_FOUND: Error "nothing-found" "Part 1, A.3, I.5.1"
        "No JP2 file and no codestream lies whole in the file.";
}
