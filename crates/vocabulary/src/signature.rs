//! The table of the vocabulary: how each builder is spelled and what it takes. The reader, the
//! writer and the spec parser all work from it.

use super::api::Operation;
use super::edge::OnDelete;
use super::field::FieldType;
use super::proto::Rpc;
use super::sql::Dialect;

/// The names in [`crate::prelude`].
pub const PRELUDE: [&str; 18] = [
    "field",
    "edge",
    "index",
    "mixin",
    "annotation",
    "sql",
    "proto",
    "api",
    "Schema",
    "Mixin",
    "Field",
    "Edge",
    "Index",
    "MixinRef",
    "Annotation",
    "Dialect",
    "OnDelete",
    "Placeholder",
];

/// The five lists of a schema, in the order in which new methods are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// `mixins()`.
    Mixin,
    /// `fields()`.
    Field,
    /// `edges()`.
    Edge,
    /// `indexes()`.
    Index,
    /// `annotations()`.
    Annotation,
}

impl Part {
    /// Every part, in order.
    pub const ALL: [Part; 5] =
        [Part::Mixin, Part::Field, Part::Edge, Part::Index, Part::Annotation];

    /// What messages call one entry: `field`.
    pub const fn noun(self) -> &'static str {
        match self {
            Part::Mixin => "mixin",
            Part::Field => "field",
            Part::Edge => "edge",
            Part::Index => "index",
            Part::Annotation => "annotation",
        }
    }

    /// The trait method that lists the entries: `fields`.
    pub const fn method(self) -> &'static str {
        match self {
            Part::Mixin => "mixins",
            Part::Field => "fields",
            Part::Edge => "edges",
            Part::Index => "indexes",
            Part::Annotation => "annotations",
        }
    }

    /// The Rust type of one entry: `Field`.
    pub const fn entry_type(self) -> &'static str {
        match self {
            Part::Mixin => "MixinRef",
            Part::Field => "Field",
            Part::Edge => "Edge",
            Part::Index => "Index",
            Part::Annotation => "Annotation",
        }
    }
}

/// What one argument must be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Param {
    /// A schema or mixin, given as a type argument.
    Type,
    /// A string.
    Text,
    /// A list of strings.
    Texts,
    /// An integer from zero up.
    Count,
    /// An integer or a float.
    Number,
    /// Any literal.
    Value,
    /// Pairs of a name and a stored value. Equal pairs are written as plain texts.
    EnumValues,
    /// Pairs of a text and an integer.
    Numbering,
    /// A user's function.
    Code,
    /// An annotation.
    Annotation,
    /// A variant of an enum.
    Variant(Choice),
    /// A list of variants of an enum.
    Variants(Choice),
}

/// An enum of the vocabulary. Its variants are recorded by their spelling in specs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    /// [`Dialect`].
    Dialect,
    /// [`OnDelete`].
    OnDelete,
    /// [`Operation`].
    Operation,
    /// [`Rpc`].
    Rpc,
}

impl Choice {
    /// Every enum.
    pub const ALL: [Choice; 4] =
        [Choice::Dialect, Choice::OnDelete, Choice::Operation, Choice::Rpc];

    /// The path from the prelude.
    pub fn path(self) -> &'static [&'static str] {
        match self {
            Choice::Dialect => &["Dialect"],
            Choice::OnDelete => &["OnDelete"],
            Choice::Operation => &["api", "Operation"],
            Choice::Rpc => &["proto", "Rpc"],
        }
    }

    /// Each variant's name in Rust and in specs.
    pub fn spellings(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Choice::Dialect => Dialect::SPELLINGS,
            Choice::OnDelete => OnDelete::SPELLINGS,
            Choice::Operation => Operation::SPELLINGS,
            Choice::Rpc => Rpc::SPELLINGS,
        }
    }
}

macro_rules! heads {
    ($($part:ident { $($variant:ident = $module:ident :: $name:ident ($($param:expr),*);)* })*) => {
        /// The function that starts an entry.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Head {
            /// The function of the module `field` that is named after the type.
            Field(FieldType),
            $($(
                #[doc = concat!("`", stringify!($module), "::", stringify!($name), "`.")]
                $variant,
            )*)*
        }

        impl Head {
            /// Every head.
            pub fn all() -> impl Iterator<Item = Head> {
                let fields = FieldType::ALL.iter().copied().map(Head::Field);
                fields.chain([$($(Head::$variant,)*)*])
            }

            /// The list that its entries belong in.
            pub fn part(self) -> Part {
                match self {
                    Head::Field(_) => Part::Field,
                    $($(Head::$variant)|* => Part::$part,)*
                }
            }

            /// The module and the name of the function.
            pub fn path(self) -> [&'static str; 2] {
                match self {
                    Head::Field(field_type) => ["field", field_type.name()],
                    $($(Head::$variant => [stringify!($module), stringify!($name)],)*)*
                }
            }

            /// What the function takes, type arguments first.
            pub fn params(self) -> &'static [Param] {
                use Param::*;
                match self {
                    Head::Field(FieldType::Enumeration) => &[Text, EnumValues],
                    Head::Field(_) => &[Text],
                    $($(Head::$variant => &[$($param),*],)*)*
                }
            }
        }
    };
}

heads! {
    Mixin {
        Mixin = mixin::of(Type);
    }
    Edge {
        To = edge::to(Type, Text);
        From = edge::from(Type, Text, Text);
    }
    Index {
        IndexFields = index::fields(Texts);
        IndexEdges = index::edges(Texts);
    }
    Annotation {
        Custom = annotation::custom(Text);
        RenamedFrom = annotation::renamed_from(Text);
        SqlTable = sql::table(Text);
        SqlCheck = sql::check(Text);
        SqlDefault = sql::default_expr(Text);
        SqlKey = sql::key(Texts);
        SqlCharset = sql::charset(Text);
        SqlCollation = sql::collation(Text);
        SqlSize = sql::size(Count);
        SqlClause = sql::clause(Text);
        SqlNoIncrement = sql::no_increment();
        ProtoMessage = proto::message();
        ProtoService = proto::service();
        ProtoField = proto::field(Count);
        ProtoEnumeration = proto::enumeration(Numbering);
        ProtoNumbers = proto::numbers(Numbering);
        ProtoSkip = proto::skip();
        ApiOperations = api::operations(Variants(Choice::Operation));
        ApiGroups = api::groups(Texts);
        ApiSkip = api::skip();
    }
}

impl Head {
    /// The heads that make annotations.
    pub fn annotations() -> impl Iterator<Item = Head> {
        Head::all().filter(|head| head.part() == Part::Annotation)
    }

    /// The path as it is usually written: `sql::table`.
    pub fn name(self) -> String {
        self.path().join("::")
    }
}

macro_rules! methods {
    ($($variant:ident = $name:ident ($($param:expr),*) on $($part:ident)|+;)*) => {
        /// A call that follows the head of an entry.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Method {
            $(
                #[doc = concat!("The method `", stringify!($name), "`.")]
                $variant,
            )*
        }

        impl Method {
            /// Every method.
            pub const ALL: &[Method] = &[$(Method::$variant),*];

            /// The name in Rust and in specs.
            pub fn name(self) -> &'static str {
                match self { $(Method::$variant => stringify!($name),)* }
            }

            /// The method of this name on entries of `part`.
            pub fn find(part: Part, name: &str) -> Option<Method> {
                match (name, part) {
                    $((stringify!($name), $(Part::$part)|+) => Some(Method::$variant),)*
                    _ => None,
                }
            }

            /// What the method takes, type arguments first.
            pub fn params(self) -> &'static [Param] {
                use Param::*;
                match self { $(Method::$variant => &[$($param),*],)* }
            }
        }
    };
}

methods! {
    Optional = optional() on Field;
    Nillable = nillable() on Field;
    Unique = unique() on Field | Edge | Index;
    Immutable = immutable() on Field | Edge;
    Sensitive = sensitive() on Field;
    Deprecated = deprecated() on Field;
    Comment = comment(Text) on Field | Edge;
    Default = default(Value) on Field;
    DefaultNow = default_now() on Field;
    DefaultUuid = default_uuid() on Field;
    DefaultWith = default_with(Code) on Field;
    UpdateDefaultNow = update_default_now() on Field;
    UpdateDefaultWith = update_default_with(Code) on Field;
    StorageKey = storage_key(Text) on Field | Edge | Index;
    SchemaType = schema_type(Variant(Choice::Dialect), Text) on Field;
    RustType = rust_type(Text) on Field;
    Attribute = attribute(Text) on Field | Edge;
    Annotation = annotation(Annotation) on Field | Edge | Index;
    RenamedFrom = renamed_from(Text) on Field | Edge;
    ValueRenamedFrom = value_renamed_from(Text, Text) on Field;
    FormerNames = former_names(Texts) on Field | Edge | Annotation;
    ValueFormerNames = value_former_names(Text, Texts) on Field;

    Min = min(Number) on Field;
    Max = max(Number) on Field;
    Range = range(Number, Number) on Field;
    Positive = positive() on Field;
    Negative = negative() on Field;
    NonNegative = non_negative() on Field;
    MinLen = min_len(Count) on Field;
    MaxLen = max_len(Count) on Field;
    NotEmpty = not_empty() on Field;
    Matches = matches(Text) on Field;
    Validate = validate(Code) on Field;

    Required = required() on Edge;
    Field = field(Text) on Edge;
    KeyFields = key_fields(Texts) on Edge;
    References = references(Texts) on Edge;
    Through = through(Type, Text) on Edge;
    OnDelete = on_delete(Variant(Choice::OnDelete)) on Edge;
    JoinColumns = join_columns(Text, Text) on Edge;
    ConstraintNames = constraint_names(Texts) on Edge;

    Fields = fields(Texts) on Index;
    Edges = edges(Texts) on Index;
    Partial = partial(Text) on Index;
    Descending = descending(Texts) on Index;
    Using = method(Text) on Index;

    Set = set(Text, Value) on Annotation;
    Named = named(Text) on Annotation;
    Dialect = dialect(Variant(Choice::Dialect)) on Annotation;
    Package = package(Text) on Annotation;
    Methods = methods(Variants(Choice::Rpc)) on Annotation;
    ProtoType = proto_type(Text) on Annotation;
    DefinedIn = defined_in(Text) on Annotation;
    Imported = imported(Text) on Annotation;
    Used = used(Text) on Annotation;
    Unprefixed = unprefixed() on Annotation;
    Verbatim = verbatim() on Annotation;
    Oneof = oneof(Text) on Annotation;
    JsonName = json_name(Text) on Annotation;
    ProtoDefault = proto_default(Text) on Annotation;
    Group = group() on Annotation;
    Packed = packed() on Annotation;
    Expanded = expanded() on Annotation;
    UnverifiedUtf8 = unverified_utf8() on Annotation;
    ClosedEnum = closed_enum() on Annotation;
    OpenEnum = open_enum() on Annotation;
    Proto2 = proto2() on Annotation;
    Extensions = extensions(Text) on Annotation;
    ReservedNames = reserved_names(Texts) on Annotation;
    Operation = operation(Variant(Choice::Operation)) on Annotation;
}

/// Which earlier calls of an entry a later one overrides.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slot {
    /// Those of the named method's family.
    Single(Method),
    /// Those of the same method with the same first argument.
    PerArgument(Method),
}

impl Method {
    /// The methods of the entries of `part`.
    pub fn of(part: Part) -> impl Iterator<Item = Method> {
        let all = Method::ALL.iter().copied();
        all.filter(move |method| Method::find(part, method.name()).is_some())
    }

    /// Whether it only records a rename.
    pub fn is_rename_hint(self) -> bool {
        matches!(
            self,
            Method::RenamedFrom
                | Method::ValueRenamedFrom
                | Method::FormerNames
                | Method::ValueFormerNames
        )
    }

    /// Which earlier calls it overrides.
    pub fn slot(self) -> Slot {
        match self {
            Method::DefaultNow | Method::DefaultUuid | Method::DefaultWith => {
                Slot::Single(Method::Default)
            }
            Method::UpdateDefaultWith => Slot::Single(Method::UpdateDefaultNow),
            Method::SchemaType
            | Method::Attribute
            | Method::Annotation
            | Method::ValueRenamedFrom
            | Method::ValueFormerNames
            | Method::Matches
            | Method::Validate
            | Method::Set => Slot::PerArgument(self),
            _ => Slot::Single(self),
        }
    }
}

#[cfg(all(test, feature = "text"))]
mod tests {
    use super::{Head, Method};

    /// The tests that compare the reader with rustc, and the writer with the reader, go by it.
    #[test]
    fn the_fixture_has_the_whole_vocabulary() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/vocabulary/mod.rs");
        let fixture = std::fs::read_to_string(path).unwrap();
        let calls = Method::ALL.iter().map(|method| format!(".{}", method.name()));
        for name in Head::all().map(Head::name).chain(calls) {
            let is_called =
                ["(", "::<"].iter().any(|next| fixture.contains(&format!("{name}{next}")));
            assert!(is_called, "{name}");
        }
    }
}
