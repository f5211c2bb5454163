//! The Go that `import ent` evaluates, and what it costs when it cannot.

use std::fmt::Write;
use std::process::Command;

use expect_test::{Expect, expect};
use schemast::{Diagnostic, Mutator};
use schemast_import::Import;
use schemast_tests::{Project, repository};

const HEAD: &str = r#"package schema

import (
    "fmt"; "log"; "maps"; "os"; "slices"; "sort"; "strings"
    "entgo.io/ent"; "entgo.io/ent/dialect/entsql"; "entgo.io/ent/schema"
    "entgo.io/ent/schema/edge"; "entgo.io/ent/schema/field"; "entgo.io/ent/schema/index"
    "entgo.io/ent/schema/mixin"; "example.org/far"
)

type Pet struct{ ent.Schema }

func ints(names ...string) (all []ent.Field) {
    for _, name := range names { all = append(all, field.Int(name)) }
    return
}
"#;

/// Each line of the snapshot that is not indented is a case: the methods of one schema, which it calls `T`, or
/// else the body of `Fields`. Below it stands what a partial import makes of it, and its warnings. Those that
/// stop a whole import are marked as errors.
fn check(expected: Expect) {
    let lines = expected.data().lines().filter_map(|line| line.strip_prefix("        "));
    let cases: Vec<&str> = lines.filter(|line| !line.starts_with(' ')).collect();
    assert!(!cases.is_empty());

    let mut code = HEAD.to_owned();
    for (number, case) in cases.iter().enumerate() {
        let methods = if case.starts_with("func ") {
            case.to_string()
        } else {
            format!("func (T) Fields() []ent.Field {{ {case} }}")
        };
        let methods = methods.replace("(T)", &format!("(Case{number})"));
        writeln!(code, "type Case{number} struct{{ ent.Schema }}; {methods}").unwrap();
    }
    let project = Project::empty();
    project.write("ent/schema.go", code);

    let import = Import::ent(project.path("ent")).unwrap();
    let refusal = import.mutate(&mut project.load()).err();
    let errors = refusal.as_ref().map_or(&[][..], |error| error.diagnostics());
    let mut context = project.load();
    import.partial().mutate(&mut context).unwrap();
    context.graph().unwrap();

    let mut report = String::new();
    let mut notices: Vec<&Diagnostic> = context.notices().iter().collect();
    for (number, case) in cases.iter().enumerate() {
        let schema = context.merged_definition(&format!("Case{number}")).unwrap();
        let mut entries: Vec<String> = schema.fields.iter().map(ToString::to_string).collect();
        entries.extend(schema.edges.iter().map(ToString::to_string));
        entries.extend(schema.indexes.iter().map(|index| format!("index({index})")));
        entries.extend(schema.annotations.iter().map(ToString::to_string));
        writeln!(report, "{case}\n    = [{}]", entries.join(" ")).unwrap();

        let line = HEAD.lines().count() + 1 + number;
        for notice in notices.extract_if(.., |notice| notice.location().unwrap().line() == line) {
            let what = notice.message().trim_start_matches("not imported: ");
            let is_error = errors.iter().any(|error| {
                error.location() == notice.location() && error.message().ends_with(what)
            });
            let what = what.replace(" comes from example.org/far, which is not on disk", " is far");
            writeln!(report, "    {}: {what}", if is_error { "error" } else { "warning" }).unwrap();
        }
    }
    for notice in notices {
        writeln!(report, "elsewhere: {}", project.shortened(&notice.to_string())).unwrap();
    }
    expected.assert_eq(&report);
}

#[test]
fn ordinary_go_comes_to_what_go_makes_of_it() {
    let fixture = repository("fixtures/go");
    let expected = std::fs::read_to_string(fixture.join("expected.txt")).unwrap();
    if let Some(go) = std::env::var_os("SCHEMAST_GO") {
        let output = Command::new(go).args(["run", "."]).current_dir(&fixture).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
    }

    let project = Project::empty();
    let module =
        format!("module app\n\ngo 1.24\n\nreplace example.com/language => {}\n", fixture.display());
    project.write("go.mod", module);
    project.write(
        "ent/schema.go",
        r#"package schema
        import ("fmt"; "entgo.io/ent"; "entgo.io/ent/schema/field"; "example.com/language/cases")
        type Results struct{ ent.Schema }
        func (Results) Fields() (fields []ent.Field) {
            for at, each := range cases.All {
                fields = append(fields, field.Int(fmt.Sprint("case", at)).Comment(each()))
            }
            return
        }"#,
    );

    let mut context = project.load();
    Import::ent(project.path("ent")).unwrap().mutate(&mut context).unwrap();
    let fields = context.definition("Results").unwrap().fields;
    let results: Vec<&str> =
        fields.iter().map(|field| field.get_comment().unwrap_or("?")).collect();
    for (result, expected) in results.iter().zip(expected.lines()) {
        assert_eq!(*result, expected, "{results:#?}");
    }
    assert_eq!(results.len(), expected.lines().count());
}

#[test]
fn descriptors_are_read_and_changed() {
    check(expect![[r#"
        all := ints("a", "b"); for _, f := range all { d := f.Descriptor(); d.Tag = fmt.Sprintf("json:%q", strings.ToUpper(d.Name)) }; return all
            = [a:int:attribute=serde(rename = "A") b:int:attribute=serde(rename = "B")]
        f := field.String("a").Optional().Default("x").MaxLen(9); d := f.Descriptor(); d.Optional, d.Unique, d.Default, d.Validators = false, d.Optional, nil, nil; d.Name += "b"; return []ent.Field{f}
            = [ab:string:unique:annotation=sql::size(9)]
        all := append(ints("a"), field.Text("b")); for _, f := range all { if d := f.Descriptor(); d.Info.Type == field.TypeString { d.StorageKey = "c" } }; return all
            = [a:int b:text:storage_key=c]
        f := field.Enum("a").Values("x", "y"); d := f.Descriptor(); d.Enums[0].V = "z"; d.Enums = append(d.Enums, struct{ N, V string }{"n", "v"}); return []ent.Field{f}
            = [a:enum(x=z,y,n=v)]
        f := field.Int("a"); d := f.Descriptor(); d.Annotations = append(d.Annotations, entsql.Default("1")); d.Annotations[0] = entsql.Default("2"); return []ent.Field{f}
            = [a:int:annotation=sql::default_expr("2")]
        f := field.Int("a"); clone := *f.Descriptor(); clone.Optional = true; return []ent.Field{f}
            = [a:int]
        f := field.Int("a"); f.Descriptor().Info.Type = field.TypeBool; f.Descriptor().Validators = append(f.Descriptor().Validators, far.Check); return []ent.Field{f}
            = [a:int]
            warning: a change that may be made to `a`, since `f.Descriptor().Info` cannot be evaluated
            warning: whether `a` has `Validators`, since `f.Descriptor().Validators` cannot be evaluated
        func (T) Edges() []ent.Edge { to := edge.To("pets", Pet.Type); to.From("unused"); to.Descriptor().Name = "pet"; to.Descriptor().Unique = true; return []ent.Edge{to} }
            = [pet:Pet:unique]
        func (T) Fields() []ent.Field { return ints("a", "b") }; func (T) Indexes() []ent.Index { names := []string{"a"}; one := index.Fields(names...); names[0] = "b"; d := one.Descriptor(); d.Fields = append(d.Fields, "a"); return []ent.Index{one} }
            = [a:int b:int index(b,a)]
        func (T) Mixin() []ent.Mixin { return []ent.Mixin{mixin.AnnotateFields(mixin.CreateTime{}, entsql.Default("CURRENT_DATE"))} }
            = [create_time:time:immutable:default_now:annotation=sql::default_expr("CURRENT_DATE")]
    "#]]);
}

#[test]
fn what_is_not_known_costs_only_itself() {
    check(expect![[r#"
        far.Log("a", 1); log.Println(ints("x")); if err := far.Check(); err != nil { log.Fatal(err) }; return ints("a")
            = [a:int]
        all := ints("a"); if far.On { all = append(all, field.Int("x")) }; return append(all, field.Int("b"))
            = [a:int b:int]
            error: a change to what `Fields` returns, since `far.On` is far
        all := ints("a"); for _, name := range far.Names { all = append(all, field.Int(name)) }; for _, f := range all { f.Descriptor().Optional = true }; return all
            = [a:int:optional]
            error: a change to what `Fields` returns, since `far.Names` is far
        f := field.Int("a"); if os.Getenv("X") != "" { f.Optional() }; return append(ints("b"), f.Unique())
            = [b:int a:int:unique]
            warning: whether `a` has `Optional`, since `os.Getenv("X")` cannot be evaluated
        size := 1; switch far.Mode { case 1: size = 2; case 2: panic("no") }; return []ent.Field{field.String("a").MaxLen(size).Optional()}
            = [a:string:optional]
            warning: `MaxLen` of `a`, since `far.Mode` is far
        size := 1; if far.On { size = 1 } else if far.Off && false { size = 2 }; return []ent.Field{field.String("a").MaxLen(size)}
            = [a:string:max_len=1]
        name := "x"; for i := 0; i < far.Count; i++ { if i > 5 { name = "y" } }; return append(ints("a"), field.Int(name))
            = [a:int]
            error: a field, since `far.Count` is far
        var all []ent.Field; for _, f := range ints("a", "x") { all = append(all, f); if far.On { break } }; return all
            = [a:int]
            error: a change to what `Fields` returns, since `far.On` is far
        if far.On { return ints("x") }; return ints("a")
            = [a:int]
            error: a change to what `Fields` returns, since `far.On` is far
        f := field.Int("a"); func() { if far.On { return }; f.Optional() }(); return []ent.Field{f}
            = [a:int]
            warning: whether `a` has `Optional`, since `far.On` is far
        return []ent.Field{field.Int("a").SchemaType(far.Types).Annotations(far.All()...).Unique(), field.Int("b").StorageKey(far.Name)}
            = [a:int:unique b:int]
            warning: `SchemaType` of `a`, since `far.Types` is far
            warning: an annotation, since `far.All()` is far
            error: `StorageKey` of `b`, since `far.Name` is far
        func (T) Fields() []ent.Field { return ints("a", "b") }; func (T) Indexes() []ent.Index { return []ent.Index{index.Fields("a").Unique().Annotations(entsql.IndexWhere(far.Live)), index.Fields("b")} }
            = [a:int b:int index(b)]
            error: an index, since `far.Live` is far
        func (T) Annotations() []schema.Annotation { return []schema.Annotation{entsql.Annotation{Table: far.Table, Check: "id > 0"}, far.Audit()} }
            = [sql::check("id > 0") annotation::custom("far.Audit").set("go", "far.Audit()")]
            error: an annotation of a type, since `far.Table` is far
            warning: what the annotations of example.org/far may say of tables, since it is not on disk
        calls := 0; return []ent.Field{field.Int("a").DefaultFunc(func() int { calls++; return calls })}
            = [a:int]
            warning: `DefaultFunc(func() int { calls++; return calls })`
        func (T) Fields() []ent.Field { return []ent.Field{field.Enum("a").Values(Heat(1).String())} }; type Heat int32; var Heat_name = map[int32]string{1: "WARM"}; func (x Heat) String() string { return protoimpl.X.EnumStringOf(x.Descriptor(), far.EnumNumber(x)) }
            = [a:enum(WARM)]
        size := new(3); return []ent.Field{field.String("a").MaxLen(*size)}
            = [a:string:max_len=3]
    "#]]);
}

#[test]
fn what_unknown_code_can_reach_is_in_doubt() {
    check(expect![[r#"
        f := field.Int("a"); _ = far.Tune(f); return append(ints("b"), f)
            = [b:int a:int]
            warning: a change that may be made to `a`, since `far.Tune(f)` is far
        all := ints("a"); far.Shuffle(all[:1]); return append(all, field.Int("b"))
            = [a:int b:int]
            error: a change to what `Fields` returns, since `far.Shuffle(all[:1])` is far
            warning: a change that may be made to `a`, since `far.Shuffle(all[:1])` is far
        values := []string{"x"}; holder := struct{ all *[]string }{&values}; count := far.Fill(holder); _ = count; return append(ints("a"), field.Enum("b").Values(values...))
            = [a:int]
            error: a field, since `far.Fill(holder)` is far
        return []ent.Field{field.Bytes("a").DefaultFunc(func() []byte { var id [2]byte; copy(id[:], far.Random()); return id[:] })}
            = [a:bytes]
            warning: `DefaultFunc(func() []byte { var id [2]byte; copy(id[:], far.Random()); r…)`
        sizes := []int{1}; first := &sizes[0]; far.Fill(sizes); return []ent.Field{field.String("a").MaxLen(*first)}
            = [a:string]
            warning: `MaxLen` of `a`, since `far.Fill(sizes)` is far
        sizes, last := []int{1, 2}, 0; for _, last = range sizes { far.Fill(sizes) }; return []ent.Field{field.String("a").MaxLen(last)}
            = [a:string]
            warning: `MaxLen` of `a`, since `far.Fill(sizes)` is far
        types := map[string]string{"mysql": "int"}; f := field.Int("a").SchemaType(types); far.Fill(types); return []ent.Field{f}
            = [a:int]
            warning: `SchemaType` of `a`, since `far.Fill(types)` is far
        all, other := ints("a"), ints("b"); far.Each(func(name string) { all = append(all, field.Int(name)); _ = len(other) }); return append(other, all...)
            = [b:int a:int]
            error: a change to what `Fields` returns, since `far.Each(func(name string) { all = append(all, field.Int(nam…` is far
        all := ints("a", "b"); all[far.Position].Descriptor().Optional = true; return all
            = [a:int b:int]
            warning: a change that may be made to `a`, since `far.Position` is far
            warning: a change that may be made to `b`, since `far.Position` is far
        f := field.Int("a"); chosen := field.Int("x"); if far.On { chosen = f }; chosen.Optional(); return []ent.Field{f}
            = [a:int]
            warning: a change that may be made to `a`, since `far.On` is far
        f := field.Int("a"); done := make(chan bool); go func() { f.Optional(); done <- true }(); <-done; return append(ints("b"), f)
            = [b:int a:int]
            warning: a change that may be made to `a`, since `go func() { f.Optional(); done <- true }()` cannot be evaluated
        f := field.Int("a"); func() { select { case <-far.Done: return }; f.Optional() }(); return append(ints("b"), f)
            = [b:int a:int]
            warning: a change that may be made to `a`, since `select { case <-far.Done: return }` cannot be evaluated
        base := append(ints("a", "b"), field.Int("c")); first := append(base, field.Int("x")); _ = append(base, field.Int("y")); return first
            = [a:int b:int c:int]
            error: a field, since `append(base, field.Int("y"))` may or may not change another slice, depending on its capacity
        func (T) Fields() []ent.Field { return []ent.Field{field.String("a").MaxLen(loaded), field.String("b").MaxLen(fixed)} }; var loaded, fixed = 1, 2; func init() { far.Load(&loaded); fixed++ }
            = [a:string b:string:max_len=3]
            warning: `MaxLen` of `a`, since `far.Load(&loaded)` is far
        func (T) Annotations() []schema.Annotation { table := entsql.Table("a"); alias := table; alias.Table = "b"; return []schema.Annotation{table} }
            = []
            error: an annotation of a type, since `alias.Table` cannot be evaluated
        room := make([]int, 2); all := append(room[:1], far.Sizes()...); _ = all; return []ent.Field{field.String("a").MaxLen(room[1] + 1)}
            = [a:string]
            warning: `MaxLen` of `a`, since `far.Sizes()` is far
        base := append([]int{1, 2}, 3); first := append(base, 4); first[0] = 5; _ = append(base, 6); return []ent.Field{field.String("a").MaxLen(first[3])}
            = [a:string]
            warning: `MaxLen` of `a`, since `first[0]` may or may not change another slice, depending on its capacity
        var walk func(int) int; walk = func(n int) int { if n == 0 { return 0 }; return walk(n-1) + walk(n-2) }; return []ent.Field{field.String("a").MaxLen(walk(far.Count))}
            = [a:string]
            warning: `MaxLen` of `a`, since `far.Count` is far
    "#]]);
}

#[test]
fn the_order_of_a_map_is_reported_where_it_matters() {
    check(expect![[r#"
        var names []string; for _, name := range map[int]string{0: "b", 1: "c", 2: "a"} { names = append(names, name) }; sort.Strings(names); return []ent.Field{field.Enum("a").Values(names...)}
            = [a:enum(a,b,c)]
        return []ent.Field{field.Enum("a").Values(slices.Collect(maps.Keys(map[string]int{"x": 1, "y": 2}))...)}
            = [a:enum(x,y)]
            warning: a modifier of `a` or the order of its values, since this loop goes over a map in a random order
        var all []ent.Field; for name := range map[string]int{"a": 1, "b": 2} { all = append(all, field.Int(name)) }; return all
            = [a:int b:int]
            warning: the order of the fields or edges, since this loop goes over a map in a random order
        names := slices.Collect(maps.Keys(map[string]int{"x": 1, "y": 2, "z": 3})); return ints("a", names[1])
            = [a:int]
            error: a field or an edge, since this loop goes over a map in a random order
        func (T) Fields() []ent.Field { return ints("a", "b") }; func (T) Indexes() []ent.Index { return []ent.Index{index.Fields(slices.Collect(maps.Keys(map[string]int{"a": 1, "b": 2}))...)} }
            = [a:int b:int]
            error: an index, since this loop goes over a map in a random order
    "#]]);
}

#[test]
fn limits_cost_only_the_value_that_meets_them() {
    check(expect![[r#"
        return append(ints("a"), field.Int(strings.Repeat("ab", 1<<30)))
            = [a:int]
            error: a field, since this string is past the limit of 100000
        return append(ints("a"), make([]ent.Field, 1<<30)...)
            = [a:int]
            error: a change to what `Fields` returns, since this slice is past the limit of 100000
        text := "a"; for range 40 { text += text }; return ints("a", text)
            = [a:int]
            error: a field, since this string is past the limit of 100000
        all := []int{1}; for range 40 { all = append(all, all...) }; return []ent.Field{field.String("a").MaxLen(len(all))}
            = [a:string]
            warning: `MaxLen` of `a`, since this slice is past the limit of 100000
        var huge [90000][90000]int; return []ent.Field{field.String("a").MaxLen(len(huge))}
            = [a:string]
            warning: `MaxLen` of `a`, since the code loops or recurses past the limit
        return []ent.Field{field.Int("a"), func() ent.Field { var pair any; for { pair = [2]any{pair, pair} } }(), field.Int("b")}
            = [a:int b:int]
            error: a field, since the code loops or recurses past the limit
        all, sum := ints("a"), 0; for i := 0; i < 1e9; i++ { sum += i }; return append(all, field.String("b").MaxLen(sum))
            = [a:int b:string]
            warning: `MaxLen` of `b`, since the code loops or recurses past the limit
        f := field.Int("a"); for range 300 { f.Optional() }; return []ent.Field{f}
            = [a:int:optional]
            warning: a change that may be made to `a`, since the calls on one builder are past the limit of 200
        return slices.Repeat(ints("a"), 3000)
            = []
            error: what `Fields` returns, since it has more entries than the limit of 2000
    "#]]);
}

#[test]
fn ent_has_rules_of_its_own() {
    check(expect![[r#"
        func (T) Edges() []ent.Edge { return []ent.Edge{edge.To("a-b", Pet.Type), edge.To("pets", Pet.Type)} }
            = [pets:Pet]
            error: an edge, since "a-b" cannot name an edge
        return []ent.Field{field.Int("id").Default(1)}
            = [id:int]
            warning: the default of `id`, since ent lets the database number it all the same
        func (T) Annotations() []schema.Annotation { return []schema.Annotation{entsql.Check("id > 1"), entsql.Table("a"), entsql.Annotation{Table: "", Check: "id > 2"}} }
            = [sql::table("a") sql::check("id > 2")]
        func (T) Mixin() []ent.Mixin { return []ent.Mixin{checked{}} }; func (T) Annotations() []schema.Annotation { return []schema.Annotation{entsql.Check("id > 2")} }; type checked struct{ mixin.Schema }; func (checked) Annotations() []schema.Annotation { return []schema.Annotation{entsql.Check("id > 1")} }
            = [sql::check("id > 2")]
        func (T) Annotations() []schema.Annotation { type own struct{ entsql.Annotation }; var one own; one.Table = "b"; return []schema.Annotation{one} }
            = [sql::table("b")]
        return []ent.Field{field.Bytes("a").Default([]byte("x")), field.JSON("b", []byte{}).Default([]byte("x"))}
            = [a:bytes:default=x b:json]
            warning: `Default([]byte("x"))`
    "#]]);
}

#[test]
fn files_are_chosen_and_loops_run_as_the_module_says() {
    let project = Project::empty();
    project.write("go.mod", "module app\n\ngo 1.21\n");
    let fields = r#"var last func() string; for _, name := range []string{"a", "b"} { if last == nil { last = func() string { return name } } }; return ints(last())"#;
    project.write(
        "ent/schema/pet.go",
        format!("{HEAD}func (Pet) Fields() []ent.Field {{ {fields} }}\n"),
    );
    project.write("ent/entc.go", "package main\n// IDType: &field.TypeInfo{Type: field.TypeUUID}\nvar c = gen.Config{IDType: field.Uint32(\"id\").Descriptor().Info, Hooks: []gen.Hook{own}}\n");
    project.write(
        "ent/schema/paid.go",
        "//go:build paid\n\npackage schema\n\ntype Paid struct{ ent.Schema }\n",
    );

    project.run("import ent ent/schema").exits(1).says("paid.go:1").says("without tags");
    project.ok("import ent ent/schema --partial").says("the hooks of the generator");
    let fields = project.load().definition("Pet").unwrap().fields;
    assert_eq!(fields.iter().map(ToString::to_string).collect::<Vec<_>>(), ["id:uint32", "b:int"]);
}

#[test]
fn the_stricter_of_two_bounds_counts() {
    let project = Project::empty();
    let fields = r#"field.Int("age").Min(18).Min(1).Max(200).Max(99), field.String("name").MaxLen(5).MaxLen(9)"#;
    project.write(
        "ent/pet.go",
        format!("{HEAD}func (Pet) Fields() []ent.Field {{ return []ent.Field{{{fields}}} }}"),
    );
    project.ok("import ent ent");
    let shown = project.ok("show Pet").out;
    assert!(
        shown.contains("age:int:min=18:max=99") && shown.contains("name:string:max_len=5"),
        "{shown}"
    );
}

#[test]
fn a_type_whose_base_is_not_on_disk_is_not_passed_over() {
    let project = Project::empty();
    let order = "type Order struct{ far.Schema }\nfunc (Order) Fields() []ent.Field { return ints(\"number\") }";
    project.write("ent/pet.go", format!("{HEAD}{order}"));
    project
        .run("import ent ent")
        .exits(1)
        .says("`Order`, since the embedded `far.Schema` is not on disk");
}

#[test]
fn a_function_that_unknown_code_returns_may_change_its_arguments() {
    let project = Project::empty();
    let body = r#"all := ints("age"); add := far.Audit("by"); add(&all); return all"#;
    project.write("ent/pet.go", format!("{HEAD}func (Pet) Fields() []ent.Field {{ {body} }}"));
    project.run("import ent ent").exits(1).says("example.org/far");
}

#[test]
fn a_json_tag_among_others_still_hides_its_field() {
    let project = Project::empty();
    let fields = r#"field.String("key").StructTag(`json:"-" yaml:"-"`), field.Int("n").StructTag(`json:"n,string"`)"#;
    project.write(
        "ent/pet.go",
        format!("{HEAD}func (Pet) Fields() []ent.Field {{ return []ent.Field{{{fields}}} }}"),
    );
    project.ok("import ent ent").says("n,string");
    assert!(project.ok("show Pet").out.contains("key:string:sensitive"));
}
