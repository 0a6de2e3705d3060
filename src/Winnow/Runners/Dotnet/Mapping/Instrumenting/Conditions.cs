using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Finds the values that code compares with a constant, as to see whether work has been done.</summary>
internal static class Conditions
{
    /// <summary>Whether a branch depends on the value that an instruction gives.</summary>
    public static bool IsTested(Instruction load)
    {
        Instruction? next = load.Next;
        while (next is not null && IsPartOfTest(next))
        {
            next = next.Next;
        }

        return next?.OpCode.FlowControl == FlowControl.Cond_Branch;
    }

    private static bool IsPartOfTest(Instruction instruction) =>
        instruction.Operand is MethodReference call ? IsPartOfTest(call.Name) : IsPartOfTest(instruction.OpCode);

    private static bool IsPartOfTest(string call) =>
        call
            is "get_HasValue"
                or "op_Equality"
                or "op_Inequality"
                or "IsNullOrEmpty"
                or "Read"
                or "get_Count"
                or "get_IsDefault"
                or "get_IsEmpty"
                or "Any"
                or "Exchange"
                or "CompareExchange";

    private static bool IsPartOfTest(OpCode code) =>
        code.Code
            is Code.Dup
                or Code.Ldnull
                or Code.Ceq
                or Code.Cgt
                or Code.Cgt_Un
                or Code.Clt
                or Code.Box
                or Code.Nop
                or Code.Isinst
                or Code.Conv_I8
        || code.Name.StartsWith("ldc.", StringComparison.Ordinal)
        || code.Name.StartsWith("stloc", StringComparison.Ordinal)
        || code.Name.StartsWith("ldloc", StringComparison.Ordinal);
}
