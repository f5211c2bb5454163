use clap::Args;
use schemast::{Annotation, Index, MixinRef, Result, UpsertSchema};

use super::writing::Writing;
use crate::Outcome;
use crate::arguments::{Project, spec};
use crate::members::Members;

/// Create a type, or merge fields, edges and indexes into it
#[derive(Args)]
#[command(after_help = "\
A spec is name:type and then modifiers, spelled as the builder methods are. `no-unique` takes a
modifier away. Quotes protect a value that holds a colon.

Field types: string text bytes bool int int8 int16 int32 int64 uint uint8 uint16 uint32 uint64
float float32 decimal time date uuid json strings ints floats enum(a,b) other

The spellings of Rails and Loco work too: title:string! email:string^ age:integer user:references
price:decimal{10,2}. A field is required unless it is `optional`, whatever its spelling.

Examples:
  schemast upsert User --field name:string --field age:int:optional --edge pets:Pet
  schemast upsert Pet --edge owner:User:from=pets:unique
  schemast upsert User posts:Post:inverse=author
  schemast upsert Comment body:text! likes:integer post:references:index
  schemast upsert User --field email:string:unique:max_len=255 --index name,age:unique
  schemast upsert User --field 'role:enum(admin,member):default=member'
  schemast upsert User --field \"site:string:default='https://example.com'\"
  schemast upsert User --field email:string:no-unique --annotation 'sql::table(\"people\")'
  schemast upsert Timestamps --as-mixin --field created_at:time:default_now:immutable
  schemast upsert User --mixin Timestamps")]
pub(crate) struct Upsert {
    /// The type, such as User
    #[arg(value_name = "TYPE")]
    name: String,
    #[command(flatten)]
    members: Members,
    /// An index, as field,field[:edges=edge][:modifier]...
    #[arg(long = "index", value_name = "SPEC", value_parser = spec::<Index>)]
    indexes: Vec<Index>,
    /// An annotation of the type, as a schema file has it
    #[arg(long = "annotation", value_name = "RUST", value_parser = spec::<Annotation>)]
    annotations: Vec<Annotation>,
    /// A mixin for the type to take in
    #[arg(long = "mixin", value_name = "NAME", value_parser = spec::<MixinRef>)]
    mixins: Vec<MixinRef>,
    /// The doc comment of the type
    #[arg(long, value_name = "TEXT")]
    comment: Option<String>,
    /// Create the type as a mixin
    #[arg(long)]
    as_mixin: bool,
    /// Make the fields, edges, indexes and annotations exactly the given ones
    #[arg(long)]
    replace: bool,
    #[command(flatten)]
    writing: Writing,
}

impl Upsert {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        let mut upsert = UpsertSchema::new(self.name)
            .mixins(self.mixins)
            .indexes(self.indexes)
            .annotations(self.annotations);
        if let Some(comment) = self.comment {
            upsert = upsert.comment(comment);
        }
        if self.as_mixin {
            upsert = upsert.as_mixin();
        }
        if self.replace {
            upsert = upsert.replace();
        }
        self.writing.edit(&project.dir_to_write()?, &upsert.specs(self.members.0))
    }
}
