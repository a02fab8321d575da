using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>
/// Gibbs sampling with several chains. Marginals average the conditionals that were drawn from (Rao-Blackwellisation),
/// and come with their Monte Carlo error. It has converged when no R-hat exceeds 1.05.
/// </summary>
public sealed record Gibbs : IMarginalSolver
{
    private const int BatchesPerHalf = 5;

    /// <inheritdoc/>
    public string Name => "gibbs";

    /// <summary>The number of chains. The first starts where ICM would, and the others from random labels.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The sweeps of each chain that are thrown away.</summary>
    public int BurnIn { get; init; } = 200;

    /// <summary>The sweeps of each chain that are kept, rounded up to a multiple of 10.</summary>
    public int Sweeps { get; init; } = 1000;

    /// <summary>Picks the random numbers.</summary>
    public int Seed { get; init; }

    internal bool General { get; init; }

    /// <summary>Estimates the marginals.</summary>
    public SampledPosterior Solve(FactorGraph graph, SolveOptions? options = null)
    {
        options ??= new();
        using Sweeper sweeper = Prepare(graph, options);
        int batch = (Sweeps - 1) / (2 * BatchesPerHalf) + 1, size = graph.StateOffset(graph.VariableCount);
        Moments batches = new(size), halves = new(size);
        bool isPossible = true;
        for (int chain = 0; chain < Chains; chain++)
        {
            RandomStream random = Warm(sweeper, graph, options, chain, scattered: chain > 0);
            isPossible &= sweeper.Labeling(graph, Convergence.Direct).Convergence.Converged;
            for (int half = 0; half < 2; half++)
            {
                var mean = new double[size];
                for (int part = 0; part < BatchesPerHalf; part++)
                {
                    options.Report((double)batches.Count / (2 * BatchesPerHalf * Chains));
                    double[] means = Average(sweeper, random, batch, size, options);
                    batches.Add(means);
                    System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(means, 1.0 / BatchesPerHalf, mean, mean);
                }

                halves.Add(mean);
            }
        }

        options.Report(1);
        return SampledPosterior.From(
            graph, batches, halves, Chains * (BurnIn + 2 * BatchesPerHalf * batch), isPossible);
    }

    /// <summary>
    /// One labelling: the state of a chain after <see cref="BurnIn"/> sweeps from random labels, or from the start in
    /// the options. Pass a model's PriorGraph to see what it believes before any data.
    /// </summary>
    public Labeling Sample(FactorGraph graph, SolveOptions? options = null)
    {
        options ??= new();
        using Sweeper sweeper = Prepare(graph, options);
        Warm(sweeper, graph, options, 0, scattered: options.Start is null && options.StartLabels is null);
        return sweeper.Labeling(graph, new Convergence(true, BurnIn));
    }

    Posterior IMarginalSolver.Solve(FactorGraph graph, SolveOptions? options) => Solve(graph, options);

    // The kernel sums in single precision, so it is emptied before rounding can build up.
    private static double[] Average(Sweeper sweeper, RandomStream random, int sweeps, int size, SolveOptions options)
    {
        var means = new double[size];
        for (int done = 0; done < sweeps; done += 256)
        {
            Run(sweeper, random, Math.Min(256, sweeps - done), options);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(sweeper.TakeSums(), 1.0 / sweeps, means, means);
        }

        return means;
    }

    private static void Run(Sweeper sweeper, RandomStream random, int sweeps, SolveOptions options)
    {
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            sweeper.Sweep(new Pass(Rule.Draw) { Key = random.NextBits() });
        }
    }

    private Sweeper Prepare(FactorGraph graph, SolveOptions options) => Chains >= 1 && BurnIn >= 1 && Sweeps >= 1
        ? Sweeper.For(graph, Schedule.Sequential, options, General)
        : throw new ModelException("Gibbs sampling needs at least one chain, one sweep of burn-in and one to keep.");

    private RandomStream Warm(Sweeper sweeper, FactorGraph graph, SolveOptions options, int chain, bool scattered)
    {
        var random = new RandomStream(Seed, chain);
        if (scattered)
        {
            sweeper.Start(
                [.. Enumerable.Range(0, graph.VariableCount).Select(v => random.NextInt(graph.StateCount(v)))]);
        }
        else
        {
            sweeper.Start(graph, options, Rule.Best);
        }

        Run(sweeper, random, BurnIn, options);
        sweeper.TakeSums();
        return random;
    }
}
