//! The packages that are never read from disk, and Go code that stands in for the parts of them that
//! must be evaluated. Everything else in them is kept as calls.

pub(super) fn stand_in(path: &str) -> Option<&'static str> {
    Some(match path {
        "entgo.io/ent/schema/mixin" => MIXIN,
        "entgo.io/ent/dialect" => {
            "const ( MySQL = \"mysql\"; SQLite = \"sqlite3\"; Postgres = \"postgres\"; Gremlin = \"gremlin\" )"
        }
        "entgo.io/ent/dialect/entsql" => ENTSQL,
        "entgo.io/contrib/entproto" => ENTPROTO,
        "ariga.io/atlas/sql/postgres"
        | "ariga.io/atlas/sql/mysql"
        | "ariga.io/atlas/sql/sqlite" => ATLAS,
        "entgo.io/ent" => ENT,
        "github.com/google/uuid" | "github.com/gofrs/uuid" | "github.com/gofrs/uuid/v5" => UUID,
        "entgo.io/ent/schema" => "type Annotation interface { Name() string }",
        "entgo.io/ent/schema/field" => FIELD,
        "entgo.io/ent/schema/edge" | "entgo.io/ent/schema/index" => "",
        "entgo.io/contrib/entoas" | "entgo.io/contrib/entgql" | "github.com/masseelch/elk" => "",
        "github.com/shopspring/decimal" | "google.golang.org/protobuf/types/descriptorpb" => "",
        _ => return None,
    })
}

/// `IsSchema` is not declared, and so is kept by its name.
const ENT: &str = r#"
import "entgo.io/ent"

type Field interface { Descriptor() any }
type Edge interface { Descriptor() any }
type Index interface { Descriptor() any }
type Mixin interface { Fields() any; Edges() any; Indexes() any; Annotations() any }
type Interface interface { Mixin; Type() }

type Schema struct { ent.IsSchema }

func (Schema) Type() {}
func (Schema) Mixin() []any { return nil }
func (Schema) Fields() []any { return nil }
func (Schema) Edges() []any { return nil }
func (Schema) Indexes() []any { return nil }
func (Schema) Annotations() []any { return nil }
func (Schema) Hooks() []any { return nil }
func (Schema) Interceptors() []any { return nil }
func (Schema) Policy() any { return nil }
"#;

const FIELD: &str = r"
type Type uint8

const (
    TypeInvalid Type = iota; TypeBool; TypeTime; TypeJSON; TypeUUID; TypeBytes; TypeEnum; TypeString
    TypeOther; TypeInt8; TypeInt16; TypeInt32; TypeInt; TypeInt64; TypeUint8; TypeUint16; TypeUint32
    TypeUint; TypeUint64; TypeFloat32; TypeFloat64
)

func (t Type) Numeric() bool { return t > TypeOther }
func (t Type) Float() bool { return t > TypeUint64 }
func (t Type) Integer() bool { return t.Numeric() && !t.Float() }
";

const UUID: &str = r#"
type known string

const Nil known = "00000000-0000-0000-0000-000000000000"

func MustParse(text string) known { return known(text) }
func (id known) String() string { return string(id) }
"#;

const MIXIN: &str = r#"
import ("time"; "entgo.io/ent/schema/field")

type Schema struct{}

func (Schema) Fields() []any { return nil }
func (Schema) Edges() []any { return nil }
func (Schema) Indexes() []any { return nil }
func (Schema) Annotations() []any { return nil }
func (Schema) Hooks() []any { return nil }
func (Schema) Interceptors() []any { return nil }
func (Schema) Policy() any { return nil }

// The time of creation.
type CreateTime struct{ Schema }

// The time of the last change.
type UpdateTime struct{ Schema }

// The times of creation and of the last change.
type Time struct{ Schema }

func created() any { return field.Time("create_time").Default(time.Now).Immutable() }
func updated() any { return field.Time("update_time").Default(time.Now).UpdateDefault(time.Now) }
func (CreateTime) Fields() []any { return []any{created()} }
func (UpdateTime) Fields() []any { return []any{updated()} }
func (Time) Fields() []any { return []any{created(), updated()} }

type base any
type onFields struct { base; extra []any }
type onEdges struct { base; extra []any }

func AnnotateFields(m any, extra ...any) any { return onFields{m, extra} }
func AnnotateEdges(m any, extra ...any) any { return onEdges{m, extra} }
func (m onFields) Fields() []any { return annotated(m.base.Fields(), m.extra) }
func (m onEdges) Edges() []any { return annotated(m.base.Edges(), m.extra) }

func annotated(entries []any, extra []any) []any {
    for _, entry := range entries { entry.Annotations(extra...) }
    return entries
}
"#;

const ENTSQL: &str = r#"
type ReferenceOption = string

const ( NoAction = "NO ACTION"; Restrict = "RESTRICT"; Cascade = "CASCADE"; SetNull = "SET NULL"; SetDefault = "SET DEFAULT" )
"#;

const ENTPROTO: &str = r"
const ( MethodCreate = 1 << iota; MethodGet; MethodUpdate; MethodDelete; MethodList; MethodBatchCreate; MethodAll = 63 )
";

/// The names of column types that Atlas has for the three databases.
const ATLAS: &str = r#"
const (
    TypeBigInt = "bigint"; TypeBigSerial = "bigserial"; TypeBinary = "binary"; TypeBit = "bit"
    TypeBlob = "blob"; TypeBool = "bool"; TypeBoolean = "boolean"; TypeBytea = "bytea"
    TypeChar = "char"; TypeCharacter = "character"; TypeCIDR = "cidr"; TypeDate = "date"
    TypeDateTime = "datetime"; TypeDecimal = "decimal"; TypeFloat4 = "float4"
    TypeFloat8 = "float8"; TypeInet = "inet"; TypeInt = "int"; TypeInt2 = "int2"
    TypeInt4 = "int4"; TypeInt8 = "int8"; TypeInteger = "integer"; TypeInterval = "interval"
    TypeJSON = "json"; TypeJSONB = "jsonb"; TypeLongBlob = "longblob"; TypeLongText = "longtext"
    TypeMACAddr = "macaddr"; TypeMediumBlob = "mediumblob"; TypeMediumInt = "mediumint"
    TypeMediumText = "mediumtext"; TypeMoney = "money"; TypeNumeric = "numeric"
    TypeReal = "real"; TypeSerial = "serial"; TypeSmallInt = "smallint"
    TypeSmallSerial = "smallserial"; TypeText = "text"; TypeTime = "time"
    TypeTimestamp = "timestamp"; TypeTimestampTZ = "timestamptz"; TypeTimeTZ = "timetz"
    TypeTinyBlob = "tinyblob"; TypeTinyInt = "tinyint"; TypeTinyText = "tinytext"
    TypeTSVector = "tsvector"; TypeUUID = "uuid"; TypeVarBinary = "varbinary"
    TypeVarChar = "varchar"; TypeVarchar = "varchar"; TypeXML = "xml"; TypeYear = "year"
    TypeCharVar = "character varying"; TypeDouble = "double precision"
    TypeTimestampWTZ = "timestamp with time zone"
    TypeTimestampWOTZ = "timestamp without time zone"
)
"#;
