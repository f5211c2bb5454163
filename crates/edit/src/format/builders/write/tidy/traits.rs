//! An import of a trait is used by calls of the trait's methods, which do not name it. Only rustc knows
//! the type of a receiver, so this goes by the names of the methods.

use schemast_base::Result;
use schemast_source::files::File;
use schemast_source::resolve::{Namespace, Resolution, ScopeRef};
use schemast_source::syntax::{
    Ident, Import, Item, ItemKind, MacroCall, NameRole, NameUse, Visibility,
};
use schemast_source::usage::{Site, is_built_with};
use schemast_vocabulary::signature::{Method, Part};

use super::allow::Need;
use super::imports::PlacedImport;
use super::losses::{Form, Loss};

/// The methods that lists and texts have without any import.
const INHERENT: [&str; 14] = [
    "as_slice",
    "as_str",
    "chain",
    "clone",
    "collect",
    "concat",
    "extend",
    "insert",
    "into",
    "into_iter",
    "push",
    "to_owned",
    "to_string",
    "to_vec",
];

/// The standard traits with few methods, and those methods.
const SMALL_STANDARD_TRAITS: [(&str, &[&str]); 12] = [
    ("Any", &["type_id"]),
    ("Borrow", &["borrow"]),
    ("BorrowMut", &["borrow_mut"]),
    ("Debug", &["fmt"]),
    ("Deref", &["deref"]),
    ("DerefMut", &["deref_mut"]),
    ("Display", &["fmt"]),
    ("FromIterator", &["from_iter"]),
    ("FromStr", &["from_str"]),
    ("Hash", &["hash", "hash_slice"]),
    ("Not", &["not"]),
    ("ToSocketAddrs", &["to_socket_addrs"]),
];

/// The standard types that validators and defaults use. Any other name of `std` may be a trait.
const STANDARD_TYPES: [&str; 22] = [
    "Arc",
    "BTreeMap",
    "BTreeSet",
    "Cow",
    "Duration",
    "HashMap",
    "HashSet",
    "Instant",
    "IpAddr",
    "Ipv4Addr",
    "Ipv6Addr",
    "LazyLock",
    "Mutex",
    "OnceLock",
    "Ordering",
    "Path",
    "PathBuf",
    "Range",
    "RangeInclusive",
    "SocketAddr",
    "SystemTime",
    "VecDeque",
];

/// The methods that an import makes callable.
pub(super) enum Methods {
    /// These, which may be none.
    Known(Vec<Ident>),
    Unknown,
}

/// The method that `name_use` calls, if a trait that needs an import may give it.
pub(super) fn method_of(name_use: &NameUse) -> Option<Ident> {
    let last = &name_use.path.last()?.text;
    let is_after_type = match &name_use.path[..] {
        // A type such as `u16` has digits.
        [.., owner, _] => {
            owner.text.contains(|c: char| c.is_uppercase() || c.is_ascii_digit())
                || ["str", "bool", "char", "usize", "isize"].contains(&owner.text.as_str())
        }
        _ => false,
    };

    match name_use.role {
        NameRole::Macro if ["write", "writeln"].contains(&last.as_str()) => {
            Some("write_fmt".into())
        }
        NameRole::Method => {
            let is_builder = Method::ALL.iter().any(|method| method.name() == last);
            (!is_builder && !INHERENT.contains(&last.as_str())).then(|| last.clone())
        }
        NameRole::Associated => Some(last.clone()),
        NameRole::Value | NameRole::Unparsed if is_after_type => {
            let is_variant =
                last.starts_with(char::is_uppercase) && last.contains(char::is_lowercase);
            (!is_variant && name_use.segments() != ["Vec", "new"]).then(|| last.clone())
        }
        _ => None,
    }
}

impl Methods {
    const NONE: Methods = Methods::Known(Vec::new());

    pub(super) fn of_import(placed: PlacedImport<'_>) -> Methods {
        Methods::of(placed.place, placed.import, 0)
    }

    /// `depth` counts the globs that were followed.
    fn of(place: ScopeRef<'_>, import: &Import, depth: usize) -> Methods {
        let Some(last) = import.path.last().map(|name| &name.text) else { return Methods::NONE };
        let is_glob = import.name.is_none();
        let may_be_trait = last.starts_with(char::is_uppercase)
            && last.contains(char::is_lowercase)
            || import.name.as_deref() == Some("_");
        if !is_glob && !may_be_trait {
            return Methods::NONE;
        }

        match place.resolve_import(import, Namespace::Types) {
            Resolution::Library(_) if is_glob || ["Schema", "Mixin"].contains(&last.as_str()) => {
                Methods::Known(Part::ALL.iter().map(|part| part.method().into()).collect())
            }
            Resolution::Module(module) if is_glob => {
                match ScopeRef::of_module(place.files, &module) {
                    Some(source) if depth < 2 => Methods::of_module(source, place, depth),
                    _ => Methods::Unknown,
                }
            }
            Resolution::Item(home, item) if !is_glob => {
                Methods::Known(members_of_trait(home, item))
            }
            Resolution::Library(_)
            | Resolution::Module(_)
            | Resolution::Item(..)
            | Resolution::Member(..) => Methods::NONE,
            Resolution::Foreign(path)
                if !is_glob && ["std", "core", "alloc"].contains(&path[0].as_str()) =>
            {
                Methods::of_standard(last)
            }
            Resolution::Elsewhere(_)
                if !is_glob && !place.files.that_may_declare(last).is_empty() =>
            {
                Methods::NONE
            }
            Resolution::Foreign(_) | Resolution::Elsewhere(_) => Methods::Unknown,
        }
    }

    fn of_standard(name: &str) -> Methods {
        match SMALL_STANDARD_TRAITS.iter().find(|(known, _)| *known == name) {
            Some((_, methods)) => {
                Methods::Known(methods.iter().map(|&method| method.into()).collect())
            }
            None if STANDARD_TYPES.contains(&name) => Methods::NONE,
            None => Methods::Unknown,
        }
    }

    /// Those of all traits that a glob of `module` gives to code at `viewer`.
    fn of_module(module: ScopeRef<'_>, viewer: ScopeRef<'_>, depth: usize) -> Methods {
        let is_above = viewer.module().starts_with(&module.module());
        let scope = module.scope();
        let has_traits = module.files.with_word("trait").next().is_some();

        let mut methods = Vec::new();
        for item in
            scope.items.iter().filter(|item| is_above || item.visibility != Visibility::Private)
        {
            methods.extend(members_of_trait(module, item));
        }
        for import in scope
            .imports
            .iter()
            .filter(|import| is_above || import.visibility != Visibility::Private)
        {
            // This spares the files of the types that a root module passes on from being parsed.
            let leads_down = import.name.is_some()
                && import.path.len() == 2
                && scope.items_named(&import.path[0].text).next().is_some();
            if leads_down && !has_traits {
                continue;
            }
            match Methods::of(module, import, depth + 1) {
                Methods::Known(more) => methods.extend(more),
                Methods::Unknown => return Methods::Unknown,
            }
        }
        Methods::Known(methods)
    }

    fn may_have(&self, method: &Ident) -> bool {
        match self {
            Methods::Known(methods) => methods.contains(method),
            Methods::Unknown => true,
        }
    }

    /// Whether `loss` has one of them that the code in the scope of `placed` no longer calls in every build.
    pub(super) fn may_have_lost_a_call(&self, placed: PlacedImport<'_>, loss: &Loss) -> bool {
        let mut lost = loss.names(Form::Method).filter(|method| self.may_have(method)).peekable();
        if lost.peek().is_none() {
            return false;
        }
        let calls = calls_in(placed, placed.place.file).unwrap_or_default();
        lost.any(|method| {
            !calls
                .iter()
                .any(|(called, site)| called == method && is_built_with(*site, placed.site()))
        })
    }
}

/// The names that `item` declares, if it is a trait.
pub(super) fn members_of_trait(home: ScopeRef<'_>, item: &Item) -> Vec<Ident> {
    let (ItemKind::Trait, Ok(outline)) = (&item.kind, home.file.outline()) else {
        return Vec::new();
    };
    let members = outline
        .name_uses_in(item.span)
        .iter()
        .filter(|name_use| name_use.role == NameRole::TraitMember);
    members.map(|member| member.path[0].text.clone()).collect()
}

/// Whether any code calls one of `methods` by way of `placed`.
pub(super) fn need_for_methods(placed: PlacedImport<'_>, methods: &Methods) -> Result<Need> {
    let mut need = Need::Unused;
    if matches!(methods, Methods::Known(names) if names.is_empty()) {
        return Ok(need);
    }

    let PlacedImport { place, import } = placed;
    let module = place.module();
    let may_glob_it = |file: &&std::sync::Arc<File>| {
        file.name != place.file.name
            && (import.visibility != Visibility::Private || file.module.starts_with(&module))
    };
    let others = place.files.with_globs().filter(may_glob_it).map(|file| &**file);

    for file in std::iter::once(place.file).chain(others) {
        for (_, site) in
            calls_in(placed, file)?.iter().filter(|(method, _)| methods.may_have(method))
        {
            if matches!(methods, Methods::Known(_)) && is_built_with(*site, placed.site()) {
                return Ok(Need::Used);
            }
            need = Need::InDoubt;
        }
    }
    Ok(need)
}

/// The calls of methods in `file` at which the traits of `placed` may be in scope.
fn calls_in<'a>(placed: PlacedImport<'a>, file: &'a File) -> Result<Vec<(Ident, Site<'a>)>> {
    let home = placed.place;
    let top = ScopeRef::of_outline(home.files, file)?;
    let is_local_glob = |scope: ScopeRef<'_>| {
        scope.globs().any(|glob| {
            matches!(scope.resolve_import(glob, Namespace::Types), Resolution::Module(_))
        })
    };

    let mut calls = Vec::new();
    for name_use in &file.outline()?.name_uses {
        let Some(method) = method_of(name_use) else { continue };
        let offset = name_use.span().start;
        let place = top.at(offset);
        let is_in_scope =
            std::ptr::eq(file, home.file) && place.outward().any(|scope| scope.index == home.index);
        if is_in_scope || home.outer().is_none() && place.outward().any(is_local_glob) {
            calls.push((method, Site { place, offset }));
        }
    }
    Ok(calls)
}

/// Whether the code of `place` calls a macro whose rules cannot be read. They may use any name there.
pub(super) fn calls_unknown_macro(place: ScopeRef<'_>) -> bool {
    let Ok(outline) = place.file.outline() else { return true };
    let mut calls = outline
        .name_uses_in(place.scope().body)
        .iter()
        .filter(|name_use| name_use.role == NameRole::Macro);
    calls.any(|call| {
        let name = &call.path[call.path.len() - 1].text;
        let layout = place.layout();
        let is_attribute = !layout.text[layout.next_token(call.span().end)..].starts_with('!');
        let is_known = MacroCall::is_standard(name)
            || ["cfg", "macro_rules", "stringify", "vec"].contains(&name.as_str());
        !is_attribute && !is_known && place.at(call.span().start).macro_definitions(name).is_none()
    })
}
