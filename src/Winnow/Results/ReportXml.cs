using System.Xml;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>A forward-only walk over a report's elements, with errors that name the line.</summary>
internal sealed class ReportXml(TextReader text, string path) : IDisposable
{
    private const int MostDepth = 1000;

    // With the DTD ignored no entity is ever declared, so none can be expanded or fetched.
    private readonly XmlReader _xml = XmlReader.Create(
        new ControlFilter(text),
        new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            CheckCharacters = false,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
        }
    );

    public string Name => _xml.LocalName;

    public int Depth => _xml.Depth;

    /// <summary>An attribute of the current element; null if absent or blank.</summary>
    public string? this[string attribute] =>
        _xml.GetAttribute(attribute) is { } value && !string.IsNullOrWhiteSpace(value) ? value : null;

    /// <summary>Moves to the next element, and is false at the end of a well-formed document.</summary>
    public bool Next()
    {
        while (_xml.Read())
        {
            if (_xml.NodeType == XmlNodeType.Element)
            {
                return Shallow();
            }
        }

        return false;
    }

    /// <summary>Moves to the next direct child of the element that was entered at this depth, and is false at its end.</summary>
    public bool NextChild(int parentDepth)
    {
        if (Depth == parentDepth && _xml.IsEmptyElement)
        {
            return false;
        }

        while (_xml.Read() && Depth > parentDepth)
        {
            if (_xml.NodeType == XmlNodeType.Element && Depth == parentDepth + 1)
            {
                return Shallow();
            }
        }

        return false;
    }

    /// <summary>An attribute in seconds. A negative time, which a clock change can cause, counts as unknown.</summary>
    public double? Seconds(string attribute)
    {
        if (this[attribute] is not { } value || value is "NaN" or "undefined" or "null")
        {
            return null;
        }

        return
            (Numbers.TryParse(value, out double seconds) || Durations.TryParse(value, out seconds))
            && seconds <= Durations.MaxSeconds
            ? seconds >= 0
                ? seconds
                : null
            : throw Error($"{attribute}={Wording.Quote(value)} is not a duration", "give seconds, such as 1.5");
    }

    public InputException Error(string cause, string remedy) =>
        new(path, ((IXmlLineInfo)_xml).LineNumber, cause, remedy);

    public InputException Unknown(string attribute, params string[] choices) =>
        Error(
            $"{attribute}={Wording.Quote(this[attribute])} is not a known outcome",
            Wording.Suggest(this[attribute] ?? "", choices)
        );

    public void Dispose() => _xml.Dispose();

    private bool Shallow() =>
        Depth <= MostDepth
            ? true
            : throw Error($"elements nest more than {MostDepth} deep", "check that this is a test report");

    /// <summary>Runners copy terminal escape codes into reports, though XML forbids them.</summary>
    private sealed class ControlFilter(TextReader inner) : TextReader
    {
        public override int Read(char[] buffer, int index, int count)
        {
            int read = inner.Read(buffer, index, count);
            Span<char> rest = buffer.AsSpan(index, read);
            for (int at; (at = rest.IndexOfAnyInRange('\0', '\x1f')) >= 0; rest = rest[(at + 1)..])
            {
                rest[at] = rest[at] is '\t' or '\n' or '\r' ? rest[at] : '\uFFFD';
            }

            return read;
        }
    }
}
