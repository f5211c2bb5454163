//! Places and diagnostics as JSON.

use serde::{Serialize, Serializer};
use serde_json::json;

use crate::{Diagnostic, Location};

impl Serialize for Location {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let path = self.path().to_string_lossy();
        json!({ "path": path, "line": self.line(), "column": self.column() }).serialize(serializer)
    }
}

impl Serialize for Diagnostic {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut related = Vec::new();
        for (location, label) in self.related() {
            let mut place = json!(location);
            place["message"] = json!(label);
            related.push(place);
        }

        let location = self.location();
        let object = json!({
            "severity": self.severity(),
            "code": self.code(),
            "message": self.message(),
            "path": location.map(|location| location.path().to_string_lossy()),
            "line": location.map(Location::line),
            "column": location.map(Location::column),
            "help": self.help(),
            "related": related,
        });
        object.serialize(serializer)
    }
}
