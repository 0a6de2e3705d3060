using System.Buffers.Binary;

namespace Winnow.Runners.Tools;

/// <summary>What can be told of a compiled Java class from its constant pool and access flags (JVM specification, chapter 4).</summary>
/// <param name="Concrete">Whether it can be instantiated, and so be a test class.</param>
/// <param name="DeclaresTests">Whether it surely has tests. One that does not may still inherit some.</param>
internal sealed record JavaClass(bool Concrete, bool DeclaresTests)
{
    private const int InterfaceOrAbstract = 0x0600;

    public static JavaClass Read(string path)
    {
        byte[] bytes = File.ReadAllBytes(path);
        int Word(int at) =>
            at + 2 <= bytes.Length
                ? BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at))
                : throw new InputException(path, "the class file is cut short", "build it again");
        int at = 10;
        for (int entry = 1, count = Word(8); entry < count; entry++)
        {
            int tag = Word(at) >> 8;
            entry += tag is 5 or 6 ? 1 : 0;
            at +=
                1
                + tag switch
                {
                    1 => 2 + Word(at + 1),
                    5 or 6 => 8,
                    7 or 8 or 16 or 19 or 20 => 2,
                    15 => 3,
                    _ => 4,
                };
        }

        bool concrete = (Word(at) & InterfaceOrAbstract) == 0;
        ReadOnlySpan<byte> pool = bytes.AsSpan(0, at);
        return new JavaClass(
            concrete,
            pool.IndexOf("Lorg/junit/Test;"u8) >= 0
                || pool.IndexOf("Lorg/junit/jupiter/api/Test;"u8) >= 0
                || pool.IndexOf("/ParameterizedTest;"u8) >= 0
                || pool.IndexOf("Lorg/testng/annotations/Test;"u8) >= 0
        );
    }
}
