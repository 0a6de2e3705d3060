using System.Text.RegularExpressions;
using Winnow.Impact.Changes;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>Works out what each edit of a Python module can change, beside the edited part itself.</summary>
internal sealed partial class PythonEdits(Modules modules, Touches touches)
{
    private readonly NameSpread _names = new(modules, touches);

    /// <summary>Whether pytest, unittest or Python itself looks a module's name up.</summary>
    public static bool IsReadByFramework(string name) => FrameworkName().IsMatch(name);

    public static PartName ClassNamed(string fullName)
    {
        int dot = fullName.LastIndexOf('.');
        return new PartName(fullName[..Math.Max(0, dot)], fullName[(dot + 1)..], PartKind.Class);
    }

    /// <param name="file">The module's number.</param>
    /// <param name="edit">The edit.</param>
    /// <param name="cause">Where it comes from.</param>
    /// <param name="before">The module before it, if that is known.</param>
    public void Apply(int file, Edit edit, Cause cause, Outline? before)
    {
        PartName part = edit.Part;
        if (edit.Kind == EditKind.Added && IsInNewClass(file, part))
        {
            return;
        }

        switch (part.Kind)
        {
            case PartKind.Function when part.Name.StartsWith("pytest_", StringComparison.Ordinal):
                touches.TouchEverything($"{part}, {cause.Text}, is a hook of pytest's");
                break;
            case PartKind.Function when edit.Kind == EditKind.Added:
                AddFunction(file, part, cause);
                break;
            case PartKind.Function when edit.Kind == EditKind.Removed:
                RemoveFunction(file, part, cause);
                break;
            case PartKind.Class:
                EditClass(file, edit, cause, Versions(file, edit, before));
                break;
            case PartKind.Decoration or PartKind.Wrapping:
                EditDecorators(file, edit, cause, Versions(file, edit, before));
                break;
            case PartKind.Statement:
                _names.Restate(file, part, cause);
                break;
            case PartKind.Import:
                EditImport(file, edit, cause);
                break;
            case PartKind.Export or PartKind.Docstring:
                _names.Rebind(file, part, cause with { Weight = cause.Weight * Cause.Near });
                break;
        }
    }

    /// <summary>To be called once all the edits have been applied.</summary>
    public void FollowNames() => _names.Follow();

    /// <summary>To be called last.</summary>
    public void FollowCaches() => new CacheSpread(modules, touches).Follow();

    [GeneratedRegex(
        "^(pytest.*|collect_ignore.*|(setup|teardown)(_module|_function)?|(setUp|tearDown)Module|load_tests"
            + "|__(getattr|dir|all|path|test)__)$"
    )]
    private static partial Regex FrameworkName();

    [GeneratedRegex(@"^\s*@(\w+\.)*(?<name>\w+)", RegexOptions.Multiline)]
    private static partial Regex DecoratorName();

    private static bool IsTest(PartName part) => part.Name.StartsWith("test", StringComparison.OrdinalIgnoreCase);

    private static bool IsSpecial(string name) => name is ['_', '_', .., '_', '_'];

    private bool WasMapped(int file, PartName part) => touches.NumbersOf(file, part).Any();

    private bool IsInNewClass(int file, PartName part) => part.Owner != "" && !WasMapped(file, ClassNamed(part.Owner));

    /// <summary>The part as it was and as it is. Null where what it was is not known.</summary>
    private Site[]? Versions(int file, Edit edit, Outline? before)
    {
        if (before is null && edit.Kind != EditKind.Added)
        {
            return null;
        }

        IEnumerable<Definition> old = before?.Definitions.Where(each => each.Name == edit.Part) ?? [];
        return [.. old.Select(each => new Site(file, before!, each)), .. modules.Find(file, edit.Part)];
    }

    /// <summary>Whether any decorator is not a function of the project that keeps nothing.</summary>
    private bool MayRegister(Site decorators) =>
        DecoratorName()
            .Matches(decorators.Code.ToString())
            .Any(decorator =>
            {
                Site[] functions = [.. modules.Defining(decorator.Groups["name"].Value)];
                return functions.Length == 0
                    || Array.Exists(functions, function =>
                        !function.Definition.IsFunction || function.Name.Owner != "" || KeptState.In(function).Any()
                    );
            });

    private void AddFunction(int file, PartName function, Cause cause)
    {
        if (function.Owner != "")
        {
            AddMethod(file, function, cause);
            return;
        }

        if (IsReadByFramework(function.Name))
        {
            touches.TouchEverything($"{function} in {modules.PathOf(file)} is new, and is called by its name");
        }

        _names.Rebind(file, function, cause);
    }

    /// <summary>Whoever reaches a new override has so far entered the method that it overrides.</summary>
    private void AddMethod(int file, PartName method, Cause cause)
    {
        if (modules.Find(file, ClassNamed(method.Owner)).FirstOrDefault() is not { } type)
        {
            return;
        }

        var lineage = new Lineage(type, modules);
        Site[] overridden = [.. lineage.InheritedMethods.Where(site => site.Name.Name == method.Name)];
        Cause passedOn = cause.Through(method.ToString(), Cause.Derived);
        if (overridden.Length > 0 || IsTest(method))
        {
            Array.ForEach(overridden, site => touches.Touch(site.File, site.Name, passedOn));
            return;
        }

        if (!IsSpecial(method.Name))
        {
            _names.Rebind(file, method, cause);
            if (!lineage.HasUnknownBase && modules.Mentioning([method.Name]).Exists(mention => mention.IsAttribute))
            {
                return;
            }
        }

        // Python, a framework or a name that is put together may call it on any instance.
        _names.ChangeClass(file, method.Owner, passedOn);
        foreach (Site inherited in lineage.InheritedMethods)
        {
            touches.Touch(inherited.File, inherited.Name, passedOn.Through(method.Owner, Cause.Near * Cause.Near));
        }
    }

    /// <summary>
    /// Those who called it have entered it. Others may have patched it, or asked whether it is there.
    /// </summary>
    private void RemoveFunction(int file, PartName function, Cause cause)
    {
        if (function.Owner == "" || modules.Defining(function.Name).Length == 0)
        {
            _names.Rebind(file, function, cause);
        }
    }

    private void EditClass(int file, Edit edit, Cause cause, Site[]? versions)
    {
        _names.ChangeClass(file, edit.Part.ToString(), cause);
        if (IsTest(edit.Part) && edit.Kind != EditKind.Changed)
        {
            return;
        }

        // A base class may keep a register of its subclasses.
        _names.Bind(new Binding("__subclasses__", file, Visibility.Attribute), edit.Part.ToString(), cause);
        if (versions?.Any(type => new Lineage(type, modules).MayRegister) ?? true)
        {
            touches.TouchEverything($"the bases of {edit.Part}, {cause.Text}, may register it anywhere");
        }
    }

    private void EditDecorators(int file, Edit edit, Cause cause, Site[]? versions)
    {
        PartName function = edit.Part with { Kind = PartKind.Function };
        PartName type = edit.Part with { Kind = PartKind.Class };
        touches.Touch(file, function, cause);
        if (edit.Part.Kind == PartKind.Decoration && !IsTest(edit.Part) && (versions?.Any(MayRegister) ?? true))
        {
            touches.TouchEverything($"a decorator of {edit.Part}, {cause.Text}, may register it anywhere");
        }

        if (WasMapped(file, type))
        {
            _names.ChangeClass(file, type.ToString(), cause);
        }
        else if (WasMapped(file, function) && modules.Find(file, function).Any() && !IsTest(edit.Part))
        {
            // A wrapper may answer without calling the function.
            _names.Rebind(file, function, cause);
        }
    }

    private void EditImport(int file, Edit edit, Cause cause)
    {
        string name = edit.Part.Name;
        bool isUsed = modules.MentionsIn(file, name).Exists(mention => mention.Site.Name.Kind != PartKind.Import);
        if (name == PythonStatements.AllNames || (!isUsed && IsProjectModule(file, edit)))
        {
            touches.TouchEverything($"an import in {modules.PathOf(file)}, {cause.Text}, may be there for its effects");
        }

        Visibility visibility = edit.Kind == EditKind.Added ? Visibility.Module : Visibility.Importers;
        _names.Bind(
            new Binding(name, file, visibility),
            $"the import of {name}",
            cause with
            {
                Weight = cause.Weight * Cause.Used,
            }
        );
    }

    /// <summary>
    /// An unused import that goes with its last use is no loss, unless it loaded a module of the project.
    /// </summary>
    private bool IsProjectModule(int file, Edit import) =>
        import.Kind != EditKind.Removed
        || touches.Recording.Files.Any(other =>
            other.Path != modules.PathOf(file)
            && $"/{other.Path}"
                .Replace("/__init__.py", ".py")
                .EndsWith($"/{import.Part.Name}.py", StringComparison.Ordinal)
        );
}
