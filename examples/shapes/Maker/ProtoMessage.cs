using System.Text;
using Google.Protobuf;

namespace Maker;

/// <summary>A Protocol Buffers message, built field by field without a schema.</summary>
internal sealed class ProtoMessage
{
    private readonly List<Field> _fields = [];

    public ProtoMessage Add(int field, int value) => Add(new Field(field, value, Bytes: null));

    public ProtoMessage Add(int field, ReadOnlySpan<byte> bytes) =>
        Add(new Field(field, Integer: 0, ByteString.CopyFrom(bytes)));

    public ProtoMessage Add(int field, string text) => Add(field, Encoding.UTF8.GetBytes(text));

    public ProtoMessage Add(int field, ProtoMessage message) => Add(field, message.ToBytes());

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new CodedOutputStream(bytes);
        foreach (Field field in _fields)
        {
            if (field.Bytes is null)
            {
                writer.WriteTag(field.Number, WireFormat.WireType.Varint);
                writer.WriteInt32(field.Integer);
            }
            else
            {
                writer.WriteTag(field.Number, WireFormat.WireType.LengthDelimited);
                writer.WriteBytes(field.Bytes);
            }
        }

        writer.Flush();
        return bytes.ToArray();
    }

    private ProtoMessage Add(Field field)
    {
        _fields.Add(field);
        return this;
    }

    /// <summary>Holds bytes, or else an integer.</summary>
    private sealed record Field(int Number, int Integer, ByteString? Bytes);
}
