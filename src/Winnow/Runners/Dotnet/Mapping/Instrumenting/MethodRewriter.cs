using Mono.Cecil;
using Mono.Cecil.Cil;
using Mono.Cecil.Rocks;
using Winnow.Probe;
using static Winnow.Runners.Dotnet.Mapping.Instrumenting.ProbeCalls;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>
/// Adds calls of the probe to one method. It adds no branch, so that branch coverage stays as it is, and each
/// instruction keeps its line.
/// </summary>
internal sealed class MethodRewriter(MethodDefinition method, ProbeCalls probe)
{
    /// <summary>Equal literals are one object, which stands for every container of services.</summary>
    private const string Services = "winnow: services";

    private readonly MethodBody _body = method.Body;
    private bool _hasLongBranches;

    /// <summary>Whether it is a call with no prefix.</summary>
    public static bool IsPlainCall(Instruction instruction) =>
        instruction.OpCode.Code is Code.Call or Code.Callvirt or Code.Newobj
        && instruction.Previous?.OpCode.OpCodeType != OpCodeType.Prefix;

    /// <summary>Nothing may come between a delegate's constructor and the pointer before it.</summary>
    public static bool CanSurround(Instruction instruction) =>
        instruction.OpCode.Code is Code.Call or Code.Callvirt or Code.Newobj
        && instruction.Previous?.OpCode.Code is not (Code.Ldftn or Code.Ldvirtftn or Code.Tail);

    /// <summary>Has the method say that it runs.</summary>
    public void AddHit(int id) => InsertAt(0, Number(id), Call(probe.Hit));

    /// <summary>Has a call say which path it uses.</summary>
    public void AddUse(Instruction call, RecordKind kind)
    {
        var target = (MethodReference)call.Operand;
        IEnumerable<ParameterDefinition> above = target.Parameters.Skip(KnownCalls.IsOnPath(target) ? 0 : 1);
        VariableDefinition[] kept = [.. above.Select(parameter => AddVariable(parameter.ParameterType))];
        InsertBefore(
            call,
            [
                .. Enumerable.Reverse(kept).Select(Store),
                Instruction.Create(OpCodes.Dup),
                Number((int)kind),
                Call(probe.Use),
                .. kept.Select(Load),
            ]
        );
    }

    /// <summary>Has all that a call runs count for a cache too.</summary>
    /// <returns>The instruction that is now the call.</returns>
    public Instruction AddCache(Instruction call, Keeper keeper, int id)
    {
        Instruction[] begin = keeper switch
        {
            Keeper.Lazy => [Instruction.Create(OpCodes.Dup), Number(id), Call(probe.BeginCacheOf)],
            Keeper.Services => [Instruction.Create(OpCodes.Ldstr, Services), Number(id), Call(probe.BeginCacheOf)],
            _ => [Number(id), Call(probe.BeginCache)],
        };
        InsertAt(_body.Instructions.IndexOf(call) + 1, Call(probe.EndCache));
        bool hasPrefix = call.Previous?.OpCode.OpCodeType == OpCodeType.Prefix;
        Instruction moved = InsertBefore(hasPrefix ? call.Previous! : call, begin);
        return hasPrefix ? call : moved;
    }

    /// <summary>Has a method that a test framework may call start a scope, unless one is open.</summary>
    public void AddEntry(int id, bool ofTestClass)
    {
        bool hasObject =
            method.HasThis && !method.DeclaringType.IsValueType && !CecilNames.IsGenerated(method.DeclaringType);
        Instruction self = Instruction.Create(hasObject ? OpCodes.Ldarg_0 : OpCodes.Ldnull);
        bool returnsTask = method.ReturnType.Name is "Task" or "Task`1";
        bool isAsync =
            method.ReturnType.Name.StartsWith("ValueTask", StringComparison.Ordinal)
            || method.CustomAttributes.Any(use => use.AttributeType.Name == "AsyncStateMachineAttribute");
        Surround(
            [self, Number(id), Flag(ofTestClass), Call(probe.Enter)],
            returnsTask,
            goesOn: isAsync && !returnsTask
        );
    }

    /// <summary>Has a static constructor start a scope, which the threads that it starts keep.</summary>
    public void AddInitializer(int id) =>
        Surround([Number(id), Call(probe.Initialize)], returnsTask: false, goesOn: true);

    /// <summary>Has all that the method runs count for its cache too.</summary>
    public void AddCallback(int id) =>
        Surround([Number(id), Call(probe.EnterCallback)], returnsTask: false, goesOn: true);

    private static Instruction Store(VariableDefinition variable) => Instruction.Create(OpCodes.Stloc, variable);

    private static Instruction Load(VariableDefinition variable) => Instruction.Create(OpCodes.Ldloc, variable);

    /// <summary>Puts the body in a try block, whose finally block leaves the scope.</summary>
    private void Surround(Instruction[] enter, bool returnsTask, bool goesOn)
    {
        bool isVoid =
            method.ReturnType.GetElementType().MetadataType == MetadataType.Void
            && !method.ReturnType.IsPointer
            && !method.ReturnType.IsFunctionPointer;
        VariableDefinition entered = AddVariable(method.Module.TypeSystem.Object);
        VariableDefinition? result = isVoid ? null : AddVariable(method.ReturnType);
        Instruction[] exit =
        [
            Load(entered),
            returnsTask ? Load(result!) : Instruction.Create(OpCodes.Ldnull),
            Flag(goesOn),
            Call(probe.Exit),
            Instruction.Create(OpCodes.Endfinally),
        ];
        Instruction[] end = result is null
            ? [Instruction.Create(OpCodes.Ret)]
            : [Load(result), Instruction.Create(OpCodes.Ret)];
        LeaveInsteadOfReturn(result, end[0]);
        foreach (ExceptionHandler inner in _body.ExceptionHandlers)
        {
            inner.TryEnd ??= exit[0];
            inner.HandlerEnd ??= exit[0];
        }

        _body.ExceptionHandlers.Add(
            new ExceptionHandler(ExceptionHandlerType.Finally)
            {
                TryStart = _body.Instructions[0],
                TryEnd = exit[0],
                HandlerStart = exit[0],
                HandlerEnd = end[0],
            }
        );
        _body.InitLocals |= returnsTask;
        InsertAt(_body.Instructions.Count, [.. exit, .. end]);
        InsertAt(0, [.. enter, Store(entered)]);
    }

    private void LeaveInsteadOfReturn(VariableDefinition? result, Instruction end)
    {
        LengthenBranches();
        foreach (Instruction instruction in _body.Instructions.ToArray())
        {
            if (instruction.OpCode.Code == Code.Tail)
            {
                instruction.OpCode = OpCodes.Nop;
            }
            else if (instruction.OpCode.Code == Code.Ret)
            {
                Instruction leave = result is null ? instruction : InsertBefore(instruction, [Store(result)]);
                leave.OpCode = OpCodes.Leave;
                leave.Operand = end;
            }
        }
    }

    private VariableDefinition AddVariable(TypeReference type)
    {
        var variable = new VariableDefinition(type);
        _body.Variables.Add(variable);
        return variable;
    }

    /// <summary>
    /// Branches, handlers and lines refer to the old instruction, so it becomes the first of the new ones, and a copy
    /// of it follows them. Returns the copy.
    /// </summary>
    private Instruction InsertBefore(Instruction old, Instruction[] added)
    {
        LengthenBranches();
        var copy = Instruction.Create(OpCodes.Nop);
        (copy.OpCode, copy.Operand) = (old.OpCode, old.Operand);
        (old.OpCode, old.Operand) = (added[0].OpCode, added[0].Operand);
        InsertAt(_body.Instructions.IndexOf(old) + 1, [.. added[1..], copy]);
        return copy;
    }

    private void InsertAt(int index, params Instruction[] added)
    {
        foreach (Instruction instruction in added)
        {
            _body.Instructions.Insert(index++, instruction);
        }
    }

    private void LengthenBranches()
    {
        if (!_hasLongBranches)
        {
            _hasLongBranches = true;
            _body.SimplifyMacros();
        }
    }
}
