using System.Globalization;
using FmriBayes.Detectors;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>Several detectors, scored on the same phantoms.</summary>
/// <param name="Rows">One for each detector, in the order given.</param>
[TypeFormatterSource]
public sealed record Scoreboard(IReadOnlyList<DetectorScore> Rows)
{
    /// <summary>The false positive rates at which curves are drawn: three a decade, from 1e-4 to 0.1.</summary>
    internal static readonly double[] Rates = [1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1];

    /// <summary>The first row of this name.</summary>
    public DetectorScore this[string name] => Rows.FirstOrDefault(row => row.Name == name) ?? throw new InputException(
        $"No detector is named '{name}'. There are: {string.Join(", ", Rows.Select(row => row.Name))}.");

    /// <summary>Runs every detector on every phantom.</summary>
    /// <param name="detectors">They are called from several threads.</param>
    /// <param name="phantom">Makes the phantom of a seed.</param>
    /// <param name="count">The number of phantoms; their seeds count up from the options' seed.</param>
    /// <param name="options">Seed, threads, progress and cancellation.</param>
    public static Scoreboard Run(
        IEnumerable<IDetector> detectors, Func<int, Phantom> phantom, int count = 10, DetectOptions? options = null)
    {
        options ??= new();
        IDetector[] all = [.. detectors];
        var results = new (Roc Roc, Confusion Decision)[count > 0
            ? count
            : throw new InputException($"Scoring takes at least one phantom, not {count}.")][];
        int done = 0;
        Work.For(count, options.Threads, index =>
        {
            DetectOptions single = options with { Seed = options.Seed + index, Threads = 1, Progress = null };
            Phantom made = phantom(single.Seed);
            DetectorInput input = made.ToInput(threads: 1);
            results[index] = [.. all.Select(detector => detector.Detect(input, single)).Select(found =>
                (new Roc(found.Score, made.Truth, found.Direction), new Confusion(found.Active, made.Truth)))];
            options.Progress?.Report((double)Interlocked.Increment(ref done) / count);
        }, options.Cancellation);
        return new([.. all.Select((detector, row) => new DetectorScore(
            detector.Name, [.. results.Select(one => one[row].Roc)], [.. results.Select(one => one[row].Decision)]))]);
    }

    /// <summary>The mean ROC curves, with standard errors.</summary>
    public ChartExhibit ToChart() => RocChart(
        "roc",
        "Mean ROC curves; bars are standard errors over the phantoms.",
        Rows.Select(row => Curve(row.Name, Rates, Rates.Select(row.TruePositiveRate))));

    /// <summary>Each detector's measures, as mean ± standard error.</summary>
    /// <param name="falsePositiveRate">Where the true positive rate is read, and the partial area ends.</param>
    public TableExhibit ToTable(double falsePositiveRate = 1e-3) => new(
        "scores",
        string.Create(
            CultureInfo.InvariantCulture,
            $"Found and partial area are at a false positive rate of {falsePositiveRate}; Dice and false discoveries "
            + $"are at each detector's own threshold. Mean ± standard error over the phantoms."),
        ["detector", "found", "partial area", "Dice", "false discoveries"],
        [.. Rows.Select(row => new[]
        {
            row.Name, $"{row.TruePositiveRate(falsePositiveRate)}", $"{row.PartialArea(falsePositiveRate)}",
            $"{row.Dice}", $"{row.FalseDiscoveryRate}",
        })]);

    /// <summary>The table as tab-separated text.</summary>
    public override string ToString()
    {
        TableExhibit table = ToTable();
        return string.Join('\n', table.Rows.Prepend(table.Columns).Select(row => string.Join('\t', row)));
    }

    internal static ChartExhibit RocChart(string name, string caption, IEnumerable<Series> curves) =>
        new(name, caption, "false positive rate", "true positive rate", [.. curves]) { LogX = true };

    internal static Series Curve(string label, IReadOnlyList<double> x, IEnumerable<Estimate> y)
    {
        Estimate[] points = [.. y];
        return new Series(label, x, [.. points.Select(point => point.Mean)])
        {
            Errors = points.All(point => point.Count > 1) ? [.. points.Select(point => point.StandardError)] : null,
        };
    }
}
