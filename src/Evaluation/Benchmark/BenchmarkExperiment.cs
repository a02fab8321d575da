using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>
/// The adaptive detector against its rivals: how much each finds, whether the error rate holds with and without
/// activation, and, given several real runs, how well one agrees with the rest.
/// </summary>
public sealed class BenchmarkExperiment : Experiment
{
    /// <inheritdoc/>
    public override string Name => "benchmark";

    /// <summary>A smaller brain and a few scans, to try it out.</summary>
    public bool Quick { get; init; }

    /// <summary>Picks the brains, patches, designs and noise.</summary>
    public int Seed { get; init; }

    /// <summary>Real runs on one mask, whose residuals are a third kind of noise.</summary>
    public IReadOnlyList<BoldRun> Runs { get; init; } = [];

    /// <summary>Whether to leave out the two simulated kinds of noise.</summary>
    public bool RealOnly { get; init; }

    /// <summary>With two or more runs, the contrast on which each is set against all the others.</summary>
    public string? Contrast { get; init; }

    /// <inheritdoc/>
    public override int TaskCount => Parts.Sum(part => part.TaskCount);

    private IBenchmarkPart[] Parts => LazyInitializer.EnsureInitialized(ref field, () =>
    {
        var scenes = new BenchmarkScenes(this);
        return [
            new PowerTrials(scenes, Quick ? 2 : 12),
            new EmptyTrials(scenes, Quick ? 10 : 200),
            .. Runs.Count > 1 && Contrast is not null ? [new RunAgreement(Runs, Contrast)] : (IBenchmarkPart[])[],
        ];
    });

    /// <inheritdoc/>
    public override double[] RunTask(int task, CancellationToken cancellation = default)
    {
        int part = 0;
        for (; task >= Parts[part].TaskCount; part++)
        {
            task -= Parts[part].TaskCount;
        }

        return Parts[part].Run(task, new() { Seed = Seed + task, Threads = 1, Cancellation = cancellation });
    }

    /// <inheritdoc/>
    public override ExperimentResult Summarize(IReadOnlyList<double[]> results) => new(
        "The adaptive detector and its rivals",
        "Patches of uneven size, shape and strength fill 4% of a brain with a folded gray ribbon. Simulated runs have "
        + "120 scans with AR(1) noise and drift; real noise is a scan's residuals under an invented block design. All "
        + "methods see the same anatomy.",
        [.. Parts.SelectMany((part, index) => part.Summarize(
            [.. results.Skip(Parts.Take(index).Sum(earlier => earlier.TaskCount)).Take(part.TaskCount)]))]);
}

/// <summary>One question of the benchmark.</summary>
internal interface IBenchmarkPart
{
    int TaskCount { get; }

    double[] Run(int task, Detectors.DetectOptions options);

    IEnumerable<Exhibit> Summarize(double[][] results);
}
