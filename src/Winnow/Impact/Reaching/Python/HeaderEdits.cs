using System.Text.RegularExpressions;
using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Follows edits of bases and decorators, which run on import and may register what they define.</summary>
internal sealed partial class HeaderEdits(Modules modules, Touches touches, NameSpread names)
{
    public void ApplyToClass(ModuleEdit edit)
    {
        names.ChangeClass(edit.File, edit.Part.ToString(), edit.Cause);
        if (edit.IsOfTest && edit.Kind != EditKind.Changed)
        {
            return;
        }

        Lineage[] lineages = [.. edit.Versions.Select(type => new Lineage(type, modules))];
        if (edit.Kind == EditKind.Changed)
        {
            Array.ForEach(lineages, lineage => names.TouchInherited(lineage, edit.Cause));
        }

        names.Bind(new Binding("__subclasses__", edit.File, Visibility.Attribute), edit.Part.ToString(), edit.Cause);
        if (edit.Old is null || Array.Exists(lineages, lineage => lineage.MayRegister))
        {
            names.TouchAllFrom(edit.File, $"the bases of {edit.Part}, {edit.Cause.Text}, may register it anywhere");
        }
    }

    public void ApplyToDecorators(ModuleEdit edit)
    {
        PartName function = edit.Part with { Kind = PartKind.Function };
        PartName type = edit.Part with { Kind = PartKind.Class };
        touches.Touch(edit.File, function, edit.Cause);
        if (
            edit.Part.Kind == PartKind.Decoration
            && !edit.IsOfTest
            && (edit.Old is null || edit.Versions.Any(MayRegister))
        )
        {
            names.TouchAllFrom(edit.File, $"a decorator of {edit.Part}, {edit.Cause.Text}, may register it anywhere");
        }

        if (
            edit.Part.Owner != ""
            && edit.Versions.Any(decorators => decorators.Code.Contains("abstract", StringComparison.Ordinal))
        )
        {
            names.ChangeClass(edit.File, edit.Part.Owner, edit.Cause);
        }

        if (touches.Has(edit.File, type))
        {
            names.ChangeClass(edit.File, type.ToString(), edit.Cause);
        }
        else if (touches.Has(edit.File, function) && modules.Find(edit.File, function).Any() && !edit.IsOfTest)
        {
            // A wrapper may answer without calling the function.
            names.Rebind(edit.File, function, edit.Cause);
        }
    }

    [GeneratedRegex(@"^\s*@(\w+\.)*(?<name>\w+)", RegexOptions.Multiline)]
    private static partial Regex DecoratorName();

    private static bool OnlyWraps(Site definition) =>
        definition.Name is { Kind: PartKind.Function, Owner: "" } && !KeptState.In(definition).Any();

    /// <summary>Whether any decorator is other than a function of the project that keeps nothing.</summary>
    private bool MayRegister(Site decorators) =>
        DecoratorName()
            .Matches(decorators.Code.ToString())
            .Select(decorator => modules.Defining(decorator.Groups["name"].Value))
            .Any(definitions => definitions.Length == 0 || !Array.TrueForAll(definitions, OnlyWraps));
}
