using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>
/// Finds who, beside those that entered it, meets a function that is new, gone or declared otherwise.
/// </summary>
internal sealed class FunctionEdits(Modules modules, Touches touches, NameSpread names)
{
    public void Apply(ModuleEdit edit)
    {
        if (edit.Part.Name.StartsWith("pytest_", StringComparison.Ordinal))
        {
            names.TouchAllFrom(edit.File, $"{edit.Part}, {edit.Cause.Text}, is a hook of pytest's");
        }
        else if (edit.Kind == EditKind.Added)
        {
            Add(edit);
        }
        else if (edit.Kind == EditKind.Removed)
        {
            Remove(edit);
        }
        else if (edit.Old is { } old && !old.Select(HeaderOf).SequenceEqual(edit.Now.Select(HeaderOf)))
        {
            ChangeSignature(edit);
        }
    }

    private static string HeaderOf(Site function)
    {
        ReadOnlySpan<char> code = function.Outline.Shape.AsSpan(
            (function.Definition.Decoration?.End ?? function.Definition.Start)..function.Definition.End
        );
        int closing = code.IndexOfAny(Site.EndsOfSignature);
        return code[..Math.Max(0, closing)].Trim().ToString();
    }

    /// <summary>A mock takes the signature of what it replaces, and never enters that.</summary>
    private void ChangeSignature(ModuleEdit edit)
    {
        Cause cause = edit.Cause.Scaled(Cause.Near);
        names.Rebind(edit.File, edit.Part, cause, onlyInspected: true);
        if (edit.Part.Owner != "")
        {
            names.Rebind(edit.File, PartName.OfClass(edit.Part.Owner), cause.Scaled(Cause.Near), onlyInspected: true);
        }
    }

    private void Add(ModuleEdit edit)
    {
        if (Array.Exists(edit.Now, function => function.IsDecoratedWith("fixture")))
        {
            // It may override a fixture that tests have only through another.
            names.TouchAllFrom(edit.File, $"the fixture {edit.Part} is new", onlyInTestModule: true);
            Array.ForEach(modules.Defining(edit.Part.Name), site =>
                touches.Touch(site.File, site.Name, edit.Cause.Through(edit.Part.ToString(), Cause.Derived))
            );
        }

        if (edit.Part.Owner != "")
        {
            AddMethod(edit);
            return;
        }

        if (FrameworkNames.InModule(edit.Part.Name))
        {
            names.TouchAllFrom(
                edit.File,
                $"{edit.Part} in {modules.PathOf(edit.File)} is new, and is called by its name"
            );
        }

        names.Rebind(edit.File, edit.Part, edit.Cause);
    }

    /// <summary>Whoever reaches a new override has so far entered the method that it overrides.</summary>
    private void AddMethod(ModuleEdit edit)
    {
        PartName method = edit.Part;
        if (modules.Find(edit.File, PartName.OfClass(method.Owner)).FirstOrDefault() is not { } type)
        {
            return;
        }

        var lineage = new Lineage(type, modules);
        Site[] overridden = [.. lineage.InheritedMethods.Where(site => site.Name.Name == method.Name)];
        Cause passedOn = edit.Cause.Through(method.ToString(), Cause.Derived);
        if (overridden.Length > 0 || edit.IsOfTest)
        {
            Array.ForEach(overridden, site => touches.Touch(site.File, site.Name, passedOn));
            return;
        }

        if (!FrameworkNames.InClass(method.Name))
        {
            names.Rebind(edit.File, method, edit.Cause);
            if (!lineage.HasForeignBase && modules.Mentioning([method.Name]).Exists(mention => mention.IsAttribute))
            {
                return;
            }
        }

        // Python, a framework or a name that is put together may call it on any instance.
        names.ChangeClass(edit.File, method.Owner, passedOn);
        names.TouchInherited(lineage, passedOn);
    }

    /// <summary>Those who called it have entered it. Others may have patched it, or asked if it is there.</summary>
    private void Remove(ModuleEdit edit)
    {
        if (edit.Part.Owner == "" || modules.Defining(edit.Part.Name).Length == 0)
        {
            names.Rebind(edit.File, edit.Part, edit.Cause);
        }
    }
}
