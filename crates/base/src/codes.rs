//! The code of every diagnostic. Programs match on these texts, so none of them ever changes.
//!
//! The comment on each code is its cause, in one sentence. `docs/codes.md` has the same sentence and
//! a fix, and a test keeps the two in step.

/// One row of the table.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    /// The name of the constant, such as `UNKNOWN_TARGET`.
    pub constant: &'static str,
    /// The code, such as `unknown-target`.
    pub code: &'static str,
    /// The lines of its comment, each of which starts with a space.
    comment: &'static str,
}

impl Entry {
    /// When a diagnostic has this code.
    pub fn cause(&self) -> &'static str {
        self.comment.trim_start()
    }
}

macro_rules! codes {
    ($($(#[doc = $line:literal])* $name:ident = $code:literal;)*) => {
        $(
            $(#[doc = $line])*
            pub const $name: &str = $code;
        )*

        /// Every code, in alphabetical order.
        pub const ALL: &[Entry] = &[
            $(Entry { constant: stringify!($name), code: $code, comment: concat!($($line),*) },)*
        ];
    };
}

codes! {
    /// An import added something to a type that exists, from which it may have been removed by hand.
    ADDED_BY_IMPORT = "added-by-import";
    /// `init --dir` names another directory than the `schemast.toml` here does.
    ALREADY_CONFIGURED = "already-configured";
    /// A rename has nothing left to do, or an interrupted migration had already run a statement.
    ALREADY_DONE = "already-done";
    /// An edit also changed a type that it did not name.
    ALSO_CHANGED = "also-changed";
    /// The renames in the schemas can be read in two ways.
    AMBIGUOUS_RENAME = "ambiguous-rename";
    /// A spec can be read in two ways in this model.
    AMBIGUOUS_SPEC = "ambiguous-spec";
    /// A migration means something else under another client or time zone.
    AMBIGUOUS_SQL = "ambiguous-sql";
    /// An annotation is in the wrong place, or has an argument or a method that it cannot take.
    BAD_ANNOTATION = "bad-annotation";
    /// An `attribute` cannot be used in generated code.
    BAD_ATTRIBUTE = "bad-attribute";
    /// A bound does not fit the field's type, or no value can meet all the bounds.
    BAD_BOUND = "bad-bound";
    /// A `rust_type` or a function in a schema is not valid Rust.
    BAD_CODE = "bad-code";
    /// A default is not of the field's type, is not one of its enum values, or fails a validator.
    BAD_DEFAULT = "bad-default";
    /// The modifiers of an edge contradict its relation, as `required` on both sides does.
    BAD_EDGE = "bad-edge";
    /// The `field` of an edge has another type than the key, or is on a side that holds no key.
    BAD_EDGE_FIELD = "bad-edge-field";
    /// An enumeration has no value or has one twice, or a rename hint names a value that it lacks.
    BAD_ENUM = "bad-enum";
    /// A `--fill` names no column that is added or becomes required, or its value does not fit.
    BAD_FILL = "bad-fill";
    /// An index is empty, repeats a column, sorts a column that it lacks, or names an edge with no
    /// column in its table.
    BAD_INDEX = "bad-index";
    /// A field of the primary key is optional.
    BAD_KEY = "bad-key";
    /// The `Cargo.toml` of the generated crate cannot be parsed or updated.
    BAD_MANIFEST = "bad-manifest";
    /// `migrate mark` does not suit the state of the migration, or no statement starts on the given
    /// line.
    BAD_MARK = "bad-mark";
    /// The files of a migration are incomplete or misnamed, or their order is unclear.
    BAD_MIGRATION = "bad-migration";
    /// A modifier does not exist or does not suit the field's type, or a field of type `other` has
    /// no `schema_type`.
    BAD_MODIFIER = "bad-modifier";
    /// A type, field, edge, message or migration has a name that is not allowed.
    BAD_NAME = "bad-name";
    /// An option in a .proto file is invalid, or does not suit its field.
    BAD_OPTION = "bad-option";
    /// The generated code would be inside the schema directory.
    BAD_OUTPUT = "bad-output";
    /// The pattern of `matches` is not a regular expression.
    BAD_REGEX = "bad-regex";
    /// A `--rename` does not match a change in the schemas.
    BAD_RENAME = "bad-rename";
    /// The snapshot of a migration is missing or damaged, or is for an unknown database.
    BAD_SNAPSHOT = "bad-snapshot";
    /// A spec such as `email:string:unique`, or the text of an annotation, cannot be parsed.
    BAD_SPEC = "bad-spec";
    /// SQL in a migration or in a schema cannot be split into statements, or cannot be run as it is
    /// written.
    BAD_SQL = "bad-sql";
    /// The `through` type of an edge does not hold the keys of both ends.
    BAD_THROUGH = "bad-through";
    /// The database URL is invalid, or has an option that cannot be followed.
    BAD_URL = "bad-url";
    /// A text is empty or has a NUL character, or a `rust_type` or an `attribute` is not valid
    /// Rust.
    BAD_VALUE = "bad-value";
    /// A foreign key check in a migration found rows that refer to nothing.
    BROKEN_KEYS = "broken-keys";
    /// A step can fail on existing rows, or on some servers.
    CAN_FAIL = "can-fail";
    /// Removing an inverse edge changed the cardinality of the relation.
    CARDINALITY_CHANGED = "cardinality-changed";
    /// An upsert gave a field another type, and kept its `schema_type`.
    COLUMN_TYPE_KEPT = "column-type-kept";
    /// A file changed on disk between loading and writing.
    CONFLICT = "conflict";
    /// schemast cannot connect to the database.
    CONNECT = "connect";
    /// The edit replaced a use of a constant with a literal.
    CONSTANT_REPLACED = "constant-replaced";
    /// The database reported an error or a warning.
    DATABASE = "database";
    /// The schemas differ from the imported database or model, and were left as they are.
    DIFFERS = "differs";
    /// The database to baseline does not have the tables that the migrations give.
    DRIFT = "drift";
    /// A type has the same index twice, perhaps through a mixin.
    DUPLICATE_INDEX = "duplicate-index";
    /// Two `edge::from` name the same edge.
    DUPLICATE_INVERSE = "duplicate-inverse";
    /// A type has two fields or edges with one name, perhaps through a mixin, or an edit gives one
    /// twice.
    DUPLICATE_NAME = "duplicate-name";
    /// Two types have the same name.
    DUPLICATE_TYPE = "duplicate-type";
    /// The `field` of an edge is optional while the edge is required, or the reverse.
    EDGE_FIELD_PRESENCE = "edge-field-presence";
    /// An edit by hand disagrees with the .proto file. It was kept, unless it is a type that does not fit.
    /// The note says that the file replaced a `proto_type` or a `oneof`.
    EDITED_BY_HAND = "edited-by-hand";
    /// A migration was edited after it was applied.
    EDITED_MIGRATION = "edited-migration";
    /// A .proto file uses an unknown edition, or an exported one needs an edition, which a
    /// generated server cannot read.
    EDITION = "edition";
    /// A migration file has no statements, so only the history changed.
    EMPTY_MIGRATION = "empty-migration";
    /// A git revision has no types in the schema directory, and counts as an empty model.
    EMPTY_REVISION = "empty-revision";
    /// A file is not in an encoding that schemast reads, or its lines end with a carriage return
    /// alone.
    ENCODING = "encoding";
    /// The entry to change comes from a mixin.
    FROM_MIXIN = "from-mixin";
    /// Git cannot give the schema directory of a `git:REV` argument.
    GIT = "git";
    /// The migration history is in a later schema of PostgreSQL's search path.
    HIDDEN_HISTORY = "hidden-history";
    /// An earlier write was interrupted, and can be neither finished nor undone.
    INTERRUPTED = "interrupted";
    /// A file or a folder cannot be read or written.
    IO = "io";
    /// Two members of a type would have the same name in JSON.
    JSON_CLASH = "json-clash";
    /// The types and relations could not be arranged for an SVG picture.
    LAYOUT = "layout";
    /// A file, a nesting, a name or a picture is larger than a limit allows.
    LIMIT = "limit";
    /// A step locks a table while it runs.
    LOCKS = "locks";
    /// A step drops or converts data.
    LOSES_DATA = "loses-data";
    /// Two migrations change the same table without knowing of each other.
    MIGRATION_CONFLICT = "migration-conflict";
    /// A statement of a migration failed, or a guard stopped it.
    MIGRATION_FAILED = "migration-failed";
    /// A new entry names a field or an edge that the type does not have yet.
    MISSING_ENTRY = "missing-entry";
    /// A `mod` line has no file.
    MISSING_FILE = "missing-file";
    /// An edit in a plan lacks a key that it needs, or has more than one of `upsert`, `rename` and
    /// `remove`.
    MISSING_KEY = "missing-key";
    /// The database has a migration whose files are not here.
    MISSING_MIGRATION = "missing-migration";
    /// The edit refers to a type that does not exist yet.
    MISSING_TYPE = "missing-type";
    /// A baseline would accept one migration, and also record another that has not run.
    MIXED_BASELINE = "mixed-baseline";
    /// A mixin includes itself, directly or through other mixins.
    MIXIN_CYCLE = "mixin-cycle";
    /// A new name already belongs to something else.
    NAME_TAKEN = "name-taken";
    /// The `field` of an edge is too narrow to hold every key.
    NARROW_EDGE_FIELD = "narrow-edge-field";
    /// The migration to revert was only recorded, and never ran on this database.
    NEVER_RAN = "never-ran";
    /// After an edit, `check` reports something that it did not report before.
    NEW_FAULT = "new-fault";
    /// A newer release of schemast wrote the file.
    NEWER_VERSION = "newer-version";
    /// The SQLite file does not exist.
    NO_DATABASE = "no-database";
    /// The Cargo package around the schemas does not depend on schemast.
    NO_DEPENDENCY = "no-dependency";
    /// The first migration was planned without naming its database.
    NO_DIALECT = "no-dialect";
    /// The schema directory does not exist, or is not a directory.
    NO_DIRECTORY = "no-directory";
    /// The migration to revert has no down file.
    NO_DOWN = "no-down";
    /// No message is marked for import, or no schema for export.
    NO_MESSAGES = "no-messages";
    /// The directory has no migration.
    NO_MIGRATIONS = "no-migrations";
    /// The Cargo package around the schemas does not declare their module.
    NO_MODULE = "no-module";
    /// Every protobuf number is in use or reserved.
    NO_NUMBER = "no-number";
    /// There is no schema to generate from, or no ent schema or SeaORM entity to import.
    NO_SCHEMAS = "no-schemas";
    /// The crate's binary runs a server, but none is generated.
    NO_SERVER = "no-server";
    /// gRPC does not serve a type.
    NO_SERVICE = "no-service";
    /// The database has no table with a primary key.
    NO_TABLES = "no-tables";
    /// An SQL file is misnamed or in a subfolder, so it never runs.
    NOT_A_MIGRATION = "not-a-migration";
    /// A baseline recorded a hand-written migration without checking that the database has its
    /// changes.
    NOT_CHECKED = "not-checked";
    /// `src/lib.rs` does not declare the generated code.
    NOT_DECLARED = "not-declared";
    /// An exported field refers to a type that is not exported, or the root module cannot re-export
    /// a new type.
    NOT_EXPORTED = "not-exported";
    /// A file that schemast did not write is where a generated one belongs.
    NOT_GENERATED = "not-generated";
    /// Something in the source was left out of the import.
    NOT_IMPORTED = "not-imported";
    /// `migrate revert --to 0` leaves the migration with the version 0 applied.
    NOT_REVERTED = "not-reverted";
    /// A dry run could not try some statements, so they may still fail.
    NOT_TRIED = "not-tried";
    /// An imported field or enum value has the number of another in the schema.
    NUMBER_TAKEN = "number-taken";
    /// Code in a schema file cannot be evaluated without running it.
    OPAQUE = "opaque";
    /// The entries could not be put in the given order, so they keep theirs.
    ORDER_KEPT = "order-kept";
    /// The project has a model elsewhere, or several, and the command might start another by
    /// accident.
    OTHER_MODEL = "other-model";
    /// An import changed a setting that the schemas had.
    OVERWRITTEN = "overwritten";
    /// Exported packages would import each other.
    PACKAGE_CYCLE = "package-cycle";
    /// An edge or a mixin refers to `Placeholder`, which only stands for a type.
    PLACEHOLDER = "placeholder";
    /// The protoc plugin got a bad request or option, or does not know the schema directory. The
    /// note says which one it edited.
    PLUGIN = "plugin";
    /// Code that was left unchanged may refer to what was renamed or removed, or a rename changed a word
    /// that is given to a macro.
    POSSIBLE_REFERENCE = "possible-reference";
    /// The edit needs a type that the edited file cannot name.
    PRIVATE_TYPE = "private-type";
    /// A .proto file does not compile, or cannot be found.
    PROTO = "proto";
    /// Two fields, enum values or messages would have the same name or number.
    PROTO_CLASH = "proto-clash";
    /// A rename put a column name in double quotes inside your SQL.
    QUOTED_COLUMN = "quoted-column";
    /// A git revision has the model in another directory, or is read in a submodule.
    READ_ELSEWHERE = "read-elsewhere";
    /// An earlier write was interrupted, and this run finished or undid it.
    RECOVERED = "recovered";
    /// A program's own mutator stopped the edit, or the error has no more specific code.
    REFUSED = "refused";
    /// A cascade, a `--replace` or an import also removed something.
    REMOVED = "removed";
    /// Something has its first name again, and keeps its data.
    RENAMED_BACK = "renamed-back";
    /// A change would link existing rows to other rows than before.
    RETARGETED_KEY = "retargeted-key";
    /// rustc will complain of something that the edit did, and schemast cannot prevent that.
    RUSTC_LINT = "rustc-lint";
    /// No schema had `proto::service()`, so each exported one got it.
    SERVICES_ADDED = "services-added";
    /// A command has spellings of Rails or Loco, and also a spec that means something else there
    /// than here.
    SPEC_MEANING = "spec-meaning";
    /// A setting in `sqlx.toml` is invalid, is not supported, or disagrees with schemast's own.
    SQLX_CONFIG = "sqlx-config";
    /// Something still refers to what is to be removed.
    STILL_USED = "still-used";
    /// A migration stopped halfway, and cannot go on by itself.
    STOPPED_MIGRATION = "stopped-migration";
    /// Two tables, columns or indexes have the same name in the database, ignoring case.
    STORAGE_CLASH = "storage-clash";
    /// A Rust or Go file has a syntax error.
    SYNTAX = "syntax";
    /// A plan or `schemast.toml` is not valid TOML.
    TOML = "toml";
    /// Serialization groups would load too many edges for one response.
    TOO_LARGE = "too-large";
    /// No `mod` line leads to a file, so rustc does not see its types.
    UNDECLARED_FILE = "undeclared-file";
    /// An index names an edge that does not exist.
    UNKNOWN_EDGE = "unknown-edge";
    /// An index, a key or an edge names a field that does not exist.
    UNKNOWN_FIELD = "unknown-field";
    /// An `edge::from`, or a `ref` in a .proto file, names an edge that the other type does not
    /// have.
    UNKNOWN_INVERSE = "unknown-inverse";
    /// A TOML file has a key that schemast does not know.
    UNKNOWN_KEY = "unknown-key";
    /// A type uses a mixin that does not exist.
    UNKNOWN_MIXIN = "unknown-mixin";
    /// A rename or a removal names something that the type does not declare.
    UNKNOWN_NAME = "unknown-name";
    /// An edge leads to a type, or goes through one, that does not exist.
    UNKNOWN_TARGET = "unknown-target";
    /// A command names a type that does not exist.
    UNKNOWN_TYPE = "unknown-type";
    /// No migration has the given version.
    UNKNOWN_VERSION = "unknown-version";
    /// A part of an ent or SeaORM model cannot be imported.
    UNREADABLE = "unreadable";
    /// The edit touches code whose other uses or whose result schemast cannot see.
    UNSAFE_EDIT = "unsafe-edit";
    /// The database cannot have what the schemas ask for, or cannot make the change.
    UNSUPPORTED = "unsupported";
    /// The edit left some of your code unused, and marked it `#[allow]`.
    UNUSED_CODE = "unused-code";
    /// A value, a function or a comment cannot be written as Rust source.
    UNWRITABLE = "unwritable";
    /// Code outside the schema directory still has the old name of a type.
    USED_OUTSIDE = "used-outside";
    /// An upsert kept enum values that it did not list.
    VALUES_KEPT = "values-kept";
    /// The export would break clients of the existing .proto files.
    WIRE_BREAK = "wire-break";
    /// A dry run found a statement that would fail.
    WOULD_FAIL = "would-fail";
    /// The migrations are for another kind of database.
    WRONG_DIALECT = "wrong-dialect";
    /// An `edge::from` names an edge that leads to another type, or that is not an `edge::to`.
    WRONG_INVERSE = "wrong-inverse";
    /// A mixin is used where a schema belongs, or a schema where a mixin belongs.
    WRONG_KIND = "wrong-kind";
    /// A value in a TOML file has the wrong type or form, or a removal names two things.
    WRONG_VALUE = "wrong-value";
}
