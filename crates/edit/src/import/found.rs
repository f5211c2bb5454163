//! What an importer says of the types that it found. All names are those of the source.

use schemast_base::Diagnostic;
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Head;
use schemast_vocabulary::{Annotation, Edge, Field, Index};

use super::existing::kind_of;
use super::outline::{EntryOutline, Origin, TypeOutline};
use super::record::Record;

/// A type as the source has it.
#[derive(Debug, Default)]
pub struct FoundType {
    /// Whether it is a mixin, and not a schema.
    pub is_mixin: bool,
    /// Its doc comment. Without a `last_record`, only a new type gets it.
    pub comment: Option<String>,
    /// The names of its mixins.
    pub mixins: Vec<String>,
    /// One for each entry of its outline, in that order.
    pub entries: Vec<FoundEntry>,
    /// With a `last_record`, only those that changed are set, and those that are gone are removed.
    pub indexes: Vec<Index>,
    /// In the order in which new ones are written.
    pub annotations: Vec<FoundAnnotation>,
    /// Plain comments. They are written only with what is new, so one that is deleted stays away.
    pub remarks: Vec<Remark>,
    /// What the last import recorded of it, if the importer keeps records. It is empty the first time.
    pub last_record: Option<Record>,
    /// What the importer has to say of it.
    pub notices: Vec<Diagnostic>,
}

/// A field or an edge as the source has it.
#[derive(Debug)]
pub struct FoundEntry {
    pub(super) chain: Chain,
    /// How much say the source has, if the entry exists.
    pub claim: Claim,
    /// An inverse that is added together with a new or redirected edge. Its names are those that apply here.
    pub companion: Option<Edge>,
    /// What the source did to the values of an enumeration that exists.
    pub value_changes: ValueChanges,
}

/// How much say a source has over an entry that exists. It has none over one that a mixin gives.
#[derive(Debug)]
pub enum Claim {
    /// It sets the type and the modifiers that it has, and a warning names what was there.
    Set {
        /// The modifiers and annotations that are taken away if the found entry lacks them.
        speaks_for: Vec<&'static str>,
    },
    /// It sets the type, and the modifiers that changed since the last import and not by hand.
    Changes {
        /// What the source says now.
        record: Record,
        /// The annotation that holds `record`. Nothing is done to an entry that already has it.
        stamp: Annotation,
    },
    /// It has none.
    Nothing,
}

/// Values of an enumeration, as they are called here.
#[derive(Debug, Default)]
pub struct ValueChanges {
    /// Each with its new name.
    pub renamed: Vec<(String, String)>,
    /// Those that the source gave and no longer has.
    pub removed: Vec<String>,
    /// Those that were renamed here and keep their names, though the source has other ones now.
    pub kept_names: Vec<String>,
    /// Those of the source that were removed here and stay away, as the source calls them.
    pub kept_away: Vec<String>,
}

/// An annotation of a type.
#[derive(Debug)]
pub enum FoundAnnotation {
    /// It is set, whatever the type has.
    Set(Annotation),
    /// It is set or removed if it changed since the last import and not by hand.
    Recorded(RecordedAnnotation),
}

/// An annotation of a type that has a token in the record.
#[derive(Debug)]
pub struct RecordedAnnotation {
    /// The key of its token.
    pub key: &'static str,
    /// The function that makes it.
    pub head: Head,
    /// What the source says now, and the token for that.
    pub found: Option<(Annotation, String)>,
    /// The token for what the type says now.
    pub current_token: Option<String>,
}

/// A `//` comment.
#[derive(Debug)]
pub struct Remark {
    /// The field or edge that it stands above. Otherwise it stands above the `impl`.
    pub entry: Option<String>,
    /// Without the slashes.
    pub text: String,
}

impl FoundType {
    /// For a source that has no numbers, and calls its entries as they are called when they are new.
    pub(super) fn outline(&self, name: &str) -> TypeOutline<'static> {
        let entries = self.entries.iter().map(|entry| EntryOutline {
            name: entry.chain.name().to_owned(),
            source_name: entry.chain.name().to_owned(),
            kind: kind_of(&entry.chain),
            number: None,
            origin: Origin::default(),
        });
        TypeOutline {
            name: name.to_owned(),
            renames: None,
            source_name: name.to_owned(),
            entries: entries.collect(),
            origin: Origin::default(),
        }
    }
}

impl FoundEntry {
    /// A field. It is written under the name of its match.
    pub fn field(field: Field, claim: Claim) -> FoundEntry {
        FoundEntry::new(field.0, claim)
    }

    /// An edge. It is written under the name of its match.
    pub fn edge(edge: Edge, claim: Claim) -> FoundEntry {
        FoundEntry::new(edge.0, claim)
    }

    fn new(chain: Chain, claim: Claim) -> FoundEntry {
        FoundEntry { chain, claim, companion: None, value_changes: ValueChanges::default() }
    }
}

impl Claim {
    /// The source sets what it has, and takes nothing away.
    pub const SET: Claim = Claim::Set { speaks_for: Vec::new() };
}
