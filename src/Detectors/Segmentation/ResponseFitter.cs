using FmriBayes.Imaging;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace FmriBayes.Detectors;

/// <summary>
/// Fits one response under its prior (Svensén et al. 2000, Eq. 19). It works on the four parameters in units of their
/// prior deviations, where the prior is four more residuals and the data's scale plays no part.
/// </summary>
internal sealed class ResponseFitter
{
    private readonly ResponseShape shape;
    private readonly IReadOnlyList<double> times;
    private readonly double[] pulses, means, deviations;
    private readonly bool signed;

    public ResponseFitter(TrialResponses trials, ResponseShape shape, ResponsePrior prior, double rootMeanSquare)
    {
        // A block is the mean of impulses at most a quarter of a second apart, up to a length of 100 s.
        int count = (int)Math.Clamp(Math.Ceiling(4 * trials.Duration), 1, 400);
        pulses = [.. Enumerable.Range(0, count).Select(pulse => (pulse + 0.5) * trials.Duration / count)];
        (this.shape, times, signed) = (shape, trials.Times, prior.NegativeGain);

        double[] unit = Curve(new(prior.Lag, prior.Dispersion, 1, 0), times);
        double gain = prior.Gain
            ?? rootMeanSquare / MathNet.Numerics.Statistics.ArrayStatistics.PopulationStandardDeviation(unit);
        means = [prior.Lag, Math.Log(prior.Dispersion), signed ? 0 : Math.Log(gain), 0];
        deviations =
        [
            prior.LagDeviation, prior.LogDispersionDeviation, signed ? 3 * gain : prior.LogGainDeviation,
            prior.OffsetDeviation ?? 3 * rootMeanSquare,
        ];
        if (!means.Concat(deviations).All(double.IsFinite) || deviations.Min() <= 0)
        {
            throw new InputException(
                "The response's prior needs a lag within the window, and a positive dispersion, gain and deviations.");
        }
    }

    public double[] Curve(ResponseParameters response, IEnumerable<double> at) => [.. at.Select(time => response.Offset
        + response.Gain * pulses.Average(pulse => shape.Value(time - pulse, response.Lag, response.Dispersion)))];

    public double LogPrior(ResponseParameters response) =>
        -Math.Pow(Encode(response).L2Norm(), 2) / 2 - deviations.Sum(d => Math.Log(d * Math.Sqrt(2 * Math.PI)));

    /// <summary>Maximises −weight/2 × |target − curve|² + log prior. The result is never worse than the start.</summary>
    public ResponseParameters Fit(double[] target, double weight, ResponseParameters? start = null)
    {
        double root = Math.Sqrt(weight);
        Vector<double> wanted = Vector<double>.Build.Dense([.. target.Select(value => root * value), 0, 0, 0, 0]);
        Vector<double> first = start is null ? Vector<double>.Build.Dense(4) : Encode(start);
        IObjectiveModel problem = ObjectiveFunction.NonlinearModel(
            (point, _) => Predict(point, root), (point, _) => Jacobian(point, root), wanted, wanted);
        Vector<double> best = new LevenbergMarquardtMinimizer(1e-3, 1e-9, 1e-9, 1e-15, maximumIterations: 60)
            .FindMinimum(problem, first).MinimizingPoint;
        return Decode((Predict(best, root) - wanted).L2Norm() <= (Predict(first, root) - wanted).L2Norm() ? best : first);
    }

    /// <summary>The curve times <paramref name="root"/>, followed by the point itself.</summary>
    public Vector<double> Predict(Vector<double> point, double root) =>
        Vector<double>.Build.Dense([.. Curve(Decode(point), times).Select(value => root * value), .. point]);

    public Matrix<double> Jacobian(Vector<double> point, double root)
    {
        var (lag, dispersion, gain, _) = Decode(point);
        var jacobian = Matrix<double>.Build.Dense(times.Count + 4, 4, (row, k) => row - times.Count == k ? 1 : 0);
        for (int row = 0; row < times.Count; row++)
        {
            foreach (double pulse in pulses)
            {
                var slope = shape.Gradient(times[row] - pulse, lag, dispersion);
                ReadOnlySpan<double> parts =
                [
                    gain * slope.Lag, gain * slope.Dispersion * dispersion,
                    (signed ? 1 : gain) * shape.Value(times[row] - pulse, lag, dispersion), 1,
                ];
                for (int k = 0; k < parts.Length; k++)
                {
                    jacobian[row, k] += root * deviations[k] * parts[k] / pulses.Length;
                }
            }
        }

        return jacobian;
    }

    private Vector<double> Encode(ResponseParameters response)
    {
        double[] raw =
            [response.Lag, Math.Log(response.Dispersion), signed ? response.Gain : Math.Log(response.Gain), response.Offset];
        return Vector<double>.Build.Dense(4, k => (raw[k] - means[k]) / deviations[k]);
    }

    private ResponseParameters Decode(Vector<double> point)
    {
        return new(Raw(0), Exp(Raw(1)), signed ? Raw(2) : Exp(Raw(2)), Raw(3));

        double Raw(int k) => means[k] + deviations[k] * point[k];

        // A wild trial step must give a bad fit, where an overflow would give NaN and end the search.
        static double Exp(double log) => Math.Exp(Math.Clamp(log, -150, 150));
    }
}
