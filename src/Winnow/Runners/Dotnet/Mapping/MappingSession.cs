using System.Collections.Concurrent;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Probe;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Listing;
using Winnow.Runners.Dotnet.Mapping.Footprints;
using Winnow.Runners.Dotnet.Mapping.Instrumenting;

namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>
/// The mapping of one run. Each module runs on instrumented copies of the project's assemblies, or where that cannot
/// be, as it is and unmapped.
/// </summary>
internal sealed class MappingSession(MapRecorder map, BuiltCode code, Scratch scratch)
{
    private const string ProbeFile = $"{ProbeCalls.Assembly}.dll";

    private readonly DateTime _built = DateTime.UtcNow;
    private readonly ConcurrentDictionary<OwnAssembly, Lazy<InstrumentedAssembly>> _copies = [];

    /// <summary>By the path of the test assembly's copy.</summary>
    private readonly ConcurrentDictionary<string, MappedModule> _mapped = [];

    private readonly Lazy<string> _probe = new(() => scratch.Unpack(ProbeFile));

    private readonly ConcurrentQueue<string> _notices = [];

    /// <summary>
    /// Lists a module's instrumented copy, which is then the one that runs. Safe for several threads.
    /// </summary>
    public async Task<ListedModule?> ListAsync(TestModule module, Func<TestModule, Task<ListedModule?>> list)
    {
        if (TryPrepare(module) is not { } mapped)
        {
            return await list(module);
        }

        ReadAhead(mapped.Code);
        if (await TryListAsync(mapped.Copy, list) is { } listed && listed.All.Any())
        {
            _mapped[mapped.Copy.Assembly] = mapped;
            return listed;
        }

        // An adapter that cannot load the copy may report no error.
        ListedModule? plain = await list(module);
        if (plain is not null && plain.All.Any())
        {
            GiveUp(module, "its instrumented copy could not be listed");
        }

        return plain;
    }

    /// <summary>Records what the tests used, and keeps what they wrote. To be called once they have all run.</summary>
    public void Finish(ListedModule[] modules, Action<string> notice)
    {
        Record(modules);
        CopyBack();
        foreach (string text in _notices.Order(StringComparer.Ordinal))
        {
            notice(text);
        }
    }

    /// <summary>Works out the checksums while a host starts. A fault is kept for whoever asks for them next.</summary>
    private static void ReadAhead(ModuleCode own) =>
        new Thread(() => Array.ForEach(own.Assemblies, assembly => assembly.TryRead())) { IsBackground = true }.Start();

    private static async Task<ListedModule?> TryListAsync(TestModule copy, Func<TestModule, Task<ListedModule?>> list)
    {
        try
        {
            return await list(copy);
        }
        catch (RunnerException)
        {
            return null;
        }
    }

    private void Record(ListedModule[] modules)
    {
        var files = new UsedFiles(map, _built);
        var read = new List<ModuleFootprints>();
        HashSet<TestId> unmapped = [];
        foreach (ListedModule listed in modules)
        {
            if (TryRead(listed, files) is { } footprints)
            {
                read.Add(footprints);
                continue;
            }

            // Another module may have mapped a test of the same name.
            unmapped.UnionWith(listed.Cases.Select(test => test.Key));
        }

        read.ForEach(footprints => footprints.Record(unmapped));
        map.AddLanguages(UsedFiles.Languages);
    }

    private void CopyBack()
    {
        foreach (MappedModule mapped in _mapped.Values)
        {
            try
            {
                mapped.Mirror.CopyBack();
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                _notices.Enqueue(
                    $"not all the files that {mapped.Original.Title} wrote could be kept: {error.Message}"
                );
            }
        }
    }

    private static Exception FirstOf(Exception error) => (error as AggregateException)?.InnerException ?? error;

    private static string Explain(Exception error) =>
        error is BadImageFormatException { FileName: { } file }
            ? $"{Path.GetFileName(file)} cannot be instrumented: {error.Message}"
            : error.Message;

    private void GiveUp(TestModule module, string cause) =>
        _notices.Enqueue($"the tests of {module.Title} are not mapped, so any change affects them: {cause}");

    private MappedModule? TryPrepare(TestModule module)
    {
        if (code.Problems.TryGetValue(module.Assembly, out string? problem))
        {
            GiveUp(module, problem);
            return null;
        }

        try
        {
            return Prepare(module, code.Modules[module.Assembly]);
        }
        catch (Exception error) when (BuiltCode.IsUnreadable(FirstOf(error)))
        {
            GiveUp(module, Explain(FirstOf(error)));
            return null;
        }
    }

    private MappedModule Prepare(TestModule module, ModuleCode own)
    {
        var copies = new InstrumentedAssembly[own.Assemblies.Length];
        Parallel.For(0, copies.Length, index => copies[index] = CopyOf(own.Assemblies[index], own));
        var mirror = new Mirror(module.Folder, map.Top, home: NewFolder());
        foreach (string file in copies.SelectMany(copy => copy.Files).Append(_probe.Value))
        {
            File.Copy(file, Path.Join(mirror.Folder, Path.GetFileName(file)), overwrite: true);
        }

        // A test may start another of the project's programs from this folder.
        foreach (string file in Directory.GetFiles(mirror.Folder, $"*{DepsFile.Extension}"))
        {
            new DepsFile(file).SaveWithProbe(file);
        }

        string logs = NewFolder();
        File.WriteAllLines(Path.Join(mirror.Folder, LogFormat.SettingsFile), [$"{code.IdCount}", logs]);
        mirror.Seal();
        return new MappedModule(module, mirror, own, copies, logs);
    }

    private InstrumentedAssembly CopyOf(OwnAssembly assembly, ModuleCode own) =>
        _copies
            .GetOrAdd(assembly, _ => new(() => Instrumenter.Copy(assembly.Path, assembly.Ids, own.Names, NewFolder())))
            .Value;

    private ModuleFootprints? TryRead(ListedModule listed, UsedFiles files)
    {
        if (!_mapped.TryGetValue(listed.Module.Assembly, out MappedModule? mapped))
        {
            return null;
        }

        try
        {
            return new ModuleFootprints(listed, mapped, map, files);
        }
        catch (Exception error) when (BuiltCode.IsUnreadable(error))
        {
            GiveUp(mapped.Original, Explain(error));
            return null;
        }
    }

    private string NewFolder() => Directory.CreateDirectory(scratch.NewPath("")).FullName;
}
