using System.Text.RegularExpressions;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Finds, by the look of a function, what it leaves behind that may outlast a test.</summary>
internal static partial class KeptState
{
    // Pieces of patterns. A target of an assignment begins a line or follows another, unlike an annotation.
    private const string Target = @"(?<=(\n|\s=)[ \t]+)";
    private const string Item = @"\[[^\n]*?\]";
    private const string Assigned = @"\s*[-+|]?=(?!=)";
    private const string Filled = @"\.(setdefault|append|add|update|extend|insert)\(";
    private const string AnyClass = @"(cls|_?[A-Z]\w*|type\(self\)|self\.__class__)";
    private const string CachingWord = "cache|memo|lazy|once|singleton|reify";
    private const string CacheName = @"(?<name>\w*(?i:cache|memo)\w*)";

    /// <summary>The names under which it can be read.</summary>
    public static IEnumerable<Binding> In(Site function)
    {
        string code = function.Code.ToString();
        if (function.Name.Kind == PartKind.Statement)
        {
            // As in table = lru_cache(build_table).
            bool caches = function.Name.Name != "" && CachingCall().IsMatch(code);
            return caches ? [OwnName(function)] : [];
        }

        IEnumerable<string> stored = NamesIn(Store(), code)
            .Except(NamesIn(LocalVariable(), code))
            .Where(name => IsModuleVariable(function.Outline, name));
        IEnumerable<string> variables = NamesIn(OuterVariable(), code).Concat(stored);
        IEnumerable<string> attributes = NamesIn(LastingAttribute(), code)
            .Concat(NamesIn(LazyAttribute(), code))
            .Concat(LoadedFlags(code, function.Outline));
        List<Binding> kept =
        [
            .. variables.Select(name => new Binding(name, function.File, Visibility.Importers)),
            .. attributes.Select(name => new Binding(name, function.File, Visibility.Attribute)),
        ];
        if (
            function.Definition.Decoration is { } decorators
            && CachingDecorator().IsMatch(function.Outline.ShapeOf(decorators))
        )
        {
            kept.Add(OwnName(function));
        }

        return kept;
    }

    [GeneratedRegex(CachingWord, RegexOptions.IgnoreCase)]
    private static partial Regex CachingDecorator();

    /// <summary>A call of a wrapper, anywhere but in the body of a lambda.</summary>
    [GeneratedRegex($@"^[^=]*=((?!\blambda\b)[\s\S])*?({CachingWord})\w*\(", RegexOptions.IgnoreCase)]
    private static partial Regex CachingCall();

    [GeneratedRegex(@"\bglobal\s+(?<name>\w+)(\s*,\s*(?<name>\w+))*")]
    private static partial Regex OuterVariable();

    [GeneratedRegex(@"^\s+(?<name>\w+)\s*(:[^=\n]+)?=(?!=)", RegexOptions.Multiline)]
    private static partial Regex LocalVariable();

    /// <summary>An item or attribute that is set in, or added to, something that has a plain name.</summary>
    [GeneratedRegex(Target + @"(?<name>\w+)(\.\w+|" + Item + ")" + Assigned + @"|(?<![\w.])(?<name>\w+)" + Filled)]
    private static partial Regex Store();

    /// <summary>An attribute of a class that is set or filled, or one that is named as a cache and is filled.</summary>
    [GeneratedRegex(
        Target
            + AnyClass
            + @"\.(?<name>\w+)("
            + Item
            + ")?"
            + Assigned
            + @"|\b"
            + AnyClass
            + @"\.(?<name>\w+)"
            + Filled
            + "|"
            + Target
            + @"[\w.]+\."
            + CacheName
            + Item
            + Assigned
            + @"|\."
            + CacheName
            + Filled
    )]
    private static partial Regex LastingAttribute();

    /// <summary>An attribute that is set if it is found empty. Its object may be a module's or a fixture's.</summary>
    [GeneratedRegex(
        @"\bif\s+(not\s+self\.(?<name>\w+)\s*:|self\.(?<name>\w+)\s+is\s+(not\s+)?(None|\w*[A-Z_]\w*)\s*:"
            + @"|\w+\s+(not\s+)?in\s+self\.(?<name>\w+)\s*:)(?>(?s:.*?)\bself\.\k<name>("
            + Item
            + @")?\s*=\s*)(?!True|False|None)[^\W\d]"
    )]
    private static partial Regex LazyAttribute();

    /// <summary>Most imports are of modules, whose functions may well be called add or update.</summary>
    [GeneratedRegex("^[A-Z_]|cache|memo|regist|state")]
    private static partial Regex ImportedVariable();

    /// <summary>An attribute that says whether a method has loaded something yet.</summary>
    [GeneratedRegex(@"\bif\s+(not\s+self\.(?<name>\w+)|self\.(?<name>\w+)\s+is\s+None)\s*:\s*self\.(?<loader>\w+)\(\)")]
    private static partial Regex LoadedFlag();

    private static IEnumerable<string> LoadedFlags(string code, Outline module)
    {
        foreach (Match test in LoadedFlag().Matches(code))
        {
            string flag = test.Groups["name"].Value;
            bool setsItself = Regex.IsMatch(code, $@"\bself\.{flag}\s*=(?!=)");
            if (setsItself || MaySet(test.Groups["loader"].Value, flag))
            {
                yield return flag;
            }
        }

        // A method that is in another module, or that calls further ones, may set anything.
        bool MaySet(string method, string flag)
        {
            string[] bodies =
            [
                .. module
                    .Definitions.Where(each => each.IsFunction && each.Name.Name == method)
                    .Select(each => module.ShapeOf(each).ToString()),
            ];
            return bodies.Length == 0
                || Array.Exists(bodies, body =>
                    body.Contains(flag, StringComparison.Ordinal) || OwnCall().IsMatch(body)
                );
        }
    }

    [GeneratedRegex(@"\b(self|super\(\))\.\w+\(")]
    private static partial Regex OwnCall();

    private static Binding OwnName(Site site) =>
        new(site.Name.Name, site.File, site.Name.Owner == "" ? Visibility.Global : Visibility.Attribute);

    private static IEnumerable<string> NamesIn(Regex pattern, string code) =>
        pattern.Matches(code).SelectMany(match => match.Groups["name"].Captures).Select(name => name.Value);

    private static bool IsModuleVariable(Outline outline, string name) =>
        outline.Definitions.Exists(definition =>
            definition.Name is { Owner: "" } part
            && part.Name == name
            && (part.Kind == PartKind.Statement || (part.Kind == PartKind.Import && ImportedVariable().IsMatch(name)))
        );
}
