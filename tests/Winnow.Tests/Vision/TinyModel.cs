using System.Runtime.InteropServices;
using Maker;

namespace Winnow.Tests.Vision;

/// <summary>
/// Writes an ONNX model whose outputs are fixed numbers, or means of its input. The numbers of the fields are those of
/// onnx.proto, whose name for each stands beside it.
/// </summary>
internal sealed class TinyModel
{
    // Values of TensorProto.DataType.
    public const int Float = 1;
    public const int Byte = 2;
    public const int Long = 7;
    public const int Bool = 9;
    public const int Half = 10;

    // Values of AttributeProto.AttributeType.
    private const int IntegerAttribute = 2;
    private const int IntegersAttribute = 7;

    private const int IrVersion = 8;
    private const int Opset = 13;

    private readonly ProtoMessage _graph = new ProtoMessage().Add(2, "tiny"); // name
    private readonly ProtoMessage _model = new ProtoMessage().Add(1, IrVersion); // ir_version

    public TinyModel(int[] input, int type = Float)
    {
        _graph.Add(11, Declaration("image", type, input)); // input
        _graph.Add(1, Cast("image", "numbers", Float)); // node
    }

    public TinyModel Fixed(string name, int[] shape, float[] values, int type = Float)
    {
        var tensor = new ProtoMessage();
        Array.ForEach(shape, side => tensor.Add(1, side)); // dims
        float[] padded = [.. values, .. new float[shape.Aggregate((product, side) => product * side) - values.Length]];
        tensor.Add(2, Float).Add(8, $"{name}.values"); // data_type, name
        _graph.Add(5, tensor.Add(9, MemoryMarshal.AsBytes(padded.AsSpan()))); // initializer, raw_data
        return Output(name, type);
    }

    /// <summary>The input's mean along some axes, which are kept.</summary>
    public TinyModel Mean(string name, int[] axes, int type = Float)
    {
        ProtoMessage attribute = new ProtoMessage().Add(1, "axes").Add(20, IntegersAttribute); // name, type
        Array.ForEach(axes, axis => attribute.Add(8, axis)); // ints
        _graph.Add(1, Node("ReduceMean", "numbers", $"{name}.values").Add(5, attribute)); // node, attribute
        return Output(name, type);
    }

    public TinyModel Note(string key, string value)
    {
        _model.Add(14, new ProtoMessage().Add(1, key).Add(2, value)); // metadata_props
        return this;
    }

    public byte[] ToBytes() => _model.Add(8, new ProtoMessage().Add(2, Opset)).Add(7, _graph).ToBytes(); // opset, graph

    private static ProtoMessage Node(string operation, string from, string to) =>
        new ProtoMessage().Add(1, from).Add(2, to).Add(4, operation); // input, output, op_type

    private static ProtoMessage Cast(string from, string to, int type) =>
        Node("Cast", from, to).Add(5, new ProtoMessage().Add(1, "to").Add(3, type).Add(20, IntegerAttribute));

    private static ProtoMessage Declaration(string name, int type, int[]? dimensions)
    {
        ProtoMessage tensor = new ProtoMessage().Add(1, type); // elem_type
        if (dimensions is not null)
        {
            var shape = new ProtoMessage();
            Array.ForEach(dimensions, side => shape.Add(1, new ProtoMessage().Add(1, side))); // dim, dim_value
            tensor.Add(2, shape); // shape
        }

        return new ProtoMessage().Add(1, name).Add(2, new ProtoMessage().Add(1, tensor)); // name, type, tensor_type
    }

    private TinyModel Output(string name, int type)
    {
        _graph.Add(1, Cast($"{name}.values", name, type)); // node
        _graph.Add(12, Declaration(name, type, dimensions: null)); // output
        return this;
    }
}
