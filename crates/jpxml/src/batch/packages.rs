//! The DCP and IMF packages among the inputs.
