using Winnow.Runners.Dotnet.Running;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// xUnit makes a theory's rows anew for a run, and a row's unique id depends on its data. Selected by ids, a row whose
/// data has changed would be passed over, so theories are selected by the names of their methods.
/// </summary>
internal static class XunitSelection
{
    public const string Option = "filter-method";

    /// <summary>The lines of a response file that select the run's methods. Null where ids serve, or must.</summary>
    public static string[]? ByMethod(ModuleRun run)
    {
        if (run.Whole || !run.Module.IsXunit3 || !run.Cases.Exists(TestNode.HasParameters))
        {
            return null;
        }

        // The option ignores case, has wildcards, and cannot be combined with a query.
        HashSet<string> names = [.. run.Cases.Select(test => test.Name)];
        var anyCase = new HashSet<string>(names, StringComparer.OrdinalIgnoreCase);
        bool isExact =
            run.Listed.Cases.All(test => names.Contains(test.Key.Text) || !anyCase.Contains(test.Key.Text))
            && !names.Any(name => name.AsSpan().ContainsAny('*', '"'))
            && run.Module.Platform!.Value("filter-query") is null
            && run.Module.Platform.Value("filter") is null;
        return isExact ? [$"--{Option}", .. names.Select(name => $"\"{name}\"")] : null;
    }
}
