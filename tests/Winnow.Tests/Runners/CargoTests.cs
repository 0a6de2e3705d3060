using Winnow.Runners.Cargo;

namespace Winnow.Tests.Runners;

public sealed class CargoTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Every_kind_of_target_in_a_workspace_runs_as_cargo_starts_it()
    {
        Needs.Shell();
        Package("", "top", "description = \"it's `x`!\\nmore\"\n[workspace]\nmembers = ['inner']");
        Package("inner/", "inner", "[[test]]\nname = 'own'\nharness = false");
        _box.Write("run it.sh", "export THROUGH=runner; exec \"$@\"");
        _box.Write(
            ".cargo/config.toml",
            $"[env]\nSET = 'in config'\nRUST_TEST_NOCAPTURE = '1'\n"
                + $"[target.'cfg(all())']\nrunner = ['sh', '{_box["run it.sh"]}']"
        );
        _box.Write(
            "src/main.rs",
            """
            fn main() {}
            #[test] fn same() {
                let value = |name| std::env::var(name).unwrap();
                assert_eq!(value("CARGO_PKG_DESCRIPTION"), "it's `x`!\nmore");
                assert_eq!(value("SET") + &value("THROUGH"), "in configrunner");
                println!("said by a passing test");
            }
            #[test] #[ignore] fn later() {}
            #[test] #[should_panic] fn panics() { panic!() }
            """
        );
        _box.Write(
            "inner/src/lib.rs",
            """
            /// ```
            /// assert!(std::path::Path::new("tests/own.rs").exists());
            /// ```
            /// ```compile_fail
            /// nothing
            /// ```
            pub fn two() {}
            #[test] fn same() { assert!(!std::path::Path::new("tests/own.rs").exists(), "in its package") }
            """
        );
        _box.Write(
            "inner/tests/own.rs",
            """fn main() { std::fs::write("ran", std::env::var("THROUGH").unwrap()).unwrap(); std::process::exit(7) }"""
        );
        _box.Winnow("init").Expect(0);

        _box.Winnow("plan").Expect(0);
        Assert.Empty(_box.Lines("inner/ran"));
        Finished run = _box.Winnow("run", "--json", "--verbose").Expect(1);

        Assert.Equal(["inner/lib::same", "inner/test/own"], run.Tests("failed").Order());
        Assert.Equal(
            ["inner/doc::inner/src/lib.rs - two", "top/bin/top::panics", "top/bin/top::same"],
            run.Tests("passed").Order()
        );
        Assert.Equal(["top/bin/top::later"], run.Tests("skipped"));
        Assert.Equal(["runner"], _box.Lines("inner/ran"));
        Assert.Contains("in its package", run.Error);
    }

    [Fact]
    public void A_test_that_ends_its_process_or_hangs_fails_and_the_others_still_run()
    {
        Package("", "p");
        _box.Write(
            "tests/t.rs",
            """
            #[test] fn a_aborts() { std::process::abort() }
            #[test] fn b_exits() { std::process::exit(0) }
            #[test] fn c_hangs() { loop { std::thread::park() } }
            #[test] fn d_passes() {}
            #[test] fn filtered_out() { panic!() }
            """
        );
        _box.Write("winnow.toml", "runner = 'cargo'\n[[rule]]\nmatch = '*hangs'\ntimeout = '1s'");

        Finished run = _box.Winnow("run", "--json", "--", "--", "--skip", "filtered", "--test-threads=1").Expect(3);

        Assert.Equal(["p/test/t::a_aborts", "p/test/t::b_exits", "p/test/t::c_hangs"], run.Tests("failed").Order());
        Assert.Equal(["p/test/t::d_passes"], run.Tests("passed"));
        Assert.Equal(4, run.Tests().Length);
    }

    [Fact]
    public void Any_choice_of_examples_is_selected_exactly_by_filters_without_spaces()
    {
        string[] all =
        [
            "src/lib.rs - (line 4)",
            "src/lib.rs - two (line 14)",
            "src/lib.rs - two_more (line 114)",
            "src/lib.rs - S<A, B>::two (line 40)",
            "src/a.rs - a::f (line 4)",
            "src/a.rs - a (line 1)",
            "x/src/a.rs - b::g (line 14)",
        ];
        for (int choice = 1; choice < 1 << all.Length; choice++)
        {
            string[] wanted = [.. all.Where((_, place) => (choice >> place) % 2 == 1)];

            var starts = Doctests.Select([.. wanted.Chunk(1)], all);

            Assert.Equal(
                wanted,
                starts.SelectMany(start => all.Where(new HarnessArguments(start.Filters).SelectExample))
            );
        }
    }

    [Theory]
    [InlineData("-rF extra -- --ignored", "-r -F extra")]
    [InlineData("-qrp parser -- --ignored", "-r -p parser")]
    [InlineData("-vvv -rFextra -- --ignored", "-r -Fextra")]
    public void Short_options_may_share_a_dash(string typed, string build)
    {
        var arguments = new CargoArguments(typed.Split(' '));

        Assert.Equal(build.Split(' '), arguments.Build);
        Assert.Equal(["--ignored"], arguments.Harness.All);
    }

    [Theory]
    [InlineData("--no-run")]
    [InlineData("--", "--list")]
    [InlineData("name", "--", "--bench")]
    public void Arguments_with_which_nothing_runs_are_refused(params string[] arguments) =>
        Assert.Contains(arguments[^1], new CargoArguments(arguments).Refusal);

    [Theory]
    [InlineData("crates/a", true)]
    [InlineData("old/kept", true)]
    [InlineData("old/b", false)]
    [InlineData("fuzz", false)]
    [InlineData("fuzz/inner", false)]
    public void A_package_belongs_to_the_nearest_workspace_that_does_not_exclude_it(string folder, bool belongs)
    {
        _box.Write($"{folder}/Cargo.toml", "[package]");
        _box.Write("Cargo.toml", "[workspace]\nmembers = ['crates/*', 'old/kept']\nexclude = ['old']");
        _box.Write("fuzz/Cargo.toml", "[package]\n[workspace]");

        Assert.Equal(belongs, CargoWorkspace.Includes(_box.Root, _box[folder]));
    }

    private void Package(string folder, string name, string more = "")
    {
        Needs.Program("cargo");
        _box.Write($"{folder}Cargo.toml", $"[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2021'\n{more}");
    }
}
