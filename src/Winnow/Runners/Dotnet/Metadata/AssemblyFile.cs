using System.Buffers.Binary;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Winnow.Runners.Dotnet.Metadata;

/// <summary>The metadata of one assembly. Nothing of it is loaded or run.</summary>
internal sealed class AssemblyFile : IDisposable
{
    private readonly PEReader _file;
    private readonly MetadataReader _reader;

    private AssemblyFile(PEReader file)
    {
        _file = file;
        _reader = file.GetMetadataReader();
    }

    public IEnumerable<AttributeUse> Attributes => Read(_reader.GetCustomAttributes(EntityHandle.AssemblyDefinition));

    /// <summary>The names of the assemblies that it refers to.</summary>
    public IEnumerable<string> References =>
        _reader.AssemblyReferences.Select(other => _reader.GetString(_reader.GetAssemblyReference(other).Name));

    /// <summary>The members of other assemblies that it uses, with the full names of their types.</summary>
    public IEnumerable<(string Type, string Member)> UsedMembers =>
        _reader
            .MemberReferences.Select(_reader.GetMemberReference)
            .Where(member => member.Parent.Kind == HandleKind.TypeReference)
            .Select(member => (TypeNames.Of(_reader, member.Parent).FullName, _reader.GetString(member.Name)));

    /// <summary>The types of the attributes that it puts on anything.</summary>
    public IEnumerable<TypeName> AttributeTypes =>
        _reader.CustomAttributes.Select(handle => AttributeUse.TypeOf(_reader, _reader.GetCustomAttribute(handle)));

    /// <summary>The classes and interfaces that its types directly extend.</summary>
    public IEnumerable<TypeName> BaseTypes =>
        _reader
            .TypeDefinitions.Select(_reader.GetTypeDefinition)
            .SelectMany(type => InterfacesOf(type).Append(type.BaseType))
            .Select(type => TypeNames.Of(_reader, type));

    /// <summary>The full name of the type whose method starts the program. Null for a library.</summary>
    public string? EntryType
    {
        get
        {
            int token = _file.PEHeaders.CorHeader!.EntryPointTokenOrRelativeVirtualAddress;
            if (MetadataTokens.EntityHandle(token) is not { Kind: HandleKind.MethodDefinition, IsNil: false } method)
            {
                return null;
            }

            TypeDefinitionHandle type = _reader.GetMethodDefinition((MethodDefinitionHandle)method).GetDeclaringType();
            return TypeNames.Of(_reader, type).FullName;
        }
    }

    /// <summary>By plain name, which a generic type may share with others.</summary>
    private ILookup<string, TypeDefinitionHandle> Types =>
        field ??= _reader.TypeDefinitions.ToLookup(type => TypeNames.Of(_reader, type).FullName);

    /// <summary>Null where there is no such file, or it is no managed assembly.</summary>
    public static AssemblyFile? Open(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        // It is read whole, because a coverage tool may rewrite the file.
        var file = new PEReader(File.OpenRead(path), PEStreamOptions.PrefetchEntireImage);
        try
        {
            return new AssemblyFile(file);
        }
        catch (Exception error) when (error is BadImageFormatException or InvalidOperationException)
        {
            file.Dispose();
            return null;
        }
    }

    public bool Has(string type) => Types.Contains(type);

    /// <summary>The attributes of whatever has this metadata token.</summary>
    public IEnumerable<AttributeUse> AttributesOf(int token) =>
        Read(_reader.GetCustomAttributes(MetadataTokens.EntityHandle(token)));

    /// <summary>Adds what the types of this name declare to a class, and returns their base types.</summary>
    public List<TypeName> Describe(string name, TestClass into) =>
        [.. Types[name].Select(type => Describe(type, into))];

    /// <summary>Whether the code of a type, or of one nested in it, calls a member that a function picks.</summary>
    /// <param name="type">The type's full name.</param>
    /// <param name="picks">Is given the full name of a member's type, and the member's name.</param>
    public bool Calls(string type, Func<string, string, bool> picks) => Types[type].Any(handle => Calls(handle, picks));

    public void Dispose() => _file.Dispose();

    private IEnumerable<EntityHandle> InterfacesOf(TypeDefinition type) =>
        type.GetInterfaceImplementations().Select(handle => _reader.GetInterfaceImplementation(handle).Interface);

    private TypeName Describe(TypeDefinitionHandle handle, TestClass into)
    {
        TypeDefinition type = _reader.GetTypeDefinition(handle);
        into.Attributes.AddRange(Read(type.GetCustomAttributes()));
        foreach (MethodDefinition method in type.GetMethods().Select(_reader.GetMethodDefinition))
        {
            IEnumerable<Parameter> parameters = method.GetParameters().Select(_reader.GetParameter);
            List<AttributeUse> attributes =
            [
                .. Read(method.GetCustomAttributes()),
                .. parameters.SelectMany(parameter => Read(parameter.GetCustomAttributes())),
            ];
            string methodName = _reader.GetString(method.Name);
            if (attributes.Count > 0 && !into.Methods.TryAdd(methodName, attributes))
            {
                into.Methods[methodName].AddRange(attributes);
            }
        }

        return TypeNames.Of(_reader, type.BaseType);
    }

    private bool Calls(TypeDefinitionHandle handle, Func<string, string, bool> picks)
    {
        TypeDefinition type = _reader.GetTypeDefinition(handle);
        IEnumerable<MemberReference> called = type.GetMethods().SelectMany(CalledBy);
        return called.Any(member =>
                picks(TypeNames.Of(_reader, member.Parent).FullName, _reader.GetString(member.Name))
            ) || type.GetNestedTypes().Any(nested => Calls(nested, picks));
    }

    /// <summary>Every byte is tried as an instruction, so a member may be given that is not really called.</summary>
    private IEnumerable<MemberReference> CalledBy(MethodDefinitionHandle method)
    {
        int address = _reader.GetMethodDefinition(method).RelativeVirtualAddress;
        byte[] code = address == 0 ? [] : _file.GetMethodBody(address).GetILBytes() ?? [];
        int first = MetadataTokens.GetToken(MetadataTokens.MemberReferenceHandle(1));
        for (int at = 0; at + sizeof(int) < code.Length; at++)
        {
            int token = BinaryPrimitives.ReadInt32LittleEndian(code.AsSpan(at + 1));
            bool isCall = (ILOpCode)code[at] is ILOpCode.Call or ILOpCode.Callvirt or ILOpCode.Newobj;
            if (isCall && token >= first && token < first + _reader.MemberReferences.Count)
            {
                yield return _reader.GetMemberReference((MemberReferenceHandle)MetadataTokens.EntityHandle(token));
            }
        }
    }

    private IEnumerable<AttributeUse> Read(CustomAttributeHandleCollection attributes) =>
        attributes.Select(attribute => AttributeUse.Read(_reader, attribute));
}
