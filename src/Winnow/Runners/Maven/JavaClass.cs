using System.Buffers.Binary;
using System.Text;

namespace Winnow.Runners.Maven;

/// <summary>
/// What can be told of a compiled Java class from its constant pool and access flags (JVM specification, chapter 4).
/// The flags follow the pool, whose entries differ in size, so each entry has to be stepped over in turn.
/// </summary>
/// <param name="Concrete">Whether it can be instantiated, and so be a test class.</param>
/// <param name="DeclaresTests">Whether it surely has tests. One that does not may still inherit some.</param>
internal sealed record JavaClass(bool Concrete, bool DeclaresTests)
{
    /// <summary>What stands between the names of an outer and a nested class.</summary>
    public const char NestingMark = '$';

    /// <summary>The pool's count follows four bytes of magic and four of version.</summary>
    private const int PoolCountOffset = 8;

    private const int PoolOffset = 10;
    private const int InterfaceFlag = 0x0200;
    private const int AbstractFlag = 0x0400;

    private static readonly string[] TestAnnotations =
    [
        "Lorg/junit/Test;",
        "Lorg/junit/jupiter/api/Test;",
        "/ParameterizedTest;",
        "Lorg/testng/annotations/Test;",
    ];

    private static readonly string[] SuiteTypes =
    [
        "org/junit/runners/Suite",
        "platform/suite/api/",
        "framework/TestSuite",
    ];
    private static readonly string[] SkipAnnotations =
    [
        "Lorg/junit/Ignore;",
        "api/Disabled;",
        "jupiter/api/condition/",
    ];

    /// <summary>The kinds of entry in the pool whose content is not four bytes long.</summary>
    private enum Tag
    {
        Utf8 = 1,
        Long = 5,
        Double = 6,
        Class = 7,
        String = 8,
        MethodHandle = 15,
        MethodType = 16,
        Module = 19,
        Package = 20,
    }

    /// <summary>Whether it runs the tests of other classes.</summary>
    public bool IsSuite { get; private init; }

    /// <summary>Whether an annotation, and no assumption, is what would skip its tests.</summary>
    public bool DeclaresSkips { get; private init; }

    /// <summary>Its texts if it has display names, which are among them. Otherwise none.</summary>
    public HashSet<string> DisplayNames { get; private init; } = [];

    public static JavaClass Read(string path)
    {
        var file = new ClassFile(path);
        HashSet<string> texts = [];
        int accessFlags = file.UInt16At(ReadPool(file, texts));
        bool concrete = (accessFlags & (InterfaceFlag | AbstractFlag)) == 0;
        return new JavaClass(concrete, Names(TestAnnotations))
        {
            IsSuite = Names(SuiteTypes),
            DeclaresSkips = Names(SkipAnnotations) && !Names("/Assum"),
            DisplayNames = Names("/DisplayName;") ? texts : [],
        };

        bool Names(params string[] types) => texts.Any(text => types.Any(text.Contains));
    }

    /// <summary>Collects the pool's texts, and returns where it ends.</summary>
    private static int ReadPool(ClassFile file, HashSet<string> texts)
    {
        int count = file.UInt16At(PoolCountOffset);
        int offset = PoolOffset;

        // Entries are numbered from 1, and a long or a double takes up two numbers.
        int entry = 1;
        while (entry < count)
        {
            var tag = (Tag)file.ByteAt(offset);
            offset++;
            if (tag == Tag.Utf8)
            {
                texts.Add(file.TextAt(offset));
            }

            offset += ContentBytes(tag, file, offset);
            entry++;
            if (tag is Tag.Long or Tag.Double)
            {
                entry++;
            }
        }

        return offset;
    }

    /// <summary>The size of what follows an entry's tag.</summary>
    private static int ContentBytes(Tag tag, ClassFile file, int offset) =>
        tag switch
        {
            Tag.Utf8 => sizeof(ushort) + file.UInt16At(offset),
            Tag.Long or Tag.Double => 8,
            Tag.Class or Tag.String or Tag.MethodType or Tag.Module or Tag.Package => 2,
            Tag.MethodHandle => 3,
            _ => 4,
        };

    private sealed class ClassFile(string path)
    {
        public byte[] Bytes { get; } = File.ReadAllBytes(path);

        public byte ByteAt(int offset) => Slice(offset, sizeof(byte))[0];

        public int UInt16At(int offset) => BinaryPrimitives.ReadUInt16BigEndian(Slice(offset, sizeof(ushort)));

        public string TextAt(int offset) => Encoding.UTF8.GetString(Slice(offset + sizeof(ushort), UInt16At(offset)));

        private ReadOnlySpan<byte> Slice(int offset, int length)
        {
            if (offset + length > Bytes.Length)
            {
                throw new InputException(path, "the class file is cut short", "build it again");
            }

            return Bytes.AsSpan(offset, length);
        }
    }
}
