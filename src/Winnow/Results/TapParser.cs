using Winnow.Model;

namespace Winnow.Results;

/// <summary>
/// Sorts the lines of TAP 12 to 14 into streams and their subtests. A file may hold several streams, joined end to end
/// or by <c>prove -v</c>. As TAP asks, other lines are the tests' own output.
/// </summary>
internal sealed class TapParser(ReportBuilder report)
{
    private const int SpacesPerLevel = 4;
    private const int MostLevels = 64;
    private const string DurationKey = "duration_ms:";

    private readonly List<TapStream> _streams = [];

    /// <summary>The stream that is being read, and then its open subtests by depth.</summary>
    private readonly List<TapStream> _open = [new()];

    /// <summary>The name that a comment gave to the next subtest, by the comment's depth.</summary>
    private readonly Dictionary<int, string> _announced = [];

    /// <summary>The latest point, while a YAML block may follow it or does.</summary>
    private TapPoint? _point;
    private int _pointIndent;
    private int? _yamlIndent;
    private bool _fromProve;
    private bool _warnedOfIndent;
    private int _line;

    private TapStream Top => _open[0];

    public static List<TapStream> Parse(string text, ReportBuilder report) => new TapParser(report).ParseAll(text);

    private static int IndentOf(string line)
    {
        ReadOnlySpan<char> blanks = line.AsSpan(0, line.Length - line.AsSpan().TrimStart(" \t").Length);
        return blanks.Length + (blanks.Count('\t') * (SpacesPerLevel - 1));
    }

    private List<TapStream> ParseAll(string text)
    {
        using var lines = new StringReader(text);
        while (lines.ReadLine() is { } line)
        {
            _line++;
            string content = line.Trim();
            int indent = IndentOf(line);
            if (content.Length > 0 && !TryTakeYaml(content, indent))
            {
                Take(content, indent);
            }
        }

        BeginStream(name: null);
        return _streams;
    }

    private bool TryTakeYaml(string content, int indent)
    {
        if (_yamlIndent is null && content == "---" && _point is not null && indent > _pointIndent)
        {
            _yamlIndent = indent;
            return true;
        }

        // A block that was never ended must not swallow the tests after it.
        if (_yamlIndent is null || indent <= _pointIndent)
        {
            _yamlIndent = null;
            return false;
        }

        if (indent == _yamlIndent && content == "...")
        {
            _yamlIndent = null;
        }
        else if (indent == _yamlIndent && content.StartsWith(DurationKey, StringComparison.Ordinal))
        {
            _point!.Time = content[DurationKey.Length..].Trim();
        }
        else if (report.Detailed)
        {
            (_point!.Diagnostics ??= []).Add(content);
        }

        return true;
    }

    private void Take(string content, int indent)
    {
        if (content.StartsWith("Bail out!", StringComparison.OrdinalIgnoreCase))
        {
            Top.BailOut = content["Bail out!".Length..].Trim();
        }
        else if (indent % SpacesPerLevel != 0)
        {
            WarnIfPoint(content);
        }
        else if (indent > 0 || !TryTakeBoundary(content))
        {
            TakeAtDepth(content, indent / SpacesPerLevel);
        }
    }

    /// <summary>TAP has such a line ignored, but it may be a result that was meant.</summary>
    private void WarnIfPoint(string content)
    {
        if (!_warnedOfIndent && TapLine.Point().Match(content).Groups["number"].Success)
        {
            _warnedOfIndent = true;
            report.Warn($"results that are not indented by a multiple of four are ignored, as on line {_line}");
        }
    }

    /// <summary>Takes a line that begins or ends a program's output.</summary>
    private bool TryTakeBoundary(string content)
    {
        bool mayBeProve = _fromProve || (_streams.Count == 0 && Top.IsEmpty);
        if (mayBeProve && TapLine.ProveHeader().Match(content) is { Success: true } header)
        {
            _fromProve = true;
            BeginStream(header.Groups["file"].Value);
            Top.Planned = content.Contains(" skipped:", StringComparison.Ordinal) ? 0 : null;
            return true;
        }

        if (_fromProve)
        {
            Top.FailedByProve |= TapLine.ProveFailure().IsMatch(content);
            return Top.Planned == Top.Points.Count && TapLine.ProvePass().IsMatch(content);
        }

        if (TapLine.Version().IsMatch(content))
        {
            BeginStream(name: null);
            Top.HasVersion = true;
            return true;
        }

        return false;
    }

    private void TakeAtDepth(string content, int depth)
    {
        if (TapLine.Point().Match(content) is { Success: true } point)
        {
            TakePoint(TapLine.ReadPoint(point, _line), depth);
        }
        else if (TapLine.Plan().Match(content) is { Success: true } plan)
        {
            TakePlan(TapLine.Count(plan.Groups["count"]), depth);
        }
        else if (TapLine.Subtest().Match(content) is { Success: true } subtest)
        {
            _announced[depth] = TapLine.Unescape(subtest.Groups["name"].Value);
        }
        else if (content == "{" && _point is not null && depth * SpacesPerLevel == _pointIndent)
        {
            _point.OpensBrace = true;
        }
        else if (content == "}" && depth < _open.Count && _open[depth].Points is [.., { OpensBrace: true }])
        {
            CloseBelow(depth);
        }
    }

    private void TakePoint(TapPoint point, int depth)
    {
        bool isFull = Top.Planned == Top.Points.Count;
        if (depth == 0 && !_fromProve && isFull && point.Number == 1)
        {
            BeginNextStream();
        }

        TapStream stream = StreamAt(depth);
        if (stream.Points is [.., { OpensBrace: true }])
        {
            CloseBelow(depth);
        }

        point.Subtests = TakeSubtests(depth);
        stream.Points.Add(point);
        _announced.Remove(depth);
        _point = point;
        _pointIndent = depth * SpacesPerLevel;
    }

    private void TakePlan(long count, int depth)
    {
        if (depth == 0 && !_fromProve && Top.Planned is not null)
        {
            BeginStream(name: null);
        }

        StreamAt(depth).Planned = count;
        _point = null;
    }

    private TapStream StreamAt(int depth)
    {
        if (depth > MostLevels)
        {
            throw new InputException(
                report.Path,
                _line,
                $"subtests nest more than {MostLevels} deep",
                "check that this is a test report"
            );
        }

        while (_open.Count <= depth)
        {
            _open.Add(new TapStream { Name = _announced.GetValueOrDefault(_open.Count - 1) });
        }

        return _open[depth];
    }

    /// <summary>Ends the subtests that are open below a depth, and gives them; null if there are none.</summary>
    private TapStream? TakeSubtests(int depth)
    {
        if (_open.Count <= depth + 1)
        {
            return null;
        }

        CloseBelow(depth + 1);
        TapStream subtests = _open[^1];
        _open.RemoveAt(_open.Count - 1);
        return subtests;
    }

    /// <summary>Gives open subtests to the point whose brace they are in. With none, they never ended.</summary>
    private void CloseBelow(int depth)
    {
        TapStream? subtests = TakeSubtests(depth);
        List<TapPoint> points = _open[depth].Points;
        if (points is [.., { OpensBrace: true } parent])
        {
            parent.OpensBrace = false;
            parent.Subtests = subtests ?? parent.Subtests;
        }
        else if (subtests is not null)
        {
            points.Add(new TapPoint(subtests.Name ?? "", Outcome.Failed) { Subtests = subtests });
        }
    }

    /// <summary>Begins a stream at its first point, whose subtests have been read already.</summary>
    private void BeginNextStream()
    {
        _streams.Add(Top);
        _open[0] = new TapStream();
    }

    private void BeginStream(string? name)
    {
        CloseBelow(0);
        if (!Top.IsEmpty)
        {
            _streams.Add(Top);
        }

        _open[0] = new TapStream { Name = name };
        _point = null;
    }
}
