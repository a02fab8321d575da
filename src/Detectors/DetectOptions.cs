using FmriBayes.Inference;

namespace FmriBayes.Detectors;

/// <summary>What belongs to one call of a detector, where the method's own settings are its properties.</summary>
public sealed record DetectOptions
{
    /// <summary>Seeds whatever is random. The same input and seed give the same result.</summary>
    public int Seed { get; init; }

    /// <summary>The most threads to use; 0 is every core. Results do not depend on it.</summary>
    public int Threads { get; init; }

    /// <summary>Told the share of the work that is done, from 0 to 1.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Stops the call.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The same threads and cancellation, for a solver.</summary>
    public SolveOptions ForSolver() => new() { Threads = Threads, Cancellation = Cancellation };
}
