using System.Runtime.CompilerServices;

namespace FmriBayes.Detectors;

/// <summary>Active voxels' effects, in units of z: log-normal on a grid, and seen through Gaussian noise.</summary>
/// <param name="Median">The median effect.</param>
/// <param name="Spread">The standard deviation of its logarithm.</param>
internal sealed record EffectSizes(double Median, double Spread)
{
    // Weaker effects than this cannot be told from a slightly wrong noise model.
    private const double LeastMedian = 1.25, LeastSpread = 0.15, MostSpread = 0.8;

    // The starting values count as this many voxels, which steadies a scan with next to no activation.
    private const double PriorVoxels = 4;
    private const int Lowest = -10, Highest = 40, StepsPerUnit = 8, Steps = (Highest - Lowest) * StepsPerUnit;
    private static readonly double[] LogEffects = [.. Enumerable.Range(-12, 42).Select(step => step / 8.0)];
    private static readonly double[] Effects = Array.ConvertAll(LogEffects, Math.Exp);

    public static EffectSizes Start { get; } = new(2, 0.3);

    /// <summary>log p(z | active) − log p(z | rest) under noise of a variance, as a function of maps.</summary>
    public Func<float[], float[]> LogRatio(double variance) => Tabulate(z => Given(z, variance).LogRatio);

    /// <summary>An active voxel's expected effect given its z, as a function of maps.</summary>
    public Func<float[], float[]> Expected() =>
        Tabulate(z => Given(z, 1).Shares.Zip(Effects, (share, effect) => share * effect).Sum());

    /// <summary>The M step: the moments of the log effect, over voxels weighted by their probability.</summary>
    public EffectSizes Update(float[] z, ReadOnlySpan<double> active)
    {
        var histogram = new double[Steps + 1];
        for (int voxel = 0; voxel < z.Length; voxel++)
        {
            histogram[(int)((Math.Clamp(z[voxel], Lowest, Highest) - Lowest) * StepsPerUnit + 0.5f)] += active[voxel];
        }

        // Effects are hidden too, and this inner EM over them is slow to settle but cheap.
        return Refit(histogram).Refit(histogram).Refit(histogram).Refit(histogram);
    }

    private EffectSizes Refit(double[] histogram)
    {
        double center = Math.Log(Start.Median), mass = PriorVoxels, sum = mass * center;
        double squares = mass * (center * center + Start.Spread * Start.Spread);
        foreach (var (step, voxels) in histogram.Index().Where(bin => bin.Item > 1e-6))
        {
            double[] shares = Given(ZAt(step), 1).Shares;
            for (int k = 0; k < shares.Length; k++)
            {
                double weight = voxels * shares[k], log = LogEffects[k];
                (mass, sum, squares) = (mass + weight, sum + weight * log, squares + weight * log * log);
            }
        }

        double mean = Math.Max(sum / mass, Math.Log(LeastMedian));
        double spread = Math.Sqrt(Math.Max(0, (squares - 2 * mean * sum) / mass + mean * mean));
        return new EffectSizes(Math.Exp(mean), Math.Clamp(spread, LeastSpread, MostSpread));
    }

    private static double ZAt(int step) => Lowest + (double)step / StepsPerUnit;

    private static Func<float[], float[]> Tabulate(Func<double, double> function)
    {
        float[] table = [.. Enumerable.Range(0, Steps + 1).Select(step => (float)function(ZAt(step)))];
        return z => Interpolate(table, z);
    }

    // The end steps carry on as lines, so a score keeps rising with z.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float[] Interpolate(float[] table, float[] z)
    {
        float[] values = Floats.New(z.Length);
        for (int voxel = 0; voxel < z.Length; voxel++)
        {
            float place = (z[voxel] - Lowest) * StepsPerUnit;
            int step = Math.Clamp((int)place, 0, Steps - 1);
            values[voxel] = table[step] + (place - step) * (table[step + 1] - table[step]);
        }

        return values;
    }

    private double[] LogPrior => field ??= Normalized(Array.ConvertAll(
        Effects, effect => -0.5 * Math.Pow(Math.Log(effect / Median) / Spread, 2)));

    private static double[] Normalized(double[] logs)
    {
        double total = Math.Log(logs.Sum(Math.Exp));
        return Array.ConvertAll(logs, log => log - total);
    }

    private (double LogRatio, double[] Shares) Given(double z, double variance)
    {
        double[] prior = LogPrior, shares = new double[Effects.Length];
        double peak = double.NegativeInfinity, total = 0;
        for (int k = 0; k < shares.Length; k++)
        {
            peak = Math.Max(peak, shares[k] = prior[k] + Effects[k] * (z - Effects[k] / 2) / variance);
        }

        foreach (ref double share in shares.AsSpan())
        {
            total += share = Math.Exp(share - peak);
        }

        return (peak + Math.Log(total), Array.ConvertAll(shares, share => share / total));
    }
}
