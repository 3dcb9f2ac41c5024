//! `jpxml check` on DCP and IMF packages.
