using System.Text.RegularExpressions;
using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Follows edits of the assignments and imports that run when a module is imported.</summary>
internal sealed partial class StatementEdits(Modules modules, NameSpread names)
{
    public void Apply(ModuleEdit edit)
    {
        names.Restate(edit.File, edit.Part, edit.Cause);
        foreach (Binding kept in edit.Versions.SelectMany(CalledBy).SelectMany(KeptState.In))
        {
            names.Bind(kept, edit.Part.ToString(), edit.Cause);
        }

        // Code outside the project reads such a variable, as Django reads urlpatterns.
        if (edit is { Kind: EditKind.Changed, Part: { Owner: "", Name: not "" } } && !IsMentioned(edit))
        {
            names.TouchAllFrom(edit.File, $"{edit.Part}, {edit.Cause.Text}, is read by no code of the project");
        }
    }

    public void ApplyToImport(ModuleEdit edit)
    {
        string name = edit.Part.Name;
        if (name == PythonStatements.AllNames || MayBeForItsEffects(edit))
        {
            string path = modules.PathOf(edit.File);
            names.TouchAllFrom(edit.File, $"an import in {path}, {edit.Cause.Text}, may be there for its effects");
        }

        Visibility visibility = edit.Kind == EditKind.Added ? Visibility.Module : Visibility.Importers;
        names.Bind(new Binding(name, edit.File, visibility), $"the import of {name}", edit.Cause.Scaled(Cause.Used));
    }

    [GeneratedRegex(@"\w+(?=\()")]
    private static partial Regex Call();

    [GeneratedRegex(@"\bfrom\s+[\w.]*?(?<module>\w+)\s+import\b", RegexOptions.RightToLeft)]
    private static partial Regex ImportSource();

    private static bool IsUsed(Site import) =>
        Modules
            .MentionsIn(import.File, import.Outline, import.Name.Name)
            .Exists(mention => mention.Site.Name.Kind != PartKind.Import);

    /// <summary>The last name of the module that an import takes a name from; empty for a plain import.</summary>
    private static string SourceOf(Site import)
    {
        Definition first = import
            .Outline.Definitions.Take(import.Definition.Index + 1)
            .Last(each =>
                each.Kind == PartKind.Import
                && import.Outline.ShapeOf(each).Contains("import", StringComparison.Ordinal)
            );
        return ImportSource().Match(import.Outline.ShapeOf(first).ToString()).Groups["module"].Value;
    }

    /// <summary>The project's functions that a statement calls, and the constructors.</summary>
    private IEnumerable<Site> CalledBy(Site statement) =>
        Call()
            .Matches(statement.Code.ToString())
            .Select(call => call.Value)
            .Distinct()
            .SelectMany(modules.Defining)
            .SelectMany(called =>
                called.Definition.IsFunction
                    ? [called]
                    : modules.Find(called.File, new PartName(called.Name.ToString(), "__init__", PartKind.Function))
            );

    private bool IsMentioned(ModuleEdit edit) =>
        modules
            .Mentioning([.. edit.Part.Name.Split(' ')])
            .Exists(mention => mention.Site.Name != edit.Part && mention.Site.Name.Kind != PartKind.Export);

    /// <summary>
    /// An unused import does something if it loads a module that was not loaded, or was the one to load it.
    /// </summary>
    private bool MayBeForItsEffects(ModuleEdit edit)
    {
        if (edit.Kind == EditKind.Removed)
        {
            return modules.IsLoaded(edit.Part.Name) && edit.Old?.Any(IsUsed) != true;
        }

        return !edit.Now.All(import =>
            IsUsed(import) || SourceOf(import) is "__future__" || modules.IsLoaded(SourceOf(import))
        );
    }
}
