namespace Winnow.Tests.Runners.Conformance;

/// <summary>The tests print past libtest's capture, without ending their lines.</summary>
public sealed class CargoConformance : Promises
{
    private const string SourceHead = """
        #![allow(non_snake_case)]
        use std::io::Write;

        fn probe(name: &str) {
            let path = std::env::var("PROBE_LOG").unwrap();
            let mut log = std::fs::OpenOptions::new().create(true).append(true).open(path).unwrap();
            log.write_all(format!("{name}\n").as_bytes()).unwrap();
            std::io::stdout().write_all(b"no newline ").unwrap();
            assert!(std::env::var("PROBE_FAIL").ok().as_deref() != Some(name), "asked to fail");
        }

        """;

    protected override string Runner => "cargo";

    protected override string[] Awkward => ["add", "add_more", "größe", "ADD", "_x", "_x_"];

    protected override int SuiteSize => 40;

    protected override void Write(string[] names)
    {
        Needs.Program("cargo");
        Box.Write("Cargo.toml", "[package]\nname = 'a-b'\nversion = '0.1.0'\nedition = '2021'\n");
        Box.Write("tests/all.rs", SourceHead + string.Concat(names.Select(TestFunction)));
    }

    protected override string Id(string name) => $"a-b/test/all::{name}";

    protected override void Break() => Box.Write("examples/broken.rs", "fn main() { nothing }");

    private static string TestFunction(string name) => $"#[test] fn {name}() {{ probe({Quoted(name)}) }}\n";
}
