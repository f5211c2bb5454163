//! The model that the benchmarks work on.

const FIELDS: [&str; 12] = [
    "name:string:max_len=100:not_empty",
    "email:string:unique",
    "bio:text:optional:comment=What they say of themselves.",
    "age:int:optional:positive",
    "score:float:default=0.5",
    "active:bool:default=true",
    "role:enum(admin,member,guest):default=member",
    "token:uuid:sensitive",
    "tags:strings:optional",
    "extra:json:optional",
    "created_at:time:default_now:immutable",
    "updated_at:time:default_now:update_default_now",
];

/// A plan that creates a ring of types from `Type0` on. Each has 12 fields, 2 edges and an index, and
/// `Type7` has `more_fields` besides, from `f0` on.
pub fn plan_of_large_model(types: usize, more_fields: usize) -> String {
    let mut plan = String::new();
    for number in 0..types {
        let mut fields = FIELDS.map(str::to_owned).to_vec();
        if number == 7 {
            fields.extend(
                (0..more_fields).map(|field| format!("f{field}:string:optional:max_len=9")),
            );
        }
        let next = (number + 1) % types;
        let previous = (number + types - 1) % types;
        let edges =
            [format!("items:Type{next}"), format!("owner:Type{previous}:from=items:unique")];

        plan += &format!("[[edit]]\nupsert = \"Type{number}\"\n");
        plan += &format!("fields = {fields:?}\nedges = {edges:?}\nindexes = [\"name,role\"]\n");
    }
    plan
}
