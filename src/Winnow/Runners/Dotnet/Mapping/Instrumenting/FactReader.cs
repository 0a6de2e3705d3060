using Mono.Cecil;
using Mono.Cecil.Cil;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Reads what the types and methods of an assembly rely on, before it is instrumented.</summary>
/// <param name="file">
/// The assembly. Cecil would write anew, and not always faithfully, an attribute that it read.
/// </param>
/// <param name="names">Names its types.</param>
internal sealed class FactReader(AssemblyFile file, CecilNames names)
{
    public TypeFacts Read(TypeDefinition type)
    {
        var facts = new TypeFacts(names.Of(type));
        AddAttributes(facts, type);
        facts.IsGlobalHook = type.CustomAttributes.Any(use =>
            AttributeRoles.MarksGlobalHook(use.AttributeType.Name, isStatic: false)
        );
        names.AddTo(facts.Declared, type.BaseType);
        names.AddTo(facts.Reflected, type.BaseType);
        foreach (TypeReference implemented in type.Interfaces.Select(each => each.InterfaceType))
        {
            bool namesFixture = implemented.Name.Contains("Fixture", StringComparison.Ordinal);
            names.AddTo(namesFixture ? facts.Declared : facts.Shapes, implemented);
        }

        foreach (FieldDefinition field in type.Fields)
        {
            AddMember(facts, field, field.FieldType);
        }

        foreach (PropertyDefinition property in type.Properties)
        {
            AddMember(facts, property, property.PropertyType);
        }

        foreach (AttributeUse use in file.AttributesOf(type.MetadataToken.ToInt32()))
        {
            facts.Collection ??= use.Name == "Collection" ? use.Texts.FirstOrDefault() : null;
            facts.DefinedCollection ??= use.Name == "CollectionDefinition" ? use.Texts.FirstOrDefault() : null;
        }

        return facts;
    }

    public MethodFacts Read(MethodDefinition method)
    {
        var facts = new MethodFacts(names.Of(method.DeclaringType), method.Name)
        {
            IsStatic = method.IsStatic,
            IsOfObject = method.HasThis && !CecilNames.IsGenerated(method.DeclaringType),
            IsGlobalHook = method.CustomAttributes.Any(use =>
                AttributeRoles.MarksGlobalHook(use.AttributeType.Name, method.IsStatic)
            ),
        };
        AddAttributes(facts, method);
        AddSignature(facts, method);
        foreach (ParameterDefinition parameter in method.Parameters)
        {
            AddAttributes(facts, parameter);
        }

        names.AddTo(facts.Shapes, method.Body.Variables.Select(variable => variable.VariableType));
        names.AddTo(facts.Shapes, method.Body.ExceptionHandlers.Select(handler => handler.CatchType));
        foreach (Instruction instruction in method.Body.Instructions)
        {
            AddOperand(facts, instruction);
        }

        AddInspectedDelegates(facts, method.Body);
        return facts;
    }

    /// <summary>The types of something's attributes, and those that they name.</summary>
    public IEnumerable<string> NamedByAttributes(ICustomAttributeProvider marked)
    {
        if (!marked.HasCustomAttributes)
        {
            return [];
        }

        TypeReference[] types =
        [
            .. marked
                .CustomAttributes.Select(use => use.AttributeType)
                .Where(type => !AttributeRoles.IsForTools(type.Namespace)),
        ];
        IEnumerable<AttributeUse> uses = types.Length == 0 ? [] : file.AttributesOf(marked.MetadataToken.ToInt32());
        return types.Select(names.Of).Concat(uses.SelectMany(use => use.AllTypes));
    }

    /// <summary>No method of an enum or a struct need run for it to be used.</summary>
    private static bool HoldsValue(TypeReference type) =>
        type.GetElementType().IsValueType
        || type.IsValueType
        || (type is GenericInstanceType generic && generic.GenericArguments.Any(HoldsValue));

    private void AddAttributes(Facts facts, ICustomAttributeProvider marked) =>
        facts.Declared.UnionWith(NamedByAttributes(marked));

    private void AddMember(TypeFacts facts, ICustomAttributeProvider member, TypeReference type)
    {
        AddAttributes(facts, member);
        names.AddTo(facts.Reflected, type);
        if (HoldsValue(type))
        {
            names.AddTo(facts.Shapes, type);
        }
    }

    private void AddSignature(MethodFacts facts, MethodReference method)
    {
        names.AddTo(facts.Shapes, method.DeclaringType);
        names.AddTo(facts.Shapes, method.ReturnType);
        foreach (ParameterDefinition parameter in method.Parameters)
        {
            names.AddTo(facts.Shapes, parameter.ParameterType);
        }
    }

    private void AddInspectedDelegates(MethodFacts facts, MethodBody body)
    {
        if (!body.Instructions.Any(each => each.Operand is MethodReference call && KnownCalls.InspectsDelegate(call)))
        {
            return;
        }

        IEnumerable<MethodReference> targets = body
            .Instructions.Where(each => each.OpCode.Code is Code.Ldftn or Code.Ldvirtftn)
            .Select(each => (MethodReference)each.Operand);
        names.AddTo(facts.Reflected, targets.Select(target => target.DeclaringType));
    }

    private void AddOperand(MethodFacts facts, Instruction instruction)
    {
        switch (instruction.Operand)
        {
            case TypeReference type:
                names.AddTo(instruction.OpCode.Code == Code.Ldtoken ? facts.Reflected : facts.Shapes, type);
                break;
            case FieldReference field:
                names.AddTo(facts.Shapes, field.DeclaringType);
                names.AddTo(facts.Shapes, field.FieldType);
                break;
            case MethodReference call:
                AddCall(facts, call, instruction);
                break;
        }
    }

    private void AddCall(MethodFacts facts, MethodReference call, Instruction instruction)
    {
        AddSignature(facts, call);
        HashSet<string> arguments = KnownCalls.MayReflect(call) ? facts.Reflected : facts.Shapes;
        names.AddTo(arguments, (call as GenericInstanceMethod)?.GenericArguments ?? []);
        names.AddTo(arguments, (call.DeclaringType as GenericInstanceType)?.GenericArguments ?? []);
        if (call.DeclaringType.Scope is not AssemblyNameReference library)
        {
            return;
        }

        string type = names.Of(call.DeclaringType);
        facts.Libraries.Add(library.Name);
        facts.Reach |= KnownCalls.ReachOf(type, call);
        bool usesPath = KnownCalls.UseOfPath(type, call) is not null;
        if (usesPath ? !MethodRewriter.IsPlainCall(instruction) : KnownCalls.MayReadFile(type, call))
        {
            facts.Reach |= Reach.ReadsFiles;
        }

        if (KnownCalls.HandsOverAssembly(call))
        {
            facts.Searchers.Add(library.Name);
        }
        else if (KnownCalls.Registers(call))
        {
            facts.Registrars.Add(library.Name);
        }
    }
}
