//! Replaces each name of a type or an option with the full name that it means.

use std::collections::{HashMap, HashSet};

use schemast::Diagnostic;
use schemast_base::codes;

use super::declarations::{Field, File, Import, Kind};
use super::fault::{Fault, Place};
use super::options::{FEATURE_SET, Level, NamePart, Options};
use super::symbols::{Meaning, Symbol, Symbols, packages_of};
use crate::names::{name_and_scopes, qualified, scope_of};

/// `positions` has that of each file, by each name under which it is imported.
pub(super) fn link(
    files: &mut [File],
    positions: &HashMap<String, usize>,
) -> Result<Symbols, Fault> {
    for import in files.iter_mut().flat_map(|file| &mut file.imports) {
        import.file = positions.get(&import.name).copied();
    }
    expect_no_cycle(files)?;
    let symbols = Symbols::of(files)?;

    let file_names: Vec<String> = files.iter().map(|file| file.name.clone()).collect();
    let mut extensions = HashMap::new();
    for extension in files.iter().flat_map(|file| &file.extensions) {
        let extendee = extension.extendee.trim_start_matches('.').to_owned();
        extensions.insert((extendee, extension.field.number), extension.name.clone());
    }

    for index in 0..files.len() {
        let visible = visible_files(index, files);
        let packages = visible.iter().flat_map(|&other| packages_of(&files[other]));
        let linker = Linker {
            symbols: &symbols,
            file_names: &file_names,
            extensions: &extensions,
            packages: packages.map(str::to_owned).collect(),
            sees_stand_in: visible.iter().any(|&other| files[other].is_stand_in),
            visible,
        };
        linker.link(&mut files[index])?;
    }
    Ok(symbols)
}

fn expect_no_cycle(files: &[File]) -> Result<(), Fault> {
    let mut is_done = vec![false; files.len()];
    let mut is_on_way = vec![false; files.len()];
    for start in 0..files.len() {
        // The files that lead from `start` to the last one, each with the imports that it has left.
        let mut way = vec![(start, files[start].imports.iter())];
        is_on_way[start] = true;

        while let Some((file, remaining)) = way.last_mut() {
            let Some(import) = remaining.next() else {
                is_done[*file] = true;
                is_on_way[*file] = false;
                way.pop();
                continue;
            };
            let Some(next) = import.file else { continue };
            if is_on_way[next] {
                let message = format!("this makes '{}' import itself", files[next].name);
                return Err(Fault::new(import.place, message));
            }
            if !is_done[next] {
                is_on_way[next] = true;
                way.push((next, files[next].imports.iter()));
            }
        }
    }
    Ok(())
}

/// The file itself, those that it imports, and those that any of these hands on with `import public`.
fn visible_files(index: usize, files: &[File]) -> HashSet<usize> {
    let mut visible = HashSet::from([index]);
    let mut waiting: Vec<&Import> = files[index].imports.iter().collect();
    while let Some(import) = waiting.pop() {
        if let Some(next) = import.file
            && visible.insert(next)
        {
            waiting.extend(files[next].imports.iter().filter(|import| import.is_public));
        }
    }
    visible
}

/// Links one file.
struct Linker<'l> {
    symbols: &'l Symbols,
    file_names: &'l [String],
    /// The name of each extension, by the message that it extends and its number.
    extensions: &'l HashMap<(String, i64), String>,
    visible: HashSet<usize>,
    /// Those of the visible files.
    packages: HashSet<String>,
    sees_stand_in: bool,
}

impl Linker<'_> {
    fn link(&self, file: &mut File) -> Result<(), Fault> {
        self.options(Level::File, &file.package, &mut file.options)?;

        for message in &mut file.messages {
            self.options(Level::Message, scope_of(&message.name), &mut message.options)?;
            self.options(Level::ExtensionRange, &message.name, &mut message.range_options)?;
            for field in &mut message.fields {
                self.field(&message.name, field)?;
            }
            for oneof in &mut message.oneofs {
                self.options(Level::Oneof, &message.name, &mut oneof.options)?;
            }
        }
        for declared in &mut file.enums {
            let scope = scope_of(&declared.name);
            self.options(Level::Enum, scope, &mut declared.options)?;
            for value in &mut declared.values {
                self.options(Level::EnumValue, scope, &mut value.options)?;
            }
        }
        for extension in &mut file.extensions {
            let scope = scope_of(&extension.name);
            self.message_name(scope, &mut extension.extendee, extension.field.place)?;
            self.field(scope, &mut extension.field)?;
        }
        for service in &mut file.services {
            self.options(Level::Service, &file.package, &mut service.options)?;
            for method in &mut service.methods {
                self.message_name(&service.name, &mut method.input, method.place)?;
                self.message_name(&service.name, &mut method.output, method.place)?;
                self.options(Level::Method, &service.name, &mut method.options)?;
            }
        }
        Ok(())
    }

    fn field(&self, scope: &str, field: &mut Field) -> Result<(), Fault> {
        self.options(Level::Field, scope, &mut field.options)?;
        if field.kind == Kind::Scalar {
            return Ok(());
        }

        let place = field.type_place;
        let refusal = match self.resolve(scope, &field.type_name, Meaning::is_type, place) {
            Ok((name, meaning @ (Meaning::Message(_) | Meaning::Enum(_)))) => {
                field.type_name = name;
                if matches!(meaning, Meaning::Enum(_)) {
                    field.kind = Kind::Enum;
                }
                return Ok(());
            }
            Ok((name, _)) => Fault::new(place, format!("'{name}' is no message or enum")),
            Err(fault) => fault,
        };
        Err(refusal.about(qualified(scope, &field.name)))
    }

    fn message_name(&self, scope: &str, written: &mut String, place: Place) -> Result<(), Fault> {
        let (name, meaning) = self.resolve(scope, written, |_| true, place)?;
        if !matches!(meaning, Meaning::Message(_)) {
            return Err(Fault::new(place, format!("'{name}' is no message")));
        }
        *written = name;
        Ok(())
    }

    fn options(&self, level: Level, scope: &str, options: &mut Options) -> Result<(), Fault> {
        for setting in &mut options.0 {
            let (extendee, part) = match &mut setting.name[..] {
                [first, feature, ..] if first.is("features") => (FEATURE_SET, feature),
                [first, ..] => (level.message_name(), first),
                [] => continue,
            };

            match part {
                NamePart::Field(_) => {}
                NamePart::Number(number) => {
                    let key = (extendee.to_owned(), i64::from(*number));
                    if let Some(name) = self.extensions.get(&key) {
                        *part = NamePart::Extension(name.clone());
                    }
                }
                NamePart::Extension(written) => self.option_name(scope, written, setting.place)?,
            }
        }
        Ok(())
    }

    fn option_name(&self, scope: &str, written: &mut String, place: Place) -> Result<(), Fault> {
        let is_extension = |meaning| matches!(meaning, Meaning::Extension(_));
        match self.resolve(scope, written, is_extension, place) {
            Ok((name, Meaning::Extension(_))) => *written = name,
            Ok((name, _)) => return Err(Fault::new(place, format!("'{name}' is no extension"))),
            // The files of protoc that are not at hand declare all their options in this package.
            Err(_) if self.sees_stand_in && written.trim_start_matches('.').starts_with("pb.") => {}
            Err(fault) => return Err(fault),
        }
        Ok(())
    }

    /// The first part of a name is looked up from the innermost scope outward, and the other parts only
    /// within what that finds. `is_wanted` says what a name of one part may stop at.
    fn resolve(
        &self,
        scope: &str,
        written: &str,
        is_wanted: impl Fn(Meaning) -> bool,
        place: Place,
    ) -> Result<(String, Meaning), Fault> {
        let mut name = written.trim_start_matches('.').to_owned();
        let (first, has_more) = match written.split_once('.') {
            Some((first, _)) => (first, true),
            None => (written, false),
        };

        if !first.is_empty() {
            for outer in name_and_scopes(scope) {
                let Some(symbol) = self.visible_symbol(&qualified(outer, first)) else { continue };
                let fits =
                    if has_more { symbol.meaning.is_scope() } else { is_wanted(symbol.meaning) };
                if fits {
                    name = qualified(outer, written);
                    break;
                }
            }
        }
        match self.visible_symbol(&name) {
            Some(symbol) => Ok((name, symbol.meaning)),
            None => Err(Fault::of(place, self.not_defined(scope, written, &name))),
        }
    }

    fn visible_symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols.get(name).filter(|symbol| {
            self.visible.contains(&symbol.file)
                || symbol.meaning == Meaning::Package && self.packages.contains(name)
        })
    }

    /// `tried` is the full name that `written` was taken for.
    fn not_defined(&self, scope: &str, written: &str, tried: &str) -> Diagnostic {
        let fault = Diagnostic::error(codes::PROTO, format!("name '{written}' is not defined"));
        let candidates = name_and_scopes(scope).map(|outer| qualified(outer, written));
        let mut candidates = candidates.chain([written.trim_start_matches('.').to_owned()]);

        match candidates.find_map(|name| Some((self.symbols.get(&name)?, name))) {
            Some((symbol, _)) if !self.visible.contains(&symbol.file) => {
                fault.with_help(format!("import '{}'", self.file_names[symbol.file]))
            }
            Some((symbol, name)) if symbol.meaning.is_type() => {
                fault.with_help(format!("here it means '{tried}'; write '.{name}'"))
            }
            _ => fault,
        }
    }
}
