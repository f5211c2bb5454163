//! From .proto files to descriptors, without protoc.

mod includes;
mod parsing;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use prost_reflect::DescriptorPool;
use prost_reflect::prost_types::FileDescriptorProto;
use protox::file::{File, FileResolver, GoogleFileResolver};
use schemast::{Error, Location, Result, SourceFile, workers};

use self::includes::Includes;
pub(crate) use self::parsing::{parse, refuse_edition};

/// The largest line or column that is believed of a file whose text is not at hand.
const MAX_POSITION: usize = 1 << 24;

/// Linked files, and the texts that they came from.
pub(crate) struct Protos {
    pub(crate) pool: DescriptorPool,
    /// The names of those that were asked for, and not only imported.
    pub(crate) wanted: Vec<String>,
    /// By name. A plugin is given none.
    pub(crate) sources: HashMap<String, SourceFile>,
}

impl Protos {
    /// The place from a line and a column, which count from 0, to the end of that line.
    pub(crate) fn locate(&self, file: &str, line: usize, column: usize) -> Location {
        let Some(source) = self.sources.get(file) else {
            // A place needs a text, so a blank one stands in.
            let blank = "\n".repeat(line.min(MAX_POSITION)) + &" ".repeat(column.min(MAX_POSITION));
            let end = blank.len();
            return SourceFile::new(file, blank).locate(end..end);
        };

        let line_start: usize = source.text().split_inclusive('\n').take(line).map(str::len).sum();
        let line_text = source.text()[line_start..].lines().next().unwrap_or_default();
        let start = line_start + line_text.floor_char_boundary(column);
        source.locate(start..line_start + line_text.len())
    }
}

/// Reads `files`. Imports are looked up in `includes` or, if there are none, in the current directory
/// and the folders of the files.
pub(crate) fn read(files: &[PathBuf], includes: &[PathBuf]) -> Result<Protos> {
    let mut includes = Includes::new(includes, files);
    let mut names = Vec::new();
    for file in files {
        names.push(includes.name_of(file)?);
    }
    link(names, move |name: &str| includes.open(name))
}

/// Gives the text of a file by its name, if there is one.
pub(crate) trait Find: Fn(&str) -> Result<Option<SourceFile>> + Sync + 'static {}

impl<F: Fn(&str) -> Result<Option<SourceFile>> + Sync + 'static> Find for F {}

struct ParsedFile {
    file: File,
    source: SourceFile,
}

fn find_and_parse(find: &impl Find, name: &str) -> Result<Option<ParsedFile>> {
    let Some(source) = find(name)? else { return Ok(None) };
    Ok(Some(ParsedFile { file: parse(name, &source)?, source }))
}

/// Links the files `names`, which `find` gives with those that they import.
pub(crate) fn link(names: Vec<String>, find: impl Find) -> Result<Protos> {
    let parsed_ahead = workers::map(&names, |name| {
        let ParsedFile { file, source } = find_and_parse(&find, name).ok()??;
        Some((name.clone(), ParsedFile { file: with_fewer_places(file), source }))
    });

    let find = Rc::new(find);
    if let Ok(protos) =
        link_with(&names, find.clone(), parsed_ahead.into_iter().flatten().collect())
    {
        return Ok(protos);
    }
    // Only the whole files can say where a fault is.
    link_with(&names, find, HashMap::new())
}

fn link_with(
    names: &[String],
    find: Rc<impl Find>,
    parsed_ahead: HashMap<String, ParsedFile>,
) -> Result<Protos> {
    let opened = Rc::new(RefCell::new(OpenedFiles::default()));
    let resolver =
        Resolver { find, parsed_ahead: RefCell::new(parsed_ahead), opened: opened.clone() };
    let mut compiler = protox::Compiler::with_file_resolver(resolver);
    let outcome = compiler.include_source_info(true).open_files(names);

    let OpenedFiles { sources, first_fault } = opened.take();
    match (outcome, first_fault) {
        (Ok(compiler), _) => {
            Ok(Protos { pool: compiler.descriptor_pool(), wanted: names.to_vec(), sources })
        }
        (Err(_), Some(fault)) => Err(fault),
        (Err(error), None) => {
            let source = error.file().and_then(|name| sources.get(name));
            Err(parsing::diagnostic(&error, source).into())
        }
    }
}

/// Gives the compiler its files.
struct Resolver<F> {
    find: Rc<F>,
    /// By name.
    parsed_ahead: RefCell<HashMap<String, ParsedFile>>,
    /// It is shared, since the compiler does not give its resolver back.
    opened: Rc<RefCell<OpenedFiles>>,
}

#[derive(Default)]
struct OpenedFiles {
    /// By name.
    sources: HashMap<String, SourceFile>,
    /// One of our own, of which the compiler would keep only the text.
    first_fault: Option<Error>,
}

impl<F: Find> FileResolver for Resolver<F> {
    fn open_file(&self, name: &str) -> Result<File, protox::Error> {
        let outcome = match self.parsed_ahead.borrow_mut().remove(name) {
            Some(parsed) => Ok(Some(parsed)),
            None => find_and_parse(&*self.find, name),
        };

        let mut opened = self.opened.borrow_mut();
        match outcome {
            Ok(Some(parsed)) => {
                opened.sources.insert(name.to_owned(), parsed.source);
                Ok(parsed.file)
            }
            Ok(None) => GoogleFileResolver::new().open_file(name),
            Err(error) => {
                Err(protox::Error::new(opened.first_fault.get_or_insert(error).to_string()))
            }
        }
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
    // The numbers of these lists in descriptor.proto. Each is followed by a position in the list.
    const MESSAGE: i32 = 4;
    const FIELD: i32 = 2;
    const NESTED_MESSAGE: i32 = 3;

    let [MESSAGE, _, inner @ ..] = path else { return false };
    inner.chunks(2).all(|step| matches!(step, [FIELD | NESTED_MESSAGE, _]))
}
