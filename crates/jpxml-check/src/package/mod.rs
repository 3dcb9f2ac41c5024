//! The files of a DCP or an IMF package, and what its packing lists state about them. The caller opens the files.

#[cfg(feature = "package")]
mod documents;
mod hashes;

use jpxml_walk::{Error, Input};

#[cfg(feature = "package")]
pub use self::documents::{Folder, members};
pub use self::hashes::{Hash, Hashes};
use crate::Report;
use crate::log::{Log, Quoted};
use crate::rules::package::*;

/// One file of a package: its asset map, a packing list or an asset.
#[derive(Debug, Default)]
pub struct Member {
    /// The report on its XML, if it is an asset map or a packing list.
    document: Option<Report>,
    claims: Vec<Claim>,
}

/// What one packing list states about an asset.
#[derive(Debug)]
struct Claim {
    packing_list: String,
    size: Option<u64>,
    hash: Option<Hash>,
}

impl Member {
    /// Whether it is an asset map or a packing list.
    pub fn is_document(&self) -> bool {
        self.document.is_some()
    }

    /// Takes in what another asset map has about the same file.
    pub fn merge(&mut self, other: Self) {
        self.claims.extend(other.claims);
        if let Some(report) = other.document {
            self.add_document(report);
        }
    }

    fn add_document(&mut self, mut report: Report) {
        match &mut self.document {
            Some(known) => {
                report.findings.retain(|finding| !known.findings.contains(finding));
                known.findings.extend(report.findings);
            }
            None => self.document = Some(report),
        }
    }

    /// The report on a file that is not there, with the words for what is.
    pub fn missing(&self, found: &str) -> Report {
        let mut log = Log::default();
        match self.claims.first() {
            Some(claim) => report!(log, MISSING, 0, "{found}; expected an asset of {}", Quoted(&claim.packing_list)),
            None if self.is_document() => report!(log, MISSING, 0, "{found}; expected a document of the package"),
            None => report!(log, MISSING, 0, "{found}; expected an asset of the asset map"),
        }
        log.into_package_report(self.blank_report().format)
    }

    /// The report on a file whose format is not checked, before [`Member::compare`].
    pub fn blank_report(&self) -> Report {
        self.document.clone().unwrap_or_else(|| Log::default().into_package_report("asset"))
    }

    /// The same for a file whose format should have been checked. Any other error comes back.
    pub fn unrecognised(error: Error) -> Result<Report, Error> {
        let mut log = Log::default();
        match error {
            Error::Empty => report!(log, UNRECOGNISED, 0, "it is empty"),
            Error::Unrecognised { seems, .. } => report!(log, UNRECOGNISED, 0, "it seems to be {seems}"),
            other => return Err(other),
        }
        Ok(log.into_package_report("asset"))
    }

    /// Starts each kind of hash that is stated for it.
    pub fn start_hashes<'a>(&self, input: &'a Input<'a>) -> Hashes<'a> {
        Hashes::new(input, self.claims.iter().filter_map(|claim| claim.hash.as_ref()))
    }

    /// Holds the file to its size and to the hashes that are `found`, which a quick check does not have.
    pub fn compare(&self, size: u64, found: Option<&[Hash]>, report: &mut Report) {
        let mut log = Log::default();
        for claim in &self.claims {
            let list = Quoted(&claim.packing_list);
            if let Some(stated) = claim.size.filter(|stated| *stated != size) {
                report!(log, WRONG_SIZE, 0, "the file has {size} bytes; expected {stated}, as in {list}");
            }
            let Some(stated) = &claim.hash else { continue };
            let Some(found) = found else {
                log.note("The check was quick, so the hash was not compared.");
                continue;
            };
            if let Some(hash) = found.iter().find(|hash| hash.algorithm == stated.algorithm && *hash != stated) {
                let name = hash.algorithm.name();
                report!(log, WRONG_HASH, 0, "the {name} of the file is {hash}; expected {stated}, as in {list}");
            }
        }
        if !self.is_document() && self.claims.iter().all(|claim| claim.hash.is_none()) {
            report!(log, WITHOUT_HASH, 0, "no packing list gives a usable hash for it, so none was compared");
        }
        let own = log.into_package_report(report.format);
        report.findings.splice(..0, own.findings);
        report.notes.extend(own.notes);
        report.rule_sets.extend(own.rule_sets);
        report.rule_sets.dedup();
    }
}
