using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>
/// Follows changed names to the code that mentions them. No test enters a constant, so its users stand in for it: a
/// function that mentions it is touched, and a statement that does has changed in turn.
/// </summary>
internal sealed class NameSpread(Modules modules, Touches touches)
{
    private readonly HashSet<Binding> _bound = [];
    private readonly HashSet<string> _changedClasses = [];
    private List<Pending> _pending = [];

    /// <summary>Says that the name of a function, class or variable stands for something else.</summary>
    public void Rebind(int file, PartName part, Cause cause, bool onlyInspected = false)
    {
        Visibility visibility = part.Owner == "" ? Visibility.Global : Visibility.Attribute;
        if (Path.GetFileName(modules.PathOf(file)) == "conftest.py" && part.Kind != PartKind.Statement)
        {
            visibility = Visibility.Everywhere;
        }

        foreach (string name in part.Name.Split(' '))
        {
            Bind(
                new Binding(name, file, visibility) { OnlyInspected = onlyInspected },
                (part with { Name = name }).ToString(),
                cause
            );
        }
    }

    /// <param name="binding">The name.</param>
    /// <param name="subject">What messages call it.</param>
    /// <param name="cause">Why it has changed.</param>
    public void Bind(Binding binding, string subject, Cause cause)
    {
        if (_bound.Add(binding))
        {
            _pending.Add(new Pending(binding, subject, cause));
        }
    }

    /// <summary>Says that a statement outside functions may do something else.</summary>
    public void Restate(int file, PartName statement, Cause cause)
    {
        string path = modules.PathOf(file);
        if (
            statement.Name == ""
            || statement.Name == "pytestmark"
            || (statement.Owner == "" && statement.Name.Split(' ').Any(FrameworkNames.InModule))
        )
        {
            string why = $"code that runs when {path} is imported, {cause.Text}, may do anything";
            if (statement.Name == "")
            {
                touches.TouchEverything(why);
            }

            TouchAllFrom(file, why);
        }
        else if (statement.Owner == "" && !FrameworkNames.IsTestModule(path) && !modules.IsImported(file))
        {
            touches.TouchEverything($"{path}, {cause.Text}, is loaded by its name, as settings are");
        }

        if (statement.Name != "")
        {
            Rebind(file, statement, cause);
        }

        // Fields, enum members and options are read by code outside the project, and not by name.
        if (statement.Owner != "")
        {
            ChangeClass(file, statement.Owner, cause.Through(statement.ToString(), Cause.Near));
        }
    }

    /// <summary>Says that a class may behave differently for whoever enters its methods or names it.</summary>
    public void ChangeClass(int file, string type, Cause cause)
    {
        if (!_changedClasses.Add($"{file} {type}"))
        {
            return;
        }

        foreach (Part part in touches.Recording.Files[file].Parts.Where(part => part.Name.Owner == type))
        {
            touches.Touch(file, part.Name, cause.Through(type, Cause.Near));
        }

        PartName name = PartName.OfClass(type);
        Rebind(file, name, cause);

        // A class within another, such as Meta, holds that one's options.
        if (name.Owner != "")
        {
            ChangeClass(file, name.Owner, cause);
        }
    }

    /// <summary>Says that a class may behave differently for whoever enters a method that it inherits.</summary>
    public void TouchInherited(Lineage lineage, Cause cause)
    {
        Cause passedOn = cause.Through(lineage.Classes[0].Name.ToString(), Cause.Near * Cause.Near);
        foreach (Site method in lineage.InheritedMethods)
        {
            touches.Touch(method.File, method.Name, passedOn);
        }
    }

    /// <summary>Says that something in a module may bear on any test, or in a test module on any of its own.</summary>
    public void TouchAllFrom(int file, string why, bool onlyInTestModule = false)
    {
        string path = modules.PathOf(file);
        bool isTestModule = FrameworkNames.IsTestModule(path);
        if (isTestModule && (onlyInTestModule || !modules.IsImported(file)))
        {
            touches.TestFiles.TryAdd(path, why);
        }
        else if (!onlyInTestModule)
        {
            touches.TouchEverything(why);
        }
    }

    /// <summary>Follows all the names that have been given, and those that they lead to.</summary>
    public void Follow()
    {
        while (_pending.Count > 0)
        {
            List<Pending> wave = _pending;
            _pending = [];
            ILookup<string, Mention> mentions = modules
                .Mentioning([.. wave.Select(each => each.Binding.Name)])
                .ToLookup(mention => mention.Name);
            wave.ForEach(pending => ReachAll(pending, mentions[pending.Binding.Name]));
        }
    }

    private void ReachAll(Pending pending, IEnumerable<Mention> mentions)
    {
        (Binding binding, string subject, Cause cause) = pending;
        Site[] sites =
        [
            .. mentions
                .Where(mention => binding.IsMeantBy(mention, modules))
                .Select(mention => mention.Site)
                .Distinct(),
        ];
        int functions = sites.Count(site => site.Definition.IsFunction);
        foreach (Site site in sites)
        {
            double share = site.Definition.IsFunction ? Cause.Used / functions : Cause.Derived;
            Reach(site, binding, cause.Through(subject, share));
        }
    }

    private void Reach(Site site, Binding binding, Cause cause)
    {
        PartName name = site.Name;
        touches.Touch(site.File, name, cause);
        switch (name.Kind)
        {
            case PartKind.Statement when !AssignsOnly(site, binding.Name):
                Restate(site.File, name, cause);
                break;
            case PartKind.Import:
                // Mentions of a global name are found wherever they are, unless the import gives it another.
                bool isFound = name.Name == binding.Name && binding.Visibility != Visibility.Importers;
                Visibility visibility = isFound ? Visibility.Module : Visibility.Importers;
                Bind(binding with { Name = name.Name, File = site.File, Visibility = visibility }, name.Name, cause);
                break;
            case PartKind.Class when name.Name != binding.Name || site.File != binding.File:
                ChangeClass(site.File, name.ToString(), cause);
                break;
            case PartKind.Decoration or PartKind.Wrapping:
                Reach(site with { Definition = site.Outline.Definitions[site.Definition.Index + 1] }, binding, cause);
                Rebind(site.File, name, cause);
                break;
        }
    }

    /// <summary>Whether the statement has the name only as what it assigns, so that it is merely a namesake.</summary>
    private static bool AssignsOnly(Site statement, string name)
    {
        ReadOnlySpan<char> text = statement.Outline.TextOf(statement.Definition);
        return statement.Name.Name == name
            && text.StartsWith(name)
            && !text[name.Length..].Contains(name, StringComparison.Ordinal);
    }

    private sealed record Pending(Binding Binding, string Subject, Cause Cause);
}
