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
    private readonly double pulseWeight;
    private readonly bool signed;

    public ResponseFitter(TrialResponses trials, ResponseShape shape, ResponsePrior prior, double rootMeanSquare)
    {
        // A block is a train of impulses, four to the second up to 100 s. Under a second counts as one whole impulse.
        int count = (int)Math.Clamp(Math.Ceiling(4 * trials.Duration), 1, 400);
        pulses = [.. Enumerable.Range(0, count).Select(pulse => (pulse + 0.5) * trials.Duration / count)];
        pulseWeight = Math.Max(1, trials.Duration) / count;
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
        + response.Gain * pulseWeight * pulses.Sum(
            pulse => shape.Value(time - pulse, response.Lag, response.Dispersion)))];

    public double LogPrior(ResponseParameters response) =>
        -Math.Pow(Encode(response).L2Norm(), 2) / 2 - deviations.Sum(d => Math.Log(d * Math.Sqrt(2 * Math.PI)));

    /// <summary>Maximises log prior − |weights (target − curve)|² / 2, and never ends worse than it starts.</summary>
    public ResponseParameters Fit(Vector<double> target, Matrix<double> weights, ResponseParameters? start = null)
    {
        Vector<double> wanted = Vector<double>.Build.Dense([.. weights * target, 0, 0, 0, 0]);
        Vector<double> first = start is null ? Vector<double>.Build.Dense(4) : Encode(start);
        IObjectiveModel problem = ObjectiveFunction.NonlinearModel(
            (point, _) => Weighted(point),
            (point, _) => (weights * Jacobian(point)).Stack(Matrix<double>.Build.DenseIdentity(4)),
            observedX: wanted,
            observedY: wanted);
        Vector<double> best = new LevenbergMarquardtMinimizer(1e-3, 1e-6, 1e-6, 1e-15, maximumIterations: 60)
            .FindMinimum(problem, first).MinimizingPoint;
        return Decode((Weighted(best) - wanted).L2Norm() <= (Weighted(first) - wanted).L2Norm() ? best : first);

        Vector<double> Weighted(Vector<double> point) =>
            Vector<double>.Build.Dense([.. weights * Predict(point), .. point]);
    }

    public Vector<double> Predict(Vector<double> point) => Vector<double>.Build.Dense(Curve(Decode(point), times));

    public Matrix<double> Jacobian(Vector<double> point)
    {
        var (lag, dispersion, gain, _) = Decode(point);
        var jacobian = Matrix<double>.Build.Dense(times.Count, 4);
        for (int row = 0; row < times.Count; row++)
        {
            foreach (double pulse in pulses)
            {
                var slope = shape.Gradient(times[row] - pulse, lag, dispersion);
                jacobian[row, 0] += gain * slope.Lag;
                jacobian[row, 1] += gain * slope.Dispersion * dispersion;
                jacobian[row, 2] += (signed ? 1 : gain) * shape.Value(times[row] - pulse, lag, dispersion);
            }
        }

        return jacobian.MapIndexed((_, k, sum) => deviations[k] * (k == 3 ? 1 : sum * pulseWeight));
    }

    private Vector<double> Encode(ResponseParameters response)
    {
        double[] raw =
        [
            response.Lag, Math.Log(response.Dispersion), signed ? response.Gain : Math.Log(response.Gain),
            response.Offset,
        ];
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
