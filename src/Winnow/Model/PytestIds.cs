namespace Winnow.Model;

/// <summary>
/// pytest lists <c>t/test_a.py::C::m[x]</c> and reports it as <c>t.test_a.C.m[x]</c>. Only the way from listed to
/// reported is exact, so history is keyed by the reported form and the way back is used for display alone.
/// </summary>
internal static class PytestIds
{
    /// <summary>The reported form of a node id. Any other id is returned as it is.</summary>
    public static string Key(string id)
    {
        int file = id.IndexOf(".py::", StringComparison.Ordinal);
        int parameters =
            file < 0 ? -1
            : id.IndexOf('[') is >= 0 and int bracket ? bracket
            : id.Length;
        if (parameters <= file)
        {
            return id;
        }

        string names = id[(file + 3)..parameters].Replace("::", ".", StringComparison.Ordinal);
        return string.Concat(id[..file].Replace('/', '.'), names, id.AsSpan(parameters));
    }

    /// <summary>The likeliest node id: the module is the file, if the report names it, or else ends before the first class.</summary>
    public static string FromReport(string className, string name, string? file)
    {
        string? stem = file?.EndsWith(".py", StringComparison.Ordinal) == true ? file[..^3].Replace('\\', '/') : null;
        if (stem is null || !(className + ".").StartsWith(stem.Replace('/', '.') + ".", StringComparison.Ordinal))
        {
            string[] parts = className.Split('.');
            int module = Array.FindLastIndex(parts, part => part is not [>= 'A' and <= 'Z', ..]);
            stem = string.Join('/', parts[..(Math.Max(module, 0) + 1)]);
        }

        return $"{stem}.py{className[stem.Length..].Replace(".", "::", StringComparison.Ordinal)}::{name}";
    }
}
