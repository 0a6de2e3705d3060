using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>
/// Finds the accessors that only get at their object's fields. In a build that inlines nothing they make most calls, so
/// they have no probe, and count as part of their type.
/// </summary>
internal static class PlainAccessors
{
    /// <summary>The compiler wrote it, so it changes only with the declaration of its property.</summary>
    public static bool IsAutomatic(MethodDefinition method) =>
        IsDirect(method)
        && method.HasCustomAttributes
        && method.CustomAttributes.Any(use => use.AttributeType.Name == "CompilerGeneratedAttribute")
        && HasPlainCode(method);

    /// <summary>A getter that is not public, and so of its type's inner workings.</summary>
    public static bool IsInner(MethodDefinition method) =>
        IsDirect(method) && method is { IsGetter: true, IsPublic: false } && HasPlainCode(method);

    /// <summary>Whether each caller names it, and so relies on its type.</summary>
    private static bool IsDirect(MethodDefinition method) =>
        method is { HasThis: true, IsVirtual: false, IsSpecialName: true } && (method.IsGetter || method.IsSetter);

    private static bool HasPlainCode(MethodDefinition method) => method.Body.Instructions.All(IsPlain);

    private static bool IsPlain(Instruction instruction) =>
        instruction.OpCode.FlowControl is FlowControl.Next or FlowControl.Return
        && instruction.Operand is not (TypeReference or MethodReference)
        && instruction.OpCode.Code is not (Code.Ldsfld or Code.Ldsflda or Code.Stsfld);
}
