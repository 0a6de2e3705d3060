using Winnow.Runners.Dotnet.Mapping.Instrumenting;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Footprints;

/// <summary>What the assemblies that are not instrumented can do, to judge by what they refer to.</summary>
/// <param name="folder">The module's output folder.</param>
/// <param name="own">The names of the instrumented assemblies.</param>
internal sealed class Libraries(string folder, HashSet<string> own)
{
    /// <summary>They have code for files and processes, which a test's assertions do not come to.</summary>
    private static readonly string[] TestTools =
    [
        "xunit",
        "nunit",
        "MSTest",
        "TUnit",
        "Microsoft.Testing.",
        "Microsoft.TestPlatform.",
        "Microsoft.VisualStudio.Test",
        "FSharp.Core",
    ];

    /// <summary>It starts a process only to show the difference when an approval has failed.</summary>
    private const string DiffViewer = "DiffEngine";

    /// <summary>Parts of the shared frameworks that read files.</summary>
    private static readonly string[] SharedReaders =
    [
        "Microsoft.AspNetCore",
        "Microsoft.Extensions.Configuration",
        "Microsoft.Extensions.FileProviders",
        "Microsoft.Extensions.Hosting",
    ];

    private readonly Dictionary<string, Reach> _reaches = [];
    private readonly Dictionary<string, (Reach Reach, string[] References)> _read = [];

    public bool IsOwn(string name) => own.Contains(name);

    public bool ListsTypes(string name) => ReachOf(name).HasFlag(Reach.ListsTypes);

    /// <summary>What a library or those that it refers to can do.</summary>
    public Reach ReachOf(string name)
    {
        if (!_reaches.TryGetValue(name, out Reach reach))
        {
            reach = Gather(name, []);
            _reaches.Add(name, reach);
        }

        return reach;
    }

    private static Reach ReachOfMember(string type, string member)
    {
        bool opensFile =
            type is "System.IO.File" or "System.IO.FileInfo" or "System.IO.Directory" or "System.IO.DirectoryInfo"
            || (member == ".ctor" && type is "System.IO.FileStream" or "System.IO.StreamReader");

        // The probe hears of the assemblies that a library loads.
        return opensFile
            ? Reach.ReadsFiles
            : KnownCalls.ReachOf(type, member) & (Reach.StartsProcess | Reach.ReadsCode | Reach.ListsTypes);
    }

    private Reach Gather(string name, HashSet<string> seen)
    {
        if (!seen.Add(name) || IsOwn(name) || name == DiffViewer || TestTools.Any(name.StartsWith))
        {
            return Reach.None;
        }

        if (!_read.TryGetValue(name, out (Reach Reach, string[] References) library))
        {
            library = Read(name);
            _read.Add(name, library);
        }

        return library.References.Aggregate(library.Reach, (reach, other) => reach | Gather(other, seen));
    }

    private (Reach Reach, string[] References) Read(string name)
    {
        using AssemblyFile? file = AssemblyFile.Open(Path.Join(folder, $"{name}.dll"));
        if (file is null)
        {
            return (SharedReaders.Any(name.StartsWith) ? Reach.ReadsFiles : Reach.None, []);
        }

        Reach reach = file.UsedMembers.Aggregate(Reach.None, (all, used) =>
            all | ReachOfMember(used.Type, used.Member)
        );
        return (reach, [.. file.References]);
    }
}
