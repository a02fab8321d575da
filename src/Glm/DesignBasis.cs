using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace FmriBayes.Glm;

/// <summary>
/// An orthonormal basis U of a design's columns. Nuisance columns go in first, so their vectors stay zero outside
/// their run and the fit's cost grows with the number of runs, not its square.
/// </summary>
internal sealed class DesignBasis
{
    private readonly Design design;

    public DesignBasis(Design design)
    {
        this.design = design;
        ScanCount = design.ScanCounts.Sum();
        StartsRun = new bool[ScanCount + 1];
        StartsRun[0] = true;
        int end = 0;
        foreach (int count in design.ScanCounts)
        {
            StartsRun[end += count] = true;
        }

        var vectors = new List<double[]>();
        int task = design.TaskColumnCount;
        foreach (double[] column in design.Columns[task..].Concat(design.Columns[..task]))
        {
            if (Orthonormalized(column, vectors) is { } vector)
            {
                vectors.Add(vector);
            }
        }

        Vectors = [.. vectors];
    }

    public double[][] Vectors { get; }

    public int ScanCount { get; }

    public int Rank => Vectors.Length;

    /// <summary>True at each run's first scan, and one past the last scan.</summary>
    public bool[] StartsRun { get; }

    /// <summary>The unit vector along what is new in a column, or null if nothing is.</summary>
    public static double[]? Orthonormalized(double[] column, IReadOnlyList<double[]> earlier)
    {
        double[] vector = [.. column];

        // A second pass of Gram-Schmidt restores the orthogonality that rounding costs the first.
        for (int pass = 0; pass < 2; pass++)
        {
            foreach (double[] other in earlier)
            {
                TensorPrimitives.MultiplyAdd<double>(other, -Dot(other, vector), vector, vector);
            }
        }

        double length = Math.Sqrt(Dot(vector, vector));
        return length > 1e-7 * Math.Sqrt(Dot(column, column))
            ? Array.ConvertAll(vector, value => value / length)
            : null;
    }

    public static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);

    /// <summary>
    /// The sum of each scan's two neighbours in its own run: the product with the adjacency matrix A.
    /// </summary>
    public double[] Lagged(double[] series) => [.. series.Select((_, scan) =>
        (StartsRun[scan] ? 0 : series[scan - 1]) + (StartsRun[scan + 1] ? 0 : series[scan + 1]))];

    /// <summary>The product with the matrix W that makes AR(1) noise white.</summary>
    public double[] Whitened(double[] series, double rho) => [.. series.Select((value, scan) =>
        StartsRun[scan] ? Math.Sqrt(1 - rho * rho) * value : value - rho * series[scan - 1])];

    /// <summary>The series that has these coordinates.</summary>
    public double[] Series(double[] coordinates)
    {
        var series = new double[ScanCount];
        for (int k = 0; k < Rank; k++)
        {
            TensorPrimitives.MultiplyAdd<double>(Vectors[k], coordinates[k], series, series);
        }

        return series;
    }

    /// <summary>
    /// The weights on the basis that estimate a contrast of the design's columns, or null if none do.
    /// </summary>
    public double[]? Weights(double[] contrast)
    {
        // With X = U R, the contrast c is estimable when Rᵀ w = c has a solution. Unit columns keep R well scaled.
        double[] lengths =
            Array.ConvertAll(design.Columns, column => Math.Sqrt(Dot(column, column)) is > 0 and var l ? l : 1);
        var system =
            Matrix<double>.Build.Dense(lengths.Length, Rank, (j, k) => Dot(design.Columns[j], Vectors[k]) / lengths[j]);
        var target = Vector<double>.Build.Dense(lengths.Length, j => contrast[j] / lengths[j]);
        Vector<double> weights = system.QR().Solve(target);
        return (system * weights - target).L2Norm() <= 1e-6 * target.L2Norm() ? weights.ToArray() : null;
    }
}
