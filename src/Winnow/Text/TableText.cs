namespace Winnow.Text;

/// <summary>A table's text, which can be read once more from its start without disturbing the first reader.</summary>
internal sealed class TableText
{
    private readonly string _whole = "";

    public TableText(string whole)
    {
        _whole = whole;
        Reader = new StringReader(whole);
    }

    /// <param name="reader">Its stream must be able to seek.</param>
    public TableText(StreamReader reader) => Reader = reader;

    public TextReader Reader { get; }

    public T ReadAgain<T>(Func<TableText, T> read)
    {
        if (Reader is not StreamReader first)
        {
            return read(new TableText(_whole));
        }

        Stream bytes = first.BaseStream;
        long position = bytes.Position;
        bytes.Position = 0;
        using var second = new StreamReader(bytes, first.CurrentEncoding, leaveOpen: true);
        T result = read(new TableText(second));
        bytes.Position = position;
        return result;
    }
}
