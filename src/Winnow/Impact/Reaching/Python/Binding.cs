using System.Text.RegularExpressions;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Where a name can be seen from.</summary>
internal enum Visibility
{
    /// <summary>Its own module only.</summary>
    Module,

    /// <summary>That, and modules that name that one.</summary>
    Importers,

    /// <summary>Any module that imports it, by any route.</summary>
    Global,

    /// <summary>Anywhere, after a dot.</summary>
    Attribute,

    /// <summary>Anywhere, as a fixture is.</summary>
    Everywhere,
}

/// <summary>A name that may stand for something else now.</summary>
/// <param name="Name">The name.</param>
/// <param name="File">The number of the module that binds it.</param>
/// <param name="Visibility">Where it can be seen from.</param>
internal sealed partial record Binding(string Name, int File, Visibility Visibility)
{
    /// <summary>
    /// Whether only its docstring or signature has changed, which shows to code that looks and does not call.
    /// </summary>
    public bool OnlyInspected { get; init; }

    /// <summary>Whether a mention of the name may mean this one.</summary>
    public bool IsMeantBy(Mention mention, Modules modules)
    {
        Site site = mention.Site;
        if (OnlyInspected && site.Name.Kind != PartKind.Import && (mention.IsCall || !site.Definition.IsFunction))
        {
            return false;
        }

        if (site.File == File || Visibility == Visibility.Everywhere)
        {
            // A method's default values are worked out in its class.
            return Visibility != Visibility.Attribute
                || mention.IsAttribute
                || !site.Definition.IsFunction
                || mention.IsInHeader;
        }

        return Visibility switch
        {
            Visibility.Attribute => mention.IsAttribute,
            Visibility.Global => MayBeImported(mention),
            Visibility.Importers => MayBeImported(mention) && NamesModule(mention, modules.PathOf(File)),
            _ => false,
        };
    }

    private static bool MayBeImported(Mention mention) =>
        mention.IsAttribute
        || mention.Site.Name.Kind == PartKind.Import
        || HasImportOf(mention)
        || ImportsAll(mention.Site.Outline);

    /// <summary>An import within a function or a block is no part of its own.</summary>
    private static bool HasImportOf(Mention mention)
    {
        ReadOnlySpan<char> code = mention.Site.Code;
        foreach (ValueMatch import in ImportedNames().EnumerateMatches(code))
        {
            if (code.Slice(import.Index, import.Length).Contains(mention.Name, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex(@"\bimport\b\s*(\([^)]*|(\\\n|[^\n])*)")]
    private static partial Regex ImportedNames();

    private static bool ImportsAll(Outline outline) =>
        outline.Shape.AsSpan().Contains("import *", StringComparison.Ordinal);

    private static bool NamesModule(Mention mention, string path)
    {
        string module = Path.GetFileNameWithoutExtension(path);
        return module == "__init__" || mention.Site.Outline.Text.Contains(module, StringComparison.Ordinal);
    }
}
