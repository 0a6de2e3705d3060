using System.Reflection;
using System.Reflection.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>The checksums of what a type declares, apart from the code of its methods.</summary>
/// <param name="Shape">What can bear on any code that uses the type.</param>
/// <param name="Surface">Its other methods that are not private, which a library may find by reflection.</param>
/// <param name="All">Everything, with its tests and its private methods.</param>
/// <param name="Hooks">What it has that runs for the tests of other classes; zero if there is none.</param>
internal sealed record TypeChecksums(long Shape, long Surface, long All, long Hooks);

/// <summary>Hashes the declarations of one assembly. Safe for several threads.</summary>
internal sealed class Declarations(MetadataReader reader, TokenHashes tokens, AttributeHashes attributes)
{
    /// <summary>Serializers look for such a method beside each property.</summary>
    private const string SerializersHook = "ShouldSerialize";

    /// <summary>A method's name, signature, flags, parameters and attributes.</summary>
    public long Of(MethodDefinitionHandle handle)
    {
        MethodDefinition method = reader.GetMethodDefinition(handle);
        Digest digest = new Digest()
            .Add(tokens.Of(handle))
            .Add((long)method.Attributes)
            .Add((long)method.ImplAttributes);
        attributes.AddTo(digest, method.GetCustomAttributes());
        AddGenerics(digest, method.GetGenericParameters());
        foreach (ParameterHandle each in method.GetParameters())
        {
            // A return value has a row only while it has an attribute, such as one for nullability.
            Parameter parameter = reader.GetParameter(each);
            if (parameter.SequenceNumber > 0)
            {
                digest.Add(reader.GetString(parameter.Name)).Add((long)parameter.Attributes);
                attributes.AddNullability(digest, parameter, method);
            }

            AddConstant(digest, parameter.GetDefaultValue());
            AddBlob(digest, parameter.GetMarshallingDescriptor());
            attributes.AddTo(digest, parameter.GetCustomAttributes());
        }

        if (
            method.Attributes.HasFlag(MethodAttributes.PinvokeImpl)
            && method.GetImport() is { Module.IsNil: false } import
        )
        {
            digest.Add(reader.GetString(reader.GetModuleReference(import.Module).Name));
            digest.Add(reader.GetString(import.Name)).Add((long)import.Attributes);
        }

        return digest.Value;
    }

    public TypeChecksums Of(TypeDefinitionHandle handle)
    {
        TypeDefinition type = reader.GetTypeDefinition(handle);
        Digest shape = Heading(handle, type);
        AddData(shape, type);

        // Methods are summed, so that their order does not count.
        long inShape = 0;
        long surface = 0;
        long all = 0;
        long hooks = attributes.Any(type.GetCustomAttributes(), IsGlobal) ? shape.Value : 0;
        foreach (MethodDefinitionHandle each in type.GetMethods())
        {
            MethodDefinition method = reader.GetMethodDefinition(each);
            if (GeneratedNames.IsGenerated(reader.GetString(method.Name)))
            {
                continue;
            }

            long declaration = Of(each);
            bool isPrivate = (method.Attributes & MethodAttributes.MemberAccessMask) == MethodAttributes.Private;
            bool isTest = attributes.Any(method.GetCustomAttributes(), use => AttributeRoles.MarksTest(use.Name));
            all += declaration;
            inShape += !isTest && IsCalledUnnamed(method) ? declaration : 0;
            surface += isTest || isPrivate ? 0 : declaration;
            hooks += IsGlobalHook(method) ? declaration : 0;
        }

        shape.Add(inShape);
        return new TypeChecksums(shape.Value, surface, shape.Add(all).Value, hooks);
    }

    /// <summary>A new definition of a collection gives fixtures to classes that have not changed.</summary>
    private static bool IsGlobal(AttributeHashes.AttributeType use) =>
        AttributeRoles.MarksGlobalHook(use.Name, isStatic: false) || use.Name == "CollectionDefinitionAttribute";

    private bool IsGlobalHook(MethodDefinition method)
    {
        bool isStatic = method.Attributes.HasFlag(MethodAttributes.Static);
        return attributes.Any(method.GetCustomAttributes(), use => AttributeRoles.MarksGlobalHook(use.Name, isStatic));
    }

    /// <summary>Whether a method can come to run with no change to any caller, or has no code to be entered.</summary>
    private bool IsCalledUnnamed(MethodDefinition method) =>
        (method.Attributes & (MethodAttributes.Virtual | MethodAttributes.RTSpecialName)) != 0
        || method.RelativeVirtualAddress == 0
        || reader.StringComparer.StartsWith(method.Name, SerializersHook)
        || attributes.Any(method.GetCustomAttributes(), use => !AttributeRoles.IsForTools(use.Namespace));

    private Digest Heading(TypeDefinitionHandle handle, TypeDefinition type)
    {
        Digest digest = new Digest().Add(tokens.Of(handle)).Add((long)type.Attributes).Add(tokens.Of(type.BaseType));
        digest.Add(type.GetLayout().Size).Add(type.GetLayout().PackingSize);
        attributes.AddTo(digest, type.GetCustomAttributes());
        AddGenerics(digest, type.GetGenericParameters());
        foreach (InterfaceImplementationHandle each in type.GetInterfaceImplementations())
        {
            digest.Add(tokens.Of(reader.GetInterfaceImplementation(each).Interface));
        }

        foreach (MethodImplementationHandle each in type.GetMethodImplementations())
        {
            MethodImplementation implementation = reader.GetMethodImplementation(each);
            digest.Add(tokens.Of(implementation.MethodDeclaration)).Add(tokens.Of(implementation.MethodBody));
        }

        return digest;
    }

    private void AddData(Digest digest, TypeDefinition type)
    {
        foreach (FieldDefinitionHandle each in type.GetFields())
        {
            FieldDefinition field = reader.GetFieldDefinition(each);
            digest.Add(tokens.Of(each)).Add((long)field.Attributes).Add(field.GetOffset());
            AddConstant(digest, field.GetDefaultValue());
            AddBlob(digest, field.GetMarshallingDescriptor());
            attributes.AddTo(digest, field.GetCustomAttributes());
        }

        foreach (PropertyDefinitionHandle each in type.GetProperties())
        {
            PropertyDefinition property = reader.GetPropertyDefinition(each);
            AddAccessor(digest, property.GetAccessors().Getter);
            AddAccessor(digest, property.GetAccessors().Setter);
            attributes.AddTo(digest, property.GetCustomAttributes());
            attributes.AddNullability(digest, property, type);
        }

        foreach (EventDefinitionHandle each in type.GetEvents())
        {
            EventDefinition declared = reader.GetEventDefinition(each);
            AddAccessor(digest, declared.GetAccessors().Adder);
            attributes.AddTo(digest, declared.GetCustomAttributes());
        }
    }

    private void AddAccessor(Digest digest, MethodDefinitionHandle accessor) =>
        digest.Add(accessor.IsNil ? 0 : Of(accessor));

    private void AddGenerics(Digest digest, GenericParameterHandleCollection parameters)
    {
        foreach (GenericParameterHandle each in parameters)
        {
            GenericParameter parameter = reader.GetGenericParameter(each);
            digest.Add((long)parameter.Attributes);
            foreach (GenericParameterConstraintHandle constraint in parameter.GetConstraints())
            {
                digest.Add(tokens.Of(reader.GetGenericParameterConstraint(constraint).Type));
            }
        }
    }

    private void AddConstant(Digest digest, ConstantHandle constant)
    {
        if (!constant.IsNil)
        {
            digest.Add((long)reader.GetConstant(constant).TypeCode);
            AddBlob(digest, reader.GetConstant(constant).Value);
        }
    }

    private void AddBlob(Digest digest, BlobHandle blob)
    {
        if (!blob.IsNil)
        {
            digest.Add(reader.GetBlobBytes(blob));
        }
    }
}
