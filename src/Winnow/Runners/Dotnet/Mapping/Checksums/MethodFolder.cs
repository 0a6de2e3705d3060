using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>A method with the lambdas, local functions and state machines that it holds.</summary>
/// <param name="Checksum">That of all their code.</param>
/// <param name="Methods">The method, and then its pieces.</param>
internal sealed record FoldedMethod(long Checksum, List<MethodDefinitionHandle> Methods);

/// <summary>
/// Hashes the code of methods. A generated method is found by the references to it, and not by its name, which each
/// compiler makes in its own way. Safe for several threads.
/// </summary>
internal sealed class MethodFolder
{
    private const int TwoByteCode = 0xFE;
    private const int CodesPerPage = 256;

    /// <summary>By the last byte of the code; those of two bytes come after the others.</summary>
    private static readonly OperandType[] Operands = OperandsByCode();

    private readonly PEReader _image;
    private readonly MetadataReader _reader;
    private readonly TokenHashes _tokens;
    private readonly Declarations _declarations;
    private readonly Symbols _symbols;

    // Both by row.
    private readonly bool[] _generatedTypes;
    private readonly bool[] _generatedMethods;

    public MethodFolder(PEReader image, TokenHashes tokens, Declarations declarations, Symbols symbols)
    {
        _image = image;
        _reader = image.GetMetadataReader();
        _tokens = tokens;
        _declarations = declarations;
        _symbols = symbols;
        _generatedTypes = new bool[_reader.TypeDefinitions.Count + 1];
        _generatedMethods = new bool[_reader.MethodDefinitions.Count + 1];
        foreach (TypeDefinitionHandle handle in _reader.TypeDefinitions)
        {
            TypeDefinition type = _reader.GetTypeDefinition(handle);
            bool isGenerated = GeneratedNames.IsGenerated(_reader.GetString(type.Name));
            _generatedTypes[MetadataTokens.GetRowNumber(handle)] = isGenerated;
            foreach (MethodDefinitionHandle method in type.GetMethods())
            {
                _generatedMethods[MetadataTokens.GetRowNumber(method)] =
                    isGenerated
                    || GeneratedNames.IsGenerated(_reader.GetString(_reader.GetMethodDefinition(method).Name));
            }
        }
    }

    public bool IsGenerated(TypeDefinitionHandle type) => _generatedTypes[MetadataTokens.GetRowNumber(type)];

    public bool IsGenerated(MethodDefinitionHandle method) => _generatedMethods[MetadataTokens.GetRowNumber(method)];

    public FoldedMethod Fold(MethodDefinitionHandle method)
    {
        var digest = new Digest();
        List<MethodDefinitionHandle> methods = [method];
        for (int next = 0; next < methods.Count; next++)
        {
            digest.Add(_declarations.Of(methods[next]));
            int address = _reader.GetMethodDefinition(methods[next]).RelativeVirtualAddress;
            if (address != 0)
            {
                AddBody(digest, _image.GetMethodBody(address), methods);
            }
        }

        return new FoldedMethod(digest.Value, methods);
    }

    private static OperandType[] OperandsByCode()
    {
        var operands = new OperandType[2 * CodesPerPage];
        foreach (OpCode code in typeof(OpCodes).GetFields().Select(field => field.GetValue(null)).OfType<OpCode>())
        {
            operands[((code.Size - 1) * CodesPerPage) + (byte)code.Value] = code.OperandType;
        }

        return operands;
    }

    /// <summary>The place of a method in a fold, which it joins if it is new.</summary>
    private static int Place(MethodDefinitionHandle method, List<MethodDefinitionHandle> methods)
    {
        int place = methods.IndexOf(method);
        if (place >= 0)
        {
            return place;
        }

        methods.Add(method);
        return methods.Count - 1;
    }

    private void AddBody(Digest digest, MethodBodyBlock body, List<MethodDefinitionHandle> methods)
    {
        digest.Add(_tokens.Of(body.LocalSignature)).Add(body.LocalVariablesInitialized ? 1 : 0);
        foreach (ExceptionRegion region in body.ExceptionRegions)
        {
            digest.Add((long)region.Kind).Add(_tokens.Of(region.CatchType)).Add(region.FilterOffset);
            digest.Add(region.TryOffset).Add(region.TryLength).Add(region.HandlerOffset).Add(region.HandlerLength);
        }

        BlobReader code = body.GetILReader();
        while (code.RemainingBytes > 0)
        {
            int first = code.ReadByte();
            int index = first == TwoByteCode ? CodesPerPage + code.ReadByte() : first;
            digest.Add(index).Add(ReadOperand(ref code, Operands[index], methods));
        }
    }

    private long ReadOperand(ref BlobReader code, OperandType type, List<MethodDefinitionHandle> methods) =>
        type switch
        {
            OperandType.InlineNone => 0,
            OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar =>
                code.ReadByte(),
            OperandType.InlineVar => code.ReadInt16(),
            OperandType.InlineBrTarget or OperandType.InlineI or OperandType.ShortInlineR => code.ReadInt32(),
            OperandType.InlineI8 or OperandType.InlineR => code.ReadInt64(),
            OperandType.InlineSwitch => new Digest().Add(code.ReadBytes(code.ReadInt32() * sizeof(int))).Value,
            OperandType.InlineString => OfText(
                _reader.GetUserString((UserStringHandle)MetadataTokens.Handle(code.ReadInt32()))
            ),
            _ => OfToken(MetadataTokens.EntityHandle(code.ReadInt32()), methods),
        };

    private long OfText(string text) =>
        new Digest().Add(_symbols.IsSourcePath(text) ? Path.GetFileName(text) : text).Value;

    private long OfToken(EntityHandle token, List<MethodDefinitionHandle> methods) =>
        _tokens.Of(token) + Follow(token, methods);

    /// <summary>Takes in the generated code that a token leads to. Returns what its name does not tell of it.</summary>
    private long Follow(EntityHandle token, List<MethodDefinitionHandle> methods)
    {
        switch (token.Kind)
        {
            case HandleKind.MethodSpecification:
                return Follow(_reader.GetMethodSpecification((MethodSpecificationHandle)token).Method, methods);
            case HandleKind.MethodDefinition when IsGenerated((MethodDefinitionHandle)token):
                FollowType(_reader.GetMethodDefinition((MethodDefinitionHandle)token).GetDeclaringType(), methods);
                return Place((MethodDefinitionHandle)token, methods);
            case HandleKind.FieldDefinition:
                FieldDefinition field = _reader.GetFieldDefinition((FieldDefinitionHandle)token);
                return FollowType(field.GetDeclaringType(), methods) + DataOf(field);
            case HandleKind.MemberReference:
                return FollowMember(_reader.GetMemberReference((MemberReferenceHandle)token), methods);
            default:
                return 0;
        }
    }

    /// <summary>A member of one of the assembly's own generic types is referred to by name.</summary>
    private long FollowMember(MemberReference member, List<MethodDefinitionHandle> methods)
    {
        if (member.Parent.Kind != HandleKind.TypeSpecification)
        {
            return 0;
        }

        BlobReader signature = _reader.GetBlobReader(
            _reader.GetTypeSpecification((TypeSpecificationHandle)member.Parent).Signature
        );
        bool isInstance =
            signature.ReadSignatureTypeCode() == SignatureTypeCode.GenericTypeInstance
            && signature.ReadSignatureTypeCode() == SignatureTypeCode.TypeHandle;
        if (!isInstance || signature.ReadTypeHandle() is not { Kind: HandleKind.TypeDefinition } generic)
        {
            return 0;
        }

        long place = FollowType((TypeDefinitionHandle)generic, methods);
        foreach (MethodDefinitionHandle method in _reader.GetTypeDefinition((TypeDefinitionHandle)generic).GetMethods())
        {
            if (IsGenerated(method) && _reader.GetMethodDefinition(method).Name == member.Name)
            {
                place += Place(method, methods);
            }
        }

        return place;
    }

    /// <summary>
    /// The virtual methods of a state machine or a closure are called by code that does not name them.
    /// </summary>
    private long FollowType(TypeDefinitionHandle type, List<MethodDefinitionHandle> methods)
    {
        if (!IsGenerated(type))
        {
            return 0;
        }

        // The class that holds a type's plain lambdas has many methods, and no base or interface to call them by.
        TypeDefinition definition = _reader.GetTypeDefinition(type);
        if (_reader.StringComparer.Equals(definition.Name, "<>c"))
        {
            return 0;
        }

        long place = 0;
        foreach (MethodDefinitionHandle method in definition.GetMethods())
        {
            if ((_reader.GetMethodDefinition(method).Attributes & MethodAttributes.Virtual) != 0)
            {
                place += Place(method, methods);
            }
        }

        return place;
    }

    /// <summary>The bytes from which an array is filled.</summary>
    private long DataOf(FieldDefinition field)
    {
        if ((field.Attributes & FieldAttributes.HasFieldRVA) == 0)
        {
            return 0;
        }

        BlobReader signature = _reader.GetBlobReader(field.Signature);
        signature.ReadSignatureHeader();
        int size = signature.ReadSignatureTypeCode() switch
        {
            SignatureTypeCode.TypeHandle when signature.ReadTypeHandle() is { Kind: HandleKind.TypeDefinition } type =>
                _reader.GetTypeDefinition((TypeDefinitionHandle)type).GetLayout().Size,
            SignatureTypeCode.Int64 => sizeof(long),
            SignatureTypeCode.Int32 => sizeof(int),
            SignatureTypeCode.Int16 => sizeof(short),
            _ => sizeof(byte),
        };
        return new Digest()
            .Add(_image.GetSectionData(field.GetRelativeVirtualAddress()).GetContent(0, size).AsSpan())
            .Value;
    }
}
