//! Finds the files of a crate that each of its files names a path into.

use crate::sources;
use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

pub const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bash-builtins/src");

/// The segments of a path from the crate's root.
type Path = Vec<String>;

/// From each module, as in `unsafe_core::call::entry`, to those that it uses.
pub type Graph = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
struct File {
    paths: Vec<Path>,
    /// What `use` has brought in, by the name that it has here.
    bindings: BTreeMap<String, Path>,
}

pub fn graph() -> Graph {
    graph_of("bash-builtins/src")
}

/// `folder` is a path from the repository's root.
pub fn graph_of(folder: &str) -> Graph {
    let root: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let names = sources::files(folder, ".rs");
    let names = names.iter().map(|name| &name[folder.len() + 1..]);
    let modules: BTreeMap<Path, &str> = names.map(|name| (module_of(name), name)).collect();
    let mut files: BTreeMap<Path, File> = BTreeMap::new();
    for (module, name) in &modules {
        let text = std::fs::read_to_string(format!("{root}/{folder}/{name}")).unwrap();
        let file = files.entry(module.clone()).or_default();
        file.scan(text.parse().unwrap(), module, &|path| {
            modules.contains_key(path)
        });
    }

    let edges = files.iter().map(|(module, file)| {
        let targets = file.paths.iter().map(|path| definer(&files, path));
        let others = targets.filter(|target| target != module);
        (
            module.join("::"),
            others.map(|target| target.join("::")).collect(),
        )
    });
    edges.collect()
}

fn module_of(file: &str) -> Path {
    let segments = file.trim_end_matches(".rs").split('/');
    segments
        .filter(|name| !["mod", "lib", "main"].contains(name))
        .map(String::from)
        .collect()
}

/// The file that defines an item, behind any re-exports.
fn definer(files: &BTreeMap<Path, File>, path: &[String]) -> Path {
    let is_file = |&length: &usize| files.contains_key(&path[..length]);
    let (module, rest) = path.split_at((0..=path.len()).rfind(is_file).unwrap());
    match rest
        .first()
        .and_then(|name| files[module].bindings.get(name))
    {
        Some(origin) => definer(files, &[origin, &rest[1..]].concat()),
        None => module.to_vec(),
    }
}

impl File {
    fn scan(&mut self, stream: TokenStream, module: &[String], is_module: &dyn Fn(&Path) -> bool) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let before = |distance: usize| text(&tokens, index.wrapping_sub(distance));
            let with = |name: String| [module, &[name]].concat();
            match token {
                // `pub(in crate::plugin)` imports nothing.
                TokenTree::Group(_) if before(1) == "pub" => {}
                // The rest of a path that has been read.
                _ if before(1) == ":" && before(2) == ":" => {}
                TokenTree::Group(body) if before(2) == "mod" => {
                    // What an inner module imports, as tests do from `super`, is not re-exported.
                    let outer: BTreeMap<String, Path> = self.bindings.clone();
                    self.scan(body.stream(), &with(before(1)), is_module);
                    self.bindings = outer;
                }
                TokenTree::Group(group) => self.scan(group.stream(), module, is_module),
                // `$crate` is expanded in the user's code.
                TokenTree::Ident(name) if continues(&tokens[index..]) && before(1) != "$" => {
                    let name = name.to_string();
                    if ["crate", "super", "self"].contains(&&*name) || is_module(&with(name)) {
                        self.read_path(&tokens[index..], module.to_vec(), before(1) == "use");
                    }
                }
                _ => {}
            }
        }
    }

    /// Reads one path, or a tree of them, from the start of `tokens`.
    fn read_path(&mut self, tokens: &[TokenTree], mut path: Path, binds: bool) {
        match tokens.first() {
            None => return,
            Some(TokenTree::Group(list)) => {
                let list: Vec<TokenTree> = list.stream().into_iter().collect();
                for branch in list.split(|token| token.to_string() == ",") {
                    self.read_path(branch, path.clone(), binds);
                }
                return;
            }
            Some(segment) => match &*segment.to_string() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" | "*" | "<" => {}
                name => path.push(name.into()),
            },
        }
        if continues(tokens) {
            return self.read_path(&tokens[3..], path, binds);
        }
        let alias = (text(tokens, 1) == "as").then(|| text(tokens, 2));
        if let Some(name) = alias.or(path.last().cloned()).filter(|_| binds) {
            self.bindings.insert(name, path.clone());
        }
        self.paths.push(path);
    }
}

fn text(tokens: &[TokenTree], index: usize) -> String {
    match tokens.get(index) {
        None | Some(TokenTree::Group(_)) => String::new(),
        Some(token) => token.to_string(),
    }
}

fn continues(tokens: &[TokenTree]) -> bool {
    text(tokens, 1) == ":" && text(tokens, 2) == ":"
}
