using FmriBayes.Detectors;
using FmriBayes.Imaging;

namespace FmriBayes.Evaluation;

/// <summary>The exhaustive search for an MRF's sharpness of Ou et al. (2010, section 4).</summary>
public sealed record LambdaSearch
{
    /// <summary>The values to try.</summary>
    public IReadOnlyList<double> Candidates { get; init; } = [0.1, 0.15, 0.2, 0.25, 0.35, 0.5, 0.7, 1, 3];

    /// <summary>Where the true positive rate is read.</summary>
    public double FalsePositiveRate { get; init; } = 1e-3;

    /// <summary>The number of training phantoms.</summary>
    public int Count { get; init; } = 8;

    /// <summary>The detector with the lambda that finds most. Judge it on other seeds than these.</summary>
    /// <param name="detector">All other settings.</param>
    /// <param name="phantom">Makes the training phantom of a seed.</param>
    /// <param name="options">The first seed, threads, progress and cancellation.</param>
    public MrfDetector Train(MrfDetector detector, Func<int, Phantom> phantom, DetectOptions? options = null)
    {
        MrfDetector[] tried = Candidates.Count > 0
            ? [.. Candidates.Select(lambda => detector with { Lambda = lambda })]
            : throw new InputException("The search needs at least one lambda to try.");
        return tried.Zip(Scoreboard.Run(tried, phantom, Count, options).Rows)
            .MaxBy(one => one.Second.TruePositiveRate(FalsePositiveRate).Mean).First;
    }
}
