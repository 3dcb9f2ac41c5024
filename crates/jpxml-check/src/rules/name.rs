//! The name of a file.

rule_set! {
    "name", "Every file with a [known extension](commands.md#extensions). It is named in a report only with a finding.";

    WRONG_EXTENSION: Warning "wrong-extension" "Part 1, I.2.1"
        "The extension names another family of formats than the content belongs to.";
}
