using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>The methods of <c>Winnow.Probe.Hooks</c>, as one assembly refers to them.</summary>
internal sealed class ProbeCalls
{
    public const string Assembly = "Winnow.Probe";

    private readonly TypeReference _hooks;

    public ProbeCalls(ModuleDefinition module)
    {
        var probe = new AssemblyNameReference(Assembly, new Version(0, 0, 0, 0));
        module.AssemblyReferences.Add(probe);
        _hooks = new TypeReference(Assembly, "Hooks", module, probe);
        TypeSystem types = module.TypeSystem;
        Hit = Method(nameof(Hit), types.Void, types.Int32);
        Enter = Method(nameof(Enter), types.Object, types.Object, types.Int32, types.Boolean);
        Initialize = Method(nameof(Initialize), types.Object, types.Int32);
        EnterCallback = Method(nameof(EnterCallback), types.Object, types.Int32);
        Exit = Method(nameof(Exit), types.Void, types.Object, types.Object, types.Boolean);
        BeginCache = Method(nameof(BeginCache), types.Void, types.Int32);
        BeginCacheOf = Method(nameof(BeginCacheOf), types.Void, types.Object, types.Int32);
        EndCache = Method(nameof(EndCache), types.Void);
        Use = Method(nameof(Use), types.Void, types.Object, types.Int32);
    }

    public MethodReference Hit { get; }

    public MethodReference Enter { get; }

    public MethodReference Initialize { get; }

    public MethodReference EnterCallback { get; }

    public MethodReference Exit { get; }

    public MethodReference BeginCache { get; }

    public MethodReference BeginCacheOf { get; }

    public MethodReference EndCache { get; }

    public MethodReference Use { get; }

    public static Instruction Call(MethodReference hook) => Instruction.Create(OpCodes.Call, hook);

    public static Instruction Number(int value) => Instruction.Create(OpCodes.Ldc_I4, value);

    public static Instruction Flag(bool value) => Number(value ? 1 : 0);

    private MethodReference Method(string name, TypeReference returns, params TypeReference[] parameters)
    {
        var method = new MethodReference(name, returns, _hooks);
        foreach (TypeReference parameter in parameters)
        {
            method.Parameters.Add(new ParameterDefinition(parameter));
        }

        return method;
    }
}
