//! The default of a column.

use schemast::{Field, FieldType, Value, sql};
use syn::{Expr, ExprLit, Lit};

use super::expressions::{compact, last_name, text};

/// `None` if the expression is not understood.
pub(super) fn with_default(field: Field, expression: &Expr) -> Option<Field> {
    let function = last_name(expression);
    if let Expr::Call(call) = expression
        && let Some(argument) = call.args.first()
    {
        match function.as_str() {
            "cust" => return Some(field.annotation(sql::default_expr(text(argument)?))),
            "value" | "val" => return with_default(field, argument),
            _ => {}
        }
    }
    if function == "current_timestamp" || function == "current_date" {
        return Some(field.default_now());
    }

    // Only the database knows which spellings of a time it takes.
    if field.field_type() == FieldType::Time
        && let Some(time) = text(expression)
    {
        let quoted = format!("'{}'", time.replace('\'', "''"));
        return Some(field.annotation(sql::default_expr(quoted)));
    }

    let value = fixed_value(field.field_type(), expression)?;
    Some(field.default(value))
}

fn fixed_value(field_type: FieldType, expression: &Expr) -> Option<Value> {
    use FieldType::{Date, Decimal, Enumeration, Json, String, Text, Uuid};

    if let Expr::Lit(ExprLit { lit: Lit::Bool(flag), .. }) = expression {
        return Some(flag.value.into());
    }
    let takes_text = matches!(field_type, String | Text | Enumeration | Json | Date | Uuid);
    let spelling = match text(expression) {
        Some(text) if takes_text => return Some(text.into()),
        Some(text) => text,
        None => compact(expression),
    };

    if field_type == Decimal {
        return Some(spelling.into());
    }
    if let Ok(number) = spelling.parse::<i128>() {
        return Some(number.into());
    }
    if let Ok(number) = spelling.parse::<f64>() {
        return Some(number.into());
    }
    spelling.parse::<bool>().ok().map(Value::from)
}
