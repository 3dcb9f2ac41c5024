//! Reads an asset map (ST 429-9) and its packing lists (ST 429-8, ST 2067-2).
//!
//! Interop, SMPTE and IMF have the same elements in different namespaces, so only local names count.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};
use std::{fmt, io};

use jpxml_walk::Charset;
use percent_encoding::percent_decode_str;
use roxmltree::Node;

use super::hashes::{Algorithm, Hash};
use super::{Claim, Member};
use crate::Report;
use crate::limits::XML_BYTES;
use crate::log::{Log, Quoted};
use crate::rules::Rule;
use crate::rules::package::*;
use crate::xml::{Fault, FaultKind, Text};

/// The folder of a package. It is asked only for paths that are relative and have no `..`.
pub trait Folder {
    /// Whether anything is at the path.
    fn has(&self, path: &Path) -> bool;

    /// Up to `most` bytes of a file.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;
}

/// Reads the asset map with this name and its packing lists. Gives every file of the package, by its path in the folder.
pub fn members(folder: &dyn Folder, asset_map: &Path) -> BTreeMap<PathBuf, Member> {
    // An asset whose path cannot be used has none.
    let mut paths: HashMap<String, Option<PathBuf>> = HashMap::new();
    let mut packing_lists = BTreeSet::new();
    let map_report = read_document(folder, asset_map, &ASSET_MAP, |assets, faults| {
        if !assets.iter().any(is_packing_list) {
            faults.add(&ASSET_MAP_INVALID, 0, format_args!("no asset is marked as a PackingList"));
        }
        for asset in assets {
            let Some(id) = id_of(asset).filter(|id| !paths.contains_key(id)) else {
                faults.add_at(
                    &ASSET_MAP_INVALID,
                    asset,
                    format_args!("the asset has no Id, or that of an earlier one"),
                );
                continue;
            };
            let path = path_of(asset, folder, faults);
            packing_lists.extend(path.clone().filter(|_| is_packing_list(asset)));
            paths.insert(id, path);
        }
    });

    let mut members: BTreeMap<_, _> = paths.values().flatten().map(|path| (path.clone(), Member::default())).collect();
    members.entry(asset_map.into()).or_default().document = Some(map_report);
    for list in packing_lists {
        let report = read_document(folder, &list, &PACKING_LIST, |assets, faults| {
            for asset in assets {
                let Some(id) = id_of(asset) else {
                    faults.add_at(&PACKING_LIST_INVALID, asset, format_args!("the asset has no Id"));
                    continue;
                };
                let claim = claim_of(asset, &list, faults);
                match paths.get(&id) {
                    Some(Some(path)) => members.entry(path.clone()).or_default().claims.push(claim),
                    Some(None) => {}
                    None => {
                        let name = text_of(asset, "OriginalFileName").map(|name| format!(" ({})", Quoted(&name)));
                        let (id, name) = (Quoted(&id), name.unwrap_or_default());
                        faults.add_at(&NOT_MAPPED, asset, format_args!("the asset {id}{name} is not in the asset map"));
                    }
                }
            }
        });
        members.entry(list).or_default().add_document(report);
    }
    members
}

/// What tells an asset map from a packing list.
struct Kind {
    root: &'static str,
    format: &'static str,
    invalid: &'static Rule,
}

static ASSET_MAP: Kind = Kind { root: "AssetMap", format: "asset-map", invalid: &ASSET_MAP_INVALID };
static PACKING_LIST: Kind = Kind { root: "PackingList", format: "packing-list", invalid: &PACKING_LIST_INVALID };

/// The findings in one document.
#[derive(Default)]
struct Faults {
    log: Log,
    /// The offset of the first character, in UTF-8. In other encodings a position is no offset.
    start: Option<usize>,
}

impl Faults {
    fn add(&mut self, rule: &'static Rule, position: usize, message: fmt::Arguments<'_>) {
        self.log.add(rule, self.start.map_or(0, |start| start + position) as u64, message);
    }

    fn add_at(&mut self, rule: &'static Rule, node: &Node<'_, '_>, message: fmt::Arguments<'_>) {
        let position = node.range().start;
        // Counting lines takes long, so it is done only for the findings that are kept.
        let line = fmt::from_fn(|f| write!(f, "{}", node.document().text_pos_at(position).row));
        self.add(rule, position, format_args!("in line {line}, {message}"));
    }
}

/// Gives the `Asset` elements of a document to `read_assets`, if it has any.
fn read_document(
    folder: &dyn Folder,
    path: &Path,
    kind: &Kind,
    read_assets: impl FnOnce(&[Node<'_, '_>], &mut Faults),
) -> Report {
    let mut faults = Faults::default();
    match folder.read(path, XML_BYTES + 1) {
        Err(cause) => faults.add(kind.invalid, 0, format_args!("cannot read it: {cause}")),
        Ok(source) if source.len() as u64 > XML_BYTES => {
            faults.add(kind.invalid, 0, format_args!("a document over {} MiB is not read", XML_BYTES >> 20));
        }
        Ok(source) => parse(&source, kind, &mut faults, read_assets),
    }
    faults.log.into_package_report(kind.format)
}

fn parse(source: &[u8], kind: &Kind, faults: &mut Faults, read_assets: impl FnOnce(&[Node<'_, '_>], &mut Faults)) {
    let mut text = Text::decode(source);
    if text.encoding.charset == Some(Charset::default()) {
        faults.start = Some(text.encoding.mark_size);
    }
    let document = match text.parse() {
        Ok((document, _)) => document,
        Err(Fault { kind: FaultKind::Unsupported, position, message }) => {
            return faults.add(kind.invalid, position, format_args!("a document {message} is not read"));
        }
        Err(Fault { position, message, .. }) => {
            let line = 1 + text.characters.bytes().take(position).filter(|byte| *byte == b'\n').count();
            return faults.add(kind.invalid, position, format_args!("in line {line}, {message}"));
        }
    };
    let root = document.root_element();
    let name = root.tag_name().name();
    let assets = items(&root, "AssetList", "Asset");
    if name != kind.root {
        faults.add_at(kind.invalid, &root, format_args!("the root is {}; expected {}", Quoted(name), kind.root));
    } else if assets.is_empty() {
        faults.add_at(kind.invalid, &root, format_args!("{name} has no AssetList with an Asset"));
    } else {
        read_assets(&assets, faults);
    }
}

fn child<'a, 'i>(parent: &Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    parent.children().find(|child| child.tag_name().name() == name)
}

fn items<'a, 'i>(parent: &Node<'a, 'i>, list: &str, item: &str) -> Vec<Node<'a, 'i>> {
    let children = child(parent, list).into_iter().flat_map(|list| list.children());
    children.filter(|child| child.tag_name().name() == item).collect()
}

/// The text of a child, without its comments and the white space around it.
fn text_of(parent: &Node<'_, '_>, name: &str) -> Option<String> {
    let text: String = child(parent, name)?.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    Some(text.trim_ascii().into())
}

fn id_of(asset: &Node<'_, '_>) -> Option<String> {
    let id = text_of(asset, "Id")?.to_ascii_lowercase();
    let uuid = id.strip_prefix("urn:uuid:").unwrap_or(&id);
    if uuid.is_empty() { None } else { Some(uuid.into()) }
}

/// Interop marks one with an empty element.
fn is_packing_list(asset: &Node<'_, '_>) -> bool {
    text_of(asset, "PackingList").is_some_and(|flag| flag != "false" && flag != "0")
}

fn path_of(asset: &Node<'_, '_>, folder: &dyn Folder, faults: &mut Faults) -> Option<PathBuf> {
    let chunks = items(asset, "ChunkList", "Chunk");
    if chunks.len() > 1 {
        faults.add_at(&UNCHECKED, asset, format_args!("the asset has {} chunks, which are not joined", chunks.len()));
        return None;
    }
    let uri = chunks.first().and_then(|chunk| text_of(chunk, "Path")).unwrap_or_default();
    // In Interop the root of such a URI is the folder of the asset map.
    let written = ["file:///", "file://", "file:/"].iter().find_map(|scheme| uri.strip_prefix(scheme)).unwrap_or(&uri);
    let Some(decoded) = inside(&percent_decode_str(written).decode_utf8_lossy()) else {
        let uri = Quoted(&uri);
        faults.add_at(&PATH_OUTSIDE, asset, format_args!("the path is {uri}; expected a relative one without \"..\""));
        return None;
    };
    if decoded.as_os_str().is_empty() {
        faults.add_at(&ASSET_MAP_INVALID, asset, format_args!("the asset has no Path"));
        return None;
    }
    // A writer may have left the percent signs of a name as they are.
    let literal = inside(written).filter(|literal| *literal != decoded && !folder.has(&decoded) && folder.has(literal));
    Some(literal.unwrap_or(decoded))
}

/// The names in a path, unless it can lead out of a folder that it is joined to.
fn inside(path: &str) -> Option<PathBuf> {
    let parts = Path::new(path).components().filter(|part| *part != Component::CurDir);
    parts.map(|part| if let Component::Normal(name) = part { Some(name) } else { None }).collect()
}

fn claim_of(asset: &Node<'_, '_>, packing_list: &Path, faults: &mut Faults) -> Claim {
    let stated = text_of(asset, "Size").unwrap_or_default();
    let size = stated.parse().ok();
    if size.is_none() {
        faults.add_at(&PACKING_LIST_INVALID, asset, format_args!("Size is {}; expected a number", Quoted(&stated)));
    }
    Claim { packing_list: packing_list.to_string_lossy().into(), size, hash: hash_of(asset, faults) }
}

fn hash_of(asset: &Node<'_, '_>, faults: &mut Faults) -> Option<Hash> {
    let stated = text_of(asset, "Hash")?;
    let uri = child(asset, "HashAlgorithm").map(|method| method.attribute("Algorithm").unwrap_or_default().trim());
    // XML Signature has put its algorithms in several namespaces, and writers mix them up.
    let algorithm = match uri.map(|uri| uri.rsplit_once('#').map_or(uri, |(_, name)| name)) {
        None | Some("sha1") => Algorithm::Sha1,
        Some("sha256") => Algorithm::Sha256,
        Some("sha384") => Algorithm::Sha384,
        Some("sha512") => Algorithm::Sha512,
        Some(other) => {
            faults.add_at(
                &UNCHECKED,
                asset,
                format_args!("HashAlgorithm is {}; expected SHA-1 or SHA-2", Quoted(other)),
            );
            return None;
        }
    };
    let bytes = base64_simd::forgiving_decode_to_vec(stated.as_bytes()).unwrap_or_default();
    if bytes.len() != algorithm.start().output_size() {
        let (stated, name) = (Quoted(&stated), algorithm.name());
        faults.add_at(&PACKING_LIST_INVALID, asset, format_args!("Hash is {stated}; expected a {name} in base64"));
        return None;
    }
    Some(Hash { algorithm, bytes })
}
