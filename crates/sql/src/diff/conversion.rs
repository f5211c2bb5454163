//! What another type means for the values of a column. The changes that keep every value are listed,
//! and all others need leave to lose data.

use schemast::FieldType;

use crate::Flavour;
use crate::domain::{Affinity, Domain, Length};
use crate::spelling::SqlType;
use crate::tables::{Column, Table};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    /// Every value fits, and stays what it is.
    Keeps,
    /// No value changes, but the field takes fewer of them than it did.
    Restricts,
    /// The type is of the same kind, but cannot hold every value.
    Narrows,
    /// The values are read as something else.
    Casts,
}

pub(crate) struct Conversion<'t> {
    pub(crate) from: Domain,
    pub(crate) to: Domain,
    /// What the field takes, if its type changes to one that takes less than its column holds.
    pub(crate) field_takes: Option<Domain>,
    pub(crate) effect: Effect,
    /// Whether the database is given another type.
    pub(crate) is_retyped: bool,
    /// On MySQL, the new character set of a text that gets another.
    pub(crate) charset: Option<&'t str>,
    /// On SQLite, the new affinity of a column that gets another.
    pub(crate) affinity: Option<Affinity>,
}

pub(crate) fn is_retyped(old: &Column, new: &Column, flavour: Flavour) -> bool {
    old.sql_type != new.sql_type
        && SqlType::of(&old.sql_type, flavour) != SqlType::of(&new.sql_type, flavour)
}

impl<'t> Conversion<'t> {
    pub(super) fn of(
        (old_table, old): (&'t Table, &'t Column),
        (new_table, new): (&'t Table, &'t Column),
        flavour: Flavour,
    ) -> Conversion<'t> {
        let mut conversion = Conversion {
            from: Domain::of(old_table, old, flavour),
            to: Domain::of(new_table, new, flavour),
            field_takes: None,
            effect: Effect::Keeps,
            is_retyped: is_retyped(old, new, flavour),
            charset: None,
            affinity: None,
        };
        let encoding = new_table.encoding_of(new);
        if conversion.is_retyped || conversion.from != conversion.to {
            conversion.effect = conversion.effect_of_types(old, encoding.bytes_per_character());
        }
        if old.kind != new.kind {
            conversion.heed_field_type(old.field_type(), new.field_type());
        }

        match flavour {
            Flavour::Sqlite => {
                let affinity = Affinity::of(new_table, new);
                if affinity != Affinity::of(old_table, old) {
                    conversion.heed_affinity(affinity);
                }
            }
            Flavour::Mysql if conversion.to.is_text() => {
                let was_text = conversion.from.is_text();
                let old_charset =
                    if was_text { old_table.encoding_of(old).charset } else { "utf8mb4" };
                if !old_charset.eq_ignore_ascii_case(encoding.charset) {
                    conversion.heed_charset(encoding.charset);
                }
            }
            Flavour::Mysql | Flavour::Postgres => {}
        }
        conversion
    }

    fn effect_of_types(&self, old: &Column, width: u64) -> Effect {
        match (&self.from, &self.to) {
            (Domain::Choice, Domain::Choice) => Effect::Keeps,
            (Domain::Text(_), Domain::Choice) => Effect::Restricts,
            (Domain::Choice, to @ Domain::Text(_)) => {
                let longest = old.values.iter().map(|listed| listed.value.chars().count()).max();
                let length = Length::Characters(longest.unwrap_or(0) as u64);
                if to.contains(&Domain::Text(length), width) {
                    Effect::Keeps
                } else {
                    Effect::Narrows
                }
            }
            (from, to) if to.contains(from, width) => Effect::Keeps,
            (Domain::Time { is_zoned: was_zoned, .. }, Domain::Time { is_zoned, .. })
                if was_zoned != is_zoned =>
            {
                Effect::Casts
            }
            (from, to) if to.is_same_family(from) => Effect::Narrows,
            _ => Effect::Casts,
        }
    }

    /// One SQL type serves several types of field, as `char(36)` does texts and UUIDs.
    fn heed_field_type(&mut self, old: FieldType, new: FieldType) {
        let takes = Domain::of_field(new);
        let took = Domain::of_field(old);
        let effect = match (&took, &takes) {
            (_, Domain::Text(_) | Domain::Choice | Domain::Bytes(_) | Domain::Unknown) => return,
            _ if takes.contains(&took, 1) => return,
            (Domain::Integer(_), Domain::Integer(_)) => Effect::Restricts,
            _ => Effect::Casts,
        };
        let is_enforced = match (&self.to, &takes) {
            (Domain::Integer(_) | Domain::List(_), _) => takes.contains(&self.to, 1),
            (Domain::Array(_), Domain::List(_)) => true,
            (to, takes) => to.is_same_family(takes),
        };
        if !is_enforced {
            self.field_takes = Some(takes);
            self.effect = self.effect.max(effect);
        }
    }

    fn heed_affinity(&mut self, affinity: Affinity) {
        let keeps_values = match affinity {
            Affinity::None => true,
            Affinity::Text => self.from.is_text(),
            Affinity::Numeric => self.from.is_number(),
            Affinity::Real => matches!(self.from, Domain::Float(_)),
        };
        if !keeps_values {
            self.effect = Effect::Casts;
            self.affinity = Some(affinity);
        }
    }

    fn heed_charset(&mut self, charset: &'t str) {
        self.charset = Some(charset);
        let effect = if !charset.eq_ignore_ascii_case("utf8mb4") {
            Effect::Narrows
        } else if matches!(self.to, Domain::Text(Length::Bytes(_))) {
            // It has every character, but may take more bytes for one.
            Effect::Restricts
        } else {
            Effect::Keeps
        };
        self.effect = self.effect.max(effect);
    }

    pub(crate) fn needs_leave(&self) -> bool {
        self.effect >= Effect::Narrows
    }

    /// Whether the new type lacks digits that values may have at their end.
    pub(crate) fn rounds(&self) -> bool {
        use Domain::{Date, Decimal, Float, Integer, Time, TimeOfDay};
        match (&self.from, &self.to) {
            (Decimal { digits: Some(old), .. }, Decimal { digits: Some(new), .. }) => {
                new.scale < old.scale
            }
            (Decimal { digits: Some(old), .. }, Integer(_)) => old.scale > 0,
            (Decimal { .. } | Float(_), Integer(_) | Decimal { digits: Some(_), .. }) => true,
            (Decimal { .. }, Float(_)) | (Time { .. }, Date) => true,
            (Float(old), Float(new)) => new < old,
            (Time { digits: old, .. }, Time { digits: new, .. })
            | (TimeOfDay { digits: old }, TimeOfDay { digits: new }) => new < old,
            _ => false,
        }
    }
}
