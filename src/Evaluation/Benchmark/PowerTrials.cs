using FmriBayes.Detectors;
using FmriBayes.Imaging;
using static System.FormattableString;

namespace FmriBayes.Evaluation;

/// <summary>
/// Scans with activation: what each method finds, and the errors at the adaptive detector's threshold.
/// </summary>
internal sealed class PowerTrials(BenchmarkScenes scenes, int repeats) : IBenchmarkPart
{
    private const double Rate = 1e-3;

    // Where each number stands in a task's result. Three numbers for each band of probability, then the rivals, follow.
    private const int Found = 0, Discoveries = 1, FoundAtFdr = 2, GlmFoundAtFdr = 3, AnyErrorAtFwe = 4, FirstBand = 5;
    private static readonly double[] Strengths = [1.5, 2, 3], Bands = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1.01];
    private static readonly int FirstRival = FirstBand + 3 * (Bands.Length - 1);
    private readonly (string Noise, double MeanZ)[] settings =
        [.. scenes.Noises.SelectMany(noise => Strengths.Select(z => (noise, z)))];

    public int TaskCount => settings.Length * repeats;

    public double[] Run(int task, DetectOptions options)
    {
        var (input, truth) =
            scenes.Make(settings[task / repeats].Noise, settings[task / repeats].MeanZ, task % repeats);
        Detection adaptive = new AdaptiveDetector().Detect(input, options);
        Detection strict = new AdaptiveDetector { Error = ErrorRate.Fwe(0.05) }.Detect(input, options);
        var decision = new Confusion(adaptive.Active, truth);
        VoxelMap chance = adaptive.Probability!;
        var byBand =
            Enumerable.Range(0, truth.Count).ToLookup(v => Array.FindLastIndex(Bands, low => low <= chance[v]));
        return
        [
            new Roc(adaptive.Score, truth).TruePositiveRate(Rate),
            decision.FalseDiscoveryRate,
            decision.TruePositiveRate,
            new Confusion(new GlmDetector().Detect(input).Active, truth).TruePositiveRate,
            Math.Sign(new Confusion(strict.Active, truth).FalsePositives),
            .. Enumerable.Range(0, Bands.Length - 1).SelectMany(band => new double[]
            {
                byBand[band].Count(), byBand[band].Sum(v => chance[v]), byBand[band].Sum(v => truth[v]),
            }),
            .. Rivals.Scores(input, options).Select(score => new Roc(score, truth).TruePositiveRate(Rate)),
        ];
    }

    public IEnumerable<Exhibit> Summarize(double[][] results)
    {
        double[][][] bySetting = [.. results.Chunk(repeats)];
        string[] methods = [.. Rivals.Names.Select(name => name.Method).Distinct()];
        double[][] means = [.. bySetting.Select(trials => (double[])
            [Mean(trials, Found).Mean, .. methods.Select(method => Mean(trials, Best(trials, method)).Mean)])];
        Estimate[] gains = [.. bySetting.Select(trials => Best(trials, null) is int best
            ? Estimate.Of(trials.Select(trial => trial[Found] - trial[best]))
            : default)];
        yield return new TableExhibit(
            "found",
            $"The share of active voxels found at a false positive rate of 0.001, over {repeats} scans a setting. Each "
            + "rival is the best of its variants there, chosen with hindsight. The gain is over the best of them, "
            + "± its standard error.",
            ["noise", "mean z", "adaptive", .. methods, "gain"],
            [
                .. means.Select((found, row) => (string[])[.. Labels(row), .. found.Select(Share), $"{gains[row]}"]),
                [
                    "all", "", .. means[0].Select((_, column) => Share(means.Average(row => row[column]))),
                    Share(gains.Average(gain => gain.Mean)),
                ],
            ]);

        yield return new TableExhibit(
            "rivals",
            "The best rival in each setting.",
            ["noise", "mean z", "method", "variant"],
            [.. bySetting.Select(trials => Rivals.Names[Best(trials, null) - FirstRival])
                .Select((best, row) => (string[])[.. Labels(row), best.Method, best.Variant])]);

        yield return new ChartExhibit(
            "gain",
            "The adaptive detector (solid) and the best rival (dashed), at a false positive rate of 0.001.",
            "mean z",
            "share found",
            [.. bySetting.Chunk(Strengths.Length).SelectMany((group, noise) => new[]
            {
                Scoreboard.Curve(scenes.Noises[noise], Strengths, group.Select(trials => Mean(trials, Found))),
                Scoreboard.Curve($"{scenes.Noises[noise]}, rival", Strengths, group.Select(t => Mean(t, Best(t, null))))
                    with { Dashed = true },
            }.Select(curve => curve with { Color = noise }))]);

        int[] columns = [Discoveries, FoundAtFdr, GlmFoundAtFdr, AnyErrorAtFwe];
        yield return new TableExhibit(
            "errors",
            "At a false discovery rate of 0.05: the adaptive detector's false discovery proportion, and the share "
            + "found by it and by Benjamini-Hochberg on the GLM. At a family-wise error of 0.05: the share of scans "
            + "in which it calls any inactive voxel.",
            ["noise", "mean z", "false discoveries", "found", "found by the GLM", "any error at FWE"],
            [.. bySetting.Append(results).Select((trials, row) => (string[])
                [.. Labels(row), .. columns.Select(column => $"{Mean(trials, column)}")])]);

        yield return Reliability([.. results.Chunk(repeats * Strengths.Length)]);
    }

    private static string Share(double value) => Invariant($"{value:0.000}");

    private static Estimate Mean(double[][] trials, int column) => Estimate.Of(trials.Select(trial => trial[column]));

    private static int Best(double[][] trials, string? method) => Enumerable.Range(FirstRival, Rivals.Names.Count)
        .Where(column => method is null || Rivals.Names[column - FirstRival].Method == method)
        .MaxBy(column => trials.Sum(trial => trial[column]));

    private string[] Labels(int row) =>
        row < settings.Length ? [settings[row].Noise, Invariant($"{settings[row].MeanZ}")] : ["all", ""];

    private TableExhibit Reliability(double[][][] byNoise) => new(
        "probability",
        "Voxels grouped by the adaptive detector's probability: their mean probability / the share that is active.",
        ["probability", .. scenes.Noises],
        [.. Enumerable.Range(0, Bands.Length - 1).Select(band => (string[])
        [
            Invariant($"{Bands[band]} to {Math.Min(1, Bands[band + 1])}"),
            .. byNoise.Select(
                trials => Enumerable.Range(FirstBand + 3 * band, 3).Select(k => trials.Sum(t => t[k])).ToArray())
                .Select(sums => sums[0] > 0 ? $"{Share(sums[1] / sums[0])} / {Share(sums[2] / sums[0])}" : ""),
        ])]);
}
