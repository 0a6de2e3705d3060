using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>
/// The fields and properties of its own type that each method sets or fills, itself or through the type's other
/// methods. They are read when first asked for, which may be after the probe's calls were added.
/// </summary>
internal sealed class OwnWrites(CecilNames names)
{
    private readonly Dictionary<MethodDefinition, HashSet<string>> _writes = [];

    public static string PropertyOf(MethodReference accessor) => accessor.Name["get_".Length..];

    public HashSet<string> Of(MethodDefinition method)
    {
        if (!_writes.TryGetValue(method, out HashSet<string>? writes))
        {
            writes = [];
            Gather(method, writes, seen: []);
            _writes.Add(method, writes);
        }

        return writes;
    }

    /// <summary>The code of an async method is in its state machine.</summary>
    private static IEnumerable<MethodDefinition> StateMachineOf(MethodDefinition method) =>
        method
            .DeclaringType.NestedTypes.Where(type =>
                type.Name.StartsWith($"<{method.Name}>d", StringComparison.Ordinal)
            )
            .SelectMany(type => type.Methods);

    private void Gather(MethodDefinition method, HashSet<string> writes, HashSet<MethodDefinition> seen)
    {
        if (!method.HasBody || !seen.Add(method))
        {
            return;
        }

        string owner = names.Of(method.DeclaringType);
        List<string> collections = [];
        List<MethodDefinition> called = [.. StateMachineOf(method)];
        foreach (Instruction instruction in method.Body.Instructions)
        {
            switch (instruction.Operand)
            {
                case MethodReference call when Containers.Fills(call):
                    writes.UnionWith(collections);
                    break;
                case MethodReference call when IsOwn(call):
                    VisitCall(call);
                    break;
                case FieldReference field when IsOwn(field):
                    VisitField(field, instruction.OpCode.Code);
                    break;
            }
        }

        called.ForEach(sibling => Gather(sibling, writes, seen));

        bool IsOwn(MemberReference member) =>
            member.DeclaringType is { IsArray: false } type && type.Scope == method.Module && names.Of(type) == owner;

        void VisitField(FieldReference field, Code code)
        {
            if (code is Code.Stfld or Code.Stsfld)
            {
                writes.Add(field.Name);
            }
            else if (Containers.CanBeFilled(field.FieldType))
            {
                collections.Add(field.Name);
            }
        }

        void VisitCall(MethodReference call)
        {
            if (call.Name.StartsWith("set_", StringComparison.Ordinal))
            {
                writes.Add(PropertyOf(call));
            }
            else if (call.Name.StartsWith("get_", StringComparison.Ordinal) && Containers.CanBeFilled(call.ReturnType))
            {
                collections.Add(PropertyOf(call));
            }
            else if (call.Resolve() is { } sibling)
            {
                called.Add(sibling);
            }
        }
    }
}
