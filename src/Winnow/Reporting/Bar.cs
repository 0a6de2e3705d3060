namespace Winnow.Reporting;

/// <summary>A stretch of a row of a <see cref="Gantt"/> chart. Times are seconds.</summary>
/// <param name="Name">The test, or how many tests it stands for.</param>
/// <param name="Start">When it starts.</param>
/// <param name="End">When it ends.</param>
/// <param name="Marked">Whether it stands out: it holds a resource, or it failed.</param>
internal readonly record struct Bar(string Name, double Start, double End, bool Marked)
{
    public double Duration => End - Start;
}
