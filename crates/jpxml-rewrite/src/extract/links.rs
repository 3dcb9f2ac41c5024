//! Opens the local files that data references name. Nothing is ever fetched.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use jpxml_index::Error;
use jpxml_walk::setting::Setting;
use jpxml_walk::{Input, Walker};

/// Permission to read data that a file says is in other files.
#[derive(Clone, Debug)]
pub struct Links {
    folder: PathBuf,
    root: Option<PathBuf>,
}

impl Links {
    /// Allows the files under `folder`, which is also where relative links start. It should be the input's folder.
    pub fn under(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), root: None }
    }

    /// Also allows the files under `root`, and looks there for a relative link that is not under the folder.
    #[must_use]
    pub fn or_under(self, root: impl Into<PathBuf>) -> Self {
        Self { root: Some(root.into()), ..self }
    }

    /// Every file that the frames and codestreams of a file may be read from.
    #[doc(hidden)]
    pub fn files_of<'a>(&self, walker: &'a Walker<'a>) -> Vec<PathBuf> {
        let entries = walker.tracks().flat_map(|track| track.descriptions());
        let mut urls: BTreeSet<String> = entries.filter_map(|entry| entry.location.clone()).collect();
        let pieces = super::codestreams(walker).into_iter().flat_map(|codestream| codestream.picture.pieces);
        urls.extend(pieces.filter_map(|piece| Some(piece.url?.to_string())));
        urls.iter().filter_map(|url| self.resolve(&local_path(url)?)).collect()
    }

    fn resolve(&self, path: &Path) -> Option<PathBuf> {
        let roots: Vec<_> =
            [&self.folder].into_iter().chain(&self.root).filter_map(|root| root.canonicalize().ok()).collect();
        // Resolving first keeps `..` and symbolic links from leading out of the roots.
        let mut candidates = roots.iter().filter_map(|root| root.join(path).canonicalize().ok());
        candidates.find(|file| roots.iter().any(|root| file.starts_with(root)) && file.is_file())
    }
}

pub(super) fn open(links: Option<&Links>, url: &str) -> Result<Input<'static>, Error> {
    let refusal = |cause: &str| Error::Unavailable(format!("its data is in {url:?}, {cause}"));
    let links = links
        .ok_or_else(|| refusal(&format!("and links are only followed on request ({})", Setting("follow_links"))))?;
    let path = local_path(url).ok_or_else(|| refusal("which is not a local file; nothing is ever fetched"))?;
    let file = links
        .resolve(&path)
        .ok_or_else(|| refusal(&format!("which is not a file under the input's folder or {}", Setting("link_root"))))?;
    Input::open(file).map_err(|fault| refusal(&format!("but {fault}")))
}

/// The path of a relative URL, or of a `file:` URL on this host.
fn local_path(url: &str) -> Option<PathBuf> {
    let path = match url.split_once(':').filter(|(scheme, _)| scheme.len() > 1 && !scheme.contains('/')) {
        None => url,
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => rest,
        Some(_) => return None,
    };
    let path = match path.strip_prefix("//") {
        Some(rest) if rest.starts_with("localhost/") => &rest["localhost".len()..],
        // Some writers put a relative path where the host belongs.
        Some(rest) if rest.starts_with(['/', '.']) => rest,
        Some(_) => return None,
        None => path,
    };
    Some(Path::new(&percent_decoded(path)).to_path_buf())
}

fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&part.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(part.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
