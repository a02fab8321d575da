using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace FmriBayes.Glm;

/// <summary>Random regressors, in whitened time, whose spectrum is a blurred copy of a contrast's.</summary>
internal sealed class SurrogateRegressors
{
    // The blur, in cycles per run. A block design lives at a few frequencies that the fit has already emptied, so
    // its surrogates must borrow the frequencies around them.
    private const double Blur = 4;
    private readonly IReadOnlyList<int> scanCounts;
    private readonly double[][] amplitudes;
    private readonly double[][] design;

    public SurrogateRegressors(Contrast contrast)
    {
        GlmFit fit = contrast.Fit;
        DesignBasis basis = fit.Projection.Basis;
        scanCounts = fit.Design.ScanCounts;
        int typical = (int)Math.Round(fit.RhoSteps.Average(step => (double)step));
        var whitened = new List<double[]>();
        foreach (double[] vector in basis.Vectors)
        {
            whitened.Add(DesignBasis.Orthonormalized(basis.Whitened(vector, typical / 100.0), whitened)!);
        }

        design = [.. whitened];
        double[][] tested = Array.ConvertAll(contrast.Weights, weights => DesignBasis.Orthonormalized(
            basis.Whitened(basis.Series(fit.Whitened.Solve(typical, weights)), typical / 100.0), [])!);
        amplitudes = [.. scanCounts.Select((count, run) =>
            Amplitudes(
                Array.ConvertAll(tested, series => series.AsSpan(scanCounts.Take(run).Sum(), count).ToArray())))];
    }

    /// <summary>Unit regressors, orthogonal to the design and to one another.</summary>
    public List<double[]> Draw(int count, RandomStream random)
    {
        List<double[]> taken = [.. design];
        while (taken.Count < design.Length + count)
        {
            double[] series =
                [.. amplitudes.SelectMany((amplitude, run) => Series(amplitude, random).Take(scanCounts[run]))];
            taken.Add(DesignBasis.Orthonormalized(series, taken) ?? throw new Imaging.InputException(
                "Too few degrees of freedom are left to make null maps. Use more scans or a smaller design."));
        }

        return taken[design.Length..];
    }

    private static IEnumerable<double> Series(double[] amplitude, RandomStream random)
    {
        Complex[] spectrum =
            Array.ConvertAll(amplitude, a => a * new Complex(random.NextGaussian(), random.NextGaussian()));
        Fourier.Inverse(spectrum);
        return spectrum.Select(value => value.Real);
    }

    // Tapering an autocovariance with a Gaussian blurs its spectrum with one.
    private static double[] Amplitudes(double[][] tested)
    {
        int scans = tested[0].Length, size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * scans));
        var covariance = new Complex[size];
        for (int lag = 0; lag < scans; lag++)
        {
            double sum = tested.Sum(series => DesignBasis.Dot(series[lag..], series[..^lag])) / scans;
            covariance[lag] = covariance[(size - lag) % size] =
                sum * Math.Exp(-2 * Math.Pow(Math.PI * Blur * lag / scans, 2));
        }

        // A little white power keeps every direction within reach.
        covariance[0] *= 1.02;
        Fourier.Forward(covariance, FourierOptions.NoScaling);
        return Array.ConvertAll(covariance, power => Math.Sqrt(Math.Max(0, power.Real)));
    }
}
