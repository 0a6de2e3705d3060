using System.Text.RegularExpressions;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>
/// A result that is kept is computed by the first test that needs it, and the later ones never enter the code behind it.
/// So this goes up from each touched function through its callers. Where one of them keeps something beyond its call,
/// whatever reads that is touched too. A caller is a function that mentions the name and ran in the same test.
/// </summary>
internal sealed partial class CacheSpread(Modules modules, Touches touches, NameSpread names)
{
    private readonly HashSet<Site> _visited = [];

    public void Follow()
    {
        List<KeyValuePair<Site, Cause>> wave = NewlyTouched();
        while (wave.Count > 0 && touches.Everything is null)
        {
            bool[] ranAlongside = PartsBesideTouched();
            while (wave.Count > 0)
            {
                wave.ForEach(step => RebindKept(step.Key, step.Value));
                wave = CallersOf(wave, ranAlongside);
            }

            names.Follow();
            wave = [];
        }
    }

    [GeneratedRegex("cache|memo|lazy|once|singleton|reify", RegexOptions.IgnoreCase)]
    private static partial Regex CachingDecorator();

    [GeneratedRegex(@"\b(global|nonlocal)\s+(?<name>\w+)(\s*,\s*(?<name>\w+))*")]
    private static partial Regex OuterVariable();

    /// <summary>An item that is set or added to something that has a plain name.</summary>
    [GeneratedRegex(
        @"(?<![\w.])(?<name>\w+)(\[[^\n]*?\]\s*=(?!=)|\.\w+\s*=(?!=)|\.(setdefault|append|add|update|extend|insert)\()"
    )]
    private static partial Regex Store();

    /// <summary>An attribute of a class that is set, or one that is named as a cache and is filled.</summary>
    [GeneratedRegex(
        @"(\bcls|\b[A-Z]\w*|type\(self\)|__class__)\.(?<name>\w+)(\[[^\n]*?\])?\s*=(?!=)"
            + @"|\.(?<name>\w*(?i:cache|memo)\w*)(\[[^\n]*?\]\s*=(?!=)|\.setdefault\()"
    )]
    private static partial Regex LastingAttribute();

    private static IEnumerable<string> NamesIn(Regex pattern, string code) =>
        pattern.Matches(code).SelectMany(match => match.Groups["name"].Captures).Select(name => name.Value);

    /// <summary>The name by which a function is called: a constructor by that of its class.</summary>
    private static string CalledAs(Site function) =>
        function.Name.Name is "__init__" or "__new__" or "__post_init__" && function.Definition.Parent is { } type
            ? type.Name.Name
            : function.Name.Name;

    private List<KeyValuePair<Site, Cause>> NewlyTouched() =>
        [
            .. touches
                .WithFiles()
                .Where(touch =>
                    touch.Value.Part.Kind is PartKind.Function or PartKind.Inner
                    && Outline.IsPython(touch.Value.File.Path)
                )
                .SelectMany(
                    touch => modules.Find(touch.Key, touch.Value.Part),
                    (touch, site) => KeyValuePair.Create(site, touch.Value.Cause)
                )
                .Where(step => _visited.Add(step.Key)),
        ];

    /// <summary>By number, whether a part is in any set that has a touched one.</summary>
    private bool[] PartsBesideTouched()
    {
        bool[] beside = new bool[touches.ByPart.Length];
        IEnumerable<PartSet> sets = touches.Recording.Tests.SelectMany(test => test.Shared.Append(test.Own)).Distinct();
        foreach (PartSet set in sets.Where(set => touches.In(set) is not null))
        {
            foreach (int part in set)
            {
                beside[part] = true;
            }
        }

        return beside;
    }

    private List<KeyValuePair<Site, Cause>> CallersOf(List<KeyValuePair<Site, Cause>> callees, bool[] ranAlongside)
    {
        var causes = new Dictionary<string, Cause>();
        foreach ((Site callee, Cause cause) in callees.Where(step => Ran(step.Key)))
        {
            causes.TryAdd(CalledAs(callee), cause.Through(callee.Name.ToString(), 1));
        }

        return
        [
            .. modules
                .Mentioning([.. causes.Keys])
                .Where(mention =>
                    mention.Site.Definition.IsFunction
                    && IsCall(mention)
                    && Ran(mention.Site)
                    && _visited.Add(mention.Site)
                )
                .Select(mention => KeyValuePair.Create(mention.Site, causes[mention.Name])),
        ];

        bool Ran(Site site) => touches.NumbersOf(site.File, site.Name).Any(part => ranAlongside[part]);
    }

    /// <summary>A function's own header mentions its name too.</summary>
    private static bool IsCall(Mention mention) =>
        !mention.Site.Outline.Shape.AsSpan(..mention.Index).TrimEnd().EndsWith("def");

    private void RebindKept(Site function, Cause cause)
    {
        Cause kept = cause.Through(function.Name.ToString(), Knobs.Get("class", 0.1));
        if (
            function.Definition.Decoration is { } decorators
            && CachingDecorator().IsMatch(function.Outline.ShapeOf(decorators))
        )
        {
            names.Rebind(function.File, function.Name, kept);
        }

        string code = function.Code.ToString();
        IEnumerable<string> stored = NamesIn(Store(), code).Where(name => IsModuleVariable(function.Outline, name));
        foreach (string name in NamesIn(OuterVariable(), code).Concat(stored))
        {
            names.Bind(new Binding(name, function.File, Visibility.Global), name, kept);
        }

        foreach (string name in NamesIn(LastingAttribute(), code))
        {
            names.Bind(new Binding(name, function.File, Visibility.Attribute), name, kept);
        }
    }

    private static bool IsModuleVariable(Outline outline, string name) =>
        outline.Definitions.Exists(definition =>
            definition.Name is { Owner: "", Kind: PartKind.Statement or PartKind.Import } part && part.Name == name
        );
}
