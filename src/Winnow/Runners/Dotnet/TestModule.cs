namespace Winnow.Runners.Dotnet;

/// <summary>A built test assembly: one project for one target framework.</summary>
/// <param name="Project">The project's full path.</param>
/// <param name="Assembly">The assembly's full path.</param>
/// <param name="Framework">Its target framework moniker.</param>
internal sealed record TestModule(string Project, string Assembly, string Framework)
{
    /// <summary>Whether <c>dotnet test</c> would use Microsoft.Testing.Platform for it, and not VSTest.</summary>
    public bool UsesPlatform { get; init; }

    /// <summary>The path of its .runsettings file.</summary>
    public string? RunSettings { get; init; }

    /// <summary>The project's own test filter.</summary>
    public string? Filter { get; init; }

    public string Name => Path.GetFileName(Assembly);

    public string Folder => Path.GetDirectoryName(Assembly)!;

    /// <summary>How to start it as a program.</summary>
    public string[] Command =>
        Assembly.EndsWith(".exe", StringComparison.OrdinalIgnoreCase) ? [Assembly] : ["dotnet", Assembly];

    public bool HasVsTestHost => Has("testhost.dll") || Framework.StartsWith(".NETFramework", StringComparison.Ordinal);

    public bool HasVsTestAdapter
    {
        get
        {
            var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
            return Directory.GetFiles(Folder, "*TestAdapter.dll", anyCase).Length > 0;
        }
    }

    public bool IsNUnit => Has("NUnit3.TestAdapter.dll");

    public bool IsXunit3 => Has("xunit.v3.core.dll");

    public bool IsMSTest =>
        Has("MSTest.TestAdapter.dll") || Has("Microsoft.VisualStudio.TestPlatform.MSTest.TestAdapter.dll");

    private bool Has(string file) => File.Exists(Path.Join(Folder, file));
}
