using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>
/// A result that is kept is computed by the first test that needs it, and later ones never enter the code behind it. So
/// this goes up from each touched function through its callers. Where one of them has <see cref="KeptState"/>, whatever
/// reads that is touched too. A caller is a function that mentions the name, and ran beside a touched function.
/// </summary>
internal sealed class CacheSpread(Modules modules, Touches touches)
{
    /// <summary>A reader says little about whether its test will fail.</summary>
    private const double ShareOfReader = 0.01;

    private readonly HashSet<Site> _visited = [];

    /// <summary>By number, whether a part is in any set that has a touched one.</summary>
    private readonly bool[] _ranBeside = new bool[touches.ByPart.Length];

    public void Follow()
    {
        List<Step> touched = [.. NewlyTouched(), .. ReadersOfTouchedFiles()];
        while (touched.Count > 0 && touches.Everything is null)
        {
            MarkPartsBesideTouched();
            List<Step> upstream = [];
            for (List<Step> wave = touched.FindAll(step => Ran(step.Function)); wave.Count > 0; wave = CallersOf(wave))
            {
                upstream.AddRange(wave);
            }

            TouchReaders(upstream);
            touched = NewlyTouched();
        }
    }

    /// <summary>The name by which a function is called: a constructor by that of its class.</summary>
    private static string CalledAs(Site function) =>
        function.Name.Name is "__init__" or "__new__" or "__post_init__" && function.Definition.Parent is { } type
            ? type.Name.Name
            : function.Name.Name;

    /// <summary>Whether it is neither the name in a header nor what is assigned to.</summary>
    private static bool IsUse(Mention mention)
    {
        char[] shape = mention.Site.Outline.Shape;
        ReadOnlySpan<char> after = shape.AsSpan(mention.Index + mention.Name.Length).TrimStart();
        return mention.Site.Definition.IsFunction
            && !shape.AsSpan(..mention.Index).EndsWith("def ")
            && after is not ['=', not '=', ..];
    }

    private bool Ran(Site function) => touches.NumbersOf(function.File, function.Name).Any(part => _ranBeside[part]);

    private List<Step> NewlyTouched() =>
        [
            .. touches
                .WithFiles()
                .Where(touch =>
                    touch.Value.Part.Kind is PartKind.Function or PartKind.Inner
                    && Outline.IsPython(touch.Value.File.Path)
                )
                .SelectMany(
                    touch => modules.Find(touch.Key, touch.Value.Part),
                    (touch, site) => new Step(site, touch.Value.Cause)
                )
                .Where(step => _visited.Add(step.Function)),
        ];

    /// <summary>
    /// The functions that have opened a touched file, though other calls of them may read other files.
    /// </summary>
    private List<Step> ReadersOfTouchedFiles()
    {
        List<Step> readers = [];
        IEnumerable<PartSet> readings = touches
            .Recording.Tests.SelectMany(test => test.Shared)
            .Where(set => set.Origin == PartSet.Reading);
        foreach (PartSet reading in readings.Distinct())
        {
            if (touches.In(reading) is { File.Form: FileForm.Plain or FileForm.Folder } file)
            {
                IEnumerable<Site> functions = reading
                    .ToList()
                    .Select(touches.PartAt)
                    .SelectMany(part => modules.Find(part.Key, part.Value));
                readers.AddRange(
                    functions.Where(_visited.Add).Select(site => new Step(site, file.Cause.Through(file.File.Path, 1)))
                );
            }
        }

        return readers;
    }

    private void MarkPartsBesideTouched()
    {
        IEnumerable<PartSet> sets = touches.Recording.Tests.SelectMany(test => test.Shared.Append(test.Own)).Distinct();
        foreach (PartSet set in sets.Where(set => touches.In(set) is not null))
        {
            foreach (int part in set)
            {
                _ranBeside[part] = true;
            }
        }
    }

    private List<Step> CallersOf(List<Step> callees)
    {
        ILookup<string, Step> byName = callees.ToLookup(step => CalledAs(step.Function));
        List<Step> callers = [];
        foreach (Mention mention in modules.Mentioning([.. byName.Select(step => step.Key)]))
        {
            bool wrapsInCache = mention.Site.Name.Kind == PartKind.Statement && KeptState.In(mention.Site).Any();
            if (!wrapsInCache && !(IsUse(mention) && Ran(mention.Site)))
            {
                continue;
            }

            Step? callee = byName[mention.Name].FirstOrDefault(step => MayCall(mention, step.Function));
            if (callee is not null && _visited.Add(mention.Site))
            {
                callers.Add(new Step(mention.Site, callee.Cause.Through(callee.Function.Name.ToString(), 1)));
            }
        }

        // An inner function is called by its outer one, or by whoever that has given it to.
        foreach (
            (Site inner, Cause cause) in callees.Where(step => step.Function.Definition.Parent is { IsFunction: true })
        )
        {
            Site outer = inner with { Definition = inner.Definition.Parent! };
            if (Ran(outer) && _visited.Add(outer))
            {
                callers.Add(new Step(outer, cause.Through(inner.Name.ToString(), 1)));
            }
        }

        return callers;
    }

    private bool MayCall(Mention mention, Site callee)
    {
        if (callee.Name.Kind == PartKind.Inner)
        {
            return mention.Site.File == callee.File
                && mention.Site.Name.ToString().StartsWith(callee.Name.Owner, StringComparison.Ordinal);
        }

        bool isMethod = callee.Name.Owner != "" && mention.Name == callee.Name.Name;
        var binding = new Binding(mention.Name, callee.File, isMethod ? Visibility.Attribute : Visibility.Global);
        return binding.IsMeantBy(mention, modules) || modules.Imports(mention.Site.File, mention.Name);
    }

    private void TouchReaders(List<Step> upstream)
    {
        var kept = upstream
            .SelectMany(step => KeptState.In(step.Function), (step, binding) => KeyValuePair.Create(binding, step))
            .ToLookup(each => each.Key.Name);
        foreach (Mention mention in modules.Mentioning([.. kept.Select(each => each.Key)]).Where(IsUse))
        {
            foreach ((Binding binding, Step writer) in kept[mention.Name])
            {
                if (binding.IsMeantBy(mention, modules) || modules.Imports(mention.Site.File, mention.Name))
                {
                    touches.Touch(
                        mention.Site.File,
                        mention.Site.Name,
                        writer.Cause.Through(writer.Function.Name.ToString(), ShareOfReader)
                    );
                }
            }
        }
    }

    private sealed record Step(Site Function, Cause Cause);
}
