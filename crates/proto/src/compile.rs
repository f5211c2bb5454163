//! From .proto files to descriptors, without protoc.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use miette::Diagnostic as _;
use prost_reflect::DescriptorPool;
use prost_reflect::prost_types::FileDescriptorProto;
use protox::file::{File, FileResolver, GoogleFileResolver};
use schemast::{Diagnostic, Error, Location, Result, SourceFile, workers};
use schemast_base::codes;

/// protoc's own limit for messages is 32, and the parser recurses.
const MAX_NESTING: usize = 100;

/// Linked files, and the texts that they came from.
pub(crate) struct Protos {
    pub(crate) pool: DescriptorPool,
    /// The names of those that were asked for, and not only imported.
    pub(crate) wanted: Vec<String>,
    /// By name. A plugin is given none.
    pub(crate) sources: HashMap<String, SourceFile>,
}

impl Protos {
    /// The place of a line and a column that count from 0.
    pub(crate) fn locate(&self, file: &str, line: usize, column: usize) -> Location {
        let Some(source) = self.sources.get(file) else {
            let [line, column] = [line, column].map(|number| number.min(1 << 24));
            return SourceFile::new(file, "\n".repeat(line) + &" ".repeat(column))
                .locate(line + column..line + column);
        };
        let start: usize = source.text().split_inclusive('\n').take(line).map(str::len).sum();
        let text = source.text()[start..].lines().next().unwrap_or_default();
        source.locate(start + text.floor_char_boundary(column)..start + text.len())
    }
}

/// Finds files by a function, and keeps their texts and the first fault of our own.
struct Resolver<F> {
    find: Rc<F>,
    /// By name, the files that were parsed ahead.
    ready: RefCell<HashMap<String, Parsed>>,
    seen: Rc<RefCell<Seen>>,
}

type Parsed = (File, SourceFile);

type Seen = (HashMap<String, SourceFile>, Option<Error>);

/// Gives the text of a file by its name, if there is one.
pub(crate) trait Find: Fn(&str) -> Result<Option<SourceFile>> + Sync + 'static {
    fn parsed(&self, name: &str) -> Result<Option<Parsed>> {
        self(name)?.map(|source| Ok((parse(name, &source)?, source))).transpose()
    }
}

impl<F: Fn(&str) -> Result<Option<SourceFile>> + Sync + 'static> Find for F {}

impl<F: Find> FileResolver for Resolver<F> {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        let (sources, fault) = &mut *self.seen.borrow_mut();
        let ready = self.ready.borrow_mut().remove(name);
        match ready.map_or_else(|| self.find.parsed(name), |ready| Ok(Some(ready))) {
            Ok(Some((file, source))) => {
                sources.insert(name.to_owned(), source);
                Ok(file)
            }
            Ok(None) => GoogleFileResolver::new().open_file(name),
            Err(error) => Err(protox::Error::new(fault.get_or_insert(error).to_string())),
        }
    }
}

/// Links the files `names`, which `find` gives with those that they import.
pub(crate) fn link(names: Vec<String>, find: impl Find) -> Result<Protos> {
    let ready = workers::map(&names, |name| {
        let (file, source) = find.parsed(name).ok()??;
        Some((name.clone(), (with_fewer_places(file), source)))
    });
    let find = Rc::new(find);
    // Only the whole files can say where a fault is.
    link_from(&names, find.clone(), ready.into_iter().flatten().collect())
        .or_else(|_| link_from(&names, find, HashMap::new()))
}

fn link_from(
    names: &[String],
    find: Rc<impl Find>,
    ready: HashMap<String, Parsed>,
) -> Result<Protos> {
    let seen = Rc::new(RefCell::new((HashMap::new(), None)));
    let resolver = Resolver { find, ready: RefCell::new(ready), seen: seen.clone() };
    let mut compiler = protox::Compiler::with_file_resolver(resolver);
    let outcome = compiler
        .include_source_info(true)
        .open_files(names)
        .map(|compiler| compiler.descriptor_pool());
    let (sources, fault) = seen.take();
    match outcome {
        Ok(pool) => Ok(Protos { pool, wanted: names.to_vec(), sources }),
        Err(error) => Err(fault.unwrap_or_else(|| {
            diagnostic(&error, error.file().and_then(|name| sources.get(name))).into()
        })),
    }
}

/// The places of names, numbers and the like are most of a file, and the linker copies them all.
fn with_fewer_places(file: File) -> File {
    let mut file = FileDescriptorProto::from(file);
    if let Some(info) = &mut file.source_code_info {
        info.location.retain(|place| is_message_or_field(&place.path));
    }
    file.into()
}

/// Whether a path in a file's descriptor leads to the whole of one.
pub(crate) fn is_message_or_field(path: &[i32]) -> bool {
    const MESSAGE: i32 = 4;
    const FIELD: i32 = 2;
    const NESTED_MESSAGE: i32 = 3;
    matches!(path, [MESSAGE, _, inner @ ..]
        if inner.chunks(2).all(|step| matches!(step, [FIELD | NESTED_MESSAGE, _])))
}

/// Reads `files`. Imports are looked up in `includes` or, if there are none, in the current directory
/// and the folders of the files.
pub(crate) fn read(files: &[PathBuf], includes: &[PathBuf]) -> Result<Protos> {
    let mut includes = includes.to_vec();
    let folder = |file: &PathBuf| Path::new(".").join(file.parent().unwrap_or(file));
    if includes.is_empty() {
        includes.push(".".into());
        includes.extend(files.iter().map(folder));
    }
    let mut names = Vec::new();
    for file in files {
        // As for protoc, a file is named by its path on disk, or from an include directory.
        let found = includes
            .iter()
            .map(|include| include.join(file))
            .find(|path| !file.exists() && path.exists());
        let path = found.as_ref().unwrap_or(file);
        let parent = folder(path).canonicalize().and_then(|parent| path.metadata().map(|_| parent));
        let real = parent
            .map_err(|cause| Error::io("read", file, cause))?
            .join(path.file_name().unwrap_or_default());
        let within = |include: &PathBuf| {
            Some(real.strip_prefix(include.canonicalize().ok()?).ok()?.to_owned())
        };
        let name = includes.iter().find_map(within).unwrap_or_else(|| {
            includes.push(folder(path));
            path.file_name().unwrap_or_default().into()
        });
        let first = includes.iter().map(|include| include.join(&name)).find(|other| other.exists());
        if let Some(other) =
            first.filter(|other| other.canonicalize().ok() != real.canonicalize().ok())
        {
            let fault = Diagnostic::error(
                codes::PROTO,
                format!("{} is hidden by {}", file.display(), other.display()),
            );
            return Err(fault.with_help("give the folder that both are under with `-I`").into());
        }
        names.push(
            name.components()
                .map(|part| part.as_os_str().to_string_lossy())
                .collect::<Vec<_>>()
                .join("/"),
        );
    }
    link(names, move |name: &str| {
        let is_plain =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        let path = includes
            .iter()
            .map(|include| include.join(name))
            .find(|path| is_plain && path.is_file());
        let shown = |path: PathBuf| {
            path.components().filter(|part| *part != Component::CurDir).collect::<PathBuf>()
        };
        Ok(path.map(|path| SourceFile::read(shown(path))).transpose()?.or_else(|| built_in(name)))
    })
}

/// The option files need not be on disk.
fn built_in(name: &str) -> Option<SourceFile> {
    let package = match name {
        "schemast/options.proto" => "schemast",
        _ if name == "ent/opts.proto" || name.ends_with("/ent/opts.proto") => "ent",
        _ => return None,
    };
    Some(SourceFile::new(
        name,
        crate::OPTIONS.replace("package schemast;", &format!("package {package};")),
    ))
}

/// Parses one file, without linking it.
pub(crate) fn parse(name: &str, source: &SourceFile) -> Result<File> {
    if let Some(at) = too_deep(source.text()) {
        let message =
            format!("brackets are nested more than {MAX_NESTING} deep, which is past the limit");
        return Err(Diagnostic::error(codes::LIMIT, message).at(source.locate(at..at + 1)).into());
    }
    File::from_source(name, source.text()).map_err(|error| {
        let fault = diagnostic(&error, Some(source));
        let line = fault.location().map_or("", |location| location.source_line().0);
        match line
            .trim_start()
            .strip_prefix("edition")
            .and_then(|rest| rest.split(['"', '\'']).nth(1))
        {
            Some(edition) => refuse_edition(edition).at(fault.location().cloned()).into(),
            None => fault.into(),
        }
    })
}

pub(crate) fn refuse_edition(edition: &str) -> Diagnostic {
    Diagnostic::error(codes::EDITION, format!("edition {edition} is not supported"))
        .with_help("use `syntax = \"proto3\";` or \"proto2\"")
}

/// The offset of a bracket that is nested too deep, outside of comments and strings.
fn too_deep(text: &str) -> Option<usize> {
    let (bytes, mut depth, mut at) = (text.as_bytes(), 0_usize, 0);
    while let Some(&byte) = bytes.get(at) {
        let until = |end: &str| {
            text.get(at + 2..)
                .and_then(|rest| rest.find(end))
                .map_or(bytes.len(), |found| at + 1 + found + end.len())
        };
        match (byte, bytes.get(at + 1)) {
            (b'/', Some(b'/')) => at = until("\n"),
            (b'/', Some(b'*')) => at = until("*/"),
            (b'"' | b'\'', _) => {
                at += 1;
                while bytes.get(at).is_some_and(|&next| next != byte && next != b'\n') {
                    at += if bytes[at] == b'\\' { 2 } else { 1 };
                }
            }
            (b'{' | b'[' | b'<', _) if depth == MAX_NESTING => return Some(at),
            (b'{' | b'[' | b'<', _) => depth += 1,
            (b'}' | b']' | b'>', _) => depth = depth.saturating_sub(1),
            _ => {}
        }
        at += 1;
    }
    None
}

fn diagnostic(error: &protox::Error, source: Option<&SourceFile>) -> Diagnostic {
    let label = error.labels().and_then(Iterator::last);
    let location = source
        .zip(label)
        .map(|(source, label)| source.locate(label.offset()..label.offset() + label.len()));
    let fault = Diagnostic::error(codes::PROTO, error.to_string()).at(location);
    match error.help() {
        _ if error.is_file_not_found() => {
            fault.with_help("give the folder that holds it with `-I`")
        }
        Some(help) => fault.with_help(help.to_string()),
        None => fault,
    }
}
