//! The functions that the evaluator has itself, as they take nodes or a sequence too long to collect.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Function {
    Boolean,
    Not,
    Exists,
    Empty,
    Count,
    Sum,
    Average,
    Min,
    Max,
    Data,
    DistinctValues,
    StringJoin,
    Reverse,
    Subsequence,
    DeepEqual,
    Name,
    NamespaceUri,
    Path,
    /// The conversions of XPath 1.0, which take the first item.
    AsString,
    AsNumber,
}

impl Function {
    pub(super) fn named(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("boolean", 1) => Self::Boolean,
            ("not", 1) => Self::Not,
            ("exists", 1) => Self::Exists,
            ("empty", 1) => Self::Empty,
            ("count", 1) => Self::Count,
            ("sum", 1 | 2) => Self::Sum,
            ("avg", 1) => Self::Average,
            ("min", 1) => Self::Min,
            ("max", 1) => Self::Max,
            ("data", 1) => Self::Data,
            ("distinct-values", 1) => Self::DistinctValues,
            ("string-join", 1 | 2) => Self::StringJoin,
            ("reverse", 1) => Self::Reverse,
            ("subsequence", 2 | 3) => Self::Subsequence,
            ("deep-equal", 2) => Self::DeepEqual,
            ("name" | "local-name", 1) => Self::Name,
            ("namespace-uri", 1) => Self::NamespaceUri,
            ("path", 1) => Self::Path,
            _ => return None,
        })
    }

    pub(super) fn gives_no_number(self) -> bool {
        matches!(self, Self::Boolean | Self::Not | Self::Exists | Self::Empty | Self::DeepEqual)
            || matches!(self, Self::StringJoin | Self::Name | Self::NamespaceUri | Self::Path | Self::AsString)
    }
}
