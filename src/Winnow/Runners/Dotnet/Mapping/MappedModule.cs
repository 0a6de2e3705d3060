using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>A test module that runs from a mirror, on instrumented assemblies.</summary>
/// <param name="Original">The module as it was built.</param>
/// <param name="Mirror">Where it runs.</param>
/// <param name="Code">The code that it can run.</param>
/// <param name="Instrumented">The copy of each of that code's assemblies, in their order.</param>
/// <param name="Logs">The folder in which its processes write their logs.</param>
internal sealed record MappedModule(
    TestModule Original,
    Mirror Mirror,
    ModuleCode Code,
    InstrumentedAssembly[] Instrumented,
    string Logs
)
{
    /// <summary>The module that is listed and run.</summary>
    public TestModule Copy { get; } = Original.MovedTo(Mirror.Folder);
}
