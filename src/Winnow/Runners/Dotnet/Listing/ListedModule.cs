using Winnow.Model;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>A module, and the cases that it has listed.</summary>
/// <param name="module">The module.</param>
/// <param name="cases">The cases that may run.</param>
/// <param name="excluded">Those that are explicit, or that the project's filter excludes.</param>
internal sealed class ListedModule(TestModule module, List<TestCase> cases, List<TestCase> excluded)
{
    private readonly ILookup<string, TestCase> _byName = cases.Concat(excluded).ToLookup(test => test.Name);

    public TestModule Module => module;

    public ILookup<TestId, TestCase> Cases { get; } = cases.ToLookup(test => test.Id);

    public List<TestCase> Excluded => excluded;

    public IEnumerable<TestCase> All => cases.Concat(excluded);

    /// <summary>For each class, the names of what ties it to other classes.</summary>
    public Dictionary<string, string[]> Ties { get; init; } = [];

    /// <summary>The listed cases of this name.</summary>
    public IEnumerable<TestCase> Named(string name) => _byName[name];

    /// <summary>Has the next run list the module anew, because this one did not go as the listing said.</summary>
    public void Distrust()
    {
        if (module.ListingFile is { } file)
        {
            new KeptListing(file).Delete();
        }
    }
}
