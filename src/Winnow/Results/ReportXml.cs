using System.Xml;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>A forward-only walk over a report's elements, with errors that name the line.</summary>
internal sealed class ReportXml(TextReader text, string path) : IDisposable
{
    /// <summary>Deeper nesting is refused, because a reader that recurses would run out of stack.</summary>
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
    public string? this[string attribute]
    {
        get
        {
            string? value = _xml.GetAttribute(attribute);
            return string.IsNullOrWhiteSpace(value) ? null : value;
        }
    }

    /// <summary>Whether an attribute of the current element has this value, in any case.</summary>
    public bool Has(string attribute, string value) =>
        value.Equals(this[attribute], StringComparison.OrdinalIgnoreCase);

    /// <summary>Moves to the next element, and is false at the end of a well-formed document.</summary>
    public bool Next()
    {
        while (_xml.Read())
        {
            if (_xml.NodeType == XmlNodeType.Element)
            {
                RequireShallow();
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Moves to the next direct child of the element that was entered at this depth, and is false at its end.
    /// </summary>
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
                RequireShallow();
                return true;
            }
        }

        return false;
    }

    /// <summary>An attribute in seconds. A negative time, which a clock change can cause, counts as unknown.</summary>
    public double? Seconds(string attribute)
    {
        string? value = this[attribute];
        if (value is null or "NaN" or "undefined" or "null")
        {
            return null;
        }

        bool readable = Numbers.TryParse(value, out double seconds) || Durations.TryParse(value, out seconds);
        if (!readable || seconds > Durations.MaxSeconds)
        {
            throw Error($"{attribute}={Wording.Quote(value)} is not a duration", "give seconds, such as 1.5");
        }

        return seconds >= 0 ? seconds : null;
    }

    public InputException Error(string cause, string remedy) =>
        new(path, ((IXmlLineInfo)_xml).LineNumber, cause, remedy);

    /// <summary>The error for an attribute that names no known outcome.</summary>
    public InputException Unknown(string attribute, params string[] choices)
    {
        string value = this[attribute] ?? "";
        return Error($"{attribute}={Wording.Quote(value)} is not a known outcome", Wording.Suggest(value, choices));
    }

    public void Dispose() => _xml.Dispose();

    private void RequireShallow()
    {
        if (Depth > MostDepth)
        {
            throw Error($"elements nest more than {MostDepth} deep", "check that this is a test report");
        }
    }

    /// <summary>Runners copy terminal escape codes into reports, though XML forbids them.</summary>
    private sealed class ControlFilter(TextReader inner) : TextReader
    {
        private const char LastControlCharacter = '\x1f';
        private const char ReplacementCharacter = '\uFFFD';

        public override int Read(char[] buffer, int index, int count)
        {
            int read = inner.Read(buffer, index, count);
            ReplaceForbidden(buffer.AsSpan(index, read));
            return read;
        }

        private static void ReplaceForbidden(Span<char> rest)
        {
            while (true)
            {
                int control = rest.IndexOfAnyInRange('\0', LastControlCharacter);
                if (control < 0)
                {
                    return;
                }

                if (rest[control] is not ('\t' or '\n' or '\r'))
                {
                    rest[control] = ReplacementCharacter;
                }

                rest = rest[(control + 1)..];
            }
        }
    }
}
