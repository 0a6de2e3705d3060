using Winnow.Model;
using Winnow.Runners.Dotnet;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class ListingKeyTests : IDisposable
{
    private static readonly Agent Local = new("local");

    private readonly Sandbox _box = new();

    private TestModule Module =>
        new(_box["T.csproj"], _box["T.dll"], ".NETCoreApp") { ShortFramework = "net", VsTest = new VsTestOptions() };

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("T.dll")]
    [InlineData("Referenced.dll")]
    [InlineData("xunit.runner.json")]
    public void A_file_that_changes_but_keeps_its_length_and_date_changes_the_key(string file)
    {
        _box.Write(file, "one");
        DateTime date = File.GetLastWriteTimeUtc(_box[file]);
        long? before = ListingKey.Of(Module, Local);

        _box.Write(file, "two");
        File.SetLastWriteTimeUtc(_box[file], date);

        Assert.NotEqual(before, ListingKey.Of(Module, Local));
    }

    [Fact]
    public void Each_filter_setting_and_variable_has_a_key_of_its_own()
    {
        TestModule[] modules =
        [
            Module,
            Module with
            {
                Filter = "Name~A",
            },
            Module with
            {
                VsTest = new VsTestOptions { Overrides = ["xUnit.PreEnumerateTheories=false"] },
            },
            Module with
            {
                Variables = new() { ["A"] = "b" },
            },
        ];

        Assert.Distinct(modules.Select(module => ListingKey.Of(module, Local)));
    }
}
