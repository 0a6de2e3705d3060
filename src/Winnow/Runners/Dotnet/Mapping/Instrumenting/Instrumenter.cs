using Mono.Cecil;
using Mono.Cecil.Cil;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Writes a copy of an assembly that tells the probe what runs.</summary>
internal sealed class Instrumenter
{
    private static readonly string[] TestFrameworks =
    [
        "xunit",
        "nunit.framework",
        "MSTest.TestFramework",
        "Microsoft.VisualStudio.TestPlatform.TestFramework",
        "TUnit",
    ];

    private readonly ModuleDefinition _module;
    private readonly ProbeIds _ids;
    private readonly CecilNames _names = new();
    private readonly FactReader _facts;
    private readonly OwnWrites _writes;
    private readonly LibraryCallbacks _callbacks;
    private readonly ProbeCalls _probe;
    private readonly MethodFacts?[] _methods;
    private readonly List<(string Type, int Row)> _innerGetters = [];

    /// <summary>Whether a test framework may call its methods.</summary>
    private readonly bool _hasEntries;

    private Instrumenter(ModuleDefinition module, AssemblyFile file, ProbeIds ids, IReadOnlySet<string> own)
    {
        _module = module;
        _ids = ids;
        _facts = new FactReader(file, _names);
        _writes = new OwnWrites(_names);
        _callbacks = new LibraryCallbacks(own);
        _probe = new ProbeCalls(module);
        _methods = new MethodFacts?[ids.Methods + 1];
        _hasEntries = module.AssemblyReferences.Any(reference => TestFrameworks.Any(reference.Name.StartsWith));
    }

    /// <param name="path">The assembly.</param>
    /// <param name="ids">The ids of its methods.</param>
    /// <param name="own">The names of the project's assemblies.</param>
    /// <param name="folder">An empty folder for the copy.</param>
    /// <exception cref="BadImageFormatException">It cannot be instrumented.</exception>
    public static InstrumentedAssembly Copy(string path, ProbeIds ids, IReadOnlySet<string> own, string folder)
    {
        try
        {
            using var resolver = new NearbyResolver(Path.GetDirectoryName(path)!);
            var reading = new ReaderParameters
            {
                AssemblyResolver = resolver,
                InMemory = true,
                SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
                ThrowIfSymbolsAreNotMatching = false,
            };
            using var module = ModuleDefinition.ReadModule(path, reading);
            using AssemblyFile file = AssemblyFile.Open(path)!;
            return new Instrumenter(module, file, ids, own).WriteTo(folder, Path.GetFileName(path));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Cecil has no exception of its own for what it cannot read or write.
            throw new BadImageFormatException(error.Message, path, error);
        }
    }

    private static bool IsMarked(MethodDefinition method) =>
        method.HasCustomAttributes
        && method.CustomAttributes.Any(use => !AttributeRoles.IsForTools(use.AttributeType.Namespace));

    private InstrumentedAssembly WriteTo(string folder, string name)
    {
        TypeDefinition[] all = [.. _module.GetTypes()];
        TypeFacts[] types = [.. all.Where(type => !CecilNames.IsGenerated(type)).Select(_facts.Read)];
        HashSet<string> declared = [.. _facts.NamedByAttributes(_module.Assembly)];
        foreach (TypeDefinition type in all)
        {
            bool isTestClass = _hasEntries && type.Methods.Any(IsMarked);
            foreach (MethodDefinition method in type.Methods.Where(method => method.HasBody))
            {
                Instrument(method, isTestClass);
            }
        }

        _module.Write(Path.Join(folder, name), new WriterParameters { WriteSymbols = _module.HasSymbols });
        return new InstrumentedAssembly(Directory.GetFiles(folder), _methods, types, declared, _innerGetters);
    }

    private void Instrument(MethodDefinition method, bool ofTestClass)
    {
        int row = (int)method.MetadataToken.RID;
        if (!_hasEntries && PlainAccessors.IsAutomatic(method))
        {
            return;
        }

        if (!_hasEntries && PlainAccessors.IsInner(method))
        {
            _innerGetters.Add((_names.Of(method.DeclaringType), row));
            return;
        }

        MethodFacts facts = _facts.Read(method);
        _methods[row] = facts;
        Dictionary<Instruction, Keeper> caches = new CacheFinder(method, facts, _names, _writes).Find();
        var rewriter = new MethodRewriter(method, _probe);
        foreach (
            Instruction original in method.Body.Instructions.Where(each => each.Operand is MethodReference).ToArray()
        )
        {
            var target = (MethodReference)original.Operand;
            Instruction call = original;
            if (caches.TryGetValue(call, out Keeper keeper))
            {
                call = rewriter.AddCache(call, keeper, _ids.OfCache(row));
            }

            if (
                KnownCalls.UseOfPath(_names.Of(target.DeclaringType), target) is { } use
                && MethodRewriter.IsPlainCall(call)
            )
            {
                rewriter.AddUse(call, use);
            }
        }

        rewriter.AddHit(_ids.OfMethod(row));
        facts.IsCallback = _callbacks.Has(method);
        if (facts.IsCallback)
        {
            rewriter.AddCallback(_ids.OfCache(row));
        }

        bool isOfClosure = method.DeclaringType.IsNested && CecilNames.IsGenerated(method.DeclaringType);
        if (method.Name == ".cctor" && !isOfClosure)
        {
            rewriter.AddInitializer(_ids.OfMethod(row));
        }
        else if (_hasEntries && MayBeEntry(method))
        {
            rewriter.AddEntry(_ids.OfMethod(row), ofTestClass);
        }
    }

    private bool MayBeEntry(MethodDefinition method)
    {
        // A test program's Main runs all the tests.
        TypeDefinition type = method.DeclaringType;
        bool isMain = method == _module.EntryPoint || (method.IsStatic && method.Name is "Main" or "<Main>$");
        if (isMain || type.Name == "MicrosoftTestingPlatformApplication")
        {
            return false;
        }

        // An async method has its caller's scope.
        bool isAsync = type.Interfaces.Any(each => each.InterfaceType.Name == "IAsyncStateMachine");
        if (isAsync || (CecilNames.IsGenerated(type) && (method.IsConstructor || !type.IsNested)))
        {
            return false;
        }

        // A call in a try block cannot be a tail call, on which deep recursion may rely.
        return IsMarked(method) || !method.Body.Instructions.Any(each => each.OpCode.Code is Code.Tail or Code.Jmp);
    }

    /// <summary>To write a constant of an enum, Cecil must find the enum, which may be in a shared framework.</summary>
    private sealed class NearbyResolver : DefaultAssemblyResolver
    {
        public NearbyResolver(string folder)
        {
            Array.ForEach(GetSearchDirectories(), RemoveSearchDirectory);
            AddSearchDirectory(folder);
            foreach (DirectoryInfo shared in SharedFolders().Where(each => each.Exists))
            {
                foreach (DirectoryInfo framework in shared.GetDirectories("Microsoft.*.App"))
                {
                    Array.ForEach(framework.GetDirectories(), version => AddSearchDirectory(version.FullName));
                }
            }
        }

        /// <summary>A self-contained winnow has no shared frameworks, so it needs those of dotnet.</summary>
        private static IEnumerable<DirectoryInfo> SharedFolders()
        {
            if (Launch.Which("dotnet", ".") is { } dotnet)
            {
                string program = File.ResolveLinkTarget(dotnet, returnFinalTarget: true)?.FullName ?? dotnet;
                yield return new DirectoryInfo(Path.Join(Path.GetDirectoryName(program), "shared"));
            }

            if (new FileInfo(typeof(object).Assembly.Location).Directory?.Parent?.Parent is { Name: "shared" } own)
            {
                yield return own;
            }
        }
    }
}
