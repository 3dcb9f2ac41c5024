//! `jpxml digest`.
