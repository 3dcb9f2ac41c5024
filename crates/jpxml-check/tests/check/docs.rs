//! Keeps the end of `docs/checks.md` equal to what the rules generate. `UPDATE_DOCS=1` rewrites it.

use std::{env, fs};

use jpxml_check::limits::*;
use jpxml_check::rules::{RULE_SETS, Rule, RuleSet};
use jpxml_codestream::limits::{SPARE_MEMORY, SPARE_STEPS, STEPS_PER_BYTE};
use jpxml_walk::Budget;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/checks.md");
const DIVIDER: &str = "<!-- The rest is generated: just docs -->\n";

fn limits() -> String {
    let [xml, unpacked, joined, spare] =
        [XML_BYTES, UNPACKED_BYTES, JOINED_BYTES, Budget::SPARE_BYTES].map(|size| size >> 20);
    let memory = SPARE_MEMORY >> 20;
    let passes = Budget::PASSES;
    format!(
        "
## Limits

They keep time and memory in proportion to the file. When one leaves something unchecked, a note says so.

| What | At most |
|---|---|
| Findings of one code; the last one counts the rest | {FINDINGS_PER_CODE} |
| Notes | {NOTES} |
| An XML document | {xml} MiB, {XML_NODES} elements, attributes and texts, and {XML_DEPTH} elements deep |
| One of its elements | {XML_ATTRIBUTES} attributes, and {XML_NAMESPACES} namespaces in scope, whose names have {XML_NAMESPACE_BYTES} bytes |
| What the gzip `bfil` boxes of a file unpack to, together | {unpacked} MiB, and {FILTER_DEPTH} filters deep |
| A codestream that is joined from scattered fragments, and the boxes that `cref`s build, together | {joined} MiB |
| The bytes of all frames, fragments, objects and checksum sources, which can overlap | {passes} times the file, plus {spare} MiB |
| The work on a codestream's packets: a step for each node of a tag tree that is looked at, and a few for each resolution of a tile | {STEPS_PER_BYTE} steps for each of its bytes, plus {SPARE_STEPS} |
| The memory for the precincts and code-blocks of its unfinished tiles | Its size, plus {memory} MiB, plus the layout of one tile: up to 80 MB for 16,384 components |
"
    )
}

fn table(RuleSet { name, scope, rules }: &RuleSet) -> String {
    let row = |Rule { code, severity, clause, summary, .. }: &Rule| {
        format!("| `{code}` | {severity} | {clause} | {summary} |\n")
    };
    let rows: String = rules.iter().copied().map(row).collect();
    format!("\n## Rule set `{name}`\n\n{scope}\n\n| Code | Severity | Clause | Defect |\n|---|---|---|---|\n{rows}")
}

#[test]
fn the_page_lists_every_rule_and_limit() {
    let stored = fs::read_to_string(PAGE).unwrap().replace("\r\n", "\n");
    let (prose, _) = stored.split_once(DIVIDER).expect("the page has its divider");
    let current = [prose, DIVIDER, &limits(), &RULE_SETS.iter().copied().map(table).collect::<String>()].concat();
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PAGE, &current).unwrap();
    } else {
        assert!(stored == current, "checks.md is stale: run just docs");
    }
}
