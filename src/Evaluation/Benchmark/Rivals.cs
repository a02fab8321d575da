using FmriBayes.Detectors;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>The methods that the adaptive detector is set against, each in several variants.</summary>
internal static class Rivals
{
    private static readonly (string Method, string Variant, IDetector Detector)[] Detectors =
    [
        ("glm", "z", new GlmDetector()),
        ("tfce", "E 0.5, H 2", new TfceDetector()),
        .. new[] { 0.05, 0.13, 0.21, 0.29 }.Select(alpha =>
            ("contextual", Named("nominal alpha", alpha), (IDetector)new ContextualDetector { NominalAlpha = alpha })),
        .. new[] { 0.2, 0.35, 0.5, 0.8 }.Select(lambda =>
            ("mrf", Named("lambda", lambda), (IDetector)new MrfDetector { Lambda = lambda })),
        ("split-merge", "W 0.25, r 0.25", new SplitMergeDetector { Homogeneity = 0.25, TaskCorrelation = 0.25 }),
        ("fuzzy", "r 0.25", new FuzzyDetector { TaskCorrelation = 0.25, MaxIterations = 20 }),
    ];

    /// <summary>What each of <see cref="Scores"/> is.</summary>
    public static IReadOnlyList<(string Method, string Variant)> Names { get; } =
    [
        .. Detectors.SelectMany(rival =>
            new[] { (rival.Method, rival.Variant), (rival.Method, $"{rival.Variant}, gray-masked") }),
        .. HindsightSmoothing.Names.Select(variant => ("smoothing", variant)),
    ];

    public static IEnumerable<VoxelMap> Scores(DetectorInput input, DetectOptions options) => Detectors
        .Select(rival => rival.Detector.Detect(input, options).Score)
        .SelectMany(score => new[] { score, HindsightSmoothing.Masked(input.Anatomy!.Gray, voxel => score[voxel]) })
        .Concat(HindsightSmoothing.Scores(input));

    private static string Named(string setting, double value) => FormattableString.Invariant($"{setting} {value}");
}
