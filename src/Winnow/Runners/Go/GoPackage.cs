using System.Text.Json;
using Winnow.Text;

namespace Winnow.Runners.Go;

/// <summary>What <c>go list -deps -test -json</c> says of a package, or of its copy for a test.</summary>
internal sealed class GoPackage(JsonElement json)
{
    private const string TestSuffix = "_test.go";

    /// <summary>A file that a build constraint leaves out counts too, since the constraint may change.</summary>
    private static readonly string[] FileLists =
    [
        .. "GoFiles CgoFiles CFiles CXXFiles MFiles HFiles FFiles SFiles SwigFiles SwigCXXFiles SysoFiles".Split(' '),
        .. "IgnoredGoFiles IgnoredOtherFiles EmbedFiles".Split(' '),
    ];

    public string ImportPath => json.Text("ImportPath") ?? "";

    public string Folder => json.Text("Dir") ?? "";

    public bool IsStandard => json.Is("Standard");

    public bool IsVendored => Folder.Split(Path.DirectorySeparatorChar).Contains("vendor");

    /// <summary>Whether it is the user's to edit, unlike a module's release, which go.mod stands for.</summary>
    public bool IsEditable
    {
        get
        {
            JsonElement module = json.Field("Module");
            JsonElement source =
                module.Field("Replace").ValueKind == JsonValueKind.Object ? module.Field("Replace") : module;
            return !IsStandard && Folder != "" && (source.Text("Version") is null || IsVendored);
        }
    }

    /// <summary>All the packages that it is linked with.</summary>
    public IEnumerable<string> Dependencies => Texts("Deps");

    public bool CanStartProcess => Texts("Imports").Contains("os/exec");

    public bool TestsCanStartProcess => Texts("TestImports").Concat(Texts("XTestImports")).Contains("os/exec");

    /// <summary>Whether it has code that can include files from anywhere.</summary>
    public bool HasForeignCode => Texts("CgoFiles").Concat(Texts("SFiles")).Any();

    /// <summary>The full paths of what it is built from, apart from its tests.</summary>
    public IEnumerable<string> Files =>
        PathsIn(FileLists).Where(file => !file.EndsWith(TestSuffix, StringComparison.Ordinal));

    public IEnumerable<string> TestFiles =>
        PathsIn("TestGoFiles", "XTestGoFiles", "IgnoredGoFiles")
            .Where(file => file.EndsWith(TestSuffix, StringComparison.Ordinal));

    /// <summary>The folders in which a new file could be embedded.</summary>
    public IEnumerable<string> EmbeddedFolders => FoldersOf("EmbedPatterns");

    public IEnumerable<string> TestEmbeddedFiles => PathsIn("TestEmbedFiles", "XTestEmbedFiles");

    public IEnumerable<string> TestEmbeddedFolders => FoldersOf("TestEmbedPatterns", "XTestEmbedPatterns");

    private IEnumerable<string> Texts(string list) => json.Items(list).Select(item => item.GetString()!);

    private IEnumerable<string> PathsIn(params string[] lists) =>
        lists.SelectMany(Texts).Select(file => Path.GetFullPath(file, Folder));

    private IEnumerable<string> FoldersOf(params string[] patternLists) =>
        patternLists.SelectMany(Texts).SelectMany(pattern => EmbedPattern.FoldersOf(pattern, Folder));
}
