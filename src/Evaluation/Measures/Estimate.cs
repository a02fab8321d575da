using System.Globalization;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace FmriBayes.Evaluation;

/// <summary>A mean over independent repeats.</summary>
/// <param name="Mean">The mean.</param>
/// <param name="StandardError">Its standard error; NaN from a single repeat.</param>
/// <param name="Count">The number of repeats.</param>
public readonly record struct Estimate(double Mean, double StandardError, int Count)
{
    /// <summary>Half the width of the 95% confidence interval, by Student's t.</summary>
    public double Margin => Count > 1 ? StudentT.InvCDF(0, 1, Count - 1, 0.975) * StandardError : double.NaN;

    /// <summary>The mean of some values.</summary>
    public static Estimate Of(IEnumerable<double> values)
    {
        var statistics = new RunningStatistics(values);
        return new(statistics.Mean, statistics.StandardDeviation / Math.Sqrt(statistics.Count), (int)statistics.Count);
    }

    /// <summary>The mean ± its standard error.</summary>
    public override string ToString() => Count > 1
        ? string.Create(CultureInfo.InvariantCulture, $"{Mean:0.000} ± {StandardError:0.000}")
        : Mean.ToString("0.000", CultureInfo.InvariantCulture);
}
