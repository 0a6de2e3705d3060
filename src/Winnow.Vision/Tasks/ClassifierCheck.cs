using System.Globalization;
using Winnow.Text;
using Winnow.Vision.Images;
using Winnow.Vision.Models;

namespace Winnow.Vision.Tasks;

/// <summary>Runs a classifier, and keeps its answers for the unchanged images.</summary>
internal sealed class ClassifierCheck(ModelTask task, ScoreReader reader)
{
    /// <summary>This share of one class is as suspect as all.</summary>
    private const double NearlyAll = 0.95;

    /// <summary>An accuracy is suspect below this share of the way from guessing to always being right.</summary>
    private const double LeastSkill = 0.25;

    /// <summary>
    /// It takes about the logarithm of the number of classes, in logits, to go from guessing to an even chance. A lead
    /// that moves by less than this share of that is as of a model that is fed washed-out images.
    /// </summary>
    private const double LeastSwing = 0.5;

    /// <summary>By file. Its first picture is the source.</summary>
    private readonly Dictionary<string, int> _sources = [];

    /// <summary>Of the first picture's class, over sources and follow-ups.</summary>
    private LeadRange? _lead;

    private bool _gaveAnotherClass;

    /// <summary>A file's class is its folder's name, if that is a class's name or number.</summary>
    public SourceAnswers Answers()
    {
        int?[] labels = [.. _sources.Keys.Select(LabelOf)];
        double? accuracy = labels.Contains(null)
            ? null
            : labels.Zip(_sources.Values).Average(pair => pair.First == pair.Second ? 1.0 : 0);
        (int commonest, int count) = _sources.Values.CountBy(category => category).MaxBy(tally => tally.Value);
        double guessing = 1.0 / reader.Classes!.Value;
        string? oddity = null;
        if (accuracy < guessing + (LeastSkill * (1 - guessing)))
        {
            oddity = $"only {Wording.Percent(accuracy)} get the class that their folder names";
        }
        else if (count >= NearlyAll * _sources.Count && (accuracy is null || labels.Distinct().Count() > 1))
        {
            oddity = $"{count:N0} are taken for {task.NameOf(commonest)}";
        }

        return new SourceAnswers(_sources.Count, oddity) { Accuracy = accuracy, Blindness = Blindness(accuracy) };
    }

    public Classification Run(Picture picture)
    {
        float[] scores = reader.Scores(task.Run(picture)[0])
            ?? throw task.Unreadable(
                picture,
                "is not a finite score for each class, or a chance from 0 to 1",
                "check --scaling"
            );
        var answer = Classification.FromScores(scores);
        _sources.TryAdd(picture.File, answer.Class);
        _lead ??= StartLead(answer.Class);
        _lead.Add(scores);
        _gaveAnotherClass |= answer.Class != _lead.Class;
        return answer;
    }

    /// <summary>The made-up pictures count, since a sound model's scores may hardly differ among like images.</summary>
    private LeadRange StartLead(int category)
    {
        var lead = new LeadRange(category, reader.GivesChances);
        foreach (float[] scores in reader.SpecimenScores)
        {
            lead.Add(scores);
        }

        return lead;
    }

    /// <summary>One class for everything is also what a sound model gives for images that are all of it.</summary>
    private string? Blindness(double? accuracy)
    {
        if (_lead is null || _gaveAnotherClass)
        {
            return null;
        }

        string sameClass = $"the model takes every image, changed or not, for {task.NameOf(_lead.Class)}";
        if (accuracy < 1)
        {
            return $"{sameClass}, even where the folder names another class";
        }

        bool isBorneOut = accuracy is not null || _lead.Width > LeastSwing * Math.Log(reader.Classes!.Value);
        return _lead.Responds && isBorneOut ? null : $"{sameClass}, with scores that hardly depend on the image";
    }

    private int? LabelOf(string file)
    {
        string folder = Path.GetFileName(Path.GetDirectoryName(file)) ?? "";
        int named = Array.FindIndex(task.Classes ?? [], name =>
            name.Equals(folder, StringComparison.OrdinalIgnoreCase)
        );
        if (named >= 0)
        {
            return named;
        }

        return
            int.TryParse(folder, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            && number < reader.Classes
            ? number
            : null;
    }
}
