using System.Runtime.InteropServices;

namespace Maker;

/// <summary>
/// Writes a linear classifier as an ONNX graph of Flatten and Gemm. The numbers of the fields are those of onnx.proto,
/// whose name for each stands beside it.
/// </summary>
internal static class Onnx
{
    private const int IrVersion = 8;
    private const int Opset = 13;

    // Values of TensorProto.DataType and of AttributeProto.AttributeType.
    private const int FloatTensor = 1;
    private const int IntegerAttribute = 2;

    public static byte[] Model(float[] weights, int classes, int side)
    {
        ProtoMessage opset = new ProtoMessage().Add(2, Opset); // version
        return new ProtoMessage()
            .Add(1, IrVersion) // ir_version
            .Add(8, opset) // opset_import
            .Add(7, Graph(weights, classes, side)) // graph
            .ToBytes();
    }

    private static ProtoMessage Graph(float[] weights, int classes, int side) =>
        new ProtoMessage()
            .Add(1, Flatten()) // node
            .Add(1, Gemm()) // node
            .Add(2, "shapes") // name
            .Add(5, Matrix("weights", classes, weights)) // initializer
            .Add(11, Value("image", [1, LinearClassifier.Channels, side, side])) // input
            .Add(12, Value("scores", [1, classes])); // output

    private static ProtoMessage Flatten() =>
        new ProtoMessage()
            .Add(1, "image") // input
            .Add(2, "flat") // output
            .Add(4, "Flatten"); // op_type

    private static ProtoMessage Gemm()
    {
        ProtoMessage transposeWeights = new ProtoMessage()
            .Add(1, "transB") // name
            .Add(3, 1) // i
            .Add(20, IntegerAttribute); // type
        return new ProtoMessage()
            .Add(1, "flat") // input
            .Add(1, "weights") // input
            .Add(2, "scores") // output
            .Add(4, "Gemm") // op_type
            .Add(5, transposeWeights); // attribute
    }

    private static ProtoMessage Matrix(string name, int rows, float[] numbers) =>
        new ProtoMessage()
            .Add(1, rows) // dims
            .Add(1, numbers.Length / rows) // dims
            .Add(2, FloatTensor) // data_type
            .Add(8, name) // name
            .Add(9, MemoryMarshal.AsBytes(numbers.AsSpan())); // raw_data

    /// <summary>Declares an input or output of the graph.</summary>
    private static ProtoMessage Value(string name, int[] dimensions)
    {
        var shape = new ProtoMessage();
        foreach (int length in dimensions)
        {
            ProtoMessage dimension = new ProtoMessage().Add(1, length); // dim_value
            shape.Add(1, dimension); // dim
        }

        ProtoMessage tensorType = new ProtoMessage()
            .Add(1, FloatTensor) // elem_type
            .Add(2, shape); // shape
        ProtoMessage type = new ProtoMessage().Add(1, tensorType); // tensor_type
        return new ProtoMessage()
            .Add(1, name) // name
            .Add(2, type); // type
    }
}
