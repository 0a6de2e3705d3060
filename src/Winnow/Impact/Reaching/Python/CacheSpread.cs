using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>
/// A result that is kept is computed by the first test that needs it, and later ones never enter the code behind it. So
/// this goes up from each touched function through its <see cref="Callers"/>. Where one of them has
/// <see cref="KeptState"/>, whatever reads that is touched too.
/// </summary>
internal sealed class CacheSpread(Modules modules, Touches touches)
{
    /// <summary>A reader says little about whether its test will fail.</summary>
    private const double ShareOfReader = 0.01;

    private readonly HashSet<Site> _visited = [];
    private readonly Callers _callers = new(modules, touches);

    public void Follow()
    {
        List<KeyValuePair<Site, Cause>> touched = [.. NewlyTouched(), .. ReadersOfTouchedFiles()];
        while (touched.Count > 0 && touches.Everything is null)
        {
            TouchReaders(_callers.Upstream(touched));
            touched = NewlyTouched();
        }
    }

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
                .Where(function => _visited.Add(function.Key)),
        ];

    /// <summary>
    /// The functions that have opened a touched file, though other calls of them may read other files.
    /// </summary>
    private List<KeyValuePair<Site, Cause>> ReadersOfTouchedFiles()
    {
        List<KeyValuePair<Site, Cause>> readers = [];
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
                Cause cause = file.Cause.Through(file.File.Path, 1);
                readers.AddRange(functions.Where(_visited.Add).Select(site => KeyValuePair.Create(site, cause)));
            }
        }

        return readers;
    }

    /// <summary>A test module keeps things for its tests. What it sets in other code is a patch.</summary>
    private bool MayRead(Mention mention, Binding kept)
    {
        string reader = modules.PathOf(mention.Site.File);
        bool isKeptByTests = FrameworkNames.IsTestModule(modules.PathOf(kept.File));
        if (isKeptByTests && !FrameworkNames.IsTestModule(reader) && !modules.IsImported(kept.File))
        {
            return false;
        }

        return kept.IsMeantBy(mention, modules) || modules.Imports(mention.Site.File, mention.Name);
    }

    private void TouchReaders(List<Step> upstream)
    {
        var kept = upstream
            .DistinctBy(step => step.Function)
            .SelectMany(step => KeptState.In(step.Function), (step, binding) => KeyValuePair.Create(binding, step))
            .ToLookup(each => each.Key.Name);
        foreach (Mention mention in modules.Mentioning([.. kept.Select(each => each.Key)]).Where(each => each.IsUse))
        {
            foreach ((Binding binding, Step writer) in kept[mention.Name])
            {
                if (MayRead(mention, binding))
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
}
