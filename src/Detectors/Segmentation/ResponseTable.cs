using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Trial responses in double precision, with the sums that a spherical normal likelihood needs.</summary>
internal sealed class ResponseTable
{
    private const int BlockSize = 2048;

    private readonly double[][] planes;
    private readonly double[] squares;

    public ResponseTable(TrialResponses trials)
    {
        Times = trials.Times;
        if (Times.Count != trials.Series.ScanCount || Times.Count < 4 || !Times.All(double.IsFinite) || !(trials.Duration >= 0))
        {
            throw new InputException("Trial responses need 4 or more maps, a time for each, and a duration of 0 or more.");
        }

        squares = new double[trials.Mask.Count];
        planes = [.. Times.Select(_ => new double[Count])];
        for (int time = 0; time < planes.Length; time++)
        {
            TensorPrimitives.ConvertChecked<float, double>(trials.Series.ScanValues(time), planes[time]);
            TensorPrimitives.MultiplyAdd<double>(planes[time], planes[time], squares, squares);
        }

        if (Array.FindIndex(squares, sum => !double.IsFinite(sum)) is >= 0 and int broken)
        {
            throw new InputException($"The response at voxel {trials.Mask.PositionOf(broken)} is not finite; mask it out.");
        }

        Mean = planes.Average(plane => TensorPrimitives.Sum<double>(plane)) / Count;
        RootMeanSquare = Math.Sqrt(squares.Average() / Times.Count);
        if (RootMeanSquare == 0)
        {
            throw new InputException("Every response is flat, so there is nothing to segment.");
        }
    }

    public IReadOnlyList<double> Times { get; }

    public int Count => squares.Length;

    public double Mean { get; }

    public double RootMeanSquare { get; }

    public double[] Course(int voxel) => Array.ConvertAll(planes, plane => plane[voxel]);

    /// <summary>The precision that a sum of squared errors implies; finite even for data without noise.</summary>
    public double PrecisionOf(double sumOfSquares) =>
        1 / Math.Max(sumOfSquares / Count / Times.Count, 1e-8 * RootMeanSquare * RootMeanSquare);

    /// <summary>Each voxel's squared distance from a curve.</summary>
    public double[] Distances(double[] curve)
    {
        var distances = new double[Count];
        AddDistances(curve, 1, distances);
        return distances;
    }

    public void AddDistances(double[] curve, double scale, Span<double> target)
    {
        for (int start = 0; start < Count; start += BlockSize)
        {
            Span<double> sum = target.Slice(start, Math.Min(BlockSize, Count - start));
            TensorPrimitives.MultiplyAdd(squares.AsSpan(start, sum.Length), scale, sum, sum);
            TensorPrimitives.Add(sum, scale * TensorPrimitives.SumOfSquares<double>(curve), sum);
            for (int time = 0; time < curve.Length; time++)
            {
                TensorPrimitives.MultiplyAdd(planes[time].AsSpan(start, sum.Length), -2 * scale * curve[time], sum, sum);
            }
        }
    }

    /// <summary>The total weight, the weighted mean response, and the weighted sum of squares about it.</summary>
    public (double Count, double[] Mean, double Scatter) Summarize(ReadOnlySpan<double> weights)
    {
        double total = TensorPrimitives.Sum(weights);
        var mean = new double[planes.Length];
        if (total < 1e-100)
        {
            return (0, mean, 0);
        }

        for (int time = 0; time < mean.Length; time++)
        {
            mean[time] = TensorPrimitives.Dot<double>(weights, planes[time]) / total;
        }

        return (total, mean, TensorPrimitives.Dot<double>(weights, squares) - total * mean.Sum(value => value * value));
    }
}
