using System.Text;
using Npgsql;
using NpgsqlTypes;
using Winnow.Model;

namespace Winnow.History.Postgres;

/// <summary>A statement whose rows are fetched whole, so that another can run while they are read.</summary>
/// <param name="run">Sends the parameters, and gives the rows.</param>
internal sealed class PostgresStatement(Func<object[], List<object[]>> run) : Statement
{
    /// <summary>PostgreSQL's text cannot hold NUL, so this noncharacter escapes it, and itself.</summary>
    private const string Escape = "\uFFFF";

    private readonly List<object> _values = [];
    private List<object[]>? _rows;
    private int _row;

    public static string Encode(string text) =>
        !text.AsSpan().ContainsAnyExceptInRange('\u0001', '\uD7FF')
            ? text
            : Encoding
                .UTF8.GetString(Encoding.UTF8.GetBytes(text))
                .Replace(Escape, Escape + "1", StringComparison.Ordinal)
                .Replace("\0", Escape + "0", StringComparison.Ordinal);

    public static string Decode(string text) =>
        text.Replace(Escape + "0", "\0", StringComparison.Ordinal)
            .Replace(Escape + "1", Escape, StringComparison.Ordinal);

    /// <summary>A bound value as a parameter. A null is bound as its type, which the server cannot always infer.</summary>
    public static NpgsqlParameter Parameter(object value) =>
        value is NpgsqlDbType type ? new() { NpgsqlDbType = type, Value = DBNull.Value } : new() { Value = value };

    public override Statement With(long? value) => Bind(value ?? (object)NpgsqlDbType.Bigint);

    public override Statement With(double? value) => Bind(value ?? (object)NpgsqlDbType.Double);

    public override Statement With(string? value) => Bind(value is null ? NpgsqlDbType.Text : Encode(value));

    public override Statement WithBytes(byte[] value) => Bind(value);

    /// <summary>Binds values of any type that Npgsql knows.</summary>
    public PostgresStatement WithAll(params object[] values)
    {
        _values.AddRange(
            values.Select<object, object>(value =>
                value switch
                {
                    string text => Encode(text),
                    string[] texts => Array.ConvertAll(texts, Encode),
                    TestId[] tests => Array.ConvertAll(tests, test => Encode(test.Text)),
                    _ => value,
                }
            )
        );
        return this;
    }

    public override bool Next()
    {
        (_rows, _row) = _rows is null ? (run([.. _values]), 0) : (_rows, _row + 1);
        return _row < _rows!.Count;
    }

    public override Statement Reset()
    {
        _values.Clear();
        _rows = null;
        return this;
    }

    public override bool IsNull(int column) => Value<object>(column) is DBNull;

    public override long Long(int column) => IsNull(column) ? 0 : Convert.ToInt64(Value<object>(column), null);

    public override double? Double(int column) => Value<object>(column) as double?;

    public override ReadOnlySpan<byte> Bytes(int column) => Value<byte[]>(column);

    public override string Text(int column) => Decode(Value<string>(column));

    public string[] Texts(int column) => Array.ConvertAll(Value<string[]>(column), Decode);

    public TestId[] Ids(int column) => Array.ConvertAll(Texts(column), text => new TestId(text));

    public T Value<T>(int column) => (T)_rows![_row][column];

    public List<T> Rows<T>(Func<PostgresStatement, T> read) => ToList(_ => read(this));

    private PostgresStatement Bind(object value)
    {
        _values.Add(value);
        return this;
    }
}
