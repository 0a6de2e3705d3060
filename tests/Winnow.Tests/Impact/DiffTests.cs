using Winnow.Impact;
using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Impact.Source;
using Winnow.Model;

namespace Winnow.Tests.Impact;

public sealed class DiffTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    /// <summary>Neither test's id has a word of the change, so only the source can tell them apart.</summary>
    [Theory]
    [InlineData(
        "t/test_a.py",
        "class TestA:\n  def test_one(self): x()\n  def test_two(self): @",
        "t/test_a.py::TestA::test_@[1]",
        "one",
        "two"
    )]
    [InlineData(
        "A.Tests/A.cs",
        "namespace N;\nclass A {\n[Fact] void One() { X(); }\n[Row(1)] void Two(int n) => @; }",
        "N.A.@",
        "One",
        "Two"
    )]
    [InlineData(
        "a/a_test.go",
        "package a\n\nfunc TestOne(t *T) { x() }\nfunc TestTwo(t *T) { @ }",
        "example.org/a.Test@",
        "One",
        "Two"
    )]
    [InlineData("a_test.cc", "TEST(A, One) { x(); }\nTEST_P(A, Two) { @; }", "Sizes/A.@/1", "One", "Two")]
    [InlineData(
        "test/p/A.java",
        "package p;\nclass One { void a() { x(); } }\nclass Two { void a() { @; } }",
        "p.@",
        "One",
        "Two"
    )]
    [InlineData("a.robot", "*** Test Cases ***\nCase One\n    X\nCase Two\n    @", "A.Case @", "One", "Two")]
    [InlineData("two.test.ts", "it('works', () => { @ })", "@.test.ts", "one", "two")]
    public async Task The_test_whose_source_has_the_words_of_a_change_rises_and_an_edited_one_is_known(
        string file,
        string source,
        string id,
        string unrelated,
        string related
    )
    {
        _box.Write(file, source.Replace("@", "applyDiscount(coupon)"));
        _box.Write("src/prices.c", "int apply_discount(int c) {\n  return 1;\n}\n");
        _box.CommitFiles();
        TestId[] ids = [new(id.Replace("@", unrelated)), new(id.Replace("@", related))];

        _box.Replace("src/prices.c", "return 1", "return 2");
        ChangeImpact ofCode = await ImpactAsync(ids);
        _box.Replace(file, "coupon", "voucher");
        ChangeImpact ofTest = await ImpactAsync(ids);

        Assert.True(ofCode.Lifts[1] > 10 * ofCode.Lifts[0]);
        Assert.False(ofCode.IsEdited(1));
        Assert.Equal([false, true], [ofTest.IsEdited(0), ofTest.IsEdited(1)]);
    }

    [Fact]
    public async Task Odd_files_and_settings_of_git_leave_every_changed_file_known()
    {
        string[] edited =
        [
            "project/a b é.py",
            "project/broken.py",
            "project/huge.py",
            "project/image.png",
            "shared.py",
        ];
        string[] quoted = OperatingSystem.IsWindows() ? [] : ["project/\"q\".py"];
        Array.ForEach([.. edited, .. quoted, "project/old.py"], name => _box.Write(name, "x = 1\n-- y\n"));
        _box.CommitFiles();
        Array.ForEach(["diff.mnemonicPrefix", "diff.relative", "diff.renames"], key =>
            _box.Program("git", "config", key, "true")
        );
        _box.Program("git", "config", "color.diff", "always");
        Array.ForEach([.. edited, .. quoted], name => _box.Write(name, "x = 2\n++ y\n"));
        _box.Write("project/broken.py", "x = (\n");
        _box.Write("project/huge.py", new string('x', SourceFile.MostTextBytes + 1));
        _box.Write("project/image.png", "\0");
        _box.Program("git", "mv", "project/old.py", "project/new.py").Expect(0);

        Diff diff = await GitDiff.ReadAsync(_box["project"], "HEAD");

        string[] names = [.. edited, .. quoted, "project/new.py", "project/old.py"];
        Assert.Equal(names.Order(StringComparer.Ordinal), diff.Names);
        Assert.Equal(
            ["../shared.py", "a b é.py", "new.py"],
            diff.Files.Where(file => file.Edits is not null).Select(file => file.Path).Order(StringComparer.Ordinal)
        );
        Assert.Equal(["x = 1", "-- y"], diff.Files.Single(file => file.Path == "a b é.py").Hunks![0].Removed);
        Assert.Equal(
            [1.0],
            ChangeImpact.Of(new ImpactRequest(diff), [new TestId("huge.py::t")], () => ImpactMap.Empty).Lifts
        );
    }

    [Theory]
    [InlineData("GITHUB_BASE_REF", "trunk")]
    [InlineData("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "trunk")]
    [InlineData("SYSTEM_PULLREQUEST_TARGETBRANCH", "refs/heads/trunk")]
    [InlineData("CHANGE_TARGET", "trunk")]
    public async Task Auto_finds_the_base_of_a_pull_request(string variable, string value)
    {
        _box.Commit();
        string commit = _box.Program("git", "rev-parse", "HEAD").Out.Trim();
        _box.Program("git", "update-ref", "refs/remotes/origin/trunk", commit).Expect(0);
        _box.Commit();

        Assert.Equal(commit, await BaseRevision.FindAsync(_box.Root, "auto", name => name == variable ? value : ""));
    }

    [Theory]
    [InlineData("trunk", "this clone is shallow")]
    [InlineData(null, "needs a pull request")]
    public async Task Auto_says_what_is_missing(string? branch, string message)
    {
        _box.Commit();
        _box.Commit();
        using var clone = new Sandbox();
        clone.Program("git", "clone", "--quiet", "--depth", "1", "--no-local", _box.Root, ".").Expect(0);

        InputException error = await Assert.ThrowsAsync<InputException>(() =>
            BaseRevision.FindAsync(clone.Root, "auto", name => name == "GITHUB_BASE_REF" ? branch : null)
        );

        Assert.Contains(message, error.Message);
    }

    private async Task<ChangeImpact> ImpactAsync(TestId[] ids) =>
        ChangeImpact.Of(new ImpactRequest(await GitDiff.ReadAsync(_box.Root, "HEAD")), ids, () => ImpactMap.Empty);
}
