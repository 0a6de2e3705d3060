using Npgsql;
using NpgsqlTypes;
using Winnow.Model;

namespace Winnow.History.Postgres;

/// <summary>A statement whose rows are fetched whole, so that another can run while they are read.</summary>
/// <remarks>A null is bound as its <see cref="NpgsqlDbType"/>, which the server cannot always infer.</remarks>
/// <param name="run">Sends the parameters, and gives the rows.</param>
internal sealed class PostgresStatement(Func<object[], List<object[]>> run) : Statement
{
    private readonly List<object> _values = [];

    /// <summary>Null until the statement has run.</summary>
    private List<object[]>? _rows;
    private int _currentRow;

    /// <summary>A bound value as a parameter.</summary>
    public static NpgsqlParameter Parameter(object value)
    {
        if (value is NpgsqlDbType typeOfNull)
        {
            return new NpgsqlParameter { NpgsqlDbType = typeOfNull, Value = DBNull.Value };
        }

        return new NpgsqlParameter { Value = value };
    }

    public override Statement With(long? value) => value is { } number ? Bind(number) : Bind(NpgsqlDbType.Bigint);

    public override Statement With(double? value) => value is { } number ? Bind(number) : Bind(NpgsqlDbType.Double);

    public override Statement With(string? value) =>
        value is not null ? Bind(PostgresText.Encode(value)) : Bind(NpgsqlDbType.Text);

    public override Statement WithBytes(byte[] value) => Bind(value);

    /// <summary>Binds values of any type that Npgsql knows, and tests' ids.</summary>
    public PostgresStatement WithAll(params object[] values)
    {
        foreach (object value in values)
        {
            Bind(Encoded(value));
        }

        return this;
    }

    public override bool Next()
    {
        if (_rows is null)
        {
            _rows = run([.. _values]);
            _currentRow = 0;
        }
        else
        {
            _currentRow++;
        }

        return _currentRow < _rows.Count;
    }

    public override Statement Reset()
    {
        _values.Clear();
        _rows = null;
        return this;
    }

    public override bool IsNull(int column) => Value<object>(column) is DBNull;

    public override long Long(int column) =>
        IsNull(column) ? 0 : Convert.ToInt64(Value<object>(column), provider: null);

    public override double? Double(int column) => Value<object>(column) as double?;

    public override ReadOnlySpan<byte> Bytes(int column) => Value<byte[]>(column);

    public override string Text(int column) => PostgresText.Decode(Value<string>(column));

    public string[] Texts(int column) => Array.ConvertAll(Value<string[]>(column), PostgresText.Decode);

    public TestId[] Ids(int column) => Array.ConvertAll(Texts(column), text => new TestId(text));

    /// <summary>A column as the driver gives it.</summary>
    public T Value<T>(int column) => (T)_rows![_currentRow][column];

    /// <summary>As <see cref="Statement.ToList"/>, for a reader that needs PostgreSQL's own types.</summary>
    public List<T> Rows<T>(Func<PostgresStatement, T> read) => ToList(_ => read(this));

    private static object Encoded(object value) =>
        value switch
        {
            string text => PostgresText.Encode(text),
            string[] texts => Array.ConvertAll(texts, PostgresText.Encode),
            TestId test => PostgresText.Encode(test.Text),
            TestId[] tests => Array.ConvertAll(tests, test => PostgresText.Encode(test.Text)),
            _ => value,
        };

    private PostgresStatement Bind(object value)
    {
        _values.Add(value);
        return this;
    }
}
