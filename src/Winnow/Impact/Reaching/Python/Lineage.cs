using System.Text.RegularExpressions;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching.Python;

/// <summary>A class and its ancestors in the project, as far as their names tell.</summary>
internal sealed partial class Lineage
{
    private readonly Modules _modules;
    private readonly HashSet<string> _seen = [];

    public Lineage(Site type, Modules modules)
    {
        _modules = modules;
        Classes = [type];
        for (int next = 0; next < Classes.Count; next++)
        {
            AddBasesOf(Classes[next]);
        }
    }

    /// <summary>The class comes first.</summary>
    public List<Site> Classes { get; }

    /// <summary>Whether a metaclass, or a base from outside the project, may do anything with it.</summary>
    public bool HasUnknownBase { get; private set; }

    /// <summary>Whether it has a base from outside the project that has methods to override.</summary>
    public bool HasForeignBase { get; private set; }

    /// <summary>Whether the mere definition of the class may leave a trace.</summary>
    public bool MayRegister => HasUnknownBase || InheritedMethods.Any(site => site.Name.Name == "__init_subclass__");

    public IEnumerable<Site> InheritedMethods => Classes.Skip(1).SelectMany(MethodsOf);

    public IEnumerable<Site> MethodsOf(Site type) =>
        _modules.All(type.File).Where(site => site.Definition.Parent == type.Definition && site.Definition.IsFunction);

    /// <summary>The last names of the bases and keywords in a header, whose type arguments have been removed.</summary>
    [GeneratedRegex(@"(?<=[(,=]\s*[\w.]*?)\b\w+(?=\s*[,)=(])")]
    private static partial Regex BaseName();

    [GeneratedRegex(@"\[(?>[^\[\]]+|(?<open>\[)|(?<-open>\]))*\]")]
    private static partial Regex TypeArguments();

    [GeneratedRegex(
        @"^(\w*(Error|Exception|Warning|Enum|Flag|TestCase)|object|ABC|Generic|Protocol|NamedTuple|TypedDict"
            + "|dict|list|set|tuple|str|int|float|bytes)$"
    )]
    private static partial Regex PlainBase();

    private void AddBasesOf(Site type)
    {
        int start = type.Definition.Decoration?.End ?? type.Definition.Start;
        ReadOnlySpan<char> code = type.Outline.Shape.AsSpan(start..type.Definition.End);
        string header = TypeArguments().Replace(code[..(code.IndexOf(':') + 1)].ToString(), "");
        foreach (string name in BaseName().Matches(header).Select(match => match.Value).Where(_seen.Add))
        {
            Site[] bases = [.. _modules.Defining(name).Where(site => site.Name.Kind == PartKind.Class && site != type)];
            HasForeignBase |= bases.Length == 0 && name is not ("object" or "ABC" or "Generic" or "Protocol");
            HasUnknownBase |= bases.Length == 0 && !PlainBase().IsMatch(name);
            Classes.AddRange(bases.Except(Classes));
        }
    }
}
