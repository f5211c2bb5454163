//! The library `schemast-gen`.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use schemast_gen::{Case, Generate};

mod case_items {
    use super::*;

    fn traits()
    where
        Case: Clone + Copy + Debug + Default + Eq + PartialEq + RefUnwindSafe + Send + Sync,
        Case: Unpin + UnwindSafe,
    {
    }

    fn variants(value: Case) -> Case {
        match value {
            Case::Keep => Case::Keep,
            Case::Snake => Case::Snake,
            Case::Camel => Case::Camel,
            Case::Pascal => Case::Pascal,
            Case::Kebab => Case::Kebab,
            other => other,
        }
    }
}

mod generate_items {
    use super::*;

    fn traits()
    where
        Generate: Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn() -> Generate = Generate::new;
        let _: fn(Generate) -> Generate = Generate::rest;
        let _: fn(Generate) -> Generate = Generate::grpc;
        let _: fn(Generate, Case) -> Generate = Generate::json_case;
        let _: fn(Generate) -> Generate = Generate::deny_unknown_fields;
        let _: fn(Generate, usize) -> Generate = Generate::depth;
        let _: fn(Generate) -> Generate = Generate::allow_breaking;
        let _: fn(&Generate, &schemast::Graph) -> schemast::Result<String> = Generate::openapi;
    }

    fn run(
        this: &Generate,
        context: &mut schemast::Context,
        out: impl AsRef<Path>,
    ) -> schemast::Result<Vec<schemast::FileChange>> {
        Generate::run(this, context, out)
    }
}
