using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Winnow.Text;

namespace Winnow.Tests;

/// <summary>Holds the library's folders to the layers in docs/architecture.md.</summary>
public sealed class LayerTests
{
    /// <summary>Stands for the files that are in no folder.</summary>
    private const string Root = ".";

    /// <summary>A folder may use itself and those on earlier lines.</summary>
    private static readonly string[][] Layers =
    [
        [Root],
        ["Text"],
        ["Model"],
        ["Processes", "Results"],
        ["Ranking", "Selection", "Scheduling", "Covering", "Impact"],
        ["History"],
        ["Planning", "Coverage"],
        ["Runners", "Replaying"],
        ["Execution", "Reporting"],
        ["Configuration"],
        ["Api"],
    ];

    private static readonly string Library = Path.Join(Sandbox.Repository, "src", "Winnow");

    [Fact]
    public void No_folder_uses_one_beside_or_above_it()
    {
        IEnumerable<SyntaxTree> files = Directory
            .GetFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Select(path => Parse(Path.GetRelativePath(Library, path), File.ReadAllText(path)));
        Assert.Empty(Breaches([.. files]));
    }

    [Theory]
    [InlineData("Planning", "Execution")]
    [InlineData("Ranking", "Scheduling")]
    public void A_breach_is_found_even_with_no_using_directive(string user, string used)
    {
        SyntaxTree[] files =
        [
            Parse($"{used}/Limits.cs", "namespace Winnow; class Limits { public const int Most = 1; }"),
            Parse($"{user}/User.cs", "namespace Winnow; class User { int most = Limits.Most; }"),
        ];
        Assert.Contains($"{user}/User.cs:1 uses Limits of {used}", Breaches(files));
    }

    private static SyntaxTree Parse(string path, string text) =>
        CSharpSyntaxTree.ParseText(text, path: path.Replace('\\', '/'));

    private static string FolderOf(SyntaxTree file) => file.FilePath.Contains('/') ? file.FilePath.Split('/')[0] : Root;

    private static int LayerOf(string folder)
    {
        int layer = Array.FindIndex(Layers, folders => folders.Contains(folder));
        Assert.True(layer >= 0, $"the folder {folder} is in no layer");
        return layer;
    }

    private static bool MayUse(string user, string used) => user == used || LayerOf(used) < LayerOf(user);

    /// <summary>
    /// Binding every name would be slow, so only those are bound that a forbidden folder declares as a type or as an
    /// extension method.
    /// </summary>
    private static List<string> Breaches(SyntaxTree[] files)
    {
        MetadataReference runtime = MetadataReference.CreateFromFile(typeof(object).Assembly.Location);
        var compilation = CSharpCompilation.Create("Winnow", files, [runtime]);
        ILookup<string, string> foldersByName = files
            .SelectMany(file => DeclaredNames(file).Select(name => (Name: name, Folder: FolderOf(file))))
            .ToLookup(declared => declared.Name, declared => declared.Folder);
        var breaches = new List<string>();
        foreach (SyntaxTree file in files)
        {
            string folder = FolderOf(file);
            SemanticModel model = compilation.GetSemanticModel(file);
            IEnumerable<SimpleNameSyntax> suspects = file.GetRoot()
                .DescendantNodes()
                .OfType<SimpleNameSyntax>()
                .Where(name => foldersByName[name.Identifier.Text].Any(used => !MayUse(folder, used)));
            foreach (SimpleNameSyntax name in suspects)
            {
                if (DeclaringFolder(model, name) is { } used && !MayUse(folder, used))
                {
                    int line = name.GetLocation().GetLineSpan().StartLinePosition.Line + 1;
                    breaches.Add($"{file.FilePath}:{line} uses {name} of {used}");
                }
            }
        }

        return breaches;
    }

    private static IEnumerable<string> DeclaredNames(SyntaxTree file)
    {
        SyntaxNode[] nodes = [.. file.GetRoot().DescendantNodes()];
        IEnumerable<SyntaxToken> types = nodes.OfType<BaseTypeDeclarationSyntax>().Select(type => type.Identifier);
        IEnumerable<SyntaxToken> extensions = nodes
            .OfType<MethodDeclarationSyntax>()
            .Where(method => method.ParameterList.Parameters.Any(first => first.Modifiers.Any(SyntaxKind.ThisKeyword)))
            .Select(method => method.Identifier);
        return types.Concat(extensions).Select(name => name.Text);
    }

    /// <summary>
    /// Without the framework's assemblies a name may not bind wholly, and its candidates then stand in.
    /// </summary>
    private static string? DeclaringFolder(SemanticModel model, SimpleNameSyntax name)
    {
        SymbolInfo info = model.GetSymbolInfo(name);
        ISymbol? symbol = info.Symbol ?? info.CandidateSymbols.FirstOrDefault();
        if (symbol is INamespaceSymbol || symbol?.Locations.FirstOrDefault()?.SourceTree is not { } file)
        {
            return null;
        }

        return FolderOf(file);
    }
}
