using System.Text.RegularExpressions;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>A function on the way up from a touched one.</summary>
/// <param name="Function">The function.</param>
/// <param name="Cause">Why the touched one has changed.</param>
/// <param name="Sets">The <see cref="Callers.SetsOf">sets</see> that have every function on the way.</param>
internal sealed record Step(Site Function, Cause Cause, UInt128 Sets);

/// <summary>
/// Finds the functions that may have called a touched one, directly or not. A caller mentions the name, and ran in the
/// same test or fixture as all the functions below it.
/// </summary>
internal sealed partial class Callers(Modules modules, Touches touches)
{
    /// <summary>Sets share the bits of a mask, so it may claim too many of them, and never too few.</summary>
    private const int MaskBits = 128;

    private readonly UInt128[] _setsOfPart = new UInt128[touches.ByPart.Length];
    private readonly Dictionary<Site, UInt128> _followed = [];
    private readonly Dictionary<Outline, HashSet<string>> _libraries = [];

    /// <summary>Those of the functions that ran, and their callers, but for the ones that were given before.</summary>
    public List<Step> Upstream(List<KeyValuePair<Site, Cause>> touched)
    {
        MarkSetsWithTouchedParts();
        List<Step> upstream = [];
        List<Step> wave = [];
        foreach ((Site function, Cause cause) in touched)
        {
            AddIfNew(new Step(function, cause, SetsOf(function)), wave);
        }

        while (wave.Count > 0)
        {
            upstream.AddRange(wave);
            wave = CallersOf(wave);
        }

        return upstream;
    }

    /// <summary>The name by which a function is called: a constructor by that of its class.</summary>
    private static string CalledAs(Site function) =>
        function.Name.Name is "__init__" or "__new__" or "__post_init__" && function.Definition.Parent is { } type
            ? type.Name.Name
            : function.Name.Name;

    /// <summary>A dictionary's views are called, and properties of the same names are not.</summary>
    private static bool IsOfDictionary(Mention mention, Site callee) =>
        mention is { Name: "keys" or "values" or "items", IsCall: true } && callee.IsDecoratedWith("property");

    /// <summary>A name that begins the text before a dot.</summary>
    [GeneratedRegex(@"(?<![\w.])(?<name>\w+)\.\z", RegexOptions.RightToLeft)]
    private static partial Regex Receiver();

    [GeneratedRegex(@"^import (?<module>(?<top>\w+)[\w.]*)( as (?<alias>\w+))?\s*$", RegexOptions.Multiline)]
    private static partial Regex PlainImport();

    /// <summary>A mask of the sets that have both this function and a touched part.</summary>
    private UInt128 SetsOf(Site function) =>
        touches
            .NumbersOf(function.File, function.Name)
            .Aggregate(UInt128.Zero, (sets, part) => sets | _setsOfPart[part]);

    private void MarkSetsWithTouchedParts()
    {
        IEnumerable<PartSet> sets = touches.Recording.Tests.SelectMany(test => test.Shared.Append(test.Own)).Distinct();
        foreach ((int number, PartSet set) in sets.Index().Where(each => touches.In(each.Item) is not null))
        {
            UInt128 bit = UInt128.One << (number % MaskBits);
            foreach (int part in set)
            {
                _setsOfPart[part] |= bit;
            }
        }
    }

    private void AddIfNew(Step step, List<Step> wave)
    {
        UInt128 followed = _followed.GetValueOrDefault(step.Function);
        UInt128 fresh = step.Sets & ~followed;
        if (fresh == 0)
        {
            return;
        }

        _followed[step.Function] = followed | fresh;
        wave.Add(step with { Sets = fresh });
    }

    private List<Step> CallersOf(List<Step> callees)
    {
        ILookup<string, Step> byName = callees.ToLookup(step => CalledAs(step.Function));
        List<Step> callers = [];
        foreach (Mention mention in modules.Mentioning([.. byName.Select(step => step.Key)]))
        {
            UInt128 sets = SetsOfCaller(mention);
            Step[] called = [.. byName[mention.Name].Where(step => (step.Sets & sets) != 0 && MayCall(mention, step))];
            if (called.Length > 0)
            {
                UInt128 below = called.Aggregate(UInt128.Zero, (all, step) => all | step.Sets);
                AddIfNew(Above(called[0], mention.Site, below & sets), callers);
            }
        }

        // An inner function is called by its outer one, or by whoever that has given it to.
        foreach (Step inner in callees.Where(step => step.Function.Definition.Parent is { IsFunction: true }))
        {
            Site outer = inner.Function with { Definition = inner.Function.Definition.Parent! };
            AddIfNew(Above(inner, outer, inner.Sets & SetsOf(outer)), callers);
        }

        return callers;

        static Step Above(Step callee, Site caller, UInt128 sets) =>
            new(caller, callee.Cause.Through(callee.Function.Name.ToString(), 1), sets);
    }

    /// <summary>A statement that wraps a function in a cache is in no set, and stands for the wrapper.</summary>
    private UInt128 SetsOfCaller(Mention mention)
    {
        if (mention.Site.Name.Kind == PartKind.Statement && KeptState.In(mention.Site).Any())
        {
            return UInt128.MaxValue;
        }

        return mention.IsUse ? SetsOf(mention.Site) : 0;
    }

    private bool MayCall(Mention mention, Step step)
    {
        Site callee = step.Function;
        if (callee.Name.Kind == PartKind.Inner)
        {
            return mention.Site.File == callee.File
                && mention.Site.Name.ToString().StartsWith(callee.Name.Owner, StringComparison.Ordinal);
        }

        bool isMethod = callee.Name.Owner != "" && mention.Name == callee.Name.Name;
        var binding = new Binding(mention.Name, callee.File, isMethod ? Visibility.Attribute : Visibility.Global);
        bool isMeant = binding.IsMeantBy(mention, modules) || modules.Imports(mention.Site.File, mention.Name);
        return isMeant && !mention.IsOfLiteral && !IsOfDictionary(mention, callee) && !IsOfLibrary(mention);
    }

    /// <summary>Whether it is an attribute of a module from outside the project, as in <c>typing.cast</c>.</summary>
    private bool IsOfLibrary(Mention mention)
    {
        Outline outline = mention.Site.Outline;
        ReadOnlySpan<char> before = outline.Shape.AsSpan(mention.Site.Definition.Start..mention.Index);
        foreach (ValueMatch receiver in Receiver().EnumerateMatches(before))
        {
            return LibrariesOf(outline).Contains(before.Slice(receiver.Index, receiver.Length - 1).ToString());
        }

        return false;
    }

    /// <summary>The names under which a module imports modules that are not the project's.</summary>
    private HashSet<string> LibrariesOf(Outline outline)
    {
        if (!_libraries.TryGetValue(outline, out HashSet<string>? names))
        {
            names =
            [
                .. PlainImport()
                    .Matches(new string(outline.Shape))
                    .Where(import => !import.Groups["module"].Value.Split('.').Any(modules.IsLoaded))
                    .Select(import => import.Groups[import.Groups["alias"].Success ? "alias" : "top"].Value),
            ];
            _libraries[outline] = names;
        }

        return names;
    }
}
