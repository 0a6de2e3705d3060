namespace Winnow.Tests.Runners;

public sealed class GoMapTests : IDisposable
{
    private const string Cart = "m/cart.TestIt";
    private const string Reader = "m/reader.TestIt";
    private const string Shell = "m/shell.TestIt";
    private const string Tax = "m/tax.TestIt";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_packages_tests_use_what_they_are_built_from_and_what_they_open()
    {
        Needs.Shell();
        Needs.Program("go");
        _box.Write("winnow.toml", "runner = 'go'\n[go]\nargs = ['-vet=off']");
        _box.Write("go.mod", "module m\n\ngo 1.19\nrequire money v1.0.0\nreplace money => ./money\n");
        _box.Write("money/go.mod", "module money\n");
        _box.Write("money/money.go", "package money\n");
        _box.Write(
            "tax/tax.go",
            "package tax\nimport (\"embed\"; _ \"money\")\n//go:embed rates\nvar Rates embed.FS\n"
        );
        _box.Write("tax/old.go", "//go:build old\npackage tax\n");
        _box.Write("tax/rates/eu/de.txt", "19");
        _box.Write("tax/testdata/in.txt", "");
        _box.Write("tax/rates/us/.keep", "");
        _box.Write("tax/words.txt", "");
        _box.Write("tax/README.md", "");
        _box.Write("tax/x_test.go", "package tax_test\nimport _ \"m/_kit\"\n");
        _box.Write("_kit/kit.go", "package kit\nimport _ \"m/tax\"\nconst Words = \"words.txt\"\n");
        _box.Write("cart/cart.go", "package cart\nimport _ \"m/tax\"\n");
        _box.Write("shell/paths.go", "package shell\nconst Top = \"..\"\n");
        _box.Write(
            "shell/shell.go",
            "package shell\nimport \"os/exec\"\nfunc Run() { exec.Command(\"true\").Run() }\n"
        );
        _box.Write("shared/prices.txt", "");
        WriteTest("tax", "");
        WriteTest("cart", """os.ReadDir("plugins")""");
        WriteTest("shell", "Run()");
        WriteTest("reader", """if _, e := os.ReadFile("../shared/prices.txt"); e != nil { t.Fail() }""");

        Finished run = _box.Winnow("run", "--map", "--json").Expect(0);

        var map = new StoredMap(_box);
        Assert.Equal([Cart, Reader, Shell, Tax], run.Tests("passed").Order());
        Assert.All(["tax/tax.go", "tax/old.go", "tax/", "money/money.go"], part =>
            Assert.Equal([Cart, Tax], map.Users(part))
        );
        Assert.Equal([Cart], map.Users("cart/cart.go"));
        Assert.Equal([Tax], map.Users("tax/it_test.go"));
        Assert.Equal([Shell], map.Doubted());

        // Go lists this package only as a copy for the tests of tax.
        Assert.Equal([Tax], map.Users("_kit/kit.go"));

        // A program that names a way out of its folder may have read others' files before its log began.
        Assert.All(["tax/rates/eu/de.txt", "tax/rates/eu/", "tax/rates/us/"], part =>
            Assert.Equal([Cart, Reader, Shell, Tax], map.Users(part))
        );
        Assert.All(["tax/testdata/in.txt", "tax/words.txt"], part =>
            Assert.Equal([Reader, Shell, Tax], map.Users(part))
        );
        Assert.Equal([Reader, Shell], map.Users("shared/prices.txt"));
        Assert.Equal([Cart, Reader, Shell], map.Users("cart/plugins/"));
        Assert.Empty(map.Users("tax/README.md"));
    }

    private void WriteTest(string package, string body) =>
        _box.Write(
            $"{package}/it_test.go",
            $$"""
            package {{package}}
            import ("os"; "testing")
            var _ = os.Args
            func TestIt(t *testing.T) { {{body}} }
            """
        );
}
