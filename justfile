set positional-arguments

# Lists the recipes
default:
    @just --list --unsorted

# Runs the tests that need only Rust
test:
    cargo test

# Checks formatting, lints, the size of the light library and the API documentation
lint:
    cargo fmt --check
    cargo fmt --check --manifest-path crates/fuzz/Cargo.toml
    cargo clippy --workspace --all-targets --locked -- -D warnings
    cargo clippy -p jpxml --no-default-features --locked -- -D warnings
    ! cargo tree -p jpxml --no-default-features --edges normal --locked | grep -E 'xee|clap'
    test "$(cargo tree -p jpxml --no-default-features --edges normal,build --prefix none --locked | sed 's/ (\*)//' | sort -u | wc -l)" -le 70
    cargo check --workspace --all-targets --locked
    RUSTDOCFLAGS='-D warnings' cargo doc --workspace --no-deps --locked
    mypy --strict benches/compare.py tests/support.py tests/readers.py tests/salvage.py
    bash -c 'ruff check tests/{readers,salvage,test_{cold,digest,fixity,packages,edits,xpath_grammar,packets,repair,salvage,repack,mxf,info,limits,profiles,policies,page,outputs,safe_edits,timecodes,tracks,verdicts}}.py'

# Tests on the corpus and against other programs; fails if any of them is missing
corpus *pytest_options:
    cargo build --release --locked
    cargo test --locked --tests -- --ignored --test-threads 1
    python3 -m pytest -q -n auto -p no:cacheprovider tests "$@"

# Writes the pages that are generated from the layouts and the rules
docs:
    UPDATE_DOCS=1 cargo test -p jpxml-walk -p jpxml-check

# Measures the parts of jpxml in memory
bench:
    cargo bench

# Times jpxml against other programs; the tables are slow, warm, cold, parts and scale
compare *tables:
    cargo build --release --locked
    cargo build --release --locked --example slow-storage
    python3 benches/compare.py "$@"

# Installs from git and from the packaged crates, and runs both outside the checkout
packaging:
    .ci/packaging

# Builds the fuzz targets, with clippy as their compiler so that one pass also lints them
fuzz-build:
    cp Cargo.lock crates/fuzz/
    RUSTC_WORKSPACE_WRAPPER="$(command -v clippy-driver)" CLIPPY_ARGS=-Dwarnings \
        cargo build --manifest-path crates/fuzz/Cargo.toml --target-dir target

# Fuzzes round_trip, from_xml, edit, locate, check, info, package, packets, scan, repair, repack or fixity; needs cargo-fuzz
fuzz target seconds="600":
    cp Cargo.lock crates/fuzz/
    mkdir -p "crates/fuzz/corpus/$1"
    cargo run --release -- to-xml testdata --level fat --force --out-dir "crates/fuzz/corpus/$1"
    cargo fuzz run --fuzz-dir crates/fuzz --sanitizer none --debug-assertions "$1" "crates/fuzz/corpus/$1" testdata \
        -- -max_total_time="$2" -max_len=8192 -timeout=20
