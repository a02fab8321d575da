using FmriBayes.Models;

namespace FmriBayes.Inference;

/// <summary>Marginals from sampling, with how far they can be trusted.</summary>
public sealed class SampledPosterior : Posterior
{
    private readonly double[] errors;

    private SampledPosterior(FactorGraph graph, double[] means, double[] errors, double rHat, Convergence convergence)
        : base(graph, Array.ConvertAll(means, Math.Log), convergence) => (this.errors, RHat) = (errors, rHat);

    /// <summary>
    /// The largest split R-hat (Gelman and Rubin 1992) of any state's indicator: near 1 where the halves of all chains
    /// agree.
    /// </summary>
    public double RHat { get; }

    /// <summary>
    /// The Monte Carlo error of one probability: the larger of the standard errors from ten batches of each chain and
    /// from its two halves.
    /// </summary>
    public double StandardError(int variable, int state) =>
        errors.AsSpan(Graph.StateOffset(variable), Graph.StateCount(variable))[state];

    internal static SampledPosterior From(
        FactorGraph graph, Moments batches, Moments halves, int sweeps, bool isPossible)
    {
        double[] means = halves.Means, errors = new double[means.Length];
        double rHat = 1;
        for (int entry = 0; entry < means.Length; entry++)
        {
            double between = halves.Variance(entry);
            errors[entry] = Math.Sqrt(Math.Max(batches.Variance(entry) / batches.Count, between / halves.Count));

            // An indicator with mean m has variance m (1 − m), here averaged over the halves.
            double within = means[entry] * (1 - means[entry]) - between * (halves.Count - 1) / halves.Count;
            rHat = Math.Max(rHat, Math.Sqrt(1 + between / Math.Max(within, 1e-6)));
        }

        return new SampledPosterior(graph, means, errors, rHat, new Convergence(isPossible && rHat <= 1.05, sweeps));
    }
}

/// <summary>Running means and variances of arrays, entry by entry (Welford 1962).</summary>
internal sealed class Moments(int size)
{
    private readonly double[] squares = new double[size];

    public int Count { get; private set; }

    public double[] Means { get; } = new double[size];

    public void Add(double[] values)
    {
        Count++;
        for (int entry = 0; entry < size; entry++)
        {
            double surprise = values[entry] - Means[entry];
            Means[entry] += surprise / Count;
            squares[entry] += surprise * (values[entry] - Means[entry]);
        }
    }

    public double Variance(int entry) => squares[entry] / (Count - 1);
}
