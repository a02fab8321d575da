using FmriBayes.Imaging;
using MathNet.Numerics.Distributions;

namespace FmriBayes.Glm.Tests;

internal static class Simulated
{
    /// <summary>
    /// Noise around a baseline of 1000, with alternating blocks of the conditions that nothing responds to.
    /// </summary>
    public static BoldRun Run(int seed, int side = 5, int scans = 90, double rho = 0, params string[] conditions)
    {
        var random = new Random(seed);
        Mask mask = Mask.Full(Grid.Centered(side, side, side));
        double[] noise = [.. Normal.Samples(random, 0, 1).Take(mask.Count)];
        var series = new List<float[]>();
        for (int scan = 0; scan < scans; scan++)
        {
            series.Add(Array.ConvertAll(noise, value => (float)(1000 + 10 * value)));
            noise = Array.ConvertAll(noise, value => rho * value + Normal.Sample(random, 0, Math.Sqrt(1 - rho * rho)));
        }

        conditions = conditions.Length > 0 ? conditions : ["a", "b"];
        return new BoldRun(
            new VoxelSeries(mask, series),
            2,
            [.. Enumerable.Range(0, scans / 15)
                .Select(k => new TaskEvent(conditions[k % conditions.Length], 8 + 30 * k, 14))]);
    }
}
