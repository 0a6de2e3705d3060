namespace Winnow.Model;

/// <summary>
/// pytest lists <c>t/test_a.py::C::m[x]</c> and reports it as <c>t.test_a.C.m[x]</c>. Only the way from listed to
/// reported is exact, so history is keyed by the reported form and the way back is used for display alone.
/// </summary>
internal static class PytestIds
{
    private const string Extension = ".py";
    private const string Separator = "::";

    /// <summary>The reported form of a node id. Any other id is returned as it is.</summary>
    public static string ReportedForm(string id)
    {
        int extension = id.IndexOf(Extension + Separator, StringComparison.Ordinal);
        if (extension < 0)
        {
            return id;
        }

        int bracket = id.IndexOf('[');
        int parameters = bracket < 0 ? id.Length : bracket;
        if (parameters < extension)
        {
            return id;
        }

        string module = id[..extension].Replace('/', '.');
        string names = id[(extension + Extension.Length)..parameters];
        return string.Concat(module, names.Replace(Separator, ".", StringComparison.Ordinal), id.AsSpan(parameters));
    }

    /// <summary>The likeliest node id of a reported test.</summary>
    public static string FromReport(string className, string name, string? file)
    {
        string module = ModuleOfFile(className, file) ?? ModuleBeforeClasses(className);
        string classes = className[module.Length..].Replace(".", Separator, StringComparison.Ordinal);
        return $"{module}{Extension}{classes}{Separator}{name}";
    }

    /// <summary>The file without its extension, where the report names one and the class is in it.</summary>
    private static string? ModuleOfFile(string className, string? file)
    {
        if (file is null || !file.EndsWith(Extension, StringComparison.Ordinal))
        {
            return null;
        }

        string module = file[..^Extension.Length].Replace('\\', '/');
        bool holdsClass = $"{className}.".StartsWith($"{module.Replace('/', '.')}.", StringComparison.Ordinal);
        return holdsClass ? module : null;
    }

    /// <summary>By convention, classes start with a capital and modules do not.</summary>
    private static string ModuleBeforeClasses(string className)
    {
        string[] parts = className.Split('.');
        int lastOfModule = Array.FindLastIndex(parts, part => part is not [>= 'A' and <= 'Z', ..]);
        return string.Join('/', parts[..(Math.Max(lastOfModule, 0) + 1)]);
    }
}
